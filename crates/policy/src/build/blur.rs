//! The graded lottery's blur: each person stands for some copies, whose scores are theirs times exp(τ·z).
//!
//! Each copy has a slice of a normal, with z at its middle. Algorithm 1 runs on the copies, which are never listed.

use benefair_cohort::normal_quantile;
use serde::{Deserialize, Serialize};

use crate::Threshold;

/// Beyond this τ, the chances are all but flat already.
const WIDEST: f64 = 3.0;
/// The slices are equal if the usual chance spans this many of them, or is this great.
const ENOUGH_SLICES: f64 = 9.5;
const GREAT_CHANCE: f64 = 0.85;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Blur {
    #[default]
    Sharp,
    /// What each copy's score is multiplied by, in rising order.
    Even(Vec<f64>),
    /// The same, with each copy's share of the person together with all the higher copies'.
    Uneven { factors: Vec<f64>, tails: Vec<f64> },
}

impl Blur {
    /// Enough copies for chances in whole percentages.
    pub(super) const COPIES: usize = 100;

    /// τ is the `error` of a score over the score at the `boundary`, δ_b. The `rate` is about the usual chance.
    ///
    /// The last slice that the budget reaches goes by rank, however little the scores differ. Where that slice would be
    /// much of a person's chance, the high slices are made thinner, and one of them ends at the rate.
    pub(super) fn new(error: f64, boundary: f64, copies: usize, rate: f64) -> Blur {
        let (width, count) = (if boundary > 0.0 { (error / boundary).min(WIDEST) } else { WIDEST }, copies as f64);
        if !(1e-9..GREAT_CHANCE.min(ENOUGH_SLICES / count)).contains(&rate) {
            let factor = |copy: usize| (width * normal_quantile((copy as f64 + 0.5) / count)).exp();
            return Blur::Even((0..copies).map(factor).collect());
        }
        // The tails are powers of equal steps. They are closest together at the rate if about 1/e of them lie below it.
        let below_rate = (count * rate.max((-1.0_f64).exp())).round().min(count - 1.0);
        let tail = |copy: usize| (1.0 - copy as f64 / count).max(0.0).powf(rate.ln() / (below_rate / count).ln());
        let factor = |copy: usize| (-width * normal_quantile(tail(copy).midpoint(tail(copy + 1)))).exp();
        Blur::Uneven { factors: (0..copies).map(factor).collect(), tails: (0..copies).map(tail).collect() }
    }

    pub(crate) fn is_none(&self) -> bool {
        *self == Blur::Sharp
    }

    pub(crate) fn factors(&self) -> &[f64] {
        match self {
            Blur::Sharp => &[1.0],
            Blur::Even(factors) | Blur::Uneven { factors, .. } => factors,
        }
    }

    /// The size of the slices from this copy's up, on a scale on which the whole is the number of copies.
    #[inline]
    fn slices_from(&self, copy: usize) -> f64 {
        match self {
            Blur::Uneven { tails, .. } => tails.get(copy).map_or(0.0, |tail| tail * tails.len() as f64),
            _ => (self.factors().len() - copy) as f64,
        }
    }

    /// The size of one copy's slice, on that scale.
    #[inline]
    pub(super) fn slice(&self, copy: usize) -> f64 {
        self.slices_from(copy) - self.slices_from(copy + 1)
    }

    /// The mean chance of the copies of someone with this score.
    #[inline]
    pub(super) fn chance(&self, threshold: &Threshold, score: f64) -> f64 {
        if self.is_none() || score <= 0.0 {
            return threshold.chance(score);
        }
        let factors = self.factors();
        let reached = self.slices_from(factors.partition_point(|factor| score * factor < threshold.low));
        let above = self.slices_from(factors.partition_point(|factor| score * factor <= threshold.high));
        (above + (reached - above) * threshold.probability) / factors.len() as f64
    }

    pub(super) fn is_valid(&self) -> bool {
        let (factors, copies) = (self.factors(), self.factors().len());
        let is_whole =
            !matches!(self, Blur::Uneven { tails, .. } if tails.len() != copies || tails.first() != Some(&1.0));
        let is_sound = |copy: usize| factors[copy] > 0.0 && self.slice(copy) >= 0.0;
        copies > 0 && is_whole && factors.is_sorted() && (0..copies).all(is_sound)
    }
}
