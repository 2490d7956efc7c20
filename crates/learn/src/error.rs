/// Why a model cannot be fitted or used.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(transparent)]
    Data(#[from] benefair_cohort::Error),
    #[error("a model needs from 1 to {max} columns, not {found}")]
    Columns { found: usize, max: usize },
    #[error("the model was fitted on {expected} columns and was given {found}")]
    OtherColumns { found: usize, expected: usize },
    #[error("a model was given no rows with a positive weight to learn from; add cases or use fewer folds")]
    NoRows,
    #[error("row {row} is outside the table of {rows} rows")]
    Row { row: usize, rows: usize },
    #[error("the setting {name} must be {range}")]
    Setting { name: &'static str, range: &'static str },
    #[error("this fit needs weights and the base learner cannot use them; choose one that can")]
    Unweighted,
    #[error("the base learner failed: {0}")]
    Base(String),
    #[error("the saved model is damaged: {0}")]
    Damaged(&'static str),
    #[error(transparent)]
    Linfa(#[from] linfa::Error),
}

pub(crate) fn require(valid: bool, name: &'static str, range: &'static str) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::Setting { name, range }) }
}
