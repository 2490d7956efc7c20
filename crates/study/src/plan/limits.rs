//! The settings by which an institution limits a policy, and the other outcomes that it cares for.

use benefair_cohort::LARGEST;
use benefair_table::{LimitColumns, Table};

use crate::Settings;
use crate::error::{Error, refuse};
use crate::recipes::NEED;

/// An outcome other than the main one.
#[derive(Debug, Clone)]
pub(crate) struct Also {
    pub(crate) column: String,
    /// Per unit, in the main outcome's units. None if it is only reported.
    pub(crate) worth: Option<f64>,
}

/// A name and the number after its last `=`.
pub(super) fn pair(written: &str) -> Option<(&str, Option<f64>)> {
    let (name, number) = written.rsplit_once('=')?;
    Some((name.trim(), number.trim().replace('−', "-").parse().ok().filter(|number: &f64| number.abs() <= LARGEST)))
}

impl Settings {
    /// How many times the best off the worst off count, if priority goes by need.
    pub(crate) fn priority_of_need(&self) -> Result<Option<f64>, Error> {
        match self.priority.as_deref().and_then(pair) {
            None => Ok(None),
            Some((name, Some(times))) if name.eq_ignore_ascii_case(NEED) && times >= 1.0 => Ok(Some(times)),
            Some(_) => refuse(
                "`priority` is a column, or need=N, where the worst off count N times the best off and N is 1 or more",
            ),
        }
    }

    pub(crate) fn limit_columns(&self) -> Result<LimitColumns, Error> {
        let priority = if self.priority_of_need()?.is_some() { None } else { self.priority.clone() };
        let Settings { eligible, required, places_by, unit, .. } = self.clone();
        Ok(LimitColumns { eligible, required, places_by, unit, priority })
    }

    /// Refuses `need` without a number, unless it is a column.
    pub(super) fn check_priority(&self, table: &Table) -> Result<(), Error> {
        match self.priority.as_deref() {
            Some(NEED) if !table.has_column(NEED) => {
                refuse("say how many times the best off the worst off count, as in `priority=need=3`")
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn other_outcomes(&self) -> Result<Vec<Also>, Error> {
        let read = |written: &String| match pair(written) {
            None => Ok(Also { column: written.clone(), worth: None }),
            Some((column, Some(worth))) => Ok(Also { column: column.to_owned(), worth: Some(worth) }),
            Some(_) => refuse(format!(
                "`also` lists {written:?}; after = comes the worth of one unit as a number, as in bleeding=-2"
            )),
        };
        self.also.iter().map(read).collect()
    }
}
