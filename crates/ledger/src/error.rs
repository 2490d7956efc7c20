use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

/// Why a ledger did not do what was asked. Whatever the error, nothing was decided or recorded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(transparent)]
    Study(#[from] benefair_study::Error),
    #[error("{0:?} is there already, and a ledger is never overwritten; choose another name")]
    Exists(PathBuf),
    #[error("there is no ledger at {0:?}; check the name, or make one with `benefair ledger open`")]
    Absent(PathBuf),
    #[error("{0:?} is not a ledger; name a file that `benefair ledger open` made")]
    NotALedger(PathBuf),
    #[error(
        "{path:?} is a ledger of format {found}, which is newer than the format {known} that this Benefair reads; upgrade Benefair"
    )]
    #[non_exhaustive]
    Newer { path: PathBuf, found: u32, known: u32 },
    #[error("{path:?} is a damaged ledger ({fault}); it was left as it is, so restore a backup")]
    #[non_exhaustive]
    Damaged { path: PathBuf, fault: String },
    #[error(
        "{path:?} cannot be read or written ({fault}), so nothing was decided or recorded; check that the file and its folder are there, writable and not full, and ask again"
    )]
    #[non_exhaustive]
    Storage { path: PathBuf, fault: String },
    #[error(
        "the id {id:?} was decided before with another value of {column:?}; that decision stands, so send the same values to see it, or record an override"
    )]
    #[non_exhaustive]
    Changed { id: String, column: String },
    #[error(
        "the id {id:?} seems to be {earlier:?}, who was decided before with the same values; write it as it was then"
    )]
    #[non_exhaustive]
    Respelt { id: String, earlier: String },
    #[error(
        "nobody with the id {0:?} was decided in this ledger; check the id and any zeros in front of it, or decide for them first"
    )]
    Unknown(String),
}

/// An error of the file's, before it has the file's name.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("{0}")]
    Damaged(String),
    #[error(transparent)]
    Study(#[from] benefair_study::Error),
    #[error(transparent)]
    Other(#[from] Error),
}

impl Fault {
    pub(crate) fn of(self, path: &Path) -> Error {
        let is_damage = match &self {
            // A missing table is of no known kind.
            Fault::Sqlite(error) => error.sqlite_error_code().is_none_or(|code| {
                [ErrorCode::DatabaseCorrupt, ErrorCode::NotADatabase, ErrorCode::Unknown].contains(&code)
            }),
            other => !matches!(other, Fault::Io(_)),
        };
        let (path, fault) = (path.to_owned(), String::from_iter(self.to_string().chars().take(200)));
        match self {
            Fault::Study(error) => Error::Study(error),
            Fault::Other(error) => error,
            _ if is_damage => Error::Damaged { path, fault },
            _ => Error::Storage { path, fault },
        }
    }
}
