//! The graded lottery's blur: each person stands for equally likely copies, whose scores are theirs times exp(τ·z).
//!
//! The values of z are the midpoints of slices of a normal. Algorithm 1 runs on the copies, which are never listed.

use benefair_cohort::normal_quantile;
use serde::{Deserialize, Serialize};

use crate::Threshold;

/// Beyond this τ, the chances are all but flat already.
const WIDEST: f64 = 3.0;

/// What each copy's score is multiplied by, in rising order. Empty if nothing is blurred.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Blur(Vec<f64>);

impl Blur {
    /// Enough copies for chances in whole percentages.
    pub(super) const COPIES: usize = 100;

    /// τ is the `error` of a score over the score at the `boundary`, δ_b.
    pub(super) fn new(error: f64, boundary: f64, copies: usize) -> Blur {
        let width = if boundary > 0.0 { (error / boundary).min(WIDEST) } else { WIDEST };
        Blur((0..copies).map(|copy| (width * normal_quantile((copy as f64 + 0.5) / copies as f64)).exp()).collect())
    }

    pub(crate) fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn factors(&self) -> &[f64] {
        if self.is_none() { &[1.0] } else { &self.0 }
    }

    /// The mean chance of the copies of someone with this score.
    #[inline]
    pub(super) fn chance(&self, threshold: &Threshold, score: f64) -> f64 {
        if self.is_none() || score <= 0.0 {
            return threshold.chance(score);
        }
        let below = self.0.partition_point(|factor| score * factor < threshold.low);
        let up_to_high = self.0.partition_point(|factor| score * factor <= threshold.high);
        ((self.0.len() - up_to_high) as f64 + (up_to_high - below) as f64 * threshold.probability) / self.0.len() as f64
    }

    pub(super) fn is_valid(&self) -> bool {
        self.0.is_sorted() && self.0.iter().all(|&factor| factor > 0.0)
    }
}
