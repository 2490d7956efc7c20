//! The levels of a category with many, arm by arm. A site may lose sight of its treated patients and not of the others.

use benefair_cohort::{Cohort, Covariate, Folds, Kind, WithinLevels};

use crate::Error;

/// The arms of a level are told apart only if they have this many rows on average.
const FEWEST_IN_A_CELL: usize = 8;

/// The column's levels as cells. None if a model can learn them as they are.
pub(super) fn of(column: &Covariate, cohort: &Cohort, folds: &Folds) -> Result<Option<Covariate>, Error> {
    let Kind::Categorical(levels) = column.kind() else { return Ok(None) };
    if !WithinLevels::is_needed(column, cohort.sampling(), folds) {
        return Ok(None);
    }
    let arms = cohort.received().options() + 1;
    if folds.rows() < FEWEST_IN_A_CELL * arms * levels.len() {
        return Ok(Some(column.clone()));
    }
    let cell =
        |(level, own): (&f64, Option<usize>)| level * arms as f64 + own.map_or(0.0, |option| option as f64 + 1.0);
    let cells = column.values().iter().zip(cohort.received().iter()).map(cell).collect();
    let names = (0..arms * levels.len()).map(|cell| cell.to_string()).collect();
    Ok(Some(Covariate::new(column.name(), Kind::Categorical(names), cells)?))
}
