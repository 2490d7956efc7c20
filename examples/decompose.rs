//! Splits a pay gap whose three effects are known.
//!
//! Run with `cargo run --release --example decompose`.

use benefair_cohort::{Covariate, Group, People, Sampling, Seed};
use benefair_decompose::{Decomposer, Error};
use rand::RngExt;

const STAFF: usize = 10_000;

fn main() -> Result<(), Error> {
    // Group x1 lives in the city more often, reaches a higher grade, and is paid more at any grade.
    let mut rng = Seed::new(1).stream("data", 0);
    let city: Vec<f64> = (0..STAFF).map(|_| f64::from(rng.random_bool(0.5))).collect();
    let x: Vec<f64> = city.iter().map(|city| f64::from(rng.random_bool(0.4 + 0.2 * city))).collect();
    let grade: Vec<f64> = x.iter().map(|x| x + rng.random_range(0.0..3.0) + rng.random_range(0.0..3.0)).collect();
    let pay: Vec<f64> =
        (0..STAFF).map(|row| x[row] + 2.0 * grade[row] + 15.0 * city[row] + rng.random_range(20.0..25.0)).collect();

    let groups = x.iter().map(|&x| Group::from(x == 1.0)).collect();
    let people =
        People::new(groups, vec![Covariate::numeric("city", city)?], vec![Covariate::numeric("grade", grade)?])?;
    let gap = Decomposer::new(&people, &Sampling::uniform(STAFF), 5, Seed::new(1))?.observed(&pay)?.gap();
    for ((name, effect), truth) in gap.parts().into_iter().zip([6, 1, 2, 3]) {
        println!(
            "{name:8} {:.2} (95% interval {:.2} to {:.2}), truly {truth}",
            effect.estimate, effect.low, effect.high
        );
    }
    Ok(())
}
