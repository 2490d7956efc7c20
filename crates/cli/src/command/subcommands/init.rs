use std::fmt::Write;

use crate::printable;
use crate::table::{ColumnSummary, ColumnType};
use anyhow::Result;

use crate::command::invocation::Invocation;
use crate::command::keys;

const MOST_LEVELS_SHOWN: usize = 12;
const INTRODUCTION: &str = "\
# A Benefair study. Remove the # from each setting that you need and fill it in, then run:
#   benefair run DATA --study study.toml
# protected, decision and outcome are required. Among the confounders and mediators,
# name everything that influenced both the decision and the outcome, and nothing that
# was measured after the decision. A protected column with more than two values needs no
# x0 or x1; a decision with more than two needs treated, options or doses.
";

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let columns = call.open_data()?.summary()?;
    let mut text = format!(
        "{INTRODUCTION}\n# The table has {} rows and these columns:\n",
        columns.first().map_or(0, |column| column.rows)
    );
    let width = columns.iter().map(|column| printable(&column.name).chars().count()).max().unwrap_or(0).min(30);
    for column in &columns {
        writeln!(text, "#   {:width$}  {}", printable(&column.name), printable(&describe(column)))?;
    }
    let given: toml::Table = call.settings.to_toml()?.parse()?;
    for section in keys::SECTIONS {
        writeln!(text, "\n# ---- {} ----", keys::heading(section))?;
        for key in keys::of("run").filter(|key| key.section == section) {
            writeln!(text, "\n# {}", key.help)?;
            match given.get(&key.name) {
                Some(value) => writeln!(text, "{} = {value}", key.name)?,
                None => writeln!(text, "# {} = {}", key.name, key.example)?,
            }
        }
    }
    call.console.print(text)
}

/// A number to about five digits, which is enough to recognise a column by.
fn brief(number: f64) -> String {
    match number.abs() {
        size if size >= 1e15 || (size > 0.0 && size < 1e-4) => format!("{number:.3e}"),
        1e4.. => format!("{number:.0}"),
        _ => format!("{number:.4e}").parse().unwrap_or(number).to_string(),
    }
}

fn describe(column: &ColumnSummary) -> String {
    let mut text = column.kind.to_string();
    match (&column.levels, column.range) {
        (levels, Some((low, high)))
            if column.kind == ColumnType::Numbers && levels.as_ref().is_none_or(|levels| levels.len() > 6) =>
        {
            text += &format!(" from {} to {}", brief(low), brief(high));
        }
        (Some(levels), _) if !levels.is_empty() => {
            let shown = levels
                .iter()
                .take(MOST_LEVELS_SHOWN)
                .map(|level| format!("{:?}", String::from_iter(level.chars().take(40))));
            text += &format!(": {}", Vec::from_iter(shown).join(", "));
            if levels.len() > MOST_LEVELS_SHOWN {
                text += &format!(" and {} more", levels.len() - MOST_LEVELS_SHOWN);
            }
        }
        _ => {}
    }
    if column.missing > 0 {
        text += &format!("; {} missing", column.missing);
    }
    text.extend(column.label.as_ref().map(|label| format!("; labelled {label:?}")));
    text
}
