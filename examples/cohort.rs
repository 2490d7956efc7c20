//! Shows how clusters widen an interval: pupils of one school are not independent evidence.
//!
//! Run with `cargo run --release --example cohort`.

use benefair_cohort::{Error, Sampling, Seed};
use rand::RngExt;

fn main() -> Result<(), Error> {
    let mut rng = Seed::new(1).stream("scores", 0);
    let schools: Vec<f64> = (0..40).map(|_| rng.random_range(45.0..55.0)).collect();
    let scores: Vec<f64> = (0..2_000).map(|pupil| schools[pupil / 50] + rng.random_range(-10.0..10.0)).collect();

    let by_pupil = Sampling::uniform(scores.len());
    let by_school = by_pupil.clone().with_clusters((0..scores.len()).map(|pupil| pupil / 50))?;
    for (unit, sampling) in [("pupil", by_pupil), ("school", by_school)] {
        let mean = sampling.estimate_mean(&scores);
        println!("by {unit:6}: {:.1} (95% interval {:.1} to {:.1})", mean.estimate, mean.low, mean.high);
    }
    Ok(())
}
