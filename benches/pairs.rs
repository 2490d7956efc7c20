//! The bias and the coverage of each option's average benefit, for every pair of features.
//!
//! The arguments are the number of cohorts, and any features that a pair must have.

#![allow(clippy::print_stdout)]

#[allow(dead_code)]
#[path = "../tests/support"]
mod support {
    pub(crate) mod desk;
    pub(crate) mod dice;
    pub(crate) mod mixed;
    pub(crate) mod sheet;

    pub(crate) use sheet::Sheet;
}

use serde_json::Value;
use support::desk::Desk;
use support::mixed::{Feature, Mixed};

const ROWS: usize = 2_400;

/// Each option's error in standard errors, and whether it held. None if the pair is refused.
fn errors(pair: &[Feature; 2], seed: u64) -> Option<Vec<(f64, bool)>> {
    let (desk, cohort) = (Desk::new(), Mixed { features: pair, rows: ROWS, seed });
    desk.save("cases.csv", &cohort.sheet());
    let ran = desk.run(&format!("run cases.csv {} --bootstrap 0 --json --quiet", cohort.flags()));
    let results: Value = serde_json::from_str(&ran.stdout).ok()?;
    let error = |(option, truth): (&Value, f64)| {
        let field = |name: &str| option["average_benefit"][name].as_f64();
        Some(((field("estimate")? - truth) / field("std_error")?, (field("low")?..=field("high")?).contains(&truth)))
    };
    results["by_option"].as_object()?.values().zip(cohort.truth()).map(error).collect()
}

fn main() {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let cohorts: u64 = words.first().map_or(100, |word| word.parse().expect("the number of cohorts comes first"));
    let is_wanted = |pair: &[Feature; 2]| words.iter().skip(1).all(|word| format!("{pair:?}").contains(word));
    println!(
        "| pair | intervals | held the truth, % | root mean square error, in standard errors | bias, in standard errors |"
    );
    println!("|---|--:|--:|--:|--:|");
    let line = |name: String, errors: &[(f64, bool)]| {
        let mean = |value: fn(&(f64, bool)) -> f64| errors.iter().map(value).sum::<f64>() / errors.len() as f64;
        let (held, size, bias) =
            (100.0 * mean(|own| f64::from(own.1)), mean(|own| own.0.powi(2)).sqrt(), mean(|own| own.0));
        println!("| {name} | {} | {held:.1} | {size:.2} | {bias:+.2} |", errors.len());
    };
    let mut all = Vec::new();
    for (pair, index) in Feature::pairs().iter().zip(0..).filter(|(pair, _)| is_wanted(pair)) {
        match (0..cohorts).map(|cohort| errors(pair, 1_000 * (index + 1) + cohort)).collect::<Option<Vec<_>>>() {
            Some(errors) => {
                line(format!("{:?} and {:?}", pair[0], pair[1]), &errors.concat());
                all.extend(errors.concat());
            }
            None => println!("| {:?} and {:?} | refused | | | |", pair[0], pair[1]),
        }
    }
    line("all".to_owned(), &all);
}
