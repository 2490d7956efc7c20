//! Criterion benchmarks of thresholds, sweeps and the draw: `cargo bench --bench policy`.

use benefair::cohort::{Sampling, Seed};
use benefair::policy::{Allocator, Budget, Counterfactual, Pool};
use benefair_benches::{Result, random_benefits};
use criterion::{BenchmarkId, Criterion, Throughput};

fn main() -> Result<()> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let bf = Allocator::new(Budget::share(0.3)?);
    let budgets =
        (1..=100).map(|step| Budget::share(f64::from(step) / 100.0)).collect::<std::result::Result<Vec<_>, _>>()?;
    for (shape, ties, weighted) in
        [("plain", false, false), ("ties", true, false), ("weights", false, true), ("ties and weights", true, true)]
    {
        let mut group = criterion.benchmark_group(shape);
        for people in [1_000, 10_000, 100_000, 1_000_000, 10_000_000] {
            let (groups, benefits) = random_benefits(people, ties, 1);
            let counterfactual = Counterfactual::new(random_benefits(people, ties, 2).1)?;
            let mut sampling = Sampling::uniform(people);
            if weighted {
                sampling = sampling.with_weights(&Vec::from_iter((0..people).map(|row| (1 + row % 7) as f64)))?;
            }
            let pool = Pool::new(&groups, &benefits, &sampling)?;
            let (both, assignment) = (pool.clone().with_counterfactual(&counterfactual)?, bf.allocate(&pool)?.bf);

            group.throughput(Throughput::Elements(people as u64));
            let id = |name| BenchmarkId::new(name, people);
            group.bench_function(id("bf"), |bench| bench.iter(|| bf.allocate(&pool)));
            group.bench_function(id("bf and ut"), |bench| bench.iter(|| bf.max_gap(0.01).allocate(&pool)));
            group.bench_function(id("bf, cf and ut"), |bench| bench.iter(|| bf.allocate(&both)));
            group.bench_function(id("100 budgets"), |bench| bench.iter(|| pool.thresholds(&budgets)));
            group.bench_function(id("draw"), |bench| bench.iter(|| assignment.draw(&pool, Seed::new(1))));
        }
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}
