use benefair_cohort::Group;

/// Why a gap cannot be decomposed.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(transparent)]
    Data(#[from] benefair_cohort::Error),
    #[error(transparent)]
    Learn(#[from] benefair_learn::Error),
    #[error(
        "group {0} of the protected column has only one row or cluster with weight, so its mean has no interval; add cases"
    )]
    LoneGroup(Group),
    #[error("the chance of being in x1 is {value} at row {row}; it must be above 0 and at most 1")]
    Membership { row: usize, value: f64 },
}
