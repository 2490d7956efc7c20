//! What reading the table left out, set aside or assumed.

use benefair_cohort::{Association, Covariate, Levels, Sampling};
use benefair_table::{Loss, Tally, WildValues};
use rayon::prelude::*;

use crate::results::Warning;
use crate::results::WarningCode::{self, Reading, RowsDropped, SelectiveLoss};
use crate::results::words::{count, percent, quoted_list};

/// Losing rows matters once it moves a column's mean by about this many standard deviations.
const NOTABLE_SHIFT: f64 = 0.02;
const BY_CHANCE: f64 = 0.01;

pub(crate) fn of_reading(tally: &Tally, notes: &[String], wild: &[WildValues]) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(notes.iter().map(|note| Warning::new(Reading, sentence(note))));
    if tally.rows_used < tally.rows_read {
        let reasons = Vec::from_iter(tally.left_out.iter().map(ToString::to_string)).join("; ");
        let (dropped, read) = (count(tally.rows_read - tally.rows_used), count(tally.rows_read));
        warnings.push(Warning::new(RowsDropped, format!("Left out {dropped} of {read} rows: {reasons}.")));
    }
    warnings.extend(wild.iter().map(wild_values));
    warnings
}

pub(crate) fn sentence(note: &str) -> String {
    let mut letters = note.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

fn wild_values(wild: &WildValues) -> Warning {
    let WildValues { column, rows, example, place, .. } = wild;
    let (found, they, them) = match rows {
        1 => (format!("a value far outside the rest, {example} on {place}"), "It is", "it"),
        _ => {
            (format!("{} values far outside the rest, such as {example} on {place}", count(*rows)), "They are", "them")
        }
    };
    let remedy = match wild.are_missing {
        true => format!("{they} counted as missing. Correct {them}, or name the column in `keep-wild` to use {them}."),
        false if !wild.may_be_missing => format!(
            "{they} used as written, and may sway every result. Correct {them}, or name the column in `keep-wild` to confirm {them}."
        ),
        false => format!(
            "{they} used as written, and may sway every result. Correct {them}, list {them} in `missing`, \
             or name the column in `keep-wild` to confirm {them}."
        ),
    };
    Warning::new(WarningCode::WildValues, format!("Column {column:?} has {found}. {remedy}"))
}

/// `can_adjust` says that some of the rows lack only what `missing-outcomes` can allow for.
pub(super) fn selective_loss(loss: &Loss, can_adjust: bool) -> Option<Warning> {
    let lost_share = |rows: &[usize]| rows.iter().filter(|&&row| loss.is_lost[row]).count() as f64 / rows.len() as f64;
    // A row that lacks one value often lacks others, which says nothing of who it is.
    let shift = |column: &Covariate| {
        let rows: Vec<usize> = (0..loss.is_lost.len()).filter(|&row| !column.values()[row].is_nan()).collect();
        let Association { variance, p_value, .. } = Levels::of(&column.select(&rows))
            .association(&Sampling::uniform(rows.len()), |at| f64::from(loss.is_lost[rows[at]]));
        let is_real = p_value < BY_CHANCE / loss.columns.len() as f64;
        if is_real { variance.sqrt() / (1.0 - lost_share(&rows)) } else { 0.0 }
    };
    let mut shifts: Vec<(f64, &str)> = loss.columns.par_iter().map(|column| (shift(column), column.name())).collect();
    shifts.retain(|&(shift, _)| shift > NOTABLE_SHIFT);
    shifts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let remedy = match can_adjust {
        true => "Keep those who lack an outcome with `missing-outcomes=adjust`, or fill in the missing values",
        false => "Fill in the missing values if you can",
    };
    (!shifts.is_empty()).then(|| {
        let message = format!(
            "The {} of rows that lack a value differ from those kept in {}. The results describe only the rows kept, \
             and can be biased even for them. {remedy}.",
            percent(lost_share(&Vec::from_iter(0..loss.is_lost.len()))),
            quoted_list(shifts.iter().map(|&(_, name)| name))
        );
        Warning::new(SelectiveLoss, message)
    })
}
