//! People sampled from a causal model, as the columns of a table.

use std::path::Path;

use anyhow::{Result, bail};

use crate::Settings;
use crate::cohort::{Covariate, Kind, Seed, nearest_name, report_progress};
use crate::files::{about, read_text};
use crate::scm::Model;
use crate::table::Values;

pub(crate) const MOST_ROWS: u64 = 100_000_000;

pub(crate) struct Simulated {
    columns: Vec<Covariate>,
    integers: Vec<Option<Vec<i64>>>,
}

impl Simulated {
    /// `source` names the model in errors. Of the settings, only the seed and the baseline are used.
    pub(crate) fn new(
        model: &Model,
        source: &Path,
        rows: usize,
        truth: bool,
        settings: &Settings,
    ) -> Result<Simulated> {
        report_progress("Simulating", 0, None);
        let units = model.units(rows, Seed::new(settings.seed.unwrap_or(0)))?;
        let mut columns = about(source, units.columns())?;
        if truth {
            let truth = units.oracle().and_then(|oracle| match &settings.baseline_group {
                Some(name) => oracle.columns_from(name),
                None => oracle.columns(settings.baseline.unwrap_or_default()),
            });
            columns.extend(about(source, truth)?);
        }
        Ok(Simulated { integers: columns.iter().map(as_integers).collect(), columns })
    }

    pub(crate) fn columns(&self) -> Vec<(&str, Values<'_>)> {
        let mut named = Vec::new();
        for (column, integers) in self.columns.iter().zip(&self.integers) {
            named.push((column.name(), integers.as_deref().map_or(Values::Covariate(column), Values::Integers)));
        }
        named
    }
}

/// A built-in model by its name, or else a model file.
pub(crate) fn load(source: &Path) -> Result<Model> {
    let name = source.to_string_lossy();
    if Model::BUILT_IN.contains(&&*name) {
        return Ok(Model::built_in(&name)?);
    }
    if !source.exists() {
        let hint = nearest_name(&name, Model::BUILT_IN.iter().copied())
            .map_or(String::new(), |near| format!("; did you mean {near:?}?"));
        bail!("{source:?} is neither a file nor one of the models {}{hint}", Model::BUILT_IN.join(", "));
    }
    about(source, Model::parse(&read_text(source, Model::MAX_FILE_BYTES as u64)?))
}

/// Flags and counts are written as integers, as a real table would have them.
fn as_integers(column: &Covariate) -> Option<Vec<i64>> {
    let whole = |&value: &f64| (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i64);
    (*column.kind() == Kind::Numeric).then(|| column.values().iter().map(whole).collect()).flatten()
}
