//! Wild values in a column of amounts.

use crate::error::Result;
use crate::place::Places;
use crate::values::{Column, number};
use crate::wild::Fences;
use crate::{ErrorKind, WildValues};

/// The wild values in these rows of a column that cannot be missing, such as a cost. A code in one is refused.
pub(crate) fn wild_amounts(
    column: &Column,
    fences: &Fences,
    what: &str,
    rows: &[usize],
    places: &Places,
) -> Result<Option<WildValues>> {
    let is_wild =
        |&(row, amount): &(usize, f64)| amount >= 0.0 && fences.is_wild(amount) && rows.binary_search(&row).is_ok();
    let wild = Vec::from_iter(column.written_numbers().filter(is_wild));
    if let Some(&(row, code)) = wild.iter().find(|&&(_, amount)| fences.is_wild_code(amount)) {
        let problem = format!("has what looks like a code for unknown, {},", number::spell(code));
        let remedy = format!("fill in the {what}, or name the column in `keep-wild` if the {what} is real");
        return Err(ErrorKind::cell(&column.name, places.of(row), problem, &remedy));
    }
    Ok(describe(column, &wild, places).map(|found| WildValues { may_be_missing: false, ..found }))
}

pub(super) fn describe(column: &Column, found: &[(usize, f64)], places: &Places) -> Option<WildValues> {
    found.first().map(|&(row, number)| WildValues {
        column: column.name.clone(),
        rows: found.len(),
        example: number::spell(number),
        place: places.of(row),
        are_missing: false,
        may_be_missing: true,
    })
}
