//! The policies against linear programming, brute force and closed forms.

mod blind;
mod by_hand;
mod draw;
mod judging;
mod limits;
mod lotteries;
mod optimal;
mod options;
mod surgery;
mod thresholds;

use benefair_cohort::{Group, Sampling};
use benefair_policy::{Allocator, Budget};

fn allocator(share: f64) -> Allocator {
    Allocator::new(Budget::share(share).unwrap())
}

/// Groups that alternate, and equal weights.
fn alternating(people: usize) -> (Vec<Group>, Sampling) {
    ((0..people).map(|row| Group::from(row % 2 == 1)).collect(), Sampling::uniform(people))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}
