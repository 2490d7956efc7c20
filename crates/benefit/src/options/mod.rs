//! The benefit of each of several options.
//!
//! The benefit of any option against none is estimated first, as if the decision were yes or no. Its outcome models and
//! its chance of treatment serve every option, and its benefit is a shape that the options may share.

mod choice;
mod contrast;
mod stack;

use benefair_learn::Function;
use rayon::prelude::*;

use self::choice::Choice;
use self::contrast::Contrast;
pub use self::contrast::OptionBenefits;
pub(crate) use self::contrast::{AnyOption, Method};
use self::stack::Shape;
use crate::model::OptionModel;
use crate::nuisance::Problem;
use crate::{Candidate, Error, Learner};

/// The estimates for a decision with several options.
#[derive(Debug, Clone)]
pub struct Options {
    /// One for each option.
    pub each: Vec<OptionBenefits>,
    /// Each kind of candidate's loss and weight, over all the options.
    pub candidates: Vec<Candidate>,
    /// For each option, who is of a kind that never got it. Empty if there is nobody such.
    pub closed: Vec<Vec<bool>>,
    /// For each treated person, the chance of their own option among the treated who are like them.
    pub shares: Vec<f64>,
    pub(crate) models: Vec<OptionModel>,
    pub(crate) spreads: Vec<Function>,
    /// For each fold, each option's model without it.
    pub(crate) fold_models: Vec<Vec<OptionModel>>,
}

impl Options {
    pub(crate) fn estimate(any: &AnyOption, method: Method) -> Result<Options, Error> {
        let AnyOption { problem, adjustment, .. } = *any;
        let choice = Choice::fit(problem, method.known)?;
        let options = 0..problem.cohort.received().options();
        let contrasts =
            in_order(options.clone().into_par_iter().map(|option| Contrast::new(any, &choice, option, method.known)))?;

        // What is left of the outcome once the untreated mean is taken away is the benefit alone.
        let net = problem.net_of(adjustment.outcome[0].predictions());
        let problems = Vec::from_iter(contrasts.iter().map(|contrast| Problem {
            cohort: &contrast.learnable,
            everyone: &contrast.cohort,
            ..net.clone()
        }));
        let beyond_any = Vec::from_iter(contrasts.iter().map(|contrast| &contrast.views.beyond_any));
        let shape = Shape::new(problem, any.out_of_fold, &beyond_any, method.doses);
        let parts = |option: usize| match method.learner {
            Learner::Auto => shape.parts(option, &problems[option], &contrasts[option].views),
            _ => contrasts[option].alone(any, &problems[option], method, &choice.closed[option]),
        };
        let parts = in_order(options.clone().into_par_iter().map(parts))?;

        let expected =
            |row: usize| contrasts.iter().map(|contrast| contrast.chance[row] * contrast.guess[row]).sum::<f64>();
        let outcome = Vec::from_iter(net.targets.iter().enumerate().map(|(row, target)| target - expected(row)));
        let decision = |option: usize, row: usize| {
            f64::from(contrasts[option].cohort.decisions()[row]) - contrasts[option].chance[row]
        };
        let stack = shape.stack(&parts, problem, &outcome, decision);
        let benefits = |option: usize| {
            contrasts[option].benefits(any, &problems[option], (&stack, option), &choice.closed[option])
        };
        let each = in_order(options.clone().into_par_iter().map(benefits))?;
        let spread = |option: usize| contrasts[option].spread(&problems[option], &each[option].fitted);
        let spreads = in_order(options.into_par_iter().map(spread))?;

        let share = |(row, own): (usize, Option<usize>)| own.map_or(1.0, |own| choice.shares[own][row]);
        Ok(Options {
            each,
            spreads,
            candidates: stack.candidates,
            shares: problem.cohort.received().iter().enumerate().map(share).collect(),
            closed: if choice.gates.iter().any(Option::is_some) { choice.closed } else { Vec::new() },
            models: stack
                .models
                .into_iter()
                .zip(choice.gates)
                .map(|(model, gate)| OptionModel { gate, ..model })
                .collect(),
            fold_models: stack.fold_models,
        })
    }
}

/// Of several failures, the first option's is returned.
fn in_order<T: Send>(results: impl IndexedParallelIterator<Item = Result<T, Error>>) -> Result<Vec<T>, Error> {
    results.with_max_len(1).collect::<Vec<_>>().into_iter().collect()
}
