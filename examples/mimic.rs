//! Builds the ventilation cohort from a MIMIC-IV folder and describes it.
//!
//! `cargo run --release -p benefair-examples --example mimic -- FOLDER`

use std::process::ExitCode;

use benefair_mimic::{Options, VentilationCohort, build};

fn main() -> ExitCode {
    let Some(folder) = std::env::args_os().nth(1) else {
        eprintln!("give the MIMIC-IV folder that holds hosp/ and icu/");
        return ExitCode::from(2);
    };
    match build(folder, &Options::default(), |_progress| {}) {
        Ok(cohort) => {
            describe(&cohort);
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn describe(cohort: &VentilationCohort) {
    println!("{:>6} ICU stays", cohort.stays_read());
    for step in cohort.exclusions() {
        println!("{:>6} excluded: {}", step.stays, step.reason);
    }
    for (arm, ventilated) in [("ventilated", true), ("controls", false)] {
        let scores = cohort.stays().iter().filter(|stay| stay.ventilated == ventilated).map(|stay| stay.sofa);
        let (count, sum) = scores.fold((0, 0.0), |(count, sum), sofa| (count + 1, sum + f64::from(sofa)));
        if count > 0 {
            println!("{count:>6} {arm}, with a mean SOFA of {:.2}", sum / f64::from(count));
        }
    }
    for values in cohort.left_out() {
        println!("{:>6} values of {} left out: {}", values.count, values.measurement, values.flaw);
    }
}
