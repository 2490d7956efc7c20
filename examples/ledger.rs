//! Puts a study's policy to use: decides as people arrive, records their outcomes, and prints the status.
//!
//! ```text
//! cargo run --release -p benefair-examples --example ledger
//! ```

use benefair::ledger::Ledger;
use benefair::table::polars::df;
use benefair::table::{ReadOptions, Table};
use benefair::{Settings, Share};

type Failure = Box<dyn std::error::Error>;

/// People with these ids. Treatment helps the severely ill most.
fn people(ids: std::ops::Range<i32>, is_treated: impl Fn(i32) -> bool) -> Result<Table, Failure> {
    let severity = |id: i32| f64::from(id * 7 % 23) / 23.0;
    let health = |id: i32| severity(id) * (2.0 * f64::from(is_treated(id)) - 1.0) + f64::from(id * 13 % 17) / 17.0;
    let frame = df!(
        "id" => Vec::from_iter(ids.clone()),
        "sex" => Vec::from_iter(ids.clone().map(|id| if id % 2 == 0 { "female" } else { "male" })),
        "severity" => Vec::from_iter(ids.clone().map(severity)),
        "given" => Vec::from_iter(ids.clone().map(&is_treated)),
        "health" => Vec::from_iter(ids.map(health)),
    )?;
    Ok(Table::from_frame(&frame, &ReadOptions::default())?)
}

fn main() -> Result<(), Failure> {
    let (cases, mut roles) = (people(0..1_000, |id| id % 4 < 2)?, Settings::default());
    (roles.protected, roles.mediators) = (Some("sex".into()), vec!["severity".into()]);
    (roles.decision, roles.outcome) = (Some("given".into()), Some("health".into()));
    let study = benefair::Study::run(&cases, &roles, |_| {})?;

    let (folder, mut terms) = (tempfile::tempdir()?, Settings::default());
    (terms.policy, terms.budget) = (Some("bf".into()), Some(Share::Of(0.3)));
    (terms.expect, terms.explore) = (Some(1_000), Some(0.2));
    let (mut ledger, opening) = Ledger::open(folder.path().join("q1.db"), &study.policy, &cases, &terms)?;
    println!("{}", opening.summary());

    let answers = ledger.decide(&people(1_000..2_000, |_| false)?, &Settings::default())?;
    let later = people(1_000..2_000, |id| answers.decisions[id as usize - 1_000].treated)?;
    ledger.record(&later, &Settings::default())?;
    print!("{}", ledger.status()?.summary());
    Ok(())
}
