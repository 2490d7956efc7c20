use benefair_cohort::Cohort;
use serde::{Deserialize, Serialize};

const BINS: usize = 20;
/// A run is long if, at the clipped propensity, it would be expected to hold this many of the other arm.
const LONG_RUN: f64 = 2.0;

/// How far treated and untreated people resemble each other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overlap {
    /// Propensities below this were raised to it.
    pub clip_low: f64,
    /// Propensities above this were lowered to it.
    pub clip_high: f64,
    /// The share of people whose propensity was clipped.
    pub share_clipped: f64,
    /// The share whose benefit is extrapolated: those clipped, and those in a long run at either end of
    /// the propensities in which everyone got the same decision.
    pub share_extrapolated: f64,
    /// The treated people.
    pub treated: ArmOverlap,
    /// The untreated people.
    pub untreated: ArmOverlap,
}

/// The estimated propensities of the people in one arm.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ArmOverlap {
    /// The number of people.
    pub people: usize,
    /// The number of equally weighted people that would be as informative, after inverse-propensity weighting.
    pub effective_size: f64,
    /// Their mean propensity.
    pub mean_propensity: f64,
    /// Their shares in equal steps of propensity from 0 to 1.
    pub histogram: Vec<f64>,
}

/// Propensities stay 0.02 from 0 and 1, or a fifth of a rare arm's share if that is less.
pub(crate) fn limits(cohort: &Cohort) -> (f64, f64) {
    let rate = cohort.sampling().mean(|row| f64::from(cohort.decisions()[row]));
    let margin = |share: f64| (share / 5.0).clamp(1e-8, 0.02);
    (margin(rate), 1.0 - margin(1.0 - rate))
}

impl Overlap {
    pub(crate) fn new(cohort: &Cohort, estimated: &[f64], clipped: &[f64]) -> Overlap {
        let sampling = cohort.sampling();
        let arm = |treated: bool| {
            let (mut people, mut sum, mut squares, mut mean) = (0, 0.0, 0.0, 0.0);
            let mut histogram = [0.0; BINS];
            for row in (0..sampling.rows()).filter(|&row| cohort.decisions()[row] == treated) {
                let weight = sampling.weight(row);
                let inverse = weight / if treated { clipped[row] } else { 1.0 - clipped[row] };
                (people, sum, squares) = (people + 1, sum + inverse, squares + inverse * inverse);
                mean += weight * estimated[row];
                histogram[((estimated[row] * BINS as f64) as usize).min(BINS - 1)] += weight;
            }
            let total: f64 = histogram.iter().sum();
            let histogram = histogram.iter().map(|weight| weight / total).collect();
            ArmOverlap { people, effective_size: sum * sum / squares, mean_propensity: mean / total, histogram }
        };
        let (clip_low, clip_high) = limits(cohort);
        let share_clipped = sampling.mean(|row| f64::from(estimated[row] != clipped[row]));
        let mut order = Vec::from_iter(0..estimated.len());
        order.sort_unstable_by(|&a, &b| estimated[a].total_cmp(&estimated[b]));
        // A smooth model is slow to reach 0 or 1, so the decisions themselves are consulted too.
        let run = |rows: &mut dyn Iterator<Item = &usize>, treated: bool, margin: f64| {
            let alike = rows.take_while(|&&row| cohort.decisions()[row] == treated).count();
            if alike as f64 * margin >= LONG_RUN { alike } else { 0 }
        };
        let (never, always) =
            (run(&mut order.iter(), false, clip_low), run(&mut order.iter().rev(), true, 1.0 - clip_high));
        let extrapolated = order
            .iter()
            .enumerate()
            .filter(|&(at, &row)| at < never || at >= order.len() - always || estimated[row] != clipped[row]);
        let share_extrapolated =
            extrapolated.fold(0.0, |sum, (_, &row)| sum + sampling.weight(row)) / order.len() as f64;
        Overlap { clip_low, clip_high, share_clipped, share_extrapolated, treated: arm(true), untreated: arm(false) }
    }

    /// Whether more than 2% of people's benefits are extrapolated.
    pub fn is_poor(&self) -> bool {
        self.share_extrapolated > 0.02
    }
}
