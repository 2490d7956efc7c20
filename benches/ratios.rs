//! Speeds as ratios within one run: against a plain sort, and two threads against one. `cargo bench --bench ratios`.

use std::hint::black_box;
use std::time::Instant;

use benefair::cohort::{Bootstrap, Group, Pathway, Sampling, Seed};
use benefair::policy::{Allocator, Budget, Evaluation, Pool};
use benefair::scm::{MediatorModel, Model};
use benefair_benches::{Result, random_benefits};
use benefair_decompose::Decomposer;
use rayon::prelude::*;

/// The least of five times, in milliseconds. Setting up and dropping the result are not timed.
fn time<S, T>(set_up: impl Fn() -> S, work: impl Fn(S) -> T) -> f64 {
    let once = |_| {
        let (input, start) = (set_up(), Instant::now());
        let _output = black_box(work(input));
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}

fn against_sorting() -> Result<()> {
    let (groups, benefits) = random_benefits(10_000_000, false, 1);
    let (sampling, allocator) = (Sampling::uniform(benefits.len()), Allocator::new(Budget::share(0.3)?));
    let budgets =
        (1..=100).map(|step| Budget::share(f64::from(step) / 100.0)).collect::<std::result::Result<Vec<_>, _>>()?;
    let sort = |sort: fn(&mut [f64])| {
        time(
            || benefits.clone(),
            |mut copy| {
                sort(&mut copy);
                copy
            },
        )
    };
    let (stable, unstable) =
        (sort(|all| all.sort_by(f64::total_cmp)), sort(|all| all.sort_unstable_by(f64::total_cmp)));
    let pool = || Pool::new(&groups, &benefits, &sampling);
    let (bf, sweep) = (time(|| (), |()| allocator.allocate(&pool()?)), time(|| (), |()| pool()?.thresholds(&budgets)));
    println!("10 million benefits: sort_by {stable:.0} ms, sort_unstable_by {unstable:.0} ms");
    println!("bf threshold and probabilities: {bf:.0} ms, {:.1} and {:.1} times faster", stable / bf, unstable / bf);
    let written = time(|| (), |()| benefits.par_iter().map(|benefit| f64::from(*benefit > 0.0)).collect::<Vec<_>>());
    println!("of which writing 10 million numbers into fresh memory: {written:.0} ms");
    println!("100 budgets: {sweep:.0} ms, {:.2} and {:.2} sorts", sweep / stable, sweep / unstable);
    Ok(())
}

fn two_threads<T: PartialEq + Send>(name: &str, work: impl Fn() -> T + Sync) -> Result<()> {
    let run = |threads| -> Result<(f64, T)> {
        Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| (time(|| (), |()| work()), work())))
    };
    let ((one, first), (two, second)) = (run(1)?, run(2)?);
    println!("{name}: {one:.0} ms on one thread, {two:.0} ms on two, {:.2} times faster", one / two);
    if first == second { Ok(()) } else { Err(format!("{name} differs between one thread and two").into()) }
}

fn main() -> Result<()> {
    against_sorting()?;
    let (seed, model) = (Seed::new(1), Model::built_in("icu")?);
    let units = model.units(200_000, seed)?;
    let (people, benefits, sampling) = (units.people()?, units.oracle()?.benefit()?, Sampling::uniform(units.count()));
    let bootstrap = Bootstrap::new(200, seed)?;
    let decomposition = Decomposer::new(&people, &sampling, 5, seed)?.observed(&benefits)?;
    two_threads("bootstrap of a gap", || decomposition.bootstrap(&bootstrap))?;
    let pool = Pool::new(people.groups(), &benefits, &sampling)?;
    let (allocation, evaluation) =
        (Allocator::new(Budget::share(0.2)?).allocate(&pool)?, Evaluation::new(&benefits, &benefits, &sampling)?);
    two_threads("bootstrap of the curves", || evaluation.curves(&allocation, &pool, &bootstrap))?;

    let many = model.units(2_000_000, seed)?;
    let oracle = many.oracle()?;
    two_threads("true counterfactuals, three pathways", || {
        Pathway::ALL.map(|pathway| oracle.counterfactual_benefit(pathway, Group::X0).ok())
    })?;
    let mediators = MediatorModel::fit(&people, &sampling, Group::X0, None, seed)?;
    two_threads("learned counterfactuals", || {
        mediators.apply(&people).ok().map(|copies| copies.people().mediators()[3].values().to_vec())
    })
}
