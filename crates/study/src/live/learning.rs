//! What a ledger's lots and outcomes tell of the benefit. Each score rests on the recorded chance and on what was decided, with a
//! model of the outcome that only earlier arrivals have taught.

use benefair_cohort::{Estimate, People, Sampling, Seed};
use benefair_learn::{Features, Regressor, Ridge, Task};

use super::charter::{Case, Workings};
use super::programme::Programme;
use super::sequence::interval;
use crate::Error;
use crate::error::unlearned;

/// Someone with a smaller chance than this of either decision is not compared, since one such outcome would swamp the rest.
const LEAST_CHANCE: f64 = 0.005;
/// The first model is fitted to this many, and each later one to twice as many as the last.
const FIRST_FIT: usize = 40;
/// An estimate needs this many treated, as many untreated, and as many outcomes that are not the commonest.
const FEWEST: usize = 10;
pub(super) const ALPHA: f64 = 0.05;

/// What a case can tell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Part {
    WithoutLot,
    TooSoon,
    LacksOutcome,
    Compared(f64),
}

/// One person who is compared.
#[derive(Clone, Copy)]
pub(super) struct Score {
    /// Their place among the arrivals.
    pub(super) at: usize,
    pub(super) group: Option<usize>,
    pub(super) chance: f64,
    pub(super) predicted: f64,
    is_treated: bool,
    outcome: f64,
    residual: f64,
}

pub(super) fn is_by_lot(chance: f64) -> bool {
    (LEAST_CHANCE..=1.0 - LEAST_CHANCE).contains(&chance)
}

impl Workings {
    /// The predicted benefit of treatment, by the options' chances.
    fn predicted(&self) -> f64 {
        self.chances.iter().zip(&self.benefits).map(|(chance, benefit)| chance * benefit).sum::<f64>() / self.chance()
    }
}

impl Programme {
    /// `now` is in days since 1970. Without a time of follow-up, an outcome is due once a later arrival has one.
    pub(super) fn parts(&self, cases: &[Case], now: f64) -> Vec<Part> {
        let others = self.charter.roles.other_outcomes().unwrap_or_default().into_iter();
        let worths =
            Vec::from_iter(others.filter_map(|own| Some((own.column, own.worth.filter(|&worth| worth != 0.0)?))));
        let outcomes = Vec::from_iter(cases.iter().map(|case| self.outcome(&case.recorded, &worths)));
        let last = outcomes.iter().rposition(Option::is_some);
        let part = |(at, Case { entry, .. }): (usize, &Case)| {
            let is_due =
                self.charter.settings.follow_up.map_or(Some(at) <= last, |days| entry.workings.arrived + days <= now);
            match outcomes[at] {
                _ if !is_by_lot(entry.workings.chance()) => Part::WithoutLot,
                _ if !is_due => Part::TooSoon,
                outcome => outcome.map_or(Part::LacksOutcome, Part::Compared),
            }
        };
        cases.iter().enumerate().map(part).collect()
    }

    /// In the order of arrival.
    pub(super) fn scores(&self, cases: &[Case], parts: &[Part]) -> Result<Vec<Score>, Error> {
        let of_case = |(at, (case, part)): (usize, (&Case, &Part))| {
            let (&Part::Compared(outcome), own) = (part, &case.entry.workings) else { return None };
            let (is_treated, predicted) = (own.assigned.is_some(), own.predicted());
            let residual = outcome - f64::from(is_treated) * predicted;
            Some(Score { at, group: own.group, chance: own.chance(), predicted, is_treated, outcome, residual })
        };
        let mut scores = Vec::from_iter(cases.iter().zip(parts).enumerate().filter_map(of_case));
        if scores.len() < 2 * FEWEST {
            return Ok(Vec::new());
        }
        let batches = self.batches_of(scores.iter().map(|own| &cases[own.at].entry.inputs))?;
        let untreated = Vec::from_iter(scores.iter().map(|own| own.residual));
        let expected = expected(&Vec::from_iter(batches.into_iter().map(|batch| batch.people)), &untreated)?;
        scores.iter_mut().zip(expected).for_each(|(own, expected)| own.residual -= expected);
        Ok(scores)
    }
}

/// Each person's target, as predicted from those before them. The first few have the mean of each other's.
fn expected(batches: &[People], targets: &[f64]) -> Result<Vec<f64>, Error> {
    let parts = Vec::from_iter(batches.iter().map(People::features));
    let joined =
        |at: usize| parts[0][at].with_values(parts.iter().flat_map(|part| part[at].values()).copied().collect());
    let features = Features::new((0..parts[0].len()).map(joined).collect::<Result<_, _>>()?).map_err(unlearned)?;
    let (first, sampling) = (&targets[..FIRST_FIT.min(targets.len())], Sampling::uniform(targets.len()));
    let mut expected =
        Vec::from_iter(first.iter().map(|own| (first.iter().sum::<f64>() - own) / (first.len() - 1) as f64));
    while expected.len() < targets.len() {
        let earlier = Vec::from_iter(0..expected.len());
        let later = Vec::from_iter(earlier.len()..targets.len().min(2 * earlier.len()));
        let fit = Ridge::linear()
            .regress(&features, &Task::new(&earlier, targets, &sampling, Seed::default()))
            .map_err(unlearned)?;
        let [low, high] =
            [f64::min, f64::max].map(|end| targets[..earlier.len()].iter().copied().fold(targets[0], end));
        expected.extend(features.predict(&fit, &later).into_iter().map(|own| own.clamp(low, high)));
    }
    Ok(expected)
}

/// Estimates from some scores, each of which holds at every look.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    pub(super) scores: &'a [Score],
    pub(super) planned: f64,
    pub(super) alpha: f64,
}

impl Evidence<'_> {
    pub(super) fn average_benefit(self) -> Option<Estimate> {
        self.weighted(|_| 1.0, 0.0)
    }

    pub(super) fn gain(self) -> Option<Estimate> {
        self.weighted(|own| own.chance, 0.0)
    }

    pub(super) fn predicted_gain(self) -> Option<f64> {
        (!self.scores.is_empty()).then(|| self.mean(|own| own.chance * own.predicted))
    }

    pub(super) fn gain_over_random(self) -> Option<Estimate> {
        let rate = self.mean(|own| own.chance);
        self.weighted(|own| own.chance - rate, self.average_benefit()?.estimate)
    }

    fn mean(self, value: impl Fn(&Score) -> f64) -> f64 {
        self.scores.iter().map(value).sum::<f64>() / self.scores.len() as f64
    }

    /// The mean of a weight times each benefit, less a `centre`.
    fn weighted(self, weight: impl Fn(&Score) -> f64, centre: f64) -> Option<Estimate> {
        let (people, treated) = (self.scores.len(), self.scores.iter().filter(|own| own.is_treated).count());
        let unlike = |end: fn(f64, f64) -> f64| {
            let extreme = self.scores.iter().map(|own| own.outcome).reduce(end);
            self.scores.iter().filter(|own| Some(own.outcome) != extreme).count()
        };
        if [treated, people - treated, unlike(f64::min), unlike(f64::max)].into_iter().any(|count| count < FEWEST) {
            return None;
        }
        let benefit =
            |own: &Score| own.predicted + own.residual / if own.is_treated { own.chance } else { own.chance - 1.0 };
        // The lots alone make this much variance, though the rare draws that carry it may not have come yet.
        let least = self.mean(|own| own.residual.powi(2))
            * self.mean(|own| weight(own).powi(2) / (own.chance * (1.0 - own.chance)));
        let scores = Vec::from_iter(self.scores.iter().map(|own| weight(own) * (benefit(own) - centre)));
        Some(interval(&scores, least, self.planned, self.alpha))
    }
}
