use serde::{Deserialize, Serialize};

/// What becomes of the rows that have no outcome.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MissingOutcomes {
    /// They are left out and counted.
    Drop,
    /// They keep a benefit and a decision, and the other rows are weighted to stand for them.
    Adjust,
}

/// Displays as in a study file.
impl std::fmt::Display for MissingOutcomes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}
