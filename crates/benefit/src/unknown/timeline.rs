//! The time up to the horizon, cut into steps. Within a step, events come before censoring.

use benefair_cohort::{Ending, FollowUp};

/// With more distinct times than this, neighbours share a step.
const MOST_STEPS: usize = 256;

#[derive(Debug, Clone)]
pub(super) struct Timeline {
    /// The last time of each step, rising.
    pub(super) ends: Vec<f64>,
    /// The step in which each person's follow-up ends. It is one past the last for those who reach the horizon.
    pub(super) exits: Vec<usize>,
    pub(super) endings: Vec<Ending>,
}

impl Timeline {
    pub(super) fn new(follow_up: &FollowUp) -> Timeline {
        let (times, endings) =
            (&follow_up.times, Vec::from_iter((0..follow_up.times.len()).map(|row| follow_up.ending(row))));
        let mut early =
            Vec::from_iter((0..times.len()).filter(|&row| endings[row] != Ending::Followed).map(|row| times[row]));
        early.sort_unstable_by(f64::total_cmp);
        let mut ends = early.clone();
        ends.dedup();
        if ends.len() > MOST_STEPS {
            ends = (1..=MOST_STEPS).map(|step| early[(step * early.len()).div_ceil(MOST_STEPS) - 1]).collect();
            ends.dedup();
        }
        let exit = |row: usize| match endings[row] {
            Ending::Followed => ends.len(),
            _ => ends.partition_point(|&end| end < times[row]),
        };
        Timeline { exits: (0..times.len()).map(exit).collect(), ends, endings }
    }

    pub(super) fn steps(&self) -> usize {
        self.ends.len()
    }

    /// In how many steps, from the first, a person's follow-up could have had this ending.
    pub(super) fn steps_at_risk(&self, row: usize, of: Ending) -> usize {
        match (self.endings[row], of) {
            (Ending::Followed, _) | (Ending::Event, Ending::Censored) => self.exits[row],
            _ => self.exits[row] + 1,
        }
    }
}
