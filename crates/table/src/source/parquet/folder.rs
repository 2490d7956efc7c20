//! Finds the parts of a table in a folder, as Spark, Hive, pyarrow and DuckDB write them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Result, quoted};
use crate::{Error, ErrorKind, limits};

/// Where these are, the folder also holds rows that were deleted or never finished.
const LOGS: [(&str, &str); 3] = [
    ("_delta_log", "is a Delta table, whose old rows stay in its folder; write it out as plain Parquet"),
    (".hoodie", "is a Hudi table, whose old rows stay in its folder; write it out as plain Parquet"),
    ("_temporary", "is still being written, or its job failed; wait for it, or write it again"),
];
const DEEPEST: usize = 16;

pub(super) struct Found {
    pub(super) path: PathBuf,
    /// The column and the value in the name of each folder above it.
    pub(super) keys: Vec<(String, String)>,
}

/// The parts in the order of their names. There is at least one.
pub(super) fn parts(folder: &Path) -> Result<Vec<Found>> {
    let mut found = Vec::new();
    gather(folder, &[], &mut found)?;
    if found.is_empty() {
        Err(refusal("holds no Parquet files; name the file that holds the table"))
    } else {
        Ok(found)
    }
}

fn refusal(problem: &str) -> Error {
    ErrorKind::Layout(format!("the folder {problem}")).into()
}

fn gather(folder: &Path, keys: &[(String, String)], found: &mut Vec<Found>) -> Result<()> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let paths: Vec<PathBuf> = entries.map_err(ErrorKind::Read)?;
    let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut named = Vec::from_iter(paths.into_iter().map(|path| (name_of(&path), path)));
    if let Some((_, problem)) = LOGS.iter().find(|(log, _)| named.iter().any(|(name, _)| name == log)) {
        return Err(refusal(problem));
    }
    named.retain(|(name, _)| !name.starts_with('.') && (!name.starts_with('_') || name.contains('=')));
    named.sort_by_cached_key(|(name, _)| (natural(name), name.clone()));
    for (name, path) in named {
        match name.split_once('=') {
            Some((key, value)) if path.is_dir() && keys.len() < DEEPEST => {
                let value = if value == "__HIVE_DEFAULT_PARTITION__" { String::new() } else { unescaped(value) };
                gather(&path, &[keys, &[(unescaped(key), value)]].concat(), found)?;
            }
            _ if path.is_file() && is_parquet(&path).map_err(ErrorKind::Read)? => {
                found.push(Found { path, keys: keys.to_vec() })
            }
            _ => {
                let problem = format!(
                    "holds {}, which is not a part of a Parquet table; name the file that holds the table, or move that out",
                    quoted(&name)
                );
                return Err(refusal(&problem));
            }
        }
        if found.len() > limits::PARTS {
            return Err(ErrorKind::limit("the number of parts", limits::PARTS, "write the table in fewer"));
        }
    }
    Ok(())
}

fn is_parquet(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?.take(3).read_to_end(&mut start)?;
    Ok(start == b"PAR")
}

/// A key by which `part-2` comes before `part-10`.
fn natural(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| (run.len(), run.to_vec())).collect()
}

fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}
