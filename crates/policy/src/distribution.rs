//! The distribution of the benefit, and the rounding that is allowed in comparing its values.

use std::borrow::Cow;

/// Benefits within this share of each other are tied.
pub(crate) const TOLERANCE: f64 = 1e-9;
/// Sums are taken over chunks of this size and then in order, so threads cannot change their rounding.
pub(crate) const CHUNK: usize = 1 << 14;

/// The paper's P(Δ): benefits, each with the weight that it takes from the budget if it is treated.
///
/// An entry is a person, or one of the copies that stand for a person.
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
}

/// A benefit this near zero is rounding error: 1e-14 of the largest in size, and never more than 1e-12.
pub(crate) fn floor(largest: f64) -> f64 {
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
