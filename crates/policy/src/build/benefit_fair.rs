//! Algorithm 1: the benefit-fair policy that does the most good within a budget.
//!
//! Step 1, estimating each benefit Δ, comes before this crate. The paper's probabilities P(·) are weights here,
//! and so is the budget b.

use super::distribution::{slack, ties};
use crate::Threshold;

/// Where the budget runs out.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Boundary {
    /// δ_b.
    pub(crate) benefit: f64,
    /// P(Δ > δ_b), the weight of the interior.
    pub(crate) above: f64,
    /// P(Δ = δ_b).
    pub(crate) at: f64,
}

/// A way to find the boundary. The module `boundary` has them.
pub(crate) trait Search {
    /// The δ_b > 0 with P(Δ > δ_b) ≤ b < P(Δ ≥ δ_b). There is none if P(Δ > 0) ≤ b.
    fn boundary(&mut self, budget: f64) -> Option<Boundary>;
}

/// Who is treated.
pub(crate) enum Treated {
    AllWhoBenefit,
    /// Everyone above the boundary, and those at it with one chance, whatever their group.
    DownTo {
        boundary: Boundary,
        chance: f64,
    },
}

pub(crate) fn algorithm_1(benefits: &mut impl Search, budget: f64) -> Treated {
    // Steps 3 and 4: find δ_b, which parts the interior from the boundary.
    match benefits.boundary(budget) {
        // Step 2: the treatment is not scarce.
        None => Treated::AllWhoBenefit,
        // Step 5: the boundary shares what the interior leaves.
        Some(boundary) => Treated::DownTo { boundary, chance: (budget - boundary.above) / boundary.at },
    }
}

/// Algorithm 1's answer as a threshold that can be saved, with rounding error taken out.
pub(crate) fn threshold(benefits: &mut impl Search, budget: f64, floor: f64) -> Threshold {
    match algorithm_1(benefits, budget) {
        Treated::AllWhoBenefit => Threshold { benefit: 0.0, low: floor, high: floor, probability: 0.0 },
        Treated::DownTo { boundary, chance } => {
            let (low, high) = ties(boundary.benefit, floor);
            let is_spent = budget - boundary.above <= slack(budget);
            Threshold {
                benefit: boundary.benefit,
                low,
                high,
                probability: if is_spent { 0.0 } else { chance.min(1.0) },
            }
        }
    }
}
