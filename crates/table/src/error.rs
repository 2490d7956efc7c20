use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::{Place, limits};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a table cannot be read or written, with the file concerned.
#[derive(Debug, thiserror::Error)]
#[error("{}{kind}", path.as_ref().map(|path| format!("{path:?}: ")).unwrap_or_default())]
pub struct Error {
    path: Option<PathBuf>,
    kind: Box<ErrorKind>,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The file concerned, unless the table is in memory or goes to a plain writer.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn in_file(self, path: Option<&Path>) -> Error {
        Error { path: self.path.or_else(|| path.map(Path::to_owned)), kind: self.kind }
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Error {
        Error { path: None, kind: Box::new(kind) }
    }
}

impl From<benefair_cohort::Error> for Error {
    fn from(error: benefair_cohort::Error) -> Error {
        ErrorKind::Cohort(error).into()
    }
}

/// What went wrong. Each message says where, and what to do.
///
/// A message names a setting by its key, in backticks. A field holds the key after two dashes.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ErrorKind {
    #[error("cannot read the file: {0}")]
    Read(io::Error),
    #[error("cannot write: {0}")]
    Write(io::Error),
    #[error("the table has no rows of data; check that it was saved in full")]
    Empty,
    #[error("this is {found}; save the table as CSV, xlsx, Parquet or Arrow IPC")]
    #[non_exhaustive]
    Format { found: &'static str },
    #[error("the {format} file is damaged or cut short ({}); save or copy it again", escaped(detail))]
    #[non_exhaustive]
    Damaged { format: &'static str, detail: String },
    #[error("{what} is over the limit of {limit}; {remedy}")]
    #[non_exhaustive]
    Limit { what: String, limit: String, remedy: &'static str },
    #[error("{} {problem}", setting(flag))]
    #[non_exhaustive]
    Setting { flag: &'static str, problem: String },
    #[error("the workbook has the sheets {}; say which holds the table with `sheet`", listed(sheets))]
    #[non_exhaustive]
    WhichSheet { sheets: Vec<String> },
    #[error(
        "{place} has {} and the header has {expected}; mend that line, or set `delimiter` or `header-row`",
        counted(*found, "field")
    )]
    #[non_exhaustive]
    Ragged { place: Place, found: usize, expected: usize },
    #[error("a quote that opens on {place} runs on over the rows below it; close it or remove it")]
    #[non_exhaustive]
    OpenQuote { place: Place },
    #[error("{place} is a row of totals and not a person; delete it")]
    #[non_exhaustive]
    Totals { place: Place },
    #[error("there is no column {}; {hint}", quoted(name))]
    #[non_exhaustive]
    UnknownColumn { name: String, hint: String },
    #[error("more than one column is named {}; rename all but one", quoted(name))]
    #[non_exhaustive]
    DuplicateColumn { name: String },
    #[error(
        "column {} is given to {} and again to {}; give each column one role",
        quoted(column),
        setting(first),
        setting(second)
    )]
    #[non_exhaustive]
    TwoRoles { column: String, first: &'static str, second: &'static str },
    #[error("column {} {problem} on {place}; {remedy}", quoted(column))]
    #[non_exhaustive]
    Cell { column: String, place: Place, problem: String, remedy: String },
    #[error("column {} {problem}", quoted(column))]
    #[non_exhaustive]
    Column { column: String, problem: String },
    #[error("column {} has the {}; say {question}", quoted(column), named_values(values))]
    #[non_exhaustive]
    WhichValue { column: String, values: Vec<String>, question: &'static str },
    #[error("{} lists {}, which is not in column {}; {hint}", setting(flag), quoted(value), quoted(column))]
    #[non_exhaustive]
    UnknownValue { flag: &'static str, value: String, column: String, hint: String },
    #[error("{found} of the {read} rows can be used and at least {needed} must be{left_out}; add cases")]
    #[non_exhaustive]
    TooFewRows { found: usize, read: usize, needed: usize, left_out: String },
    #[error("{0}")]
    Cohort(benefair_cohort::Error),
    #[error("the saved description of the columns is not valid: {0}")]
    Schema(String),
    #[error("this output would overwrite the input {input:?}; choose another `out`")]
    #[non_exhaustive]
    Overwrite { input: PathBuf },
    #[error("cannot write the table: {0}")]
    Output(String),
    #[error("the {format} file uses {}, which cannot be read here; save it without that, or as CSV", escaped(feature))]
    #[non_exhaustive]
    Unsupported { format: &'static str, feature: String },
    #[error("{0}")]
    Layout(String),
}

impl ErrorKind {
    pub(crate) fn setting(flag: &'static str, problem: impl Into<String>) -> Error {
        ErrorKind::Setting { flag, problem: problem.into() }.into()
    }

    pub(crate) fn column(column: &str, problem: impl Into<String>) -> Error {
        ErrorKind::Column { column: column.to_owned(), problem: problem.into() }.into()
    }

    pub(crate) fn cell(column: &str, place: Place, problem: impl Into<String>, remedy: impl Into<String>) -> Error {
        ErrorKind::Cell { column: column.to_owned(), place, problem: problem.into(), remedy: remedy.into() }.into()
    }

    pub(crate) fn damaged(format: &'static str, detail: impl fmt::Display) -> Error {
        ErrorKind::Damaged { format, detail: detail.to_string() }.into()
    }

    pub(crate) fn unsupported(format: &'static str, feature: impl Into<String>) -> Error {
        ErrorKind::Unsupported { format, feature: feature.into() }.into()
    }

    pub(crate) fn limit(what: impl Into<String>, limit: impl fmt::Display, remedy: &'static str) -> Error {
        ErrorKind::Limit { what: what.into(), limit: limit.to_string(), remedy }.into()
    }

    pub(crate) fn too_many_levels(column: &str) -> Error {
        let what = format!("the number of distinct values in column {}", quoted(column));
        ErrorKind::limit(what, limits::LEVELS, "merge them into fewer categories, or choose another column")
    }
}

/// A setting as messages name it, for each front end to spell in its own way.
pub(crate) fn setting(flag: &str) -> String {
    flag.strip_prefix("--").map_or(flag.to_owned(), |key| format!("`{key}`"))
}

/// Users' text, cut short and escaped so that it cannot drive a terminal.
pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text, 80))
}

fn escaped(text: &str) -> String {
    shortened(text.lines().next().unwrap_or(""), 160).escape_debug().to_string()
}

fn shortened(text: &str, length: usize) -> String {
    text.char_indices().nth(length).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// `"a", "b" and "c"`, or the first few and a count.
pub(crate) fn listed(values: &[String]) -> String {
    const SHOWN: usize = 12;
    let mut parts: Vec<String> = values.iter().take(SHOWN).map(|value| quoted(value)).collect();
    if values.len() > SHOWN {
        parts.push(format!("{} more", values.len() - SHOWN));
    }
    match parts.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

pub(crate) fn named_values(values: &[String]) -> String {
    format!("{} {}", if values.len() == 1 { "value" } else { "values" }, listed(values))
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The nearest of the `known` names if one is close, or else all of them.
pub(crate) fn suggestion(given: &str, known: &[String], what: &str) -> String {
    match benefair_cohort::nearest_name(given, known.iter().map(String::as_str)) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!("the {what} are {}", listed(known)),
    }
}
