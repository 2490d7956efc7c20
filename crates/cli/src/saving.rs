//! The files of a study, which the command, Python and R all write alike.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::SavedPolicy;
use crate::files::{about, read_text, write_text};
use crate::ledger::Export;
use crate::table::{Format, Outputs, OwnedColumn, TableWriter};

pub(crate) const RESULTS: &str = "results.json";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const CARD: &str = "card.html";
pub(crate) const POLICY: &str = "policy.json";
pub(crate) const STUDY: &str = "study.toml";
pub(crate) const SCORES: &str = "scores.parquet";
/// How a study file that Benefair wrote begins.
pub(crate) const REPEAT: &str = "# Repeat this study with:";

const MOST_POLICY_BYTES: u64 = 256 << 20;

pub(crate) fn decisions_name(format: Format) -> String {
    format!("decisions.{}", format.extension())
}

/// The first line of the study file of a table.
pub(crate) fn heading() -> String {
    format!("{REPEAT} benefair run DATA --study study.toml --out DIR\n")
}

/// The comment by which a study file names its run.
pub(crate) fn run_line(run: Option<&str>) -> String {
    run.map_or(String::new(), |run| format!("# Run {run}\n"))
}

/// The last line of a study file, which is empty for the default format.
pub(crate) fn format_line(format: Format) -> String {
    if format == Format::default() { String::new() } else { format!("format = \"{format}\"\n") }
}

pub(crate) fn write_table(
    outputs: &mut Outputs,
    (path, format): (&Path, Format),
    columns: &[OwnedColumn],
    run: Option<&str>,
) -> Result<()> {
    let mut writer = TableWriter::new(outputs.create(path)?, format).of_run(run);
    about(path, OwnedColumn::write(columns, &mut writer).and_then(|()| writer.finish()).map(drop))
}

/// Writes a ledger's export as a table, with its study file beside it. Gives that file's path.
pub(crate) fn write_export(export: &Export, (path, format): (&Path, Format), mut outputs: Outputs) -> Result<PathBuf> {
    let study = path.with_extension(STUDY);
    write_table(&mut outputs, (path, format), &export.columns, None)?;
    let heading = "# Refit on the ledger's cases with: benefair run DATA --study THIS_FILE --out DIR\n";
    write_text(&mut outputs, &study, &format!("{heading}{}", export.settings.to_toml()?))?;
    outputs.commit()?;
    Ok(study)
}

/// A saved policy, and its text.
pub(crate) fn read_policy(path: &Path) -> Result<(SavedPolicy, String)> {
    let text = read_text(path, MOST_POLICY_BYTES)?;
    Ok((about(path, SavedPolicy::from_json(&text))?, text))
}
