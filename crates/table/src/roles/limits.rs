//! Reads the columns by which an institution limits a policy.

use benefair_cohort::{Received, Status};

use super::split::{sides_of_codes, usual_sides};
use super::wild::wild_amounts;
use crate::error::{Result, quoted};
use crate::place::Places;
use crate::values::{Column, Labels};
use crate::wild::Fences;
use crate::{Circumstances, ErrorKind, Labelled, LimitColumns, WildValues};

/// The past can say what treatment does for the ineligible, or the required, if this share of them and this many were
/// decided against the rule.
const AGAINST_THE_RULE: (f64, usize) = (0.1, 20);

/// The columns' values in every row, each with its column's name. Only the rows that are used must have one.
#[derive(Default)]
pub(crate) struct Written {
    eligible: Option<(String, Vec<Option<bool>>)>,
    required: Option<(String, Vec<Option<bool>>)>,
    sites: Option<(String, Labels)>,
    units: Option<(String, Labels)>,
    priorities: Option<(String, Vec<f64>)>,
    /// Priorities that lie far outside the rest.
    pub(crate) wild: Option<WildValues>,
}

impl Written {
    /// `column` finds a column by its name, and `keeps_wild` says that all the priorities are real.
    pub(crate) fn read<'a>(
        (names, keeps_wild): (&LimitColumns, bool),
        column: impl Fn(&str) -> Option<&'a Column>,
        rows: usize,
        places: &Places,
    ) -> Result<Written> {
        let named = |name: &Option<String>| name.as_deref().and_then(&column);
        let answers =
            |name| named(name).map(|own| yes_or_no(own, rows, places).map(|all| (own.name.clone(), all))).transpose();
        let labels = |name| named(name).and_then(|own| Some((own.name.clone(), own.labels(0..rows, usize::MAX)?)));
        let mut written = Written {
            eligible: answers(&names.eligible)?,
            required: answers(&names.required)?,
            sites: labels(&names.places_by),
            units: labels(&names.unit),
            ..Written::default()
        };
        if let Some(own) = named(&names.priority) {
            let all = Vec::from_iter(0..rows);
            let fences =
                if keeps_wild { Fences::NONE } else { Fences::around(own.written_numbers().map(|(_, number)| number)) };
            written.wild = wild_amounts(own, &fences, "priority", &all, places)?;
            written.priorities = Some((own.name.clone(), own.numbers(&all, places, "")?));
        }
        Ok(written)
    }

    /// Whether the policy has no say over the person in a row.
    pub(super) fn is_fixed(&self, row: usize) -> bool {
        let is = |answers: &Option<(String, Vec<Option<bool>>)>, answer| {
            answers.as_ref().is_some_and(|own| own.1[row] == Some(answer))
        };
        is(&self.eligible, false) || is(&self.required, true)
    }

    pub(crate) fn select(&self, rows: &[usize], places: &Places) -> Result<Circumstances> {
        let answer = |answers: &Option<(String, Vec<Option<bool>>)>, row: usize| {
            let Some((name, all)) = answers else { return Ok(None) };
            all[row]
                .map(Some)
                .ok_or_else(|| ErrorKind::cell(name, places.of(row), "has no value", "fill in yes or no for everyone"))
        };
        let status = |&row: &usize| match (answer(&self.eligible, row)?, answer(&self.required, row)?) {
            (Some(false), Some(true)) => {
                let [eligible, required] =
                    [&self.eligible, &self.required].map(|own| own.as_ref().map_or("", |own| &own.0));
                let problem = format!("requires someone whom {} makes ineligible", quoted(eligible));
                Err(ErrorKind::cell(required, places.of(row), problem, "correct one of the two"))
            }
            (Some(false), _) => Ok(Status::Ineligible),
            (_, Some(true)) => Ok(Status::Required),
            _ => Ok(Status::Free),
        };
        let priority = |(name, all): &(String, Vec<f64>), row: usize| match all[row] {
            weight if weight >= 0.0 => Ok(weight),
            weight => {
                let problem = if weight.is_nan() {
                    "has no priority".to_owned()
                } else {
                    format!("has the negative priority {weight}")
                };
                Err(ErrorKind::cell(
                    name,
                    places.of(row),
                    problem,
                    "give everyone a weight from 0 up, such as 1 for no priority",
                ))
            }
        };
        let has_status = self.eligible.is_some() || self.required.is_some();
        Ok(Circumstances {
            status: rows.iter().filter(|_| has_status).map(status).collect::<Result<_>>()?,
            sites: labelled(&self.sites, "site", rows, places)?,
            units: labelled(&self.units, "unit", rows, places)?,
            priorities: self
                .priorities
                .iter()
                .flat_map(|own| rows.iter().map(move |&row| priority(own, row)))
                .collect::<Result<_>>()?,
        })
    }
}

/// Each row's answer, if the column holds nothing but 0 and 1, false and true, no and yes, or N and Y.
pub(super) fn answers_in(column: &Column, rows: usize) -> Option<Vec<Option<bool>>> {
    let labels = column.labels(0..rows, 4)?;
    let of_initial = |key: &String| ["n", "y"].iter().position(|initial| initial == key).map(|side| Some(side == 1));
    let sides = usual_sides(&labels)
        .or_else(|| sides_of_codes(&labels))
        .or_else(|| labels.keys.iter().map(of_initial).collect())?;
    Some(labels.codes.iter().map(|&code| *sides.get(code as usize)?).collect())
}

fn yes_or_no(column: &Column, rows: usize, places: &Places) -> Result<Vec<Option<bool>>> {
    answers_in(column, rows).ok_or_else(|| {
        let labels = column.labels(0..rows, usize::MAX).unwrap_or_default();
        let is_odd = |code: u32| {
            labels.keys.get(code as usize).is_some_and(|key| !["0", "1", "no", "yes", "n", "y"].contains(&key.as_str()))
        };
        let row = labels.codes.iter().position(|&code| is_odd(code)).unwrap_or(0);
        let value = quoted(labels.names.get(labels.codes[row] as usize).map_or("", String::as_str));
        ErrorKind::cell(
            &column.name,
            places.of(row),
            format!("has {value}"),
            "write yes or no, 1 or 0, or true or false",
        )
    })
}

/// Only the names that these rows have are kept.
fn labelled(column: &Option<(String, Labels)>, what: &str, rows: &[usize], places: &Places) -> Result<Labelled> {
    let Some((name, Labels { names, codes, .. })) = column else { return Ok(Labelled::default()) };
    let mut moved = vec![None; names.len()];
    for &row in rows {
        let lacking =
            || ErrorKind::cell(name, places.of(row), format!("has no {what}"), format!("fill in everyone's {what}"));
        *moved.get_mut(codes[row] as usize).ok_or_else(lacking)? = Some(0);
    }
    moved.iter_mut().flatten().zip(0..).for_each(|(place, next)| *place = next);
    let names = names.iter().zip(&moved).filter(|(_, place)| place.is_some()).map(|(name, _)| name.clone());
    Ok(Labelled { names: names.collect(), of: rows.iter().filter_map(|&row| moved[codes[row] as usize]).collect() })
}

/// Who is left out of the comparison of treated with untreated, because the past kept to the rule that binds them, or
/// because a trial gave some of their kind no chance. Empty if nobody is.
pub(super) fn left_out(status: &[Status], received: &Received, without_chance: &[usize]) -> Vec<bool> {
    let is_left_out = |kind: &Status| {
        let members = || (0..status.len()).filter(|&row| status[row] == *kind);
        let against = members().filter(|&row| received.of(row).is_some() != kind.must_be_treated()).count();
        let are_few = (against as f64) < AGAINST_THE_RULE.0 * members().count() as f64 || against < AGAINST_THE_RULE.1;
        are_few || without_chance.iter().any(|&row| status[row] == *kind)
    };
    let kinds =
        Vec::from_iter([Status::Ineligible, Status::Required, Status::InRequiredUnit].into_iter().filter(is_left_out));
    Some(Vec::from_iter(status.iter().map(|own| kinds.contains(own))))
        .filter(|all| all.contains(&true))
        .unwrap_or_default()
}
