//! Small text files, in and out.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::table::Outputs;
use anyhow::{Result, anyhow, bail};

/// Reads UTF-8, or UTF-16 with a byte-order mark, which is what `>` writes in Windows PowerShell.
pub(crate) fn read_text(path: &Path, most_bytes: u64) -> Result<String> {
    if path.is_dir() {
        bail!("{path:?} is a folder; name the file itself");
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes));
    read.map_err(|error| anyhow!("{path:?}: cannot read the file: {error}"))?;
    if bytes.len() as u64 > most_bytes {
        bail!(
            "{path:?} is over the limit of {} MiB for this kind of file; check that it is the right one",
            most_bytes >> 20
        );
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) if text.contains('\n') => Ok(text.into_owned()),
        (text, _, false) => Ok(text.replace('\r', "\n")),
        _ => bail!("{path:?} is not UTF-8 text; check that it is the right file, and save it as UTF-8"),
    }
}

pub(crate) fn write_text(outputs: &mut Outputs, path: &Path, text: &str) -> Result<()> {
    outputs.create(path)?.write_all(text.as_bytes()).map_err(|error| anyhow!("{path:?}: cannot write: {error}"))
}

/// Names the file in an error that does not know it.
pub(crate) fn about<T>(path: &Path, result: Result<T, impl std::fmt::Display>) -> Result<T> {
    result.map_err(|error| anyhow!("{path:?}: {error}"))
}
