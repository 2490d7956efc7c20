//! Values, curves, audits and comparisons.

use benefair_cohort::{Bootstrap, Folds, Group, Sampling, Seed};
use benefair_policy::{Audit, Counterfactual, Evaluation, Movement, Pool, crossing_share};
use rand::RngExt;

use crate::{allocator, alternating, assert_near};

fn uniform(count: usize, purpose: &str, seed: u64) -> Vec<f64> {
    let mut rng = Seed::new(seed).stream(purpose, 0);
    (0..count).map(|_| rng.random()).collect()
}

#[test]
fn gains_are_the_means_worked_by_hand() {
    let sampling = Sampling::uniform(4);
    let evaluation = Evaluation::new(&[4.0, 2.0, 0.0, -2.0], &[0.0, 2.0, 0.0, 0.0], &sampling).unwrap();
    let gains = evaluation.gains(&[1.0, 1.0, 0.0, 0.0]).unwrap();
    assert_eq!(
        [gains.gain, gains.gain_over_current, gains.gain_over_random].map(|gain| gain.estimate),
        [1.5, 1.0, 1.0]
    );
    // The values 4, 2, 0, 0 have the variance 11/3.
    assert_near(gains.gain.std_error, (11.0_f64 / 12.0).sqrt(), 1e-12);
    let noisy = evaluation.noisy_ranking(true).gains(&[1.0, 1.0, 0.0, 0.0]).unwrap();
    assert_near(noisy.gain_over_random.std_error, 2_f64.sqrt() * gains.gain_over_random.std_error, 1e-12);
    assert_eq!(evaluation.gains(&[0.3; 4]).unwrap().gain_over_random.high, 0.0);
    assert_eq!(evaluation.difference(&[1.0, 1.0, 0.0, 0.0], &[1.0, 0.0, 1.0, 0.0]).unwrap().estimate, 0.5);
    assert_eq!(evaluation.current_gains(&[false, true, false, false]).unwrap().gain_over_random.estimate, 0.25);
}

#[test]
fn each_fold_gets_its_own_threshold() {
    let (groups, sampling) = alternating(4);
    let pool = Pool::new(&groups, &[10.0, 9.0, 2.0, 1.0], &sampling).unwrap();
    let unseen =
        allocator(0.5).allocate(&pool).unwrap().out_of_fold(&pool, &Folds::from_labels(&[0, 0, 1, 1]).unwrap());
    assert_eq!(unseen.unwrap().bf, [1.0, 0.0, 1.0, 0.0]);
}

#[test]
fn every_point_of_the_curves_is_the_gain_of_that_allocation() {
    const PEOPLE: usize = 600;
    let (groups, sampling) = alternating(PEOPLE);
    let sampling = sampling.with_weights(&uniform(PEOPLE, "weight", 1)).unwrap();
    let tied = |purpose, lead: f64| {
        let values = uniform(PEOPLE, purpose, 1).into_iter().zip(&groups);
        Vec::from_iter(values.map(|(u, group)| (u * 30.0 + lead * group.indicator()).floor() - 6.0))
    };
    let (benefits, counterfactual) = (tied("benefit", 9.0), Counterfactual::new(tied("counterfactual", 0.0)).unwrap());
    let scores: Vec<f64> =
        benefits.iter().zip(uniform(PEOPLE, "noise", 1)).map(|(benefit, u)| benefit + 40.0 * (u - 0.5)).collect();
    let pool = Pool::new(&groups, &benefits, &sampling).unwrap().with_counterfactual(&counterfactual).unwrap();
    let folds = Folds::stratified(3, &sampling, |_| 0, Seed::new(1)).unwrap();
    let evaluation = Evaluation::new(&scores, &scores, &sampling).unwrap().within(&folds).unwrap();
    let curves = evaluation
        .curves(&allocator(0.33).allocate(&pool).unwrap(), &pool, &Bootstrap::new(300, Seed::new(1)).unwrap())
        .unwrap();

    let unseen =
        |allocator: benefair_policy::Allocator| allocator.allocate(&pool).unwrap().out_of_fold(&pool, &folds).unwrap();
    let gain = |chances: &[f64]| evaluation.gains(chances).unwrap().gain.estimate;
    let average = sampling.estimate_mean(&scores);
    for point in curves.budget.iter().filter(|point| point.budget < 0.8) {
        let policies = unseen(allocator(point.budget));
        assert_near(point.bf.estimate, gain(&policies.bf), 1e-9);
        assert_near(point.cf.unwrap().estimate, gain(&policies.cf.unwrap()), 1e-9);
        assert_near(point.lottery.estimate, point.budget * average.estimate, 1e-9);
        assert_near(point.lottery.std_error / (point.budget * average.std_error), 1.0, 0.15);
    }
    assert_eq!(curves.cap.len(), 11);
    for point in &curves.cap[..10] {
        let policies = unseen(allocator(0.33).max_gap(point.cap));
        assert_near(point.gain.estimate, gain(policies.ut.as_ref().unwrap()), 1e-9);
        assert_near(point.price.estimate, gain(&policies.bf) - point.gain.estimate, 1e-9);
    }
}

/// The share of 400 surgery-like cohorts in which the audit rejects decisions made with these chances.
fn rejections(coarsen: fn(f64) -> f64, chance: fn(f64, Group) -> f64) -> f64 {
    let (groups, sampling) = alternating(2_000);
    let rejects = |&seed: &u64| {
        let ranks = uniform(2_000, "rank", seed).into_iter().zip(&groups);
        let benefits: Vec<f64> =
            ranks.map(|(u, &group)| coarsen(if group == Group::X0 { u.sqrt() } else { 1.0 - u.sqrt() })).collect();
        let lots = uniform(2_000, "lot", seed);
        let decisions: Vec<f64> =
            (0..2_000).map(|row| f64::from(lots[row] < chance(benefits[row], groups[row]))).collect();
        Audit::new(&Pool::new(&groups, &benefits, &sampling).unwrap(), &decisions).unwrap().p_value.unwrap() < 0.05
    };
    (0..400).filter(rejects).count() as f64 / 400.0
}

#[test]
fn the_audit_seldom_rejects_a_fair_policy_though_the_groups_benefits_differ() {
    let thirds = |benefit: f64| (benefit * 3.0).ceil() / 4.0;
    for share in [rejections(|benefit| benefit, |benefit, _| benefit), rejections(thirds, |benefit, _| benefit)] {
        assert!((0.02..=0.08).contains(&share), "{share}");
    }
    assert!(rejections(|benefit| benefit, |benefit, _| (0.5 + 20.0 * (benefit - 0.55)).clamp(0.0, 1.0)) <= 0.08);
    assert_eq!(rejections(|benefit| benefit, |benefit, _| f64::from(benefit > 0.55)), 0.0);
}

#[test]
fn the_audit_finds_favouritism_and_a_threshold_for_each_group() {
    assert!(rejections(|benefit| benefit, |benefit, group| 0.8 * benefit + 0.15 * group.indicator()) > 0.95);
    assert!(rejections(|benefit| benefit, |benefit, group| f64::from(benefit > 0.6 - 0.1 * group.indicator())) > 0.95);
}

#[test]
fn with_scores_the_audit_does_not_blame_fair_decisions_for_a_biased_estimate() {
    let (groups, sampling) = alternating(20_000);
    let [truth, lots, noise] = ["benefit", "lot", "noise"].map(|purpose| uniform(20_000, purpose, 1));
    let estimates: Vec<f64> = truth.iter().zip(&groups).map(|(truth, group)| truth + 0.1 * group.indicator()).collect();
    let scores: Vec<f64> = truth.iter().zip(noise).map(|(truth, noise)| truth + noise - 0.5).collect();
    let audit = |favour: f64| {
        let decisions =
            Vec::from_iter((0..20_000).map(|row| f64::from(lots[row] < truth[row] + favour * groups[row].indicator())));
        Audit::with_scores(&Pool::new(&groups, &estimates, &sampling).unwrap(), &decisions, &scores).unwrap()
    };
    assert!(audit(0.0).p_value.unwrap() < 1e-6 && audit(0.0).p_value_for_true_benefit.unwrap() > 0.001);
    assert!(audit(0.1).p_value_for_true_benefit.unwrap() < 1e-6);
}

#[test]
fn the_audits_bins_are_deciles_with_each_groups_rate() {
    let (groups, sampling) = alternating(100);
    let benefits: Vec<f64> = (0..100).map(f64::from).collect();
    let chances: Vec<f64> = (0..100).map(|row| f64::from(row >= 90 && row % 2 == 1)).collect();
    let bins = Audit::new(&Pool::new(&groups, &benefits, &sampling).unwrap(), &chances).unwrap().bins;
    assert_eq!(Vec::from_iter(bins.iter().map(|bin| bin.decile)), Vec::from_iter(1..=10));
    assert_eq!(
        (bins[9].mean_benefit, bins[9].share_x1, bins[9].rate_x0, bins[9].rate_x1),
        (94.5, 0.05, Some(0.0), Some(1.0))
    );
}

#[test]
fn the_crossing_share_is_that_of_counting_every_pair() {
    let (groups, sampling) = alternating(200);
    let weights = uniform(200, "weight", 1);
    let [first, second] =
        ["a", "b"].map(|purpose| Vec::from_iter(uniform(200, purpose, 1).into_iter().map(|u| (u * 12.0).floor())));
    let (mut crossing, mut pairs) = (0.0, 0.0);
    for (a, b) in (0..200).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| groups[a] == groups[b]) {
        pairs += weights[a] * weights[b];
        crossing += weights[a] * weights[b] * f64::from((first[a] - first[b]) * (second[a] - second[b]) < 0.0);
    }
    let counterfactual = Counterfactual::new(second).unwrap();
    let pool = Pool::new(&groups, &first, &sampling.with_weights(&weights).unwrap()).unwrap();
    assert_near(crossing_share(&pool.with_counterfactual(&counterfactual).unwrap()).unwrap(), crossing / pairs, 1e-12);
}

#[test]
fn movement_counts_places_gained_and_lost_in_each_group() {
    let (groups, sampling) = alternating(4);
    let pool = Pool::new(&groups, &[1.0; 4], &sampling).unwrap();
    let moved = Movement::new(&pool, &[1.0, 0.0, 1.0, 0.0], &[0.0, 1.0, 1.0, 0.5]).unwrap();
    assert_eq!([moved.gained_x0, moved.lost_x0, moved.gained_x1, moved.lost_x1], [0.0, 0.5, 0.75, 0.0]);
}
