//! Algorithm 1 on one distribution of claims, with the search that suits it.

use super::benefit_fair::threshold;
use super::blur::Blur;
use super::boundary::{Halving, Selection, Sorted};
use super::distribution::Distribution;
use super::percentiles::Percentiles;
use crate::Threshold;

/// Algorithm 1 on the copies of a blur.
pub(super) fn spend_blurred(budget: f64, benefits: &Distribution, blur: &Blur) -> Threshold {
    threshold(&mut Halving { sorted: Sorted::of(benefits), blur }, budget, benefits.floor)
}

/// Algorithm 1.
pub(super) fn spend(budget: f64, benefits: Distribution, percentiles: &Percentiles) -> Threshold {
    let distribution = &percentiles.coarsen(benefits);
    // A step to an option that is dearer on average saves money on someone for whom it is cheaper.
    percentiles.widen(match distribution.weights.iter().any(|weights| weights.iter().any(|&weight| weight < 0.0)) {
        true => spend_blurred(budget, distribution, &Blur::default()),
        false => threshold(&mut Selection { distribution }, budget, distribution.floor),
    })
}
