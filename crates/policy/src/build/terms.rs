//! What there is to share out, and on what terms.

use serde::{Deserialize, Serialize};

/// What there is to share out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Supply {
    /// The mean spending allowed. Without costs, that is the share of people who can be treated.
    PerPerson(f64),
    /// Each option's places, as a share of the people.
    Places(Vec<f64>),
}

/// The settings of an allocation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    /// The budget.
    pub supply: Supply,
    /// The cap on the spread of the groups' spending per person under `ut`. Without one, it is the spread under `cf`.
    pub max_gap: Option<f64>,
    /// Whether `ut` leaves budget unspent rather than miss its cap.
    pub strict: bool,
    /// Whether benefits in one percentile count as equal. Options that have their own places cannot do this.
    pub percentiles: bool,
}

/// The whole places in a share of some people.
pub fn whole_places(share: f64, people: usize) -> usize {
    (share * people as f64 * (1.0 + 1e-12)) as usize
}
