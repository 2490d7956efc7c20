use super::spelling::as_keywords;

/// Why a job has no result. Messages name settings as keywords.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The call has an argument that the job does not take.
    #[error("{0}")]
    Keyword(String),
    /// The data or the settings are at fault.
    #[error("{0}")]
    Input(String),
    /// The user stopped it.
    #[error("the work was interrupted")]
    Interrupted,
    /// Benefair is at fault.
    #[error("Benefair failed inside, which is a bug to report: {0}")]
    Bug(String),
}

impl Failure {
    /// From any of the libraries' errors.
    pub fn of(error: impl ToString) -> Failure {
        Failure::Input(as_keywords(&error.to_string()))
    }
}
