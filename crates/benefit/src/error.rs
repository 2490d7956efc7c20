use std::str::FromStr;

use crate::Learner;

/// Why a benefit cannot be estimated.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(transparent)]
    Data(#[from] benefair_cohort::Error),
    #[error(transparent)]
    Learn(#[from] benefair_learn::Error),
    #[error("a propensity must lie above 0 and below 1, not {0}")]
    Propensity(f64),
    #[error(
        "every {} person falls in one fold, so no model of them can be checked; \
         the data need both decisions in at least two clusters",
        if *.treated { "treated" } else { "untreated" }
    )]
    ArmInOneFold { treated: bool },
    #[error("there is no learner {0:?}; choose auto, paper, s, t, x, dr, r, linear or forest")]
    UnknownLearner(String),
    #[error("the {0} learner has no base learner to replace; choose s, t, x, dr or r")]
    NoBase(Learner),
    #[error("the model needs the covariates {expected:?}, in that order")]
    #[non_exhaustive]
    OtherCovariates { expected: Vec<String> },
    #[error("a linfa dataset needs {0}")]
    Dataset(&'static str),
    #[error(
        "everyone who got option {option} (from 0) falls in one fold; each option must be given in at least two clusters"
    )]
    OptionInOneFold { option: usize },
}

impl From<linfa::Error> for Error {
    fn from(error: linfa::Error) -> Error {
        Error::Learn(error.into())
    }
}

impl FromStr for Learner {
    type Err = Error;

    fn from_str(name: &str) -> Result<Learner, Error> {
        let found = Learner::ALL.iter().find(|learner| learner.name() == name);
        found.copied().ok_or_else(|| Error::UnknownLearner(name.to_owned()))
    }
}
