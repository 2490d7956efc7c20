//! Prints the coverage tables: `cargo bench --bench calibration -- [tidy | untidy | many | unknown] [COHORTS [ROWS [FIRST_SEED]]]`.
//!
//! `ROWS` is for the built-in models. Each untidy cohort has a size of its own.

use benefair_benches::{Calibration, Count, MANY, Result, UNKNOWN, UNTIDY, WORLDS, calibrate};

type Columns = [(String, Calibration)];

fn row(first: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {first} | {} |", Vec::from_iter(cells).join(" | "));
}

fn heading(title: &str, columns: &Columns) {
    row(title, columns.iter().map(|(name, _)| name.clone()));
    println!("|---|{}", "--:|".repeat(columns.len()));
}

fn table(title: &str, columns: &Columns, counts: fn(&Calibration) -> &[Count]) {
    heading(title, columns);
    for (at, count) in counts(&columns[0].1).iter().enumerate() {
        let shares: Vec<Option<f64>> = columns.iter().map(|(_, world)| counts(world)[at].share()).collect();
        if shares.iter().any(Option::is_some) {
            row(
                &count.name,
                shares.iter().map(|share| share.map_or("-".to_owned(), |share| format!("{:.1}", 100.0 * share))),
            );
        }
    }
    println!();
}

fn report(columns: &Columns) {
    table("intervals that held the truth, %", columns, |world| &world.coverage);
    table("tests that rejected, %", columns, |world| &world.rejections);
    table("warnings that fired, %", columns, |world| &world.warnings);
    heading("average benefit, over its root mean square error", columns);
    for (at, name) in ["mean error", "standard error"].into_iter().enumerate() {
        row(name, columns.iter().map(|(_, world)| format!("{:.2}", world.bias_and_width[at])));
    }
    let shares: Vec<f64> = columns.iter().flat_map(|(_, world)| &world.coverage).filter_map(Count::share).collect();
    let (mean, least) = (shares.iter().sum::<f64>() / shares.len() as f64, shares.iter().copied().fold(1.0, f64::min));
    println!("\nCoverage: mean {:.1}%, least {:.1}%\n", 100.0 * mean, 100.0 * least);
}

/// Each row of intervals has several cells, one for each group, option or policy, and shows their mean and their least.
fn report_many(columns: &Columns) {
    let kind = |count: &Count| count.name.split(':').next().unwrap_or_default().to_owned();
    let mut kinds: Vec<String> = Vec::new();
    for count in columns.iter().flat_map(|(_, world)| &world.coverage) {
        kinds.extend((!kinds.contains(&kind(count))).then(|| kind(count)));
    }
    let mean_and_least = |shares: Vec<f64>| match shares.iter().copied().reduce(f64::min) {
        Some(least) => {
            format!("{:.1} ({:.1})", 100.0 * shares.iter().sum::<f64>() / shares.len() as f64, 100.0 * least)
        }
        None => "-".to_owned(),
    };
    heading("intervals that held the truth, mean % (least)", columns);
    for own in kinds.iter().map(Some).chain([None]) {
        let shares = |world: &Calibration| {
            world
                .coverage
                .iter()
                .filter(|count| own.is_none_or(|own| kind(count) == *own))
                .filter_map(Count::share)
                .collect()
        };
        row(own.map_or("all", String::as_str), columns.iter().map(|(_, world)| mean_and_least(shares(world))));
    }
    row(
        "gain of `bf`, % of the best policy's",
        columns.iter().map(|(_, world)| mean_and_least(world.shares_of_best.clone())),
    );
    println!();
    table("tests that rejected, %", columns, |world| &world.rejections);
    table("warnings that fired, %", columns, |world| &world.warnings);
}

fn report_with_biases(columns: &Columns) {
    heading("held the truth, % (bias in standard errors)", columns);
    for (at, count) in columns[0].1.coverage.iter().enumerate().filter(|(_, count)| count.trials > 0) {
        let cell = |world: &Calibration| {
            format!("{:.1} ({:+.2})", 100.0 * world.coverage[at].share().unwrap_or(0.0), world.biases[at])
        };
        row(&count.name, columns.iter().map(|(_, world)| cell(world)));
    }
    println!();
    table("warnings that fired, %", columns, |world| &world.warnings);
}

fn main() -> Result<()> {
    let given = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let (parts, numbers): (Vec<String>, Vec<String>) =
        given.partition(|argument| ["tidy", "untidy", "many", "unknown"].contains(&&**argument));
    let numbers = numbers.iter().map(|number| number.parse()).collect::<std::result::Result<Vec<u64>, _>>()?;
    let number = |at: usize, default: u64| numbers.get(at).copied().unwrap_or(default);
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|given| given == part);

    if is_wanted("tidy") {
        let (rows, seeds) = (number(1, 5_000) as usize, number(2, 1)..number(2, 1) + number(0, 400));
        let columns = WORLDS.map(|world| Ok((format!("`{}`", world.0), calibrate(world, rows, seeds.clone())?)));
        report(&columns.into_iter().collect::<Result<Vec<_>>>()?);
    }
    if is_wanted("untidy") {
        let seeds = number(2, 10_001)..number(2, 10_001) + number(0, 200);
        let columns = UNTIDY.map(|(name, kind)| Ok((name.to_owned(), kind.calibrate(seeds.clone())?)));
        report(&columns.into_iter().collect::<Result<Vec<_>>>()?);
    }
    if is_wanted("many") {
        let (rows, seeds) = (number(1, 6_000) as usize, number(2, 1)..number(2, 1) + number(0, 300));
        let columns = MANY.map(|(name, kind)| Ok((name.to_owned(), kind.calibrate(rows, seeds.clone())?)));
        report_many(&columns.into_iter().collect::<Result<Vec<_>>>()?);
    }
    if is_wanted("unknown") {
        let (rows, seeds) = (number(1, 4_000) as usize, number(2, 1)..number(2, 1) + number(0, 200));
        let columns = UNKNOWN.map(|(name, kind)| Ok((name.to_owned(), kind.calibrate(rows, seeds.clone())?)));
        report_with_biases(&columns.into_iter().collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}
