//! The distribution of the benefit, and the rounding that is allowed in comparing its values.

use std::borrow::Cow;

use benefair_cohort::Error as Data;
use rayon::prelude::*;

use crate::Error;

/// Benefits within this share of each other are tied.
pub(crate) const TOLERANCE: f64 = 1e-9;
/// Sums are taken over chunks of this size and then in order, so threads cannot change their rounding.
pub(crate) const CHUNK: usize = 1 << 14;

/// The paper's P(Δ): benefits, each with the weight that it takes from the budget if it is treated.
///
/// An entry is a person, or one of the copies that stand for a person. With options or costs it is one of their
/// upgrades: its benefit is then per unit of cost, and its weight is what it costs.
#[derive(Clone)]
pub(crate) struct Distribution<'a> {
    pub(crate) benefits: Cow<'a, [f64]>,
    /// None if each weighs 1.
    pub(crate) weights: Option<Cow<'a, [f64]>>,
    /// A benefit must be above this to count as positive.
    pub(crate) floor: f64,
}

impl Distribution<'_> {
    pub(crate) fn weight(&self, entry: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[entry])
    }

    pub(crate) fn total(&self) -> f64 {
        self.weights.as_ref().map_or(self.benefits.len() as f64, |weights| weights.iter().sum())
    }
}

/// A benefit this near zero is rounding error: 1e-14 of the largest in size, and never more than 1e-12.
fn floor(largest: f64) -> f64 {
    (largest * 1e-14).min(1e-12)
}

/// Rounding allowed when a sum of weights is compared with a budget of this size.
pub(crate) fn slack(budget: f64) -> f64 {
    1e-12 * budget
}

/// The least and the greatest positive benefit that is tied with this one.
pub(crate) fn ties(benefit: f64, floor: f64) -> (f64, f64) {
    ((benefit * (1.0 - TOLERANCE)).max(floor.next_up()), benefit * (1.0 + TOLERANCE))
}

/// Checks that the values are finite, and returns the floor below which they count as zero.
pub(crate) fn checked_floor(what: &str, values: &[f64]) -> Result<f64, Error> {
    let chunk = |values: &[f64]| {
        // Eight lanes let the compiler vectorise. A NaN or infinity makes `poison` NaN.
        let (mut largest, mut poison) = ([0.0; 8], [0.0; 8]);
        let (whole, rest) = values.as_chunks::<8>();
        let last: [f64; 8] = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
        for values in whole.iter().chain([&last]) {
            for lane in 0..8 {
                largest[lane] = if values[lane].abs() > largest[lane] { values[lane].abs() } else { largest[lane] };
                poison[lane] += values[lane] * 0.0;
            }
        }
        if poison.iter().any(|poison: &f64| poison.is_nan()) {
            f64::INFINITY
        } else {
            largest.into_iter().fold(0.0, f64::max)
        }
    };
    let largest = values.par_chunks(CHUNK).map(chunk).reduce(|| 0.0, f64::max);
    if largest > benefair_cohort::LARGEST {
        Data::check_values(what, values, values.len())?;
    }
    Ok(floor(largest))
}
