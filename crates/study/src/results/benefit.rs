//! How the estimated benefit compares with what happened, and what it rests on.

use benefair_cohort::Estimate;
use serde::{Deserialize, Serialize};

/// The people in one tenth of the out-of-fold benefit.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tenth {
    /// From 1 to 10. Ties stay together, so some may be absent.
    pub tenth: usize,
    /// Their mean out-of-fold benefit.
    pub mean_benefit: f64,
    /// Their mean benefit by their own outcomes, unless too few of them were treated or untreated.
    pub true_benefit: Option<Estimate>,
}

/// One column's part in the fitted benefit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Driver {
    /// The protected column, a confounder or a mediator.
    pub column: String,
    /// Its share of how far the fitted benefit moves when one column at a time is swapped between people.
    pub importance: f64,
    /// For the few that matter most, the benefit along the column.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bands: Vec<Band>,
}

/// The people with one range or level of a column.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Band {
    /// The range or the level, in words.
    pub values: String,
    /// Their share of everyone.
    pub share: f64,
    /// Their mean fitted benefit.
    pub mean_benefit: f64,
    /// Their mean benefit by their own outcomes.
    pub true_benefit: Estimate,
}
