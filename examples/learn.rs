//! Cross-fits three learners on a curve with a step in it, and blends them.
//!
//! Run with `cargo run --release --example learn`.

use benefair_cohort::{Covariate, Folds, Sampling, Seed};
use benefair_learn::{Boosting, CrossFit, Error, Features, Forest, Regressor, Ridge, Task};
use rand::RngExt;

fn main() -> Result<(), Error> {
    let seed = Seed::new(1);
    let mut rng = seed.stream("data", 0);
    let dose: Vec<f64> = (0..3_000).map(|_| rng.random_range(0.0..6.0)).collect();
    let truth: Vec<f64> = dose.iter().map(|&dose| dose.sin() + 0.5 * f64::from(dose > 4.0)).collect();
    let response: Vec<f64> = truth.iter().map(|truth| truth + rng.random_range(-1.0..1.0)).collect();

    let sampling = Sampling::uniform(dose.len());
    let features = Features::new(vec![Covariate::numeric("dose", dose)?])?;
    let folds = Folds::stratified(5, &sampling, |_| 0, seed)?;
    let cross_fit = |regressor: &dyn Regressor| {
        CrossFit::new(&features, &folds, |rows, _| {
            regressor.regress(&features, &Task::new(rows, &response, &sampling, seed))
        })
    };
    let fits = [cross_fit(&Ridge::splines())?, cross_fit(&Boosting::default())?, cross_fit(&Forest::default())?];
    let blend = CrossFit::blend(&fits.each_ref(), &folds, &response, |_| 1.0)?;

    for (name, fit) in ["ridge", "boosting", "forest", "blend"].into_iter().zip(fits.iter().chain([&blend])) {
        let error = sampling.mean(|row| (fit.predictions()[row] - truth[row]).powi(2)).sqrt();
        println!("{name:8} misses the truth by {error:.3}");
    }
    Ok(())
}
