//! Outcomes that are missing or cut short.
//!
//! Everyone is given a *completed* outcome, whose mean among people like them is that of the real one if either the
//! model of the outcome or the model of who is lost is right. The doubly robust scores take it in place of the outcome.

mod allowance;
mod cells;
mod censoring;
mod curves;
mod hazard;
mod recording;
mod timeline;

use benefair_cohort::{Cohort, Covariate, Folds, Kind, Seed};

use self::allowance::Cause;
pub use self::allowance::Unknown;
pub use self::curves::SurvivalCurve;
use crate::Error;

impl Unknown {
    /// None if every outcome is known. `strata` is a trial's known chance of treatment, if that varies.
    pub(crate) fn fit(
        cohort: &Cohort,
        folds: &Folds,
        strata: &[Covariate],
        seed: Seed,
    ) -> Result<Option<Unknown>, Error> {
        if cohort.is_complete() {
            return Ok(None);
        }
        let mut columns = vec![decision(cohort)?];
        columns.extend(cohort.people().features());
        Ok(Some(match cohort.follow_up() {
            Some(follow_up) => censoring::fit(cohort, follow_up, &[&columns, strata].concat(), folds, seed)?,
            None => recording::fit(cohort, (&columns, strata), folds, seed)?,
        }))
    }

    /// The cohort that the models of the outcome and the benefit learn from.
    pub(crate) fn learnable(&self, cohort: &Cohort) -> Cohort {
        match &self.cause {
            Cause::Missing => cohort.known_only(),
            Cause::Censored { completed, .. } => cohort.with_outcomes(completed.clone()),
        }
    }

    /// How many people each of that cohort's outcomes stands for, if not each for one.
    pub(crate) fn stands_for(&self) -> Option<&[f64]> {
        matches!(self.cause, Cause::Missing).then_some(&self.weights)
    }
}

/// What each person got, as a column.
fn decision(cohort: &Cohort) -> Result<Covariate, Error> {
    let received = cohort.received();
    let levels = Kind::Categorical((0..=received.options()).map(|level| level.to_string()).collect());
    let values = received.iter().map(|own| own.map_or(0.0, |option| option as f64 + 1.0)).collect();
    Ok(Covariate::new("decision", levels, values)?)
}
