//! An outcome or target column: numbers, or values that are good or bad.

use super::remarks;
use super::selection::Selection;
use super::split::{RESULTS, Split, usual_sides};
use crate::error::Result;
use crate::place::Places;
use crate::values::{Column, Verdict};
use crate::{ErrorKind, Outcome, Reason};

pub(super) enum Measure {
    Numbers(Column),
    Sides(Split),
}

impl Measure {
    /// With `two_are_codes`, two numbers such as 1 and 2 need a list, since either might be the good one.
    pub(super) fn read(
        selection: &mut Selection,
        name: String,
        given: &Outcome,
        two_are_codes: bool,
    ) -> Result<(Measure, Outcome)> {
        let (measure, outcome) = Measure::read_keeping_missing(selection, name, given, two_are_codes)?;
        match &measure {
            Measure::Numbers(column) => selection.keep_present(column, Reason::MissingOutcome),
            Measure::Sides(split) => selection.keep_listed(&outcome.column, split, &RESULTS),
        }
        Ok((measure, outcome))
    }

    /// The same without leaving out the rows whose outcome is missing, or in neither list. Their value is NaN.
    pub(super) fn read_keeping_missing(
        selection: &mut Selection,
        name: String,
        given: &Outcome,
        two_are_codes: bool,
    ) -> Result<(Measure, Outcome)> {
        let has_list = !given.good.is_empty() || !given.bad.is_empty();
        if has_list && given.lower_is_better {
            let problem = "cannot go with `good` or `bad`, which already say what is better; leave it out";
            return Err(ErrorKind::setting("--lower-is-better", problem));
        }
        let mut column = selection.take(&name)?;
        selection.remove_flag_codes(&mut column, [&given.good, &given.bad]);
        if !has_list && !selection.is_categorical(&name) {
            selection.remove_wild_codes(&mut column);
        }
        let rows = selection.all_rows();
        // The codes of a labelled scale are its numbers.
        let is_scale = column.labelled_numbers().is_some_and(|(labelled, _)| labelled.len() > 2);
        let labels = if has_list
            || selection.is_categorical(&name)
            || !is_scale && column.verdict(rows.clone()) == Verdict::Categories
        {
            Some(column.levels(rows)?)
        } else {
            column
                .labels(rows, 2)
                .filter(|labels| usual_sides(labels).is_some() || two_are_codes && labels.names.len() == 2)
        };
        let Some(labels) = labels else {
            selection.note(remarks::of_labelled_numbers(&column));
            return Ok((Measure::Numbers(column), Outcome { column: name, ..given.clone() }));
        };
        let mut split = Split::new(&name, labels, [&given.bad, &given.good], &RESULTS)?;
        selection.note(split.note_on_rest(&name, &RESULTS));
        if given.lower_is_better {
            split.swap_sides();
        }
        let (good, bad) = (split.values(Some(true)), split.values(Some(false)));
        Ok((Measure::Sides(split), Outcome { column: name, good, bad, lower_is_better: false }))
    }

    pub(super) fn values(self, outcome: &Outcome, rows: &[usize], places: &Places) -> Result<Vec<f64>> {
        match self {
            Measure::Sides(split) => Ok(rows.iter().map(|&row| split.side(row).map_or(f64::NAN, f64::from)).collect()),
            Measure::Numbers(column) => {
                let numbers =
                    column.numbers(rows, places, "; if the column holds categories, give `good` and `bad`")?;
                Ok(if outcome.lower_is_better {
                    numbers.into_iter().map(|value| 0.0 - value).collect()
                } else {
                    numbers
                })
            }
        }
    }
}
