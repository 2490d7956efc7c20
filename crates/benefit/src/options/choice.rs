//! Which option a treated person gets, and who could never get one.

use benefair_cohort::{Covariate, Kind, Sampling};
use benefair_learn::{CrossFit, Features, Function};
use rayon::prelude::*;

use crate::Error;
use crate::adjustment::Known;
use crate::chance::Chance;
use crate::model::{Gate, Range};
use crate::nuisance::Problem;

/// A chance of an option stays above this part of the option's share of the treated.
const LEAST: f64 = 0.1;
/// An option is closed to a kind of person only if their chance of it is below this part of its share,
const RARE: f64 = 0.25;
/// and none of them got it, though at its usual share this many would have.
const MISSED: f64 = 20.0;
/// Options may have gone to whole clusters, so a limit on one column must also be seen in this many that would have.
const CLUSTERS_MISSED: f64 = 8.0;

pub(crate) struct Choice {
    /// For each option, each person's chance of it if they are treated.
    pub(super) shares: Vec<Vec<f64>>,
    pub(super) closed: Vec<Vec<bool>>,
    pub(super) gates: Vec<Option<Gate>>,
}

/// Who got one option.
struct Recipients<'a> {
    got: Vec<bool>,
    treated: &'a Sampling,
    /// The option's share of the treated.
    usual: f64,
}

impl Choice {
    /// In a trial with one known chance of treatment, everyone is taken to have had the same chances of the options.
    pub(crate) fn fit(problem: &Problem, known: Option<&Known>) -> Result<Choice, Error> {
        let (cohort, strata, rows) = (problem.everyone, Known::strata(known), problem.folds.rows());
        let (columns, treated) = (cohort.people().features(), cohort.sampling().among(|row| cohort.decisions()[row])?);
        let of_option = |option: usize| {
            let got = Vec::from_iter(cohort.received().iter().map(|own| own == Some(option)));
            let recipients = Recipients { usual: treated.mean(|row| f64::from(got[row])), got, treated: &treated };
            match known {
                Some(Known::Same(_)) => Ok((vec![recipients.usual; rows], vec![false; rows], None)),
                Some(Known::Each(each)) if each.len() > 1 => {
                    let model = Chance::new((&[], &[]), &recipients.got, &treated, problem.folds);
                    let own = model.fit_on(&problem.features, problem.seed.child("choice", option as u64))?;
                    let (closed, gate) = recipients.gate(&problem.features, &columns, &own);
                    Ok((each[option].values().to_vec(), closed, gate))
                }
                _ => recipients.learn(problem, (&columns, strata), option),
            }
        };
        let fits: Vec<_> = (0..cohort.received().options()).into_par_iter().map(of_option).collect();
        let (shares, closed, gates) = fits.into_iter().collect::<Result<_, Error>>()?;
        let mut choice = Choice { shares, closed, gates };
        for row in 0..rows {
            let total: f64 = choice.shares.iter().map(|shares| shares[row]).sum();
            choice.shares.iter_mut().for_each(|shares| shares[row] /= total.max(f64::MIN_POSITIVE));
        }
        Ok(choice)
    }
}

/// Each person's chance of an option if treated, whether it is closed to them, and the gate that says so of anyone.
type Learned = (Vec<f64>, Vec<bool>, Option<Gate>);

impl Recipients<'_> {
    fn learn(&self, problem: &Problem, seen: (&[Covariate], &[Covariate]), option: usize) -> Result<Learned, Error> {
        let (features, seed) = (&problem.features, problem.seed.child("choice", option as u64));
        let model = Chance::new(seen, &self.got, self.treated, problem.folds);
        let fit = model.fit(Some(features), seed)?;
        let own = model.sees_more().then(|| model.fit_on(features, seed)).transpose()?;

        let (closed, gate) = self.gate(features, seen.0, own.as_ref().unwrap_or(&fit));
        let share = |(&share, &closed): (&f64, &bool)| if closed { 0.0 } else { share.max(LEAST * self.usual) };
        Ok((fit.predictions().iter().zip(&closed).map(share).collect(), closed, gate))
    }

    /// To whom the option is closed, by a `model` of who gets it that sees only a person's own `columns`.
    fn gate(&self, features: &Features, columns: &[Covariate], model: &CrossFit) -> (Vec<bool>, Option<Gate>) {
        let chance = Function::mean(model.functions());
        let chances = features.predict_all(&chance);
        let least = self.of(&chances).fold(RARE * self.usual, f64::min);
        let least = if self.is_denied(|row| chances[row] < least) { least } else { 0.0 };
        let ranges = Vec::from_iter(columns.iter().enumerate().filter_map(|(at, column)| self.range(at, column)));
        let gate = (least > 0.0 || !ranges.is_empty()).then_some(Gate { chance, least, ranges });

        let closed = gate.as_ref().map_or_else(|| vec![false; chances.len()], |gate| gate.closed(features, columns));
        (closed, gate)
    }

    /// Their own values.
    fn of(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        values.iter().zip(&self.got).filter(|(_, got)| **got).map(|(&value, _)| value)
    }

    /// Whether so many of a kind were treated that chance does not explain why none got the option.
    fn is_denied(&self, is_of_the_kind: impl Fn(usize) -> bool) -> bool {
        self.treated.effective_size(is_of_the_kind).0 * self.usual >= MISSED
    }

    /// A model's chance falls smoothly where a rule, such as an age limit, is sharp. The last recipient marks that.
    fn range(&self, position: usize, column: &Covariate) -> Option<Range> {
        let values = Some(column.values()).filter(|_| *column.kind() == Kind::Numeric)?;
        let is_a_limit = |is_beyond: &dyn Fn(usize) -> bool| {
            self.is_denied(is_beyond) && self.treated.effective_size(is_beyond).1 * self.usual >= CLUSTERS_MISSED
        };
        let low = self.of(values).reduce(f64::min).filter(|&low| is_a_limit(&|row| values[row] < low));
        let high = self.of(values).reduce(f64::max).filter(|&high| is_a_limit(&|row| values[row] > high));
        low.or(high).map(|_| Range { column: position, low, high })
    }
}
