//! The coarsening of the paper's ventilation study: benefits in one percentile count as equal.

use serde::{Deserialize, Serialize};

use super::boundary::Sorted;
use super::distribution::{Distribution, TOLERANCE, slack};
use crate::Threshold;

/// The least positive benefit in each percentile, in rising order. Empty when nothing is coarsened.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Percentiles(Vec<f64>);

impl Percentiles {
    pub(crate) fn if_asked(is_asked: bool, distribution: &Distribution) -> Percentiles {
        if is_asked { Percentiles::of(distribution, distribution.total()) } else { Percentiles::default() }
    }

    /// Tied benefits stay together, in the percentile where their middle falls.
    fn of(distribution: &Distribution, total: f64) -> Percentiles {
        let mut least = Vec::new();
        let (mut percentile, mut above) = (None, 0.0);
        for tie in
            Sorted::of(distribution).cumulative().chunk_by(|upper, lower| lower.0 >= upper.0 * (1.0 - 2.0 * TOLERANCE))
        {
            let (benefit, down_to_here) = tie[tie.len() - 1];
            let own = Some(((f64::midpoint(above, down_to_here) + slack(total)) * 100.0 / total) as usize);
            if own == percentile {
                least.pop();
            }
            least.push(benefit);
            (percentile, above) = (own, down_to_here);
        }
        least.reverse();
        Percentiles(least)
    }

    pub(crate) fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    /// The least benefit that is in the same percentile for this cost.
    pub(crate) fn coarse(&self, benefit: f64, cost: f64) -> f64 {
        let reached = self.0.partition_point(|&least| least <= benefit / cost);
        reached.checked_sub(1).filter(|_| cost > 0.0).map_or(benefit, |at| self.0[at] * cost)
    }

    pub(crate) fn edges(&self) -> &[f64] {
        &self.0
    }

    /// Replaces each positive benefit by the least of its percentile.
    pub(crate) fn coarsen<'a>(&self, mut distribution: Distribution<'a>) -> Distribution<'a> {
        if !self.0.is_empty() {
            for benefit in distribution.benefits.to_mut() {
                *benefit = self.coarse(*benefit, 1.0);
            }
        }
        distribution
    }

    /// Makes a threshold on coarsened benefits apply to the benefits themselves.
    pub(crate) fn widen(&self, threshold: Threshold) -> Threshold {
        if self.0.is_empty() || threshold.benefit == 0.0 {
            return threshold;
        }
        let next = self.0.iter().find(|&&least| least > threshold.benefit);
        Threshold { high: next.map_or(f64::MAX, |next| next * (1.0 - TOLERANCE)), ..threshold }
    }
}
