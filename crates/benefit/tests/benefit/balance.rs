//! Balance and the strongest covariate, where both have a closed form.

use benefair_benefit::{Benefits, Estimator};
use benefair_cohort::Covariate;

use crate::World;

/// Half of people are severe. They are treated with a chance of 0.8, against 0.2, and do worse by 2.
/// The noise has a variance of ⅓.
fn severe_or_not() -> (World, Benefits) {
    let mut world = World::new(20_000, 1, |severity| if severity > 0.5 { 0.8 } else { 0.2 }, |_| 0.0);
    let severe: Vec<f64> = world.columns[0].values().iter().map(|&severity| f64::from(severity > 0.5)).collect();
    let noise = crate::uniform(20_000, "noise", 1);
    world.outcomes = severe.iter().zip(noise).map(|(severe, noise)| 2.0 * (noise - severe)).collect();
    world.columns[0] = Covariate::numeric("severe", severe).unwrap();
    let benefits = Estimator::default().estimate(&world.cohort()).unwrap();
    (world, benefits)
}

#[test]
fn weighting_removes_a_difference_of_one_and_a_half_deviations() {
    let (world, benefits) = severe_or_not();
    let balance = benefits.balance(&world.cohort()).unwrap();
    // The arms' means are 0.8 and 0.2, and each has a deviation of 0.4.
    let severe = &balance[1];
    assert!((severe.before - 1.5).abs() < 0.06 && severe.after.abs() < 0.05, "{severe:?}");
    assert!(balance.iter().all(|column| !column.imbalanced));
}

#[test]
fn the_strongest_covariate_has_the_shares_that_it_would_have_if_hidden() {
    let (world, benefits) = severe_or_not();
    let strongest = benefits.strongest_covariate(&world.cohort()).unwrap().unwrap();
    assert_eq!(strongest.column, "severe");
    // The weights' variance is 1/0.16 with it and 1/0.25 without. Within an arm it adds 4 × 0.16 to the noise.
    assert!((strongest.weights_share - 0.36).abs() < 0.02, "{strongest:?}");
    assert!((strongest.outcome_share - 0.64 / (0.64 + 1.0 / 3.0)).abs() < 0.02, "{strongest:?}");
    let bias = |outcome: f64, weights: f64| (outcome * weights / (1.0 - weights)).sqrt();
    // A twin would explain 0.36/0.64 of the weights, and all but nothing of the outcome would be left.
    let twin = bias(0.99, strongest.weights_share / (1.0 - strongest.weights_share));
    assert!((bias(strongest.strength, strongest.strength) - twin).abs() < 1e-12);
}
