//! Criterion benchmarks of fitting, predicting, resampling and counterfactuals: `cargo bench --bench models`.

use benefair::benefit::{Estimator, Learner};
use benefair::cohort::{Bootstrap, Group, Pathway, Seed};
use benefair::policy::{Allocator, Budget, Evaluation, Pool};
use benefair::scm::{MediatorModel, Model};
use benefair_benches::Result;
use benefair_decompose::Decomposer;
use criterion::Criterion;

fn main() -> Result<()> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let seed = Seed::new(1);
    let units = Model::built_in("icu")?.units(20_000, seed)?;
    let cohort = units.cohort()?;
    let (people, sampling) = (cohort.people(), cohort.sampling());
    for &learner in Learner::ALL {
        criterion.bench_function(&format!("fit/{learner}"), |bench| {
            bench.iter(|| Estimator::new(learner).estimate(&cohort))
        });
    }
    let benefits = Estimator::default().estimate(&cohort)?;
    criterion.bench_function("predict", |bench| bench.iter(|| benefits.model().predict(people)));

    let (bootstrap, scores) = (Bootstrap::new(200, seed)?, benefits.scores());
    let decomposition = Decomposer::new(people, sampling, 5, seed)?.observed(scores.benefit())?;
    criterion.bench_function("bootstrap/gap", |bench| bench.iter(|| decomposition.bootstrap(&bootstrap)));
    let pool = Pool::new(people.groups(), benefits.out_of_fold(), sampling)?;
    let allocation = Allocator::new(Budget::share(0.2)?).allocate(&pool)?;
    let evaluation = Evaluation::new(scores.benefit(), scores.current(), sampling)?.within(benefits.folds())?;
    criterion
        .bench_function("bootstrap/curves", |bench| bench.iter(|| evaluation.curves(&allocation, &pool, &bootstrap)));

    let (oracle, fit) = (units.oracle()?, || MediatorModel::fit(people, sampling, Group::X0, None, seed));
    criterion.bench_function("counterfactuals/true", |bench| {
        bench.iter(|| oracle.counterfactual_benefit(Pathway::Total, Group::X0))
    });
    criterion.bench_function("counterfactuals/fit", |bench| bench.iter(fit));
    let mediators = fit()?;
    criterion.bench_function("counterfactuals/apply", |bench| bench.iter(|| mediators.apply(people)));
    criterion.final_summary();
    Ok(())
}
