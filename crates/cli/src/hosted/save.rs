use std::path::{Path, PathBuf};

use anyhow::Result;

use super::failure::Failure;
use crate::files::{about, write_text};
use crate::saving::{STUDY, decisions_name, format_line};
use crate::table::{Format, Outputs, OwnedColumn, TableWriter};

/// Writes a finished job's files into a folder, together or not at all, and with the decisions if there are any.
/// None may overwrite the `input`.
pub fn save(
    folder: &Path,
    files: &[(String, String)],
    decisions: &[OwnedColumn],
    format: &str,
    input: Option<PathBuf>,
) -> Result<(), Failure> {
    let write = || -> Result<()> {
        let (format, mut outputs): (Format, _) = (format.parse()?, Outputs::protecting(input));
        for (name, text) in files {
            let ending = if name == STUDY { format_line(format) } else { String::new() };
            write_text(&mut outputs, &folder.join(name), &format!("{text}{ending}"))?;
        }
        if !decisions.is_empty() {
            let path = folder.join(decisions_name(format));
            let mut writer = TableWriter::new(outputs.create(&path)?, format);
            about(&path, OwnedColumn::write(decisions, &mut writer).and_then(|()| writer.finish()))?;
        }
        Ok(outputs.commit()?)
    };
    write().map_err(Failure::of)
}
