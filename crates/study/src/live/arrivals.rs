//! Reading people as they arrive, from a table or from JSON. Nothing here uses a place.

use benefair_table::{Batch, ErrorKind, Holds, Ids, Labelled, Table, parse_moment, spell_date};
use serde_json::{Map, Value};

use super::charter::{Entry, Values};
use super::programme::{Programme, table_of_texts};
use super::stock::is_in_the_future;
use crate::deploy::apply::of_new_people;
use crate::deploy::drift::Drift;
use crate::results::words::{count, quoted_list};
use crate::results::{Warning, WarningCode};
use crate::{Error, Job, Settings};

/// The field of a JSON object that holds the time of arrival.
pub(super) const ARRIVED: &str = "arrived";

/// One person, read and checked.
pub struct Arrival {
    /// Their id, however it was written.
    pub key: String,
    /// When they arrived, in days since 1970, if that was stated.
    pub time: Option<f64>,
    pub(super) id: Value,
    pub(super) inputs: Values,
    pub(super) alone: Batch,
    pub(super) site: Option<usize>,
}

/// The people of a table who have a group.
pub struct Arrivals {
    /// In the table's order.
    pub people: Vec<Arrival>,
    /// What was found in reading them.
    pub warnings: Vec<Warning>,
}

pub(super) fn fault<T>(column: &str, problem: String) -> Result<T, Error> {
    Err(Error::Field { column: column.to_owned(), problem })
}

/// The form in which an id is looked up.
fn key_of(ids: &Ids, row: usize) -> String {
    ids.key(row).into_owned()
}

impl Programme {
    /// Reads a table, with the settings of [`Job::Decide`]. `now` is in days since 1970.
    pub fn arrivals(&self, table: &Table, settings: &Settings, now: f64) -> Result<Arrivals, Error> {
        settings.check_for(Job::Decide)?;
        self.saved.check_columns(table)?;
        let inputs = self.inputs(|name| table.has_column(name));
        let read = table.transcribe(&self.whole.schema, Some(self.id()), &inputs)?;
        let times = settings
            .arrived
            .as_ref()
            .map(|name| table.transcribe(&self.whole.schema, None, &[(name.clone(), Holds::Dates)]));
        let times = times.transpose()?.zip(settings.arrived.as_deref());
        let time = |row: usize| {
            let Some((times, name)) = &times else { return Ok(None) };
            let none = || times.fault(name, row, "has no time of arrival".to_owned(), "fill it in".to_owned());
            parse_moment(&times.columns[0][row]).map(Some).ok_or_else(none)
        };
        let ids = read.ids.as_ref().ok_or(Error::NobodyToDecide)?;

        let (mut batches, mut drift) =
            (table.batches(&self.saved.schema, None, None)?, Drift::new(&self.saved.profiles));
        let mut people = Vec::new();
        for batch in batches.by_ref() {
            let batch = self.saved.priced(batch?)?;
            drift.observe(&batch.as_written);
            for (at, &row) in batch.rows.iter().enumerate() {
                let site = batch.circumstances.sites.name_of(at).map(|name| {
                    self.site(name).ok_or_else(|| {
                        let (column, known) = (
                            self.saved.schema.limits().places_by.as_deref(),
                            self.charter.sites.iter().map(String::as_str),
                        );
                        let problem = format!("has {name:?}, a site that has no limit in this ledger,");
                        read.fault(
                            column.unwrap_or_default(),
                            row,
                            problem,
                            format!("its sites are {}", quoted_list(known)),
                        )
                    })
                });
                let (site, cells) = (site.transpose()?, inputs.iter().zip(&read.columns));
                let mut inputs = Values::from_iter(cells.map(|((name, _), cells)| (name.clone(), cells[row].clone())));
                inputs.extend(
                    self.saved.schema.limits().places_by.clone().zip(site.map(|site| self.charter.sites[site].clone())),
                );
                people.push(Arrival {
                    key: key_of(ids, row),
                    id: ids.integers().map_or_else(|| ids.text(row).into(), |all| all[row].into()),
                    time: time(row)?,
                    alone: batch.one(at),
                    inputs,
                    site,
                });
            }
        }
        if people.is_empty() {
            let column = batches.tally().left_out.first().map_or("", |own| &own.column);
            return fault(column, format!("column {column:?} gives nobody a group that the policy knows; fill it in"));
        }
        let mut warnings = of_new_people(&self.saved, &batches, &drift, &settings.keep_wild);
        let early = people
            .iter()
            .filter(|own| own.time.zip(self.charter.period).is_some_and(|(time, [start, _])| time < start))
            .count();
        warnings.extend(self.of_early(early));
        let future = people.iter().filter(|own| own.time.is_some_and(|time| is_in_the_future(time, now))).count();
        warnings.extend((future > 0).then(|| {
            let message = format!(
                "Some arrivals are dated after today (people affected: {}). They were decided as if that day had come.",
                count(future)
            );
            Warning::new(WarningCode::Reading, message)
        }));
        crate::warnings::sort(&mut warnings);
        Ok(Arrivals { people, warnings })
    }

    pub(super) fn of_early(&self, early: usize) -> Option<Warning> {
        let [start, _] = self.charter.period.filter(|_| early > 0)?;
        let message = format!(
            "Arrivals before the period began on {} are decided as at its start, from its places (people affected: {}).",
            spell_date(start),
            count(early)
        );
        Some(Warning::new(WarningCode::OffPace, message))
    }

    fn site(&self, name: &str) -> Option<usize> {
        let (sites, key) = (&self.charter.sites, Labelled::key(name));
        sites.iter().position(|own| own == name).or_else(|| sites.iter().position(|own| Labelled::key(own) == key))
    }

    /// Reads one person from a JSON object. With them comes an error for any wild value or unseen level, to be
    /// given unless that is confirmed.
    pub fn arrival(&self, person: &Map<String, Value>) -> Result<(Arrival, Option<Error>), Error> {
        let table = self.table_of_objects(std::slice::from_ref(person))?;
        if let Some(name) = self.saved.schema.columns().iter().find(|name| !table.has_column(name)) {
            return fault(name, format!("the field {name:?} is absent; give its value, or null if that is not known"));
        }
        let is_stated = person.get(ARRIVED).is_some_and(|own| !own.is_null());
        let settings = Settings { arrived: is_stated.then(|| ARRIVED.to_owned()), ..Settings::default() };
        let mut arrival = self.arrivals(&table, &settings, f64::MAX).map_err(of_a_field)?.people.remove(0);
        let given = table.position(self.id()).and_then(|at| person.get(&table.names()[at]));
        arrival.id = given.filter(|id| id.is_i64()).cloned().unwrap_or(arrival.id);

        let covariates = arrival.alone.people.covariates().into_iter().zip(self.saved.profiles.iter().skip(1));
        let implausible = covariates
            .filter(|(own, profile)| profile.is_implausible(own.values()[0]))
            .map(|(own, _)| own.name().to_owned());
        let doubted = self
            .missing(&arrival)
            .into_iter()
            .chain(implausible)
            .find(|name| arrival.inputs.get(name).is_some_and(|own| !own.is_empty()));
        let doubt = doubted.map(|column| {
            let value = &arrival.inputs[&column];
            let problem = format!("the field {column:?} has {value:?}, which is unlike any value in the study; correct it, send null, or confirm it");
            Error::Field { column, problem }
        });
        // A number that has been confirmed is real, however wild.
        arrival.alone.people = arrival.alone.as_written.clone();
        Ok((arrival, doubt))
    }

    /// The covariates that the model goes without.
    pub(super) fn missing(&self, arrival: &Arrival) -> Vec<String> {
        let covariates = arrival.alone.people.covariates();
        covariates.iter().filter(|own| own.values()[0].is_nan()).map(|own| own.name().to_owned()).collect()
    }

    /// A table with a row for each object. Every one needs an id.
    pub(super) fn table_of_objects(&self, objects: &[Map<String, Value>]) -> Result<Table, Error> {
        let names = std::collections::BTreeSet::from_iter(objects.iter().flat_map(Map::keys));
        let text = |name: &str, value: Option<&Value>| match value {
            None | Some(Value::Null) => Ok(String::new()),
            Some(Value::String(text)) => Ok(text.clone()),
            Some(own @ (Value::Number(_) | Value::Bool(_))) => Ok(own.to_string()),
            Some(_) => fault(
                name,
                format!("the field {name:?} holds several values; give a number, text, true, false or null"),
            ),
        };
        let column =
            |name: &&String| objects.iter().map(|own| text(name, own.get(*name))).collect::<Result<Vec<_>, _>>();
        let columns = names.iter().map(column).collect::<Result<Vec<_>, _>>()?;
        let id = names.iter().position(|name| name.eq_ignore_ascii_case(self.id()));
        if id.is_none_or(|at| columns[at].iter().any(|own| own.trim().is_empty())) {
            return fault(
                self.id(),
                format!("the field {:?} is absent or empty; give each person their id", self.id()),
            );
        }
        table_of_texts(
            names.iter().zip(&columns).map(|(name, cells)| (name.as_str(), cells.iter().map(String::as_str).collect())),
        )
    }

    /// The key of an id that comes as text.
    pub fn key(&self, id: &str) -> Result<String, Error> {
        let table = self.table_of_objects(&[Map::from_iter([(self.id().to_owned(), id.into())])])?;
        let ids =
            table.transcribe(&self.whole.schema, Some(self.id()), &[]).map_err(|error| of_a_field(error.into()))?.ids;
        Ok(ids.map(|ids| key_of(&ids, 0)).unwrap_or_default())
    }
}

impl Arrival {
    /// A column in which they differ from an earlier entry with their id.
    pub fn differs_from<'a>(&'a self, entry: &Entry) -> Option<&'a str> {
        let differs = |(name, own): &(&String, &String)| {
            entry.inputs.get(*name).is_some_and(|old| Labelled::key(old) != Labelled::key(own))
        };
        self.inputs.iter().find(differs).map(|(name, _)| name.as_str())
    }
}

/// An error about a table's cell, as one about an object's field. Remedies that need a setting are left out.
pub(super) fn of_a_field(error: Error) -> Error {
    let Error::Table(own) = &error else { return error };
    let (column, problem) = match own.kind() {
        ErrorKind::Cell { column, problem, remedy, .. } => {
            let remedy = if remedy.contains('`') || remedy.contains("row") { "correct it" } else { remedy };
            (column, format!("{}; {remedy}", problem.trim_end_matches(',')))
        }
        ErrorKind::Column { column, problem, .. } => (column, problem.clone()),
        _ => return error,
    };
    Error::Field { problem: format!("the field {column:?} {problem}"), column: column.clone() }
}
