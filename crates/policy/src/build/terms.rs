//! What there is to share out, and on what terms.

use serde::{Deserialize, Serialize};

use super::supply::Supply;

/// The settings of an allocation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    /// The budget.
    pub supply: Supply,
    /// The cap on the spread of the groups' spending per person under `ut`. Without one, it is the spread under `cf`.
    pub max_gap: Option<f64>,
    /// Whether `ut` leaves budget unspent rather than miss its cap.
    pub strict: bool,
    /// Whether benefits in one percentile count as equal.
    pub percentiles: bool,
}
