//! Algorithm 1, on benefits that are already in order.

use std::cmp::Reverse;

use crate::Threshold;

/// Benefits within this share of the boundary's are tied with it.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// Rounding allowed when a sum of weights is compared with a budget of this size.
pub(crate) fn slack(budget: f64) -> f64 {
    1e-12 * budget
}

/// Positive benefits from the greatest down, each with the total weight down to it.
pub(crate) struct Ladder {
    rungs: Vec<(f64, f64)>,
    floor: f64,
}

impl Ladder {
    /// From benefits above `floor`, each with its own weight.
    pub(crate) fn new(mut rungs: Vec<(f64, f64)>, floor: f64) -> Ladder {
        sort(&mut rungs, 2);
        let mut total = 0.0;
        for (_, weight) in &mut rungs {
            total += *weight;
            *weight = total;
        }
        Ladder { rungs, floor }
    }

    /// The benefit at which the budget, a weight, runs out. None if it covers everyone who benefits.
    pub(crate) fn boundary(&self, budget: f64) -> Option<f64> {
        let covered = self.rungs.partition_point(|&(_, total)| total <= budget + slack(budget));
        self.rungs.get(covered).map(|&(benefit, _)| benefit)
    }

    /// Treats everyone above the boundary, and shares what is left among those at it.
    pub(crate) fn threshold(&self, budget: f64) -> Threshold {
        let Some(benefit) = self.boundary(budget) else {
            return Threshold { benefit: 0.0, low: self.floor, high: self.floor, probability: 0.0 };
        };
        let (low, high) = ((benefit * (1.0 - TOLERANCE)).max(self.floor.next_up()), benefit * (1.0 + TOLERANCE));
        let above = self.weight_while(|other| other > high);
        let tied = self.weight_while(|other| other >= low) - above;
        let left = budget - above;
        Threshold { benefit, low, high, probability: if left > slack(budget) { (left / tied).min(1.0) } else { 0.0 } }
    }

    /// The weight of the top rungs, down to the last whose benefit passes the test.
    pub(crate) fn weight_while(&self, test: impl Fn(f64) -> bool) -> f64 {
        let count = self.rungs.partition_point(|&(benefit, _)| test(benefit));
        count.checked_sub(1).map_or(0.0, |last| self.rungs[last].1)
    }

    pub(crate) fn rungs(&self) -> &[(f64, f64)] {
        &self.rungs
    }
}

/// Halves by selection a fixed number of times, so that ties fall the same way on any number of threads.
fn sort(rungs: &mut [(f64, f64)], halvings: usize) {
    // Positive numbers are ordered as their bits are.
    let key = |&(benefit, _): &(f64, f64)| Reverse(benefit.to_bits());
    if halvings == 0 || rungs.len() < 1 << 15 {
        return rungs.sort_unstable_by_key(key);
    }
    let (top, _, bottom) = rungs.select_nth_unstable_by_key(rungs.len() / 2, key);
    rayon::join(|| sort(top, halvings - 1), || sort(bottom, halvings - 1));
}
