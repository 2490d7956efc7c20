use serde::{Deserialize, Serialize};

/// Where treatment stops: certain above `high`, by lot from `low` to `high`, and never below `low`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Threshold {
    /// The benefit at the boundary; 0 when everyone who benefits is treated.
    pub benefit: f64,
    /// The least benefit that is tied with the boundary.
    pub low: f64,
    /// The greatest benefit that is tied with the boundary.
    pub high: f64,
    /// The chance of treatment at the boundary.
    pub probability: f64,
}

impl Threshold {
    /// The chance of treatment for someone with this benefit.
    #[inline]
    pub fn chance(&self, benefit: f64) -> f64 {
        let unless_certain = if benefit >= self.low { self.probability } else { 0.0 };
        if benefit > self.high { 1.0 } else { unless_certain }
    }

    pub(crate) fn is_valid(&self) -> bool {
        0.0 <= self.low && self.low <= self.high && (0.0..=1.0).contains(&self.probability)
    }
}
