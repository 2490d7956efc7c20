//! The files of a study, which the command, Python and R all write alike.

use std::path::Path;

use anyhow::Result;

use crate::SavedPolicy;
use crate::files::{about, read_text};
use crate::table::Format;

pub(crate) const RESULTS: &str = "results.json";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const CARD: &str = "card.html";
pub(crate) const POLICY: &str = "policy.json";
pub(crate) const STUDY: &str = "study.toml";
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

/// The last line of a study file, which is empty for the default format.
pub(crate) fn format_line(format: Format) -> String {
    if format == Format::default() { String::new() } else { format!("format = \"{format}\"\n") }
}

/// A saved policy, and its text.
pub(crate) fn read_policy(path: &Path) -> Result<(SavedPolicy, String)> {
    let text = read_text(path, MOST_POLICY_BYTES)?;
    Ok((about(path, SavedPolicy::from_json(&text))?, text))
}
