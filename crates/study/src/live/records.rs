//! What was really given and how people fared, as it is recorded after a decision.

use benefair_table::{Holds, Labelled, Table};

use super::arrivals::{fault, of_a_field};
use super::charter::{Case, Values};
use super::meanings::amount;
use super::opening::TAKEN;
use super::programme::Programme;
use super::stock::Totals;
use crate::results::words::{count, quoted_list};
use crate::results::{Warning, WarningCode};
use crate::{Error, Job, Settings};

/// One row of a table of records.
pub struct Record {
    /// The person's id, however it was written.
    pub key: String,
    /// The cells that are not empty.
    values: Values,
}

/// A table of records.
pub struct Records {
    /// In the table's order.
    pub rows: Vec<Record>,
    /// What was found in reading them.
    pub warnings: Vec<Warning>,
}

impl Programme {
    /// The column of what was given, and then those of the outcomes.
    pub(super) fn recorded_columns(&self) -> Vec<(String, Holds)> {
        let roles = &self.charter.roles;
        let arms = [&roles.untreated[..], &roles.treated, &roles.options].concat();
        let ends = Holds::Labels([&roles.bad[..], &roles.good].concat());
        let given = if roles.doses.is_empty() { Holds::Labels(arms) } else { Holds::Numbers };
        let named = [
            (&roles.decision, given),
            (&roles.outcome, ends.clone()),
            (&roles.time, Holds::Numbers),
            (&roles.event, ends),
        ];
        let others =
            roles.other_outcomes().unwrap_or_default().into_iter().map(|own| own.column).chain(roles.take_up.clone());
        let named = named.into_iter().filter_map(|(name, holds)| Some((name.clone()?, holds)));
        named.chain(others.map(|name| (name, Holds::Labels(Vec::new())))).collect()
    }

    /// Reads a table of records, with the settings of [`Job::Record`].
    pub fn records(&self, table: &Table, settings: &Settings) -> Result<Records, Error> {
        settings.check_for(Job::Record)?;
        let all = self.recorded_columns();
        let columns = Vec::from_iter(all.iter().filter(|(name, _)| table.has_column(name)).cloned());
        if columns.is_empty() {
            let names = quoted_list(all.iter().map(|(name, _)| name.as_str()));
            return fault(&all[0].0, format!("there is nothing to record; give any of {names} beside the id"));
        }
        let read = table.transcribe(&self.whole.schema, Some(self.id()), &columns)?;
        let record = |row: usize| {
            let cells = columns.iter().zip(&read.columns).map(|((name, _), cells)| (name.clone(), cells[row].clone()));
            let values = Values::from_iter(cells.filter(|(_, cell)| !cell.is_empty()));
            if let Some(((name, cell), remedy)) = values.iter().find_map(|own| Some((own, self.remedy(own.0, own.1)?)))
            {
                let remedy = format!("{remedy}, or leave it empty if it is not known");
                return Err(read.fault(name, row, format!("has {cell:?}, which cannot be recorded,"), remedy).into());
            }
            Ok(Record { key: read.ids.iter().map(|ids| ids.key(row)).collect(), values })
        };
        let rows = (0..read.rows).map(record).collect::<Result<Vec<_>, Error>>()?;
        let warnings = [self.of_implausible(&rows), self.of_unread(table, &all)].into_iter().flatten().collect();
        Ok(Records { rows, warnings })
    }

    fn of_implausible(&self, rows: &[Record]) -> Option<Warning> {
        let (column, profile) = (self.charter.roles.outcome.as_ref()?, self.whole.trace.as_ref()?.outcome.as_ref()?);
        let cells = rows.iter().filter_map(|own| Some((&own.key, own.values.get(column)?)));
        let odd =
            Vec::from_iter(cells.filter(|(_, cell)| self.end(cell).is_some_and(|own| profile.is_implausible(own))));
        let (id, cell) = odd.first()?;
        let message = format!(
            "Column {column:?} has values unlike any in the study, such as {cell} for the id {id:?} (rows affected: {}). They were \
             recorded, and will count. If they are wrong, record the right ones.",
            count(odd.len())
        );
        Some(Warning::new(WarningCode::WildValues, message))
    }

    /// Of the columns that are no part of a record, an arrival or an answer.
    fn of_unread(&self, table: &Table, recorded: &[(String, Holds)]) -> Option<Warning> {
        let (inputs, names) = (self.inputs(|_| true), recorded.iter().map(|(name, _)| name.as_str()));
        let known = names.clone().chain(inputs.iter().map(|(name, _)| name.as_str())).chain(TAKEN).chain([self.id()]);
        let known = Vec::from_iter(known.filter_map(|name| table.position(name)));
        let unread = Vec::from_iter(
            table.names().iter().enumerate().filter(|(at, _)| !known.contains(at)).map(|(_, name)| name.as_str()),
        );
        (!unread.is_empty()).then(|| {
            let message = format!(
                "Nothing was recorded from {}. This ledger records {}.",
                quoted_list(unread),
                quoted_list(names)
            );
            Warning::new(WarningCode::Reading, message)
        })
    }

    /// The same from JSON objects.
    pub fn records_of(&self, objects: &[serde_json::Map<String, serde_json::Value>]) -> Result<Records, Error> {
        self.records(&self.table_of_objects(objects)?, &Settings::default()).map_err(of_a_field)
    }

    /// What to write instead, if a column cannot hold this value.
    fn remedy(&self, column: &str, value: &str) -> Option<String> {
        let roles = &self.charter.roles;
        let is = |role: &Option<String>| role.as_deref() == Some(column);
        let (is_valid, choices) = match () {
            () if is(&roles.decision) => {
                (self.arm(value).is_some(), [&roles.untreated[..], &roles.treated, &roles.options].concat())
            }
            () if is(&roles.outcome) || is(&roles.event) => {
                (self.end(value).is_some(), [&roles.bad[..], &roles.good].concat())
            }
            () if is(&roles.time) => (amount(value).is_some_and(|own| own >= 0.0), Vec::new()),
            () => (amount(value).is_some(), Vec::new()),
        };
        (!is_valid).then(|| match choices.is_empty() {
            true if is(&roles.time) => "give a number from 0 up".to_owned(),
            true if is(&roles.decision) || is(&roles.event) => "give yes or no".to_owned(),
            true => "give a number".to_owned(),
            false => format!("give one of {}", quoted_list(choices.iter().map(String::as_str))),
        })
    }

    /// Adds a record to a case, and has any override use or free its place. Gives the values that are new, and whether one of
    /// them replaces another.
    pub fn record(&self, record: &Record, case: &mut Case, totals: &mut Totals) -> (Values, bool) {
        let mut new = record.values.clone();
        new.retain(|name, own| case.recorded.get(name).is_none_or(|old| Labelled::key(old) != Labelled::key(own)));
        let (is_a_correction, before) = (new.keys().any(|name| case.recorded.contains_key(name)), self.given(case));
        case.recorded.extend(new.clone());
        if self.given(case) != before {
            totals.give(&self.charter, &case.entry.workings, before, -1.0);
            totals.give(&self.charter, &case.entry.workings, self.given(case), 1.0);
        }
        (new, is_a_correction)
    }
}
