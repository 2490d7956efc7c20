//! Criterion benchmarks of thresholds, sweeps and the draw: `cargo bench --bench policy`.

use benefair::cohort::{Cost, Costs, Limits, Membership, Sampling, Seed};
use benefair::policy::{Allocator, Budget, Counterfactual, Menu, Pool, Recipe, Supply, Terms};
use benefair_benches::{Result, random_benefits};
use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};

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
    options(&mut criterion)?;
    sites(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}

/// A million people with five options, against a sort of their five million benefits.
fn options(criterion: &mut Criterion) -> Result<()> {
    const PEOPLE: usize = 1_000_000;
    let random = |seed| random_benefits(PEOPLE, false, seed).1;
    let benefits =
        [1, 2, 3, 4, 5].map(|option| Vec::from_iter(random(option).iter().map(|own| own * (option as f64).sqrt())));
    let cost =
        |option: u64| Cost::Each(random(10 + option).iter().map(|own| option as f64 * (1.0 + own / 2.0)).collect());
    let costs = Costs::new((1..=5).map(cost).collect(), PEOPLE)?;
    let groups = Vec::from_iter((0..PEOPLE).map(|row| (row % 4) as u8));
    let lists = benefits.iter().map(Vec::as_slice).collect();
    let free = Menu::new(Membership::Many { indices: &groups, count: 4 }, lists, &Sampling::uniform(PEOPLE))?;
    let menu = free.clone().with_costs(Some(&costs))?;
    let money = Terms { supply: Supply::per_person(1.0), max_gap: None, strict: false, percentiles: false };
    let capped = Terms { max_gap: Some(0.0), ..money.clone() };
    let places = Terms { supply: Supply::by_option(vec![0.06; 5]), ..money.clone() };

    let mut group = criterion.benchmark_group("five options");
    let sort = |all: &mut Vec<f64>| all.sort_unstable_by(f64::total_cmp);
    group.bench_function("sort", |bench| bench.iter_batched_ref(|| benefits.concat(), sort, BatchSize::PerIteration));
    group.bench_function("bf with costs", |bench| bench.iter(|| money.allot(&Recipe::PAPER, &menu)));
    group.bench_function("bf and ut in four groups", |bench| bench.iter(|| capped.allot(&Recipe::PAPER, &menu)));
    group.bench_function("bf with places by option", |bench| bench.iter(|| places.allot(&Recipe::PAPER, &free)));
    group.finish();
    Ok(())
}

/// People in 500 sites, against a sort of their benefits.
fn sites(criterion: &mut Criterion) -> Result<()> {
    const SITES: usize = 500;
    let by_site = (0..SITES).map(|site| 0.1 + 0.05 * (site % 7) as f64).collect();
    let terms =
        Terms { supply: Supply { by_site, ..Supply::default() }, max_gap: None, strict: false, percentiles: false };
    let capped = Terms { max_gap: Some(0.0), ..terms.clone() };
    let mut group = criterion.benchmark_group("500 sites");
    for people in [100_000, 1_000_000, 4_000_000] {
        let (groups, benefits) = random_benefits(people, false, 1);
        let sites = Vec::from_iter(
            random_benefits(people, false, 2).1.iter().map(|own| (own.to_bits() >> 20) as u32 % SITES as u32),
        );
        let menu = Menu::new(Membership::Two(&groups), vec![&benefits], &Sampling::uniform(people))?;
        let menu = menu.with_limits(Limits { sites: &sites, ..Limits::default() })?;
        let (id, chances) =
            (|name| BenchmarkId::new(name, people), terms.allot(&[Recipe::BF], &menu)?.policies.remove(0).chances);
        let sort = |all: &mut Vec<f64>| all.sort_unstable_by(f64::total_cmp);
        group.bench_function(id("sort"), |bench| {
            bench.iter_batched_ref(|| benefits.clone(), sort, BatchSize::PerIteration)
        });
        group.bench_function(id("bf"), |bench| bench.iter(|| terms.allot(&[Recipe::BF], &menu)));
        group.bench_function(id("draw"), |bench| bench.iter(|| terms.draw(&menu, &chances, Seed::new(1))));
        group.bench_function(id("bf and ut"), |bench| bench.iter(|| capped.allot(&Recipe::PAPER, &menu)));
    }
    group.finish();
    Ok(())
}
