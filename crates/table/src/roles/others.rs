//! Outcomes other than the main one, such as a side effect or the use of an offer.

use benefair_cohort::{Cohort, Error as CohortError};

use super::limits::answers_in;
use super::selection::Selection;
use crate::ErrorKind;
use crate::error::Result;
use crate::place::Places;
use crate::values::Column;

/// One of them.
#[derive(Debug, Clone)]
pub struct OtherOutcome {
    /// Its column.
    pub name: String,
    /// Whether it is yes or no, in which case yes counts as 1.
    pub is_binary: bool,
    /// The study's people with this outcome as it was written. A row that lacks it is kept.
    pub cohort: Cohort,
}

pub(super) fn take(selection: &mut Selection, name: &str) -> Result<(Column, Option<Vec<Option<bool>>>)> {
    let mut column = selection.take(name)?;
    selection.remove_flag_codes(&mut column, [&[], &[]]);
    selection.remove_wild_codes(&mut column);
    let answers = answers_in(&column, selection.all_rows().len());
    Ok((column, answers))
}

/// The use of an offer. It is never negative.
pub(super) fn take_up(
    own: (Column, Option<Vec<Option<bool>>>),
    main: &Cohort,
    rows: &[usize],
    places: &Places,
) -> Result<OtherOutcome> {
    let negative = own.0.written_numbers().find(|(row, amount)| *amount < 0.0 && rows.binary_search(row).is_ok());
    if let Some((row, amount)) = negative {
        let remedy = "use is zero or more; correct it, or list it in `missing` if it is a code";
        return Err(ErrorKind::cell(&own.0.name, places.of(row), format!("has the negative amount {amount}"), remedy));
    }
    of_cohort(own, ("take-up", "give everyone's use, offered or not, with 0 for none"), main, rows, places)
}

/// `key` is the setting that names the column.
pub(super) fn of_cohort(
    (column, answers): (Column, Option<Vec<Option<bool>>>),
    (key, remedy): (&str, &str),
    main: &Cohort,
    rows: &[usize],
    places: &Places,
) -> Result<OtherOutcome> {
    let values = match &answers {
        Some(answers) => rows.iter().map(|&row| answers[row].map_or(f64::NAN, f64::from)).collect(),
        None => column.numbers(rows, places, &format!("; `{key}` takes numbers, or yes and no"))?,
    };
    let reword = |error: CohortError| {
        let problem = match error {
            CohortError::ConstantOutcome(_) => "is the same for everyone who is compared",
            _ => "is known for too few of the treated or the untreated",
        };
        ErrorKind::column(&column.name, format!("{problem}, so no effect on it can be estimated; {remedy}"))
    };
    let cohort = Cohort::with_options(main.people().clone(), main.received().clone(), values, main.sampling().clone());
    Ok(OtherOutcome { cohort: cohort.map_err(reword)?, is_binary: answers.is_some(), name: column.name })
}
