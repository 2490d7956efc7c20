//! How two policies, or two rankings, differ.

use benefair_cohort::Group;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Error, Pool};

/// Who gains or loses a place when one policy replaces another, as shares of each group.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Movement {
    /// The share of x0 who gain a place.
    pub gained_x0: f64,
    /// The share of x0 who lose one.
    pub lost_x0: f64,
    /// The share of x1 who gain a place.
    pub gained_x1: f64,
    /// The share of x1 who lose one.
    pub lost_x1: f64,
}

impl Movement {
    /// From each person's chance before and after. A rise in chance counts as that part of a place.
    pub fn new(pool: &Pool, before: &[f64], after: &[f64]) -> Result<Movement, Error> {
        pool.check_probabilities(before)?;
        pool.check_probabilities(after)?;
        let rise = |group: Group, from: &[f64], to: &[f64]| {
            let members = |row: usize| pool.groups()[row] == group;
            pool.sampling().mean_among(members, |row| (to[row] - from[row]).max(0.0)).unwrap_or(0.0)
        };
        Ok(Movement {
            gained_x0: rise(Group::X0, before, after),
            lost_x0: rise(Group::X0, after, before),
            gained_x1: rise(Group::X1, before, after),
            lost_x1: rise(Group::X1, after, before),
        })
    }
}

/// Of the people whom either policy treats, the share whom both do. None if neither treats anyone.
pub fn overlap(pool: &Pool, first: &[f64], second: &[f64]) -> Result<Option<f64>, Error> {
    pool.check_probabilities(first)?;
    pool.check_probabilities(second)?;
    let either = pool.sampling().mean(|row| first[row].max(second[row]));
    Ok((either > 0.0).then(|| pool.sampling().mean(|row| first[row].min(second[row])) / either))
}

/// Of the pairs of people within a group, the share that the benefit and the counterfactual benefit
/// put in opposite orders. None without counterfactual benefits or without any pair.
pub fn crossing_share(pool: &Pool) -> Option<f64> {
    let counterfactual = pool.counterfactual()?.benefits();
    let (mut crossing, mut pairs) = (0.0, 0.0);
    for group in Group::BOTH {
        let members = (0..counterfactual.len()).filter(|&row| pool.groups()[row] == group);
        // Adding zero makes a negative zero sort as the plain one does.
        let person = |row: usize| (pool.benefits()[row] + 0.0, counterfactual[row] + 0.0, pool.sampling().weight(row));
        let mut people: Vec<(f64, f64, f64)> = members.map(person).collect();
        people.par_sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (total, squares) = people.iter().fold((0.0, 0.0), |(sum, squares), (_, _, w)| (sum + w, squares + w * w));
        pairs += (total * total - squares) / 2.0;
        let mut sequence: Vec<(f64, f64)> = people.into_iter().map(|(_, value, weight)| (value, weight)).collect();
        crossing += inversions(&mut sequence, &mut Vec::new());
    }
    (pairs > 0.0).then(|| crossing / pairs)
}

/// Merge-sorts (value, weight) pairs, and sums the products of the weights of those that were out of order.
fn inversions(sequence: &mut [(f64, f64)], buffer: &mut Vec<(f64, f64)>) -> f64 {
    if sequence.len() < 2 {
        return 0.0;
    }
    let (left, right) = sequence.split_at_mut(sequence.len() / 2);
    let mut sum = inversions(left, buffer) + inversions(right, buffer);
    buffer.clear();
    let (mut right, mut passed) = (right.iter().peekable(), 0.0);
    for &(value, weight) in &*left {
        while let Some(&lower) = right.next_if(|next| next.0 < value) {
            passed += lower.1;
            buffer.push(lower);
        }
        sum += weight * passed;
        buffer.push((value, weight));
    }
    sequence[..buffer.len()].copy_from_slice(buffer);
    sum
}
