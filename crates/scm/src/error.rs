use std::fmt;

use benefair_cohort::nearest_name;

/// Why a model cannot be built, solved, fitted or applied. Lines count from 1 and units from 0.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("line {line} of the model: {problem}")]
    File { line: usize, problem: String },
    #[error("{place}: {problem}")]
    Definition { place: Place, problem: String },
    #[error("{place} depends on itself through {path}; remove one of these links")]
    Cycle { place: Place, path: String },
    #[error("{place} is {value:?} for unit {unit} but must be {rule}; correct its equation or the value it is set to")]
    Value { place: Place, unit: usize, value: f64, rule: String },
    #[error("there is no {what} named {name:?}; {remedy}")]
    Unknown { what: &'static str, name: String, remedy: String },
    #[error("{what} is {found} but must be {rule}")]
    Range { what: String, found: String, rule: String },
    #[error("the model has no roles; add a [roles] table that names protected, decision and outcome")]
    NoRoles,
    #[error("the true benefit cannot be computed: {reason}")]
    NoTrueBenefit { reason: String },
    #[error("canonical types need an outcome of 0 or 1, and {place} can be {value:?}; use the true benefit instead")]
    NotBinary { place: Place, value: f64 },
    #[error("the {role} {name:?} is not as it was fitted; give the same columns, kinds and levels in the same order")]
    OtherColumns { role: &'static str, name: String },
    #[error("the saved model of the mediators is damaged: {fault}; fit it again")]
    Damaged { fault: &'static str },
    #[error(transparent)]
    Learn(#[from] benefair_learn::Error),
    #[error(transparent)]
    Cohort(#[from] benefair_cohort::Error),
}

impl Error {
    pub(crate) fn unknown<'a>(what: &'static str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
        Error::Unknown { what, name: name.to_owned(), remedy: suggest(name, known) }
    }

    pub(crate) fn range(what: &str, found: impl fmt::Debug, rule: impl Into<String>) -> Error {
        Error::Range { what: what.to_owned(), found: format!("{found:?}"), rule: rule.into() }
    }
}

/// A name in a model and, if the model came from a file, its line.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The variable or noise.
    pub name: String,
    /// The line, counted from 1.
    pub line: Option<usize>,
}

impl Place {
    pub(crate) fn new(name: &str, line: Option<usize>) -> Place {
        Place { name: name.to_owned(), line }
    }

    pub(crate) fn error(&self, problem: impl Into<String>) -> Error {
        Error::Definition { place: self.clone(), problem: problem.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.name)?;
        self.line.map_or(Ok(()), |line| write!(f, " (line {line})"))
    }
}

/// The remedy for an unknown name: the nearest known one, or else the first few.
pub(crate) fn suggest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 20;
    let known: Vec<&str> = known.into_iter().collect();
    match nearest_name(given, known.iter().copied()) {
        Some(nearest) => format!("did you mean {nearest:?}?"),
        None if known.is_empty() => "there are none to choose from".to_owned(),
        None => {
            let listed: Vec<String> = known.iter().take(LISTED).map(|name| format!("{name:?}")).collect();
            format!("choose from {}{}", listed.join(", "), if known.len() > LISTED { " and others" } else { "" })
        }
    }
}

/// Refuses a saved model that breaks a rule.
pub(crate) fn require(valid: bool, fault: &'static str) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::Damaged { fault }) }
}
