//! Scores, types and sensitivity, with true values in place of models.

use benefair_benefit::{Predictions, Types};
use benefair_cohort::{Cohort, Estimate, Group, People, Sampling};

use crate::{World, uniform};

#[test]
fn the_scores_are_unbiased_if_either_model_is_right() {
    let world = World::varied(200_000);
    let [severity, age] = [0, 1].map(|column| world.columns[column].values());
    let column = |value: &dyn Fn(usize) -> f64| Vec::from_iter((0..200_000).map(value));
    let untreated = column(&|row| age[row].powi(2) - 3.0 * severity[row] + 1.0);
    let treated = column(&|row| untreated[row] + world.benefits[row]);
    let (chances, wrong) = (column(&|row| 0.2 + 0.6 * severity[row]), column(&|_| 0.5));
    for predictions in
        [Predictions::new(untreated.clone(), treated, wrong.clone()), Predictions::new(wrong.clone(), wrong, chances)]
    {
        let scores = predictions.unwrap().scores(&world.cohort()).unwrap();
        // The current decisions gain E[(0.2 + 0.6s)·2s] = 0.6.
        for (scores, truth) in [(scores.benefit(), 1.0), (scores.current(), 0.6)] {
            let mean = world.sampling.estimate_mean(scores);
            assert!((mean.estimate - truth).abs() < 3.5 * mean.std_error && mean.std_error < 0.01);
        }
    }
}

/// Both potential outcomes come from one uniform noise: turning one against the other runs through
/// every way of coupling them, and so through every share of each type.
#[test]
fn some_model_attains_each_end_of_the_type_bounds_and_none_passes_them() {
    for (untreated, treated) in [(30, 60), (70, 50), (80, 90), (10, 20)] {
        let shares = |turn: usize| {
            let mut counts = [0.0; 4];
            for noise in 0..100 {
                let kind = [(true, true), (false, true), (true, false), (false, false)]
                    .map(|kind| kind == (noise < untreated, (noise + turn) % 100 < treated));
                counts.iter_mut().zip(kind).for_each(|(count, is)| *count += f64::from(is) / 100.0);
            }
            counts
        };
        for (at, (_, bounds)) in
            Types::bounds(untreated as f64 / 100.0, treated as f64 / 100.0).parts().into_iter().enumerate()
        {
            let reached = || (0..100).map(|turn| shares(turn)[at]);
            assert!(
                (reached().fold(1.0, f64::min) - bounds.low).abs() < 1e-9
                    && (reached().fold(0.0, f64::max) - bounds.high).abs() < 1e-9
            );
        }
    }
}

#[test]
fn in_surgery_bf_treats_seven_eighths_of_helped_men_and_half_of_helped_women() {
    const ROWS: usize = 20_000;
    let groups: Vec<Group> = (0..ROWS).map(|row| Group::from(row % 2 == 1)).collect();
    let root = |row: usize| ((row as f64 + 0.5) / ROWS as f64).sqrt();
    let severity: Vec<f64> = (0..ROWS).map(|row| if row % 2 == 0 { root(row) } else { 1.0 - root(row) }).collect();
    let flags = |purpose| Vec::from_iter(uniform(ROWS, purpose, 1).into_iter().map(|u| u < 0.5));
    let outcomes = flags("outcome").into_iter().map(f64::from).collect();
    let cohort =
        Cohort::new(People::new(groups, vec![], vec![]).unwrap(), flags("decision"), outcomes, Sampling::uniform(ROWS))
            .unwrap();
    let mean = |d: f64| severity.iter().map(|w| 0.5 + w * d / 3.0 - w / 5.0).collect();
    let predictions = Predictions::new(mean(0.0), mean(1.0), vec![0.5; ROWS]).unwrap();
    for (group, rate, helped) in [(Group::X0, 7.0 / 8.0, 2.0 / 9.0), (Group::X1, 0.5, 1.0 / 9.0)] {
        let rates = predictions.rates_by_type(&cohort, group, |row| f64::from(severity[row] > 0.5)).unwrap().unwrap();
        assert!((rates.helped.unwrap() - rate).abs() < 1e-3 && rates.harmed.is_none());
        assert!((predictions.type_bounds(&cohort, Some(group)).unwrap().unwrap().helped.low - helped).abs() < 1e-3);
    }
}

/// With unit noise and a propensity of ½, the bias at strength r is at most 2r/√(1 − r): √2 at r = ½.
#[test]
fn the_erasing_strength_solves_the_bias_bound() {
    let mut world = World::varied(100);
    world.outcomes = [1.0, -1.0].repeat(50);
    let (cohort, predictions) =
        (world.cohort(), Predictions::new(vec![0.0; 100], vec![0.0; 100], vec![0.5; 100]).unwrap());
    let found = predictions.sensitivity(&cohort, &Estimate::new(-2_f64.sqrt(), 1.0, 100), |_| 1.0).unwrap().unwrap();
    assert!((found.to_erase_estimate - 0.5).abs() < 1e-12 && found.to_erase_interval == 0.0);
    assert_eq!(predictions.sensitivity(&cohort, &Estimate::exact(0.0), |_| 0.0).unwrap(), None);
}
