//! The benefit of each of several options.
//!
//! The benefit of any option against none is estimated first, as if the decision were yes or no. Its outcome models and
//! its chance of treatment serve every option, and its benefit is a shape that the options may share.

mod choice;
mod contrast;
mod stack;

use benefair_cohort::{in_order, pick};
use benefair_learn::Function;
use rayon::prelude::*;

pub(crate) use self::choice::Choice;
use self::contrast::Contrast;
pub use self::contrast::OptionBenefits;
pub(crate) use self::contrast::{AnyOption, Method};
use self::stack::Shape;
use crate::heterogeneity::Signs;
use crate::model::OptionModel;
use crate::nuisance::Problem;
use crate::split::mean;
use crate::{Candidate, Error, Learner, spread};

/// The models of at most this many splits are averaged, which bounds the size of a saved policy.
const MOST_AVERAGED: usize = 10;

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
}

/// What one split shows of the options.
pub(crate) struct OptionsFit {
    each: Vec<OptionBenefits>,
    pub(crate) signs: Vec<Signs>,
    candidates: Vec<Candidate>,
    models: Vec<OptionModel>,
    /// Empty but for the first split.
    pub(crate) spreads: Vec<Function>,
}

/// For each fold, each option's model without it; and for each option, everyone's benefit under their own fold's.
type OutOfFold = (Vec<Vec<OptionModel>>, Vec<Vec<f64>>);

impl OptionsFit {
    /// Finds the spreads only if it is given everyone's `fitted` benefit from any option.
    pub(crate) fn new(
        any: &AnyOption,
        method: Method,
        choice: &Choice,
        fitted: Option<&[f64]>,
    ) -> Result<(OptionsFit, OutOfFold), Error> {
        let AnyOption { problem, adjustment, .. } = *any;
        let options = 0..problem.cohort.received().options();
        let contrasts =
            in_order(options.clone().into_par_iter().map(|option| Contrast::new(any, choice, option, method.known)))?;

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
        let (features, folds) = (&problem.features, problem.folds);
        let unseen = |option: usize| {
            let in_fold = |fold: usize| {
                let (model, rows) = (&stack.fold_models[fold][option], folds.held_out(fold));
                Ok::<_, Error>(model.benefits(features.predict(&model.own, &rows), &pick(any.out_of_fold, &rows)))
            };
            Ok::<_, Error>(folds.join(&folds.each(in_fold)?))
        };
        let unseen = in_order(options.clone().into_par_iter().map(unseen))?;
        let benefits = |option: usize| contrasts[option].benefits(any, &unseen[option], &choice.closed[option]);
        let signs = |option: usize| Signs::find(&problems[option], &contrasts[option].views.against_none, None);
        let each = options.clone().into_par_iter().map(benefits).collect::<Vec<_>>();
        let spreads = |of_any: &[f64]| {
            in_order(stack.models.par_iter().enumerate().map(|(option, model)| {
                let fitted = model.benefits(features.predict_all(&model.own), of_any);
                let open = problem.everyone.sampling().among(|row| !choice.closed[option][row])?;
                contrasts[option].spread(
                    &problems[option],
                    &fitted,
                    spread::of_level(&open, &fitted, &each[option].scores),
                )
            }))
        };
        let fit = OptionsFit {
            signs: in_order(options.into_par_iter().map(signs))?,
            spreads: fitted.map(spreads).transpose()?.unwrap_or_default(),
            each,
            candidates: stack.candidates,
            models: stack.models,
        };
        Ok((fit, (stack.fold_models, unseen)))
    }
}

impl Options {
    /// The mean of the `fits`' models, with the mean scores of those that are `judged` by.
    /// `of_any` has everyone's final benefit from any option.
    pub(crate) fn pooled(
        problem: &Problem,
        (fits, judged): (&[&OptionsFit], usize),
        choice: Choice,
        of_any: &[f64],
    ) -> Options {
        let averaged = &fits[..fits.len().min(MOST_AVERAGED)];
        let over_fits = |value: &dyn Fn(&OptionsFit) -> f64| {
            averaged.iter().copied().map(value).sum::<f64>() / averaged.len() as f64
        };
        let model = |(option, gate): (usize, &Option<_>)| OptionModel {
            own: Function::mean(&Vec::from_iter(averaged.iter().map(|fit| fit.models[option].own.clone()))),
            shared: over_fits(&|fit| fit.models[option].shared),
            limit: fits[0].models[option].limit,
            gate: gate.clone(),
        };
        let models = Vec::from_iter(choice.gates.iter().enumerate().map(model));
        let benefits = |(option, model): (usize, &OptionModel)| {
            let of =
                |list: fn(&OptionBenefits) -> &[f64]| mean(fits[..judged].iter().map(|fit| list(&fit.each[option])));
            OptionBenefits {
                fitted: model.benefits(problem.features.predict_all(&model.own), of_any),
                scores: of(|own| &own.scores),
                weights: of(|own| &own.weights),
                chances: of(|own| &own.chances),
                balance: fits[0].each[option].balance.clone(),
                share_untried: fits[0].each[option].share_untried,
            }
        };
        let candidate = |(at, first): (usize, &Candidate)| Candidate {
            name: first.name.clone(),
            loss: over_fits(&|fit| fit.candidates[at].loss),
            weight: over_fits(&|fit| fit.candidates[at].weight),
        };
        let share = |(row, own): (usize, Option<usize>)| own.map_or(1.0, |own| choice.shares[own][row]);
        Options {
            each: models.iter().enumerate().map(benefits).collect(),
            candidates: fits[0].candidates.iter().enumerate().map(candidate).collect(),
            shares: problem.cohort.received().iter().enumerate().map(share).collect(),
            closed: if choice.gates.iter().any(Option::is_some) { choice.closed } else { Vec::new() },
            models,
        }
    }
}
