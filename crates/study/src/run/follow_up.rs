//! Describes the outcomes that are unknown, and the survival of each arm and group.

use super::evidence::Evidence;
use crate::results::{Names, Survival, SurvivalCurve, UnknownOutcomes};
use crate::warnings::RARELY_FOLLOWED;

const INTERVALS: usize = 50;
/// A curve of fewer rows would show single people's times.
const FEWEST_ROWS: usize = 10;

pub(super) fn unknown_outcomes(&Evidence { cohort, benefits, .. }: &Evidence) -> Option<UnknownOutcomes> {
    let (chances, sampling) = (&benefits.unknown()?.chances, cohort.sampling());
    let share_of = |treated: bool| {
        sampling.mean_among(|row| cohort.decisions()[row] == treated, |row| f64::from(!cohort.is_known(row)))
    };
    Some(UnknownOutcomes {
        rows: (0..chances.len()).filter(|&row| !cohort.is_known(row)).count(),
        share_of_treated: share_of(true)?,
        share_of_untreated: share_of(false)?,
        share_rarely_followed: sampling.mean(|row| f64::from(chances[row] < RARELY_FOLLOWED)),
    })
}

pub(super) fn survival(&Evidence { cohort, benefits, .. }: &Evidence, names: &Names) -> Option<Survival> {
    let horizon = cohort.follow_up()?.horizon;
    let times = Vec::from_iter((0..=INTERVALS).map(|at| horizon * (at as f64 / INTERVALS as f64)));
    let curves = benefits.survival(cohort, &times).into_iter().filter(|curve| curve.rows >= FEWEST_ROWS);
    let named = curves.map(|curve| SurvivalCurve {
        option: curve.option.map(|option| names.options[option].clone()),
        group: curve.group.map(|group| names.groups[group].clone()),
        rows: curve.rows,
        events: curve.events,
        followed: curve.followed,
        survival: curve.survival,
    });
    Some(Survival { curves: named.collect(), times })
}
