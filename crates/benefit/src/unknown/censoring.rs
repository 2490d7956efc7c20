//! Completes a time to an event, so that censored rows count too (Cui and others, arXiv:2001.09887).
//!
//! A person starts from the outcome expected of them. Each step that they are seen through changes that expectation,
//! and the change is divided by their chance of still being followed, so that it also stands for those who were not.

use benefair_cohort::{Cohort, Covariate, Ending, Folds, FollowUp, Seed, checkpoint};
use rayon::prelude::*;

use super::allowance::{Cause, LEAST_CHANCE, Unknown};
use super::hazard::{Hazard, Record};
use super::timeline::Timeline;
use crate::Error;

pub(super) fn fit(
    cohort: &Cohort,
    follow_up: &FollowUp,
    columns: &[Covariate],
    folds: &Folds,
    seed: Seed,
) -> Result<Unknown, Error> {
    let timeline = &Timeline::new(follow_up);
    let record = Record { cohort, timeline, columns, folds };
    let (event, censoring) = rayon::join(
        || Hazard::fit(record, Ending::Event, seed.child("event", 0)),
        || Hazard::fit(record, Ending::Censored, seed.child("censoring", 0)),
    );
    let (event, hazard) = (event?, censoring?.within_cells(record)?);
    checkpoint();

    let of_person = |row: usize| {
        let treated = cohort.decisions()[row];
        let expected = expected_outcomes(follow_up, &timeline.ends, event.of(row, treated));
        let (mut completed, mut followed, mut weight) = (expected[0], 1.0_f64, 0.0);
        for (step, censoring) in hazard.of(row, treated).enumerate() {
            if step <= timeline.exits[row] {
                let own = follow_up.outcome(row).filter(|_| step == timeline.exits[row]);
                weight = 1.0 / followed.max(LEAST_CHANCE);
                completed += weight * (own.unwrap_or(expected[step + 1]) - expected[step]);
            }
            followed *= 1.0 - censoring;
        }
        (completed, (followed, if cohort.is_known(row) { weight } else { 0.0 }))
    };
    let (completed, (chances, weights)) = (0..folds.rows()).into_par_iter().map(of_person).unzip();
    Ok(Unknown { chances, weights, cause: Cause::Censored { hazard, completed } })
}

/// The outcome expected of someone who reaches each step without the event, and last of someone who passes them all.
fn expected_outcomes(
    follow_up: &FollowUp,
    ends: &[f64],
    hazards: impl DoubleEndedIterator<Item = f64> + ExactSizeIterator,
) -> Vec<f64> {
    let mut expected = vec![follow_up.outcome_with(None); ends.len() + 1];
    for (step, hazard) in hazards.enumerate().rev() {
        expected[step] = hazard * follow_up.outcome_with(Some(ends[step])) + (1.0 - hazard) * expected[step + 1];
    }
    expected
}

impl Unknown {
    /// For each person, the time at which their chance of still being followed falls below `chance`, if it does.
    pub fn times_below(&self, cohort: &Cohort, chance: f64) -> Vec<Option<f64>> {
        let (Cause::Censored { hazard, .. }, Some(follow_up)) = (&self.cause, cohort.follow_up()) else {
            return Vec::new();
        };
        let ends = Timeline::new(follow_up).ends;
        let of_person = |(row, &treated): (usize, &bool)| {
            let mut followed = 1.0;
            let step = hazard.of(row, treated).position(|censoring| {
                followed *= 1.0 - censoring;
                followed < chance
            });
            step.map(|step| ends[step])
        };
        cohort.decisions().par_iter().enumerate().map(of_person).collect()
    }
}
