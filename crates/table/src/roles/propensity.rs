//! A trial's known chance of treatment, row by row.

use crate::ErrorKind;
use crate::error::Result;
use crate::place::Places;
use crate::values::{Column, number};

/// A chance nearer than this to 0 or 1 is refused.
const LEAST: f64 = 1e-6;

pub(super) fn read_propensities(column: &Column, rows: &[usize], places: &Places) -> Result<Vec<f64>> {
    let chances = column.numbers(rows, places, "")?;
    let Some(at) = chances.iter().position(|chance| !(LEAST..=1.0 - LEAST).contains(chance)) else {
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
