//! Which option a treated person gets, and who could never get one.

use benefair_learn::{CrossFit, Function};
use rayon::prelude::*;

use crate::Error;
use crate::model::Gate;
use crate::nuisance::Problem;

/// A chance of an option stays above this part of the option's share of the treated.
const LEAST: f64 = 0.1;
/// An option is closed to a kind of person only if their chance of it is below this part of its share,
const RARE: f64 = 0.25;
/// and none of them got it, though at its usual share this many would have.
const MISSED: f64 = 20.0;

pub(super) struct Choice {
    /// For each option, each person's chance of it if they are treated.
    pub(super) shares: Vec<Vec<f64>>,
    pub(super) closed: Vec<Vec<bool>>,
    pub(super) gates: Vec<Option<Gate>>,
}

impl Choice {
    /// In a trial, everyone is taken to have had the same chances.
    pub(super) fn fit(problem: &Problem, is_randomised: bool) -> Result<Choice, Error> {
        let (cohort, features, folds) = (problem.everyone, &problem.features, problem.folds);
        let (treated, got) = (cohort.sampling().among(|row| cohort.decisions()[row])?, cohort.received().as_chances());
        let usual = Vec::from_iter(got.iter().map(|got| treated.mean(|row| got[row])));
        let fit = |option: usize| match is_randomised {
            true => CrossFit::new(features, folds, |_, _| Ok(Function::constant(usual[option]))),
            false => CrossFit::probability(
                features,
                folds,
                &got[option],
                &treated,
                problem.seed.child("choice", option as u64),
            ),
        };
        let fits: Vec<_> = (0..got.len()).into_par_iter().map(fit).collect();

        let mut choice = Choice { shares: Vec::new(), closed: Vec::new(), gates: Vec::new() };
        for ((fit, got), usual) in fits.into_iter().zip(&got).zip(usual) {
            let fit = fit?;
            let chance = Function::mean(fit.functions());
            let chances = features.predict_all(&chance);
            let recipients = (0..got.len()).filter(|&row| got[row] == 1.0);
            let least = recipients.map(|row| chances[row]).fold(RARE * usual, f64::min);
            let is_closed = treated.effective_size(|row| chances[row] < least).0 * usual >= MISSED;
            let closed = Vec::from_iter(chances.iter().map(|&chance| is_closed && chance < least));

            let share = |(&share, &closed): (&f64, &bool)| if closed { 0.0 } else { share.max(LEAST * usual) };
            choice.shares.push(fit.predictions().iter().zip(&closed).map(share).collect());
            choice.closed.push(closed);
            choice.gates.push(is_closed.then_some(Gate { chance, least }));
        }
        for row in 0..folds.rows() {
            let total: f64 = choice.shares.iter().map(|shares| shares[row]).sum();
            choice.shares.iter_mut().for_each(|shares| shares[row] /= total.max(f64::MIN_POSITIVE));
        }
        Ok(choice)
    }
}
