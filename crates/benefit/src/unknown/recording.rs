//! Each person's chance of having their outcome recorded.

use benefair_cohort::{Cohort, Covariate, Folds, Seed};

use super::allowance::{Cause, LEAST_CHANCE, Unknown};
use super::cells;
use crate::Error;
use crate::chance::Chance;

pub(super) fn fit(
    cohort: &Cohort,
    (columns, strata): (&[Covariate], &[Covariate]),
    folds: &Folds,
    seed: Seed,
) -> Result<Unknown, Error> {
    let known = Vec::from_iter((0..folds.rows()).map(|row| cohort.is_known(row)));
    let by_arm = |column: &Covariate| Ok(cells::of(column, cohort, folds)?.unwrap_or_else(|| column.clone()));
    let columns = columns.iter().map(by_arm).collect::<Result<Vec<_>, Error>>()?;
    let model = Chance::new((&columns, strata), &known, cohort.sampling(), folds);
    let chances = model.fit(None, seed.child("recording", 0))?.into_predictions();
    let weights =
        known.iter().zip(&chances).map(|(&known, chance)| f64::from(known) / chance.max(LEAST_CHANCE)).collect();
    Ok(Unknown { chances, weights, cause: Cause::Missing })
}
