use std::io;
use std::path::Path;

use benefair_table::{ErrorKind, Place};

use crate::Error;

/// MIMIC-IV's files are well formed, so a fault in one calls for a new download and not for another setting.
pub(super) fn as_damage(path: &Path, error: Error) -> Error {
    let Error::Table(fault) = &error else { return error };
    let detail = match fault.kind() {
        ErrorKind::Read(cause) => {
            return Error::Io { path: path.to_owned(), cause: io::Error::new(cause.kind(), cause.to_string()) };
        }
        ErrorKind::Empty => "it is empty".to_owned(),
        ErrorKind::Damaged { format: "gzip", detail, .. } | ErrorKind::Layout(detail) => detail.clone(),
        // Rows count from 1, after the header's line.
        ErrorKind::Ragged { place: Place::Line(line), found, expected, .. } => {
            format!("row {} has {found} fields and the header has {expected}", line - 1)
        }
        ErrorKind::OpenQuote { place: Place::Line(line), .. } => open_quote(*line),
        // Only an open quote makes a row too long.
        ErrorKind::Limit { what, .. } if let Some(Ok(line)) = what.strip_prefix("the row at line ").map(str::parse) => {
            open_quote(line)
        }
        _ => return error,
    };
    Error::Damaged { path: path.to_owned(), detail }
}

fn open_quote(line: usize) -> String {
    format!("a quoted field never ends at row {}", line - 1)
}
