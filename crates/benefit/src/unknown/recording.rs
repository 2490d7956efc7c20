//! Each person's chance of having their outcome recorded.

use benefair_cohort::{Cohort, Covariate, Folds, Seed, WithinLevels};
use benefair_learn::{CrossFit, Features};

use super::allowance::{Cause, LEAST_CHANCE, Unknown};
use crate::Error;

pub(super) fn fit(cohort: &Cohort, columns: &[Covariate], folds: &Folds, seed: Seed) -> Result<Unknown, Error> {
    let (sampling, known) = (cohort.sampling(), Vec::from_iter((0..folds.rows()).map(|row| cohort.is_known(row))));
    // A category with many levels is seen through each level's share recorded.
    let within = WithinLevels::find(columns, &known, sampling, folds);
    let mut seen = within.map_or_else(|| columns.to_vec(), |within| within.in_place_of(columns));
    seen.truncate(Features::MAX_COLUMNS);

    let targets = Vec::from_iter(known.iter().map(|&known| f64::from(known)));
    let model = CrossFit::probability(&Features::new(seen)?, folds, &targets, sampling, seed.child("recording", 0))?;
    let chances = model.into_predictions();
    let weights = targets.iter().zip(&chances).map(|(known, chance)| known / chance.max(LEAST_CHANCE)).collect();
    Ok(Unknown { chances, weights, cause: Cause::Missing })
}
