use std::path::{Path, PathBuf};

use anyhow::Result;

use super::failure::Failure;
use crate::files::write_text;
use crate::saving::{RESULTS, SCORES, STUDY, decisions_name, format_line, write_table};
use crate::table::{Format, Outputs, OwnedColumn};

/// Writes a finished job's files into a folder, together or not at all, and with any decisions and scores.
/// None may overwrite the `input`.
pub fn save(
    folder: &Path,
    files: &[(String, String)],
    [decisions, scores]: [&[OwnedColumn]; 2],
    format: &str,
    input: Option<PathBuf>,
) -> Result<(), Failure> {
    let write = || -> Result<()> {
        let (format, mut outputs): (Format, _) = (format.parse()?, Outputs::protecting(input));
        for (name, text) in files {
            let ending = if name == STUDY { format_line(format) } else { String::new() };
            write_text(&mut outputs, &folder.join(name), &format!("{text}{ending}"))?;
        }
        let results = files.iter().find(|(name, _)| name == RESULTS).map_or("null", |(_, text)| text);
        let results: serde_json::Value = serde_json::from_str(results)?;
        let run = results["provenance"]["run"].as_str();
        for (name, format, columns) in
            [(&*decisions_name(format), format, decisions), (SCORES, Format::Parquet, scores)]
        {
            if !columns.is_empty() {
                write_table(&mut outputs, (&folder.join(name), format), columns, run)?;
            }
        }
        Ok(outputs.commit()?)
    };
    write().map_err(Failure::of)
}
