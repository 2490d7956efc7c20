/// Why a job cannot be done. Each message says what to do about it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("{0}")]
    Settings(String),
    #[error("this is not a whole Benefair policy ({0}); use the policy.json that a study wrote, unedited")]
    DamagedPolicy(String),
    #[error("these are not whole Benefair results of this kind: {0}")]
    DamagedResults(String),
    #[error(
        "the file has format {found}, which is newer than the format {known} that this Benefair reads; upgrade Benefair"
    )]
    NewerFormat { found: u64, known: u64 },
    #[error("a result is not a finite number; check the table for extremely large or small values, and rescale them")]
    NotFinite,
    #[error("no row has a group that the policy knows, so there is nobody to decide for; check the protected column")]
    NobodyToDecide,
    #[error("`places` is {places}, which is more than the number of people; give from 1 to {people}")]
    TooManyPlaces { places: usize, people: usize },
    #[error("the id column is named {0:?}, like a column of the output; rename it")]
    IdName(String),
    #[error(transparent)]
    Table(#[from] benefair_table::Error),
    #[error(transparent)]
    Cohort(#[from] benefair_cohort::Error),
    #[error(transparent)]
    Benefit(#[from] benefair_benefit::Error),
    #[error(transparent)]
    Policy(#[from] benefair_policy::Error),
    #[error(transparent)]
    Decompose(#[from] benefair_decompose::Error),
    #[error(transparent)]
    Model(#[from] benefair_scm::Error),
    #[error(
        "the policy has the field {0:?}, which this Benefair does not know, so it might decide wrongly; upgrade Benefair"
    )]
    UnknownField(String),
    #[error("{problem}")]
    #[non_exhaustive]
    Field { column: String, problem: String },
}

/// An error in the settings.
pub(crate) fn refuse<T>(problem: impl Into<String>) -> Result<T, Error> {
    Err(Error::Settings(problem.into()))
}

/// A base learner's error, as that of the benefit's estimate.
pub(crate) fn unlearned(error: benefair_learn::Error) -> Error {
    benefair_benefit::Error::from(error).into()
}
