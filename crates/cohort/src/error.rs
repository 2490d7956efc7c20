use crate::Group;

/// Why values cannot form a cohort. Rows count from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("{what} has {found} values for {expected} people; give one value per person")]
    Length { what: String, found: usize, expected: usize },
    #[error("{what} is {value} at row {row}; correct the value or leave the row out")]
    Value { what: String, row: usize, value: f64 },
    #[error("the weight at row {row} is {value}; weights must be finite and not negative")]
    Weight { row: usize, value: f64 },
    #[error("every weight is zero; give some rows a positive weight")]
    NoWeight,
    #[error("the name {name:?} is used twice; give each column one role")]
    Duplicate { name: String },
    #[error("nobody with a positive weight is in group {0}; check the values that define the groups")]
    EmptyGroup(Group),
    #[error(
        "group {group} has {count} {} people and a study needs at least {needed}; \
         check the values that define the decision, or add cases",
        if *.treated { "treated" } else { "untreated" }
    )]
    SmallArm { group: Group, treated: bool, count: usize, needed: usize },
    #[error("the outcome is {0} for everyone, so no benefit can be estimated; choose an outcome that varies")]
    ConstantOutcome(f64),
    #[error("only {found} rows can be used and at least {needed} are needed; add cases")]
    TooFewRows { found: usize, needed: usize },
    #[error(
        "the cluster column has {found} clusters and at least {needed} are needed; use finer clusters or fewer folds"
    )]
    TooFewClusters { found: usize, needed: usize },
    #[error("{what} must be from {min} to {max}, not {found}")]
    Count { what: &'static str, found: usize, min: usize, max: usize },
}

impl Error {
    /// Checks that `what` has one value per person.
    #[doc(hidden)]
    pub fn check_length(what: &str, found: usize, expected: usize) -> Result<(), Error> {
        if found == expected {
            return Ok(());
        }
        Err(Error::Length { what: what.to_owned(), found, expected })
    }

    /// Checks that `what` has one value per person, each finite and at most [`LARGEST`] in size.
    #[doc(hidden)]
    pub fn check_values(what: &str, values: &[f64], expected: usize) -> Result<(), Error> {
        Error::check_length(what, values.len(), expected)?;
        match values.iter().position(|value| value.is_nan() || value.abs() > LARGEST) {
            Some(row) => Err(Error::Value { what: what.to_owned(), row, value: values[row] }),
            None => Ok(()),
        }
    }
}

/// The largest size of any value, so that sums of squares cannot overflow.
pub const LARGEST: f64 = 1e100;
