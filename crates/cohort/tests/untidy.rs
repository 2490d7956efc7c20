//! Rare events and categories with many levels, against exact sums.

use benefair_cohort::{Covariate, Events, Folds, Kind, Levels, Resemble, Sampling, Seed, WithinLevels};
use rand::RngExt;

fn sites(rows: usize, levels: usize, seed: u64) -> Covariate {
    let mut rng = Seed::new(seed).stream("sites", 0);
    let codes = (0..rows).map(|_| rng.random_range(0..levels) as f64).collect();
    Covariate::new("site", Kind::Categorical((0..levels).map(|level| format!("s{level}")).collect()), codes).unwrap()
}

/// Coverage is summed over every count of events, each with its binomial chance.
#[test]
fn the_interval_of_a_rare_risk_holds_it_at_every_risk() {
    const ROWS: usize = 1_000;
    let sampling = Sampling::uniform(2 * ROWS);
    let interval = |events: usize| {
        // The second half has events enough to make the outcome vary, and no part in the estimate.
        let values: Vec<f64> = (0..2 * ROWS).map(|row| f64::from(row < events || row >= 2 * ROWS - 5)).collect();
        let unseen = Events::of(&values, &sampling).unwrap().unseen_error(&sampling, |row| 2.0 * f64::from(row < ROWS));
        let risk = Sampling::uniform(ROWS).estimate_mean(&values[..ROWS]);
        (risk.estimate, 1.96 * risk.std_error.hypot(unseen))
    };
    let intervals = Vec::from_iter((0..150).map(interval));
    for risk in (1..=120).map(|step| f64::from(step) / 2_000.0) {
        let (mut chance, mut coverage) = ((1.0 - risk).powi(ROWS as i32), 0.0);
        for (events, &(estimate, margin)) in intervals.iter().enumerate() {
            coverage += chance * f64::from((estimate - risk).abs() <= margin);
            chance *= (ROWS - events) as f64 / (events + 1) as f64 * risk / (1.0 - risk);
        }
        assert!(coverage > 0.92, "{coverage} at a risk of {risk}");
    }
}

#[test]
fn after_balancing_both_sides_of_every_level_weigh_the_same() {
    for seed in 0..20 {
        let (site, sampling, mut rng) = (sites(600, 100, seed), Sampling::uniform(600), Seed::new(seed).stream("", 0));
        let sides: Vec<bool> = (0..600).map(|_| rng.random_bool(0.3)).collect();
        let guesses: Vec<f64> = (0..600).map(|_| rng.random_range(0.1..0.9)).collect();
        let folds = Folds::from_labels(&Vec::from_iter((0..600).map(|row| row % 5))).unwrap();
        let within = WithinLevels::find(std::slice::from_ref(&site), &sides, &sampling, &folds).unwrap();
        let chances = within.balance(&guesses, Resemble::Everyone);

        let weight = |row: usize| if sides[row] { 1.0 / chances[row] } else { -1.0 / (1.0 - chances[row]) };
        let levels = Levels::of(&site);
        let differences = levels.totals(|row| if within.is_compared(row) { weight(row) } else { 0.0 });
        assert!(differences.iter().all(|difference| difference.abs() < 1e-8));
        for row in 0..600 {
            let has_match = (0..600).any(|other| levels.at(other) == levels.at(row) && sides[other] != sides[row]);
            assert_eq!(within.is_compared(row), has_match);
        }
    }
}

#[test]
fn small_levels_explain_their_true_share_and_not_what_chance_gives_them() {
    let (site, sampling, mut rng) = (sites(20_000, 1_000, 0), Sampling::uniform(20_000), Seed::new(0).stream("", 0));
    let noise: Vec<f64> = (0..20_000).map(|_| rng.random_range(-1.0..1.0)).collect();
    let levels = Levels::of(&site);
    let none = levels.association(&sampling, |row| noise[row]);
    assert!(none.share < 0.01 && none.p_value > 0.001, "{none:?}");
    // A variance of ¼ between the levels, beside the noise's ⅓.
    let some = levels.association(&sampling, |row| noise[row] + (levels.at(row) % 2) as f64);
    assert!((some.share - 3.0 / 7.0).abs() < 0.02 && some.p_value < 1e-9, "{some:?}");
}
