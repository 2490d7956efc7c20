use std::io;
use std::path::PathBuf;

/// Why the cohort cannot be built. Rows count from 1, after the header.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("{name} is {value}; it must be {requirement}")]
    InvalidOption { name: &'static str, value: f64, requirement: String },
    #[error("{path:?} is not a folder; give the MIMIC-IV folder that holds hosp/ and icu/")]
    NotAFolder { path: PathBuf },
    #[error(
        "{folder:?} has no {} as .csv.gz, .csv or .parquet; \
         give the MIMIC-IV folder that holds hosp/ and icu/, and download any table that it lacks",
        tables.join(", ")
    )]
    MissingTables { folder: PathBuf, tables: Vec<String> },
    #[error("{path:?} has no column {column:?}; use the table as MIMIC-IV 2.0 or later ships it, with its header")]
    MissingColumn { path: PathBuf, column: &'static str },
    #[error("{path:?}: column {column:?} has the type {found:?}; convert it to numbers, times or text")]
    ColumnType { path: PathBuf, column: String, found: String },
    #[error("cannot read {path:?}: {cause}; check the file and its permissions")]
    Io { path: PathBuf, cause: io::Error },
    #[error("{path:?} is truncated or damaged ({detail}); download or convert it again")]
    Damaged { path: PathBuf, detail: String },
    #[error(
        "{path:?}, row {row}: column {column:?} holds {value:?}, which is not {expected}; correct or remove the row"
    )]
    Value { path: PathBuf, row: u64, column: &'static str, value: String, expected: &'static str },
    #[error("{path:?}, row {row}: {column} {id} is listed twice; remove the repeated row")]
    Duplicate { path: PathBuf, row: u64, column: &'static str, id: i64 },
    #[error("{path:?} lists no ICU stay; download it again")]
    NoStays { path: PathBuf },
    #[error("all {} stays were excluded ({}); check that the tables come from one release, or relax the options",
        .exclusions.iter().map(|step| step.stays).sum::<usize>(), describe(.exclusions))]
    EmptyCohort { exclusions: Vec<crate::Excluded> },
    #[error(transparent)]
    Table(#[from] benefair_table::Error),
}

fn describe(exclusions: &[crate::Excluded]) -> String {
    let steps = exclusions.iter().filter(|step| step.stays > 0);
    steps.map(|step| format!("{}: {}", step.reason, step.stays)).collect::<Vec<_>>().join("; ")
}
