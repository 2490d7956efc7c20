use benefair_cohort::{Group, Sampling, Seed};
use benefair_policy::{Pool, draw_alone};

use crate::{allocator, assert_near};

const DRAWS: u32 = 4_000;

/// Draws many times from 100 equal benefits, 30 of them in x1, and returns how often each person won.
fn chances(budget: f64, sampling: &Sampling, check: impl Fn([usize; 2])) -> Vec<f64> {
    let groups: Vec<Group> = (0..100).map(|row| Group::from(row >= 70)).collect();
    let pool = Pool::new(&groups, &[1.0; 100], sampling).unwrap();
    let bf = allocator(budget).allocate(&pool).unwrap().bf;
    let mut wins = vec![0.0; 100];
    for seed in 0..DRAWS {
        let treated = bf.draw(&pool, Seed::new(seed.into())).unwrap();
        check([&treated[..70], &treated[70..]].map(|group| group.iter().filter(|&&treated| treated).count()));
        wins.iter_mut().zip(treated).for_each(|(wins, treated)| *wins += f64::from(treated) / f64::from(DRAWS));
    }
    wins
}

#[test]
fn ties_at_the_threshold_share_the_last_places_in_proportion() {
    let wins = chances(0.3, &Sampling::uniform(100), |drawn| assert_eq!(drawn, [21, 9]));
    wins.into_iter().for_each(|share| assert_near(share, 0.3, 0.03));
}

#[test]
fn a_fraction_of_a_place_is_dropped_and_each_group_is_within_one() {
    let wins =
        chances(0.259, &Sampling::uniform(100), |drawn| assert!(drawn == [17, 8] || drawn == [18, 7], "{drawn:?}"));
    wins.into_iter().for_each(|share| assert_near(share, 0.25, 0.03));
}

#[test]
fn a_budget_that_is_whole_but_for_rounding_keeps_its_last_place() {
    chances(0.29, &Sampling::uniform(100), |drawn| assert_eq!(drawn[0] + drawn[1], 29));
}

#[test]
fn with_weights_the_budget_is_met_in_expectation() {
    let weights: Vec<f64> = (1..=100).map(f64::from).collect();
    let sampling = Sampling::uniform(100).with_weights(&weights).unwrap();
    let wins = chances(0.255, &sampling, |_| {});
    assert_near(sampling.mean(|row| wins[row]), 0.255, 0.002);
}

#[test]
fn a_lone_draw_depends_on_the_key_and_the_seed_and_keeps_the_chance() {
    let draws = |seed| Vec::from_iter((0..20_000).map(|id| draw_alone(0.3, Seed::new(seed), &id.to_string())));
    assert_eq!(draws(1), draws(1));
    let both = draws(1).into_iter().zip(draws(2)).filter(|&(first, second)| first && second).count();
    assert_near(draws(1).into_iter().map(f64::from).sum::<f64>() / 20_000.0, 0.3, 0.012);
    assert_near(both as f64 / 20_000.0, 0.09, 0.008);
}
