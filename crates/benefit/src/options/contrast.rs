//! One option against none.

use benefair_cohort::{Cohort, Resemble, WithinLevels};
use benefair_learn::{CrossFit, Function, Ramps, Regressor, Ridge};

use super::choice::Choice;
use super::stack::{Part, Views};
use crate::adjustment::{Adjustment, Known};
use crate::candidates::Ingredients;

use crate::nuisance::{Problem, Residuals};
use crate::{Balance, Error, Learner, spread};

/// Everyone's estimated benefit from one option, with what is needed to judge it.
#[derive(Debug, Clone)]
pub struct OptionBenefits {
    /// Under the final model.
    pub fitted: Vec<f64>,

    /// The doubly robust scores; 0 for those who could not get the option.
    pub scores: Vec<f64>,
    /// How fast each person's score changes with their outcome.
    pub(crate) weights: Vec<f64>,
    /// Their chance of the option, among all decisions.
    pub(crate) chances: Vec<f64>,
    /// How those who got the option differ from those who got none.
    pub balance: Vec<Balance>,
    /// The share of people for whom it is open, but in whose site or stratum nobody got it.
    #[doc(hidden)]
    pub share_untried: f64,
}

/// What is known once the decision has been studied as yes or no.
pub(crate) struct AnyOption<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) adjustment: &'a Adjustment,
    /// The benefit, in the outcome's units.
    pub(crate) out_of_fold: &'a [f64],
}

/// How the options are to be learned.
#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
    pub(crate) learner: Learner,
    pub(crate) base: Option<&'a dyn Regressor>,
    pub(crate) known: Option<&'a Known>,
    /// Each option's distance from the lowest band, if the options are bands of a dose.
    pub(crate) doses: Option<&'a [f64]>,
}

pub(super) struct Contrast {
    pub(super) cohort: Cohort,
    /// The same, with weight only for those whose outcomes can be learned from.
    pub(super) learnable: Cohort,
    /// Each person's chance of the option, among all decisions and among those two.
    pub(super) chance: Vec<f64>,
    against_none: Vec<f64>,
    /// Some if the option is compared with none within the levels of a category.
    within: Option<WithinLevels>,
    pub(super) views: Views,
    /// A first guess at the benefit, in the models' units.
    pub(super) guess: Vec<f64>,
}

impl Contrast {
    pub(super) fn new(
        any: &AnyOption,
        choice: &Choice,
        option: usize,
        known: Option<&Known>,
    ) -> Result<Contrast, Error> {
        let AnyOption { problem, adjustment, .. } = *any;
        let comparing = |cohort: &Cohort| cohort.comparing(option, |row| !choice.closed[option][row]);
        let (cohort, learnable) = (comparing(problem.everyone)?, comparing(problem.cohort)?);
        crate::nuisance::check_folds(&learnable, problem.folds).map_err(|_| Error::OptionInOneFold { option })?;
        let (rows, treated) = (0..problem.targets.len(), adjustment.predictions.propensity());
        let mut chance = Vec::from_iter(rows.clone().map(|row| treated[row] * choice.shares[option][row]));
        let mut against_none = Vec::from_iter(rows.clone().map(|row| chance[row] / (chance[row] + 1.0 - treated[row])));
        let within = balance(any, &cohort, (known, option), [&mut chance, &mut against_none])?;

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
        Ok(Contrast { cohort, learnable, chance, against_none, within, views, guess })
    }

    /// The candidate of a learner other than `auto`, which borrows nothing from the other options.
    pub(super) fn alone(
        &self,
        any: &AnyOption,
        problem: &Problem,
        method: Method,
        closed: &[bool],
    ) -> Result<Vec<Part>, Error> {
        let (scores, _) =
            self.scores(any, &Vec::from_iter(self.guess.iter().map(|guess| guess * problem.scale)), closed);
        let ingredients = Ingredients { problem, shared: None, residuals: &self.views.against_none, scores: &scores };
        let (name, own) = ingredients.alone(method.learner, method.base)?;
        Ok(vec![Part::new(&name, own, 0.0, true)])
    }

    /// How far the `fitted` benefits may be from the truth, by what the option's own comparison with none shows.
    pub(super) fn spread(&self, own: &Problem, fitted: &[f64], of_level: f64) -> Result<Function, Error> {
        let (rows, probes) = (Vec::from_iter(0..fitted.len()), spread::probes(own));
        let task = self.views.against_none.task(own, &rows, "spread", 0);
        let posterior = Ramps { probes: &probes, ..Ramps::default() }.fit(&own.features, &task)?;
        spread::fit(own, fitted, (&posterior, &probes), &[], of_level)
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
        let Some(within) = &self.within else { return (scores, weights) };
        let scale_up = within.scale_up(|row| !closed[row]);
        let weights = weights.iter().enumerate().map(|(row, weight)| weight * scale_up(row)).collect();
        (within.carry_over(&scores, benefit, |row| !closed[row]), weights)
    }

    /// All but the fitted benefits, given the `out_of_fold` ones.
    pub(super) fn benefits(&self, any: &AnyOption, out_of_fold: &[f64], closed: &[bool]) -> OptionBenefits {
        let (scores, weights) = self.scores(any, out_of_fold, closed);
        OptionBenefits {
            fitted: Vec::new(),
            balance: crate::balance::of_comparison(&self.cohort, &self.against_none),
            share_untried: any.problem.everyone.sampling().mean(|row| {
                let is_compared = |within: Option<&WithinLevels>| within.is_none_or(|within| within.is_compared(row));
                f64::from(
                    !closed[row] && !is_compared(self.within.as_ref()) && is_compared(any.adjustment.within.as_ref()),
                )
            }),
            chances: self.chance.clone(),
            scores,
            weights,
        }
    }
}

/// Shifts the option's chances in each level until its recipients weigh as much as the level's untreated, so that
/// whatever the level adds to the outcome cancels.
fn balance(
    any: &AnyOption,
    cohort: &Cohort,
    (known, option): (Option<&Known>, usize),
    [chance, against_none]: [&mut [f64]; 2],
) -> Result<Option<WithinLevels>, Error> {
    let (sampling, treated) = (cohort.sampling(), any.adjustment.predictions.propensity());
    let weights = Vec::from_iter(treated.iter().enumerate().map(|(row, p)| sampling.weight(row) / (1.0 - p)));
    let weighted = sampling.clone().with_weights(&weights)?;
    let found = match known {
        None => WithinLevels::find(&cohort.people().features(), cohort.decisions(), &weighted, any.problem.folds),
        Some(known) => known.levels(option)?.map(|strata| WithinLevels::of(&strata, cohort.decisions(), &weighted)),
    };
    let Some(within) = found else { return Ok(None) };
    for (row, balanced) in within.balance(against_none, Resemble::SideZero).into_iter().enumerate() {
        // A chance of 0 is that of someone who could not get the option.
        if chance[row] > 0.0 {
            against_none[row] = balanced;
            if within.is_compared(row) {
                chance[row] = (1.0 - treated[row]) * balanced / (1.0 - balanced);
            }
        }
    }
    Ok(Some(within.standing_for(any.problem.everyone.sampling())))
}
