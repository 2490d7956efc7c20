//! A trial's known chance of treatment, row by row.

use benefair_cohort::{Cohort, parse_share};

use crate::ErrorKind;
use crate::error::{Result, counted, quoted};
use crate::place::{Place, Places};
use crate::values::{Column, number};

/// A chance nearer than this to 0 or 1 is refused.
const LEAST: f64 = 1e-6;

/// One chance, or one for each option. Each is a share, or else a name that `column` finds.
pub(super) fn read_propensities<'a>(
    listed: &[&str],
    column: impl Fn(&str) -> Option<&'a Column>,
    rows: &[usize],
    places: &Places,
) -> Result<Vec<Vec<f64>>> {
    // One of several options need not have been offered to everyone.
    let least = if listed.len() > 1 { 0.0 } else { LEAST };
    let read = |name: &&str| match (parse_share(name), column(name)) {
        (None, Some(column)) => of_column(column, least, rows, places),
        (Some(share), _) if (LEAST..1.0).contains(&share) => Ok(vec![share; rows.len()]),
        _ => {
            Err(ErrorKind::setting("--propensity", format!("lists {}; a chance is above 0 and below 1", quoted(name))))
        }
    };
    let each = listed.iter().map(read).collect::<Result<Vec<_>>>()?;
    let total = |at: usize| each.iter().map(|chances| chances[at]).sum::<f64>();
    let Some(at) = (0..rows.len()).find(|&at| !each.is_empty() && !(LEAST..=1.0 - LEAST).contains(&total(at))) else {
        return Ok(each);
    };
    let problem = format!("brings the options' chances to {}", number::spell(total(at)));
    let remedy = "they must add up to less than 1 and more than 0, since the rest is the chance of no treatment, which is not listed";
    Err(match listed.iter().rev().find_map(|name| column(name)) {
        Some(column) => ErrorKind::cell(&column.name, places.of(rows[at]), problem, remedy),
        None => ErrorKind::setting("--propensity", format!("{problem}; {remedy}")),
    })
}

/// Checks that several chances are one for each option, and that nobody got an option that they had no chance of.
pub(super) fn check_propensities(each: &[Vec<f64>], cohort: &Cohort, place: impl Fn(usize) -> Place) -> Result<()> {
    let problem = match (each.len(), cohort.received().options()) {
        (0 | 1, _) => return Ok(()),
        (given, options) if given == options => {
            let is_impossible = |&at: &usize| cohort.received().of(at).is_some_and(|own| each[own][at] < LEAST);
            let Some(at) = (0..cohort.people().len()).find(is_impossible) else { return Ok(()) };
            format!(
                "gives no chance to the option that was given on {}; name its columns in the order of `options`",
                place(at)
            )
        }
        (given, options) => {
            format!("lists {given} chances for {}; give one, or one for each option", counted(options, "option"))
        }
    };
    Err(ErrorKind::setting("--propensity", problem))
}

fn of_column(column: &Column, least: f64, rows: &[usize], places: &Places) -> Result<Vec<f64>> {
    let chances = column.numbers(rows, places, "")?;
    let Some(at) = chances.iter().position(|chance| !(least..=1.0 - LEAST).contains(chance)) else {
        return Ok(chances);
    };
    let (problem, remedy) = match chances[at] {
        chance if chance.is_nan() => {
            ("has no propensity".to_owned(), "fill in the chance of treatment that the trial gave this person")
        }
        chance => (
            format!("has the propensity {}", number::spell(chance)),
            "it must be above 0 and below 1, such as 0.5; leave out people who could get only one decision",
        ),
    };
    Err(ErrorKind::cell(&column.name, places.of(rows[at]), problem, remedy))
}
