//! The cancer surgery example, on an even grid of ranks, against its closed forms.

use benefair_cohort::Group::{X0, X1};
use benefair_policy::{Allocation, Allocator, Counterfactual, Pool, crossing_share, overlap};

use crate::{allocator, alternating, assert_near};

fn check(allocator: Allocator, claim: impl Fn(&Pool, Allocation)) {
    const PEOPLE: usize = 40_000;
    let (groups, sampling) = alternating(PEOPLE);
    let rank = |row: usize| (row as f64 + 0.5) / PEOPLE as f64;
    let severity = |row| if groups[row] == X0 { rank(row).sqrt() } else { 1.0 - (1.0 - rank(row)).sqrt() };
    let benefits: Vec<f64> = (0..PEOPLE).map(|row| severity(row) / 3.0).collect();
    let counterfactual = Counterfactual::new((0..PEOPLE).map(|row| rank(row).sqrt() / 3.0).collect()).unwrap();
    let pool = Pool::new(&groups, &benefits, &sampling).unwrap().with_counterfactual(&counterfactual).unwrap();
    claim(&pool, allocator.allocate(&pool).unwrap());
}

#[test]
fn bf_treats_three_quarters_of_men_and_a_quarter_of_women() {
    check(allocator(0.5), |pool, Allocation { bf, .. }| {
        assert_near(bf.policy.x0.benefit, 1.0 / 6.0, 1e-4);
        assert_near(pool.rate(&bf.probabilities, X0).unwrap(), 0.75, 1e-4);
        assert_near(pool.rate(&bf.probabilities, X1).unwrap(), 0.25, 1e-4);
    });
}

#[test]
fn cf_closes_the_gap_and_ut_with_its_cap_treats_the_same_people() {
    check(allocator(0.5), |pool, allocation| {
        let (cf, ut) = (allocation.cf.unwrap(), allocation.ut.unwrap());
        assert_near(cf.policy.x0.benefit, 0.5_f64.sqrt() / 3.0, 1e-4);
        assert_near(allocation.cap.unwrap(), 0.0, 1e-9);
        assert_eq!(crossing_share(pool), Some(0.0));
        assert_eq!(overlap(pool, &cf.probabilities, &ut.probabilities).unwrap(), Some(1.0));
    });
}

#[test]
fn ut_with_a_cap_of_a_fifth_has_a_threshold_for_each_group() {
    check(allocator(0.5).max_gap(0.2), |pool, allocation| {
        let ut = allocation.ut.unwrap();
        assert_near(ut.policy.x0.benefit, 0.4_f64.sqrt() / 3.0, 1e-4);
        assert_near(ut.policy.x1.benefit, (1.0 - 0.4_f64.sqrt()) / 3.0, 1e-4);
        assert_near(pool.rate(&ut.probabilities, X0).unwrap(), 0.6, 1e-9);
        assert_near(pool.rate(&ut.probabilities, X1).unwrap(), 0.4, 1e-9);
    });
}
