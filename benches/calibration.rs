//! Prints the coverage table: `cargo bench --bench calibration -- [COHORTS [ROWS [FIRST_SEED]]]`.

use benefair_benches::{Calibration, Count, Result, WORLDS, calibrate};

fn table(heading: &str, worlds: &[Calibration], counts: fn(&Calibration) -> &[Count]) {
    println!("| {heading} | {} |\n|---|--:|--:|--:|", WORLDS.map(|world| format!("`{}`", world.0)).join(" | "));
    for (at, count) in counts(&worlds[0]).iter().enumerate() {
        let shares: Vec<Option<f64>> = worlds.iter().map(|world| counts(world)[at].share()).collect();
        if shares.iter().any(Option::is_some) {
            let cells =
                shares.iter().map(|share| share.map_or("-".to_owned(), |share| format!("{:.1}", 100.0 * share)));
            println!("| {} | {} |", count.name, Vec::from_iter(cells).join(" | "));
        }
    }
    println!();
}

fn main() -> Result<()> {
    let given = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).map(|number| number.parse());
    let given = given.collect::<std::result::Result<Vec<u64>, _>>()?;
    let [cohorts, rows, first] =
        [(0, 400), (1, 5_000), (2, 1)].map(|(at, default)| given.get(at).copied().unwrap_or(default));
    let worlds = WORLDS.map(|world| calibrate(world, rows as usize, first..first + cohorts));
    let worlds = worlds.into_iter().collect::<Result<Vec<_>>>()?;

    table("intervals that held the truth, %", &worlds, |world| &world.coverage);
    table("tests that rejected, %", &worlds, |world| &world.rejections);
    let shares: Vec<f64> = worlds.iter().flat_map(|world| &world.coverage).filter_map(Count::share).collect();
    let (mean, least) = (shares.iter().sum::<f64>() / shares.len() as f64, shares.iter().copied().fold(1.0, f64::min));
    println!(
        "{cohorts} cohorts of {rows} rows from each model: mean {:.1}%, least {:.1}%",
        100.0 * mean,
        100.0 * least
    );
    Ok(())
}
