//! Kaplan–Meier curves, weighted by the chances of each person's decision and of their still being followed.

use benefair_cohort::{Cohort, Ending};

use super::allowance::{Cause, LEAST_CHANCE};
use super::timeline::Timeline;
use crate::Benefits;

/// The survival of everyone, or of one group, had they all got one decision.
#[derive(Debug, Clone)]
pub struct SurvivalCurve {
    /// None for no treatment.
    pub option: Option<usize>,
    /// None for everyone.
    pub group: Option<usize>,
    /// The rows that the curve rests on.
    pub rows: usize,
    /// Those of them who had the event by the horizon.
    pub events: usize,
    /// Those who reached the horizon without it.
    pub followed: usize,
    /// The chance of no event by each of the times asked for. It stops early if everyone's follow-up does.
    pub survival: Vec<f64>,
}

/// One curve's counts, and its weighted totals in each step.
#[derive(Clone)]
struct Tally {
    curve: SurvivalCurve,
    longest: f64,
    at_risk: Vec<f64>,
    events: Vec<f64>,
}

impl Benefits {
    /// A curve for each decision, in everyone and then in each group. There are none unless the outcome is a time.
    #[doc(hidden)]
    pub fn survival(&self, cohort: &Cohort, times: &[f64]) -> Vec<SurvivalCurve> {
        let Some(follow_up) = cohort.follow_up() else { return Vec::new() };
        let (timeline, groups, arms) =
            (Timeline::new(follow_up), cohort.people().membership(), cohort.received().options() + 1);
        let empty = |at: usize| Tally::new((at % arms).checked_sub(1), (at / arms).checked_sub(1), timeline.steps());
        let mut tallies = Vec::from_iter((0..arms * (groups.count() + 1)).map(empty));
        for row in (0..timeline.exits.len()).filter(|&row| cohort.sampling().weight(row) > 0.0) {
            let weights = self.weights_in_steps(cohort, row, timeline.steps_at_risk(row, Ending::Event));
            let arm = cohort.received().of(row).map_or(0, |option| option + 1);
            for at in [arm, arm + arms * (groups.of(row) + 1)] {
                tallies[at].add(&weights, timeline.endings[row], follow_up.times[row]);
            }
        }
        tallies.into_iter().map(|tally| tally.finish(&timeline.ends, times)).collect()
    }

    /// How many people a person stands for in each of the first steps.
    fn weights_in_steps(&self, cohort: &Cohort, row: usize, steps: usize) -> Vec<f64> {
        let (treated, chance) = (cohort.decisions()[row], self.predictions.propensity()[row]);
        let share = self.options.as_ref().map_or(1.0, |options| options.shares[row]);
        let weight = cohort.sampling().weight(row) / if treated { chance * share } else { 1.0 - chance };
        let Some(Cause::Censored { hazard, .. }) = self.unknown.as_ref().map(|unknown| &unknown.cause) else {
            return vec![weight; steps];
        };
        let mut followed = 1.0_f64;
        let in_step = |censoring: f64| {
            let before = followed;
            followed *= 1.0 - censoring;
            weight / before.max(LEAST_CHANCE)
        };
        hazard.of(row, treated).take(steps).map(in_step).collect()
    }
}

impl Tally {
    fn new(option: Option<usize>, group: Option<usize>, steps: usize) -> Tally {
        let curve = SurvivalCurve { option, group, rows: 0, events: 0, followed: 0, survival: Vec::new() };
        Tally { curve, longest: f64::NEG_INFINITY, at_risk: vec![0.0; steps], events: vec![0.0; steps] }
    }

    fn add(&mut self, weights: &[f64], ending: Ending, time: f64) {
        self.at_risk.iter_mut().zip(weights).for_each(|(at_risk, weight)| *at_risk += weight);
        if let (Ending::Event, Some(weight)) = (ending, weights.last()) {
            self.events[weights.len() - 1] += weight;
            self.curve.events += 1;
        }
        self.curve.rows += 1;
        self.curve.followed += usize::from(ending == Ending::Followed);
        self.longest = self.longest.max(time);
    }

    fn finish(self, ends: &[f64], times: &[f64]) -> SurvivalCurve {
        let survival_at = |&time: &f64| {
            let steps = (0..ends.partition_point(|&end| end <= time)).filter(|&step| self.events[step] > 0.0);
            let survival: f64 = steps.map(|step| 1.0 - self.events[step] / self.at_risk[step]).product();
            (time <= self.longest || survival == 0.0).then_some(survival)
        };
        SurvivalCurve { survival: times.iter().map_while(survival_at).collect(), ..self.curve }
    }
}
