//! The benefit of each of several options.
//!
//! The benefit of any option against none is estimated first, as if the decision were yes or no. Its outcome models and
//! its chance of treatment serve every option, and its benefit is a shape that the options may share.

mod choice;
mod stack;

use benefair_cohort::Cohort;
use benefair_learn::{CrossFit, Function, Ramps, Regressor, Ridge};
use rayon::prelude::*;

use self::choice::Choice;
use self::stack::{Part, Shape, Stack, Views};
use crate::adjustment::Adjustment;
use crate::candidates::Ingredients;
use crate::model::OptionModel;
use crate::nuisance::{Problem, Residuals};
use crate::{Balance, Candidate, Error, Heterogeneity, Learner, spread};

/// Everyone's estimated benefit from one option, with what is needed to judge it.
#[derive(Debug, Clone)]
pub struct OptionBenefits {
    /// Under the final model.
    pub fitted: Vec<f64>,
    /// Under the model fitted without each person's fold.
    pub out_of_fold: Vec<f64>,
    /// The doubly robust scores; 0 for those who could not get the option.
    pub scores: Vec<f64>,
    /// How fast each person's score changes with their outcome.
    pub(crate) weights: Vec<f64>,
    /// How those who got the option differ from those who got none.
    pub balance: Vec<Balance>,
    pub(crate) heterogeneity: Heterogeneity,
}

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

/// What is known once the decision has been studied as yes or no.
pub(crate) struct AnyOption<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) adjustment: &'a Adjustment,
    /// The benefit, in the outcome's units.
    pub(crate) fitted: &'a [f64],
    pub(crate) out_of_fold: &'a [f64],
}

/// How the options are to be learned.
#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
    pub(crate) learner: Learner,
    pub(crate) base: Option<&'a dyn Regressor>,
    pub(crate) is_randomised: bool,
    /// Each option's distance from the lowest band, if the options are bands of a dose.
    pub(crate) doses: Option<&'a [f64]>,
}

/// One option against none.
struct Contrast {
    cohort: Cohort,
    /// The same, with weight only for those whose outcomes can be learned from.
    learnable: Cohort,
    /// Each person's chance of the option, among all decisions and among those two.
    chance: Vec<f64>,
    against_none: Vec<f64>,
    views: Views,
    /// A first guess at the benefit, in the models' units.
    guess: Vec<f64>,
}

impl Options {
    pub(crate) fn estimate(any: &AnyOption, method: Method) -> Result<Options, Error> {
        let AnyOption { problem, adjustment, .. } = *any;
        let choice = Choice::fit(problem, method.is_randomised)?;
        let options = 0..problem.cohort.received().options();
        let contrasts = in_order(options.clone().into_par_iter().map(|option| Contrast::new(any, &choice, option)))?;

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

impl Contrast {
    fn new(any: &AnyOption, choice: &Choice, option: usize) -> Result<Contrast, Error> {
        let AnyOption { problem, adjustment, .. } = *any;
        let comparing = |cohort: &Cohort| cohort.comparing(option, |row| !choice.closed[option][row]);
        let (cohort, learnable) = (comparing(problem.everyone)?, comparing(problem.cohort)?);
        crate::nuisance::check_folds(&learnable, problem.folds).map_err(|_| Error::OptionInOneFold { option })?;
        let (rows, treated) = (0..problem.targets.len(), adjustment.predictions.propensity());
        let chance = Vec::from_iter(rows.clone().map(|row| treated[row] * choice.shares[option][row]));
        let against_none = Vec::from_iter(rows.clone().map(|row| chance[row] / (chance[row] + 1.0 - treated[row])));

        // The guess only takes noise out of the R-loss, which does not depend on its being right.
        let [untreated, any_option] = adjustment.outcome.each_ref().map(CrossFit::predictions);
        let beyond_any = Residuals {
            targets: rows.clone().map(|row| problem.targets[row] - any_option[row]).collect(),
            precisions: cohort.decisions().iter().map(|&got| f64::from(got)).collect(),
        };
        let slopes = beyond_any.fit(problem, &Ridge::linear())?;
        let guess =
            Vec::from_iter(rows.clone().map(|row| any_option[row] + slopes.predictions()[row] - untreated[row]));

        let residual = |row: usize| {
            let decision = f64::from(cohort.decisions()[row]) - against_none[row];
            let outcome = problem.targets[row] - untreated[row] - against_none[row] * guess[row];
            if decision == 0.0 { (0.0, 0.0) } else { (outcome / decision, decision * decision * problem.emphasis(row)) }
        };
        let (targets, precisions) = rows.map(residual).unzip();
        let views = Views { against_none: Residuals { targets, precisions }, beyond_any, slopes };
        Ok(Contrast { cohort, learnable, chance, against_none, views, guess })
    }

    /// The candidate of a learner other than `auto`, which borrows nothing from the other options.
    fn alone(&self, any: &AnyOption, problem: &Problem, method: Method, closed: &[bool]) -> Result<Vec<Part>, Error> {
        let (scores, _) =
            self.scores(any, &Vec::from_iter(self.guess.iter().map(|guess| guess * problem.scale)), closed);
        let ingredients = Ingredients { problem, shared: None, residuals: &self.views.against_none, scores: &scores };
        let (name, own) = ingredients.alone(method.learner, method.base)?;
        Ok(vec![Part::new(&name, own, 0.0, true)])
    }

    /// How far the `fitted` benefits may be from the truth, by what the option's own comparison with none shows.
    fn spread(&self, own: &Problem, fitted: &[f64]) -> Result<Function, Error> {
        let (rows, probes) = (Vec::from_iter(0..fitted.len()), spread::probes(own));
        let task = self.views.against_none.task(own, &rows, "spread", 0);
        let posterior = Ramps { probes: &probes, ..Ramps::default() }.fit(&own.features, &task)?;
        spread::fit(own, fitted, (&posterior, &probes), &[])
    }

    /// Each person's score and its weight on their outcome, given their out-of-fold `benefit` in the outcome's units.
    fn scores(&self, any: &AnyOption, benefit: &[f64], closed: &[bool]) -> (Vec<f64>, Vec<f64>) {
        let (cohort, predictions) = (any.problem.cohort, &any.adjustment.predictions);
        let score = |row: usize| {
            let untreated = predictions.untreated()[row];
            let mean = if cohort.decisions()[row] { untreated + benefit[row] } else { untreated };
            let surprise = any.problem.completed(row, mean) - untreated;
            match (self.cohort.decisions()[row], cohort.decisions()[row]) {
                _ if closed[row] => (0.0, 0.0),
                (true, _) => (benefit[row] + (surprise - benefit[row]) / self.chance[row], 1.0 / self.chance[row]),
                (false, true) => (benefit[row], 0.0),
                (false, false) => {
                    let weight = -1.0 / (1.0 - predictions.propensity()[row]);
                    (benefit[row] + weight * surprise, weight)
                }
            }
        };
        let (scores, weights): (Vec<f64>, Vec<f64>) = (0..benefit.len()).map(score).unzip();
        let Some(within) = &any.adjustment.within else { return (scores, weights) };
        let scale_up = within.scale_up(|row| !closed[row]);
        let weights = weights.iter().enumerate().map(|(row, weight)| weight * scale_up(row)).collect();
        (within.carry_over(&scores, benefit, |row| !closed[row]), weights)
    }

    fn benefits(
        &self,
        any: &AnyOption,
        own: &Problem,
        (stack, option): (&Stack, usize),
        closed: &[bool],
    ) -> Result<OptionBenefits, Error> {
        let (features, folds) = (&any.problem.features, any.problem.folds);
        let predict = |model: &OptionModel, rows: &[usize], shared: &[f64]| {
            let own = features.predict(&model.own, rows);
            Vec::from_iter(own.into_iter().zip(rows).map(|(own, &row)| model.benefit(own, shared[row])))
        };
        let in_fold = |fold: usize| {
            Ok::<_, Error>(predict(&stack.fold_models[fold][option], &folds.held_out(fold), any.out_of_fold))
        };
        let out_of_fold = folds.join(&folds.each(in_fold)?);
        let (scores, weights) = self.scores(any, &out_of_fold, closed);
        Ok(OptionBenefits {
            fitted: predict(&stack.models[option], &Vec::from_iter(0..folds.rows()), any.fitted),
            balance: crate::balance::of_comparison(&self.cohort, &self.against_none),
            heterogeneity: Heterogeneity::test(own, &self.views.against_none, None)?,
            out_of_fold,
            scores,
            weights,
        })
    }
}
