use benefair_cohort::Cohort;
use serde::{Deserialize, Serialize};

const BINS: usize = 20;

/// How far treated and untreated people resemble each other.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overlap {
    /// Propensities below this were raised to it.
    pub clip_low: f64,
    /// Propensities above this were lowered to it.
    pub clip_high: f64,
    /// The share of people whose propensity was clipped. Their benefit is extrapolated.
    pub share_clipped: f64,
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
        Overlap { clip_low, clip_high, share_clipped, treated: arm(true), untreated: arm(false) }
    }

    /// Whether more than 2% of people were clipped.
    pub fn is_poor(&self) -> bool {
        self.share_clipped > 0.02
    }
}
