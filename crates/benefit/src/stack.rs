//! Joins the candidates into one benefit function, and into one per fold for evaluation.

use benefair_learn::{CrossFit, Function, Losses};
use serde::{Deserialize, Serialize};

use crate::nuisance::{Problem, Residuals};

/// A candidate must beat the first by this many rows' worth of loss. With a weak signal one of several would otherwise
/// often win by chance, and the ranking would swing with the folds.
const HANDICAP_ROWS: f64 = 12.0;

/// One candidate model of the benefit, and how it fared.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// What kind of model it is.
    pub name: String,
    /// Its mean out-of-fold R-loss, in the outcome's units squared. Lower is better.
    pub loss: f64,
    /// Its share of the final benefit.
    pub weight: f64,
}

pub(crate) struct Stack {
    pub(crate) candidates: Vec<Candidate>,
    /// The final model, in the outcome's units.
    pub(crate) function: Function,
    /// Each fold's model, with weights chosen on the other folds.
    pub(crate) fold_functions: Vec<Function>,
    /// Each candidate's model of all the rows, from this split alone.
    pub(crate) finals: Vec<Function>,
    losses: Losses,
}

fn weights(problem: &Problem, losses: &Losses) -> Vec<f64> {
    let (rows, _) = problem.cohort.sampling().effective_size(|_| true);
    losses.aggregate(|at| if at == 0 { 0.0 } else { HANDICAP_ROWS / rows })
}

fn in_outcome_units(problem: &Problem, function: Function) -> Function {
    let function = if problem.binary { function.clamped(-1.0, 1.0) } else { function };
    function.rescaled(problem.scale, 0.0)
}

impl Stack {
    pub(crate) fn new(
        problem: &Problem,
        residuals: &Residuals,
        candidates: &[(String, CrossFit)],
        finals: Vec<Function>,
    ) -> Stack {
        let (sampling, folds) = (problem.cohort.sampling(), problem.folds);
        let weight = |row: usize| sampling.weight(row) * residuals.precisions[row];
        let error = |row: usize, at: usize| residuals.targets[row] - candidates[at].1.predictions()[row];
        let blend = |weights: &[f64], fold: usize| {
            Function::sum(weights.iter().zip(candidates).map(|(&weight, (_, fit))| (weight, &fit.functions()[fold])))
        };

        let overall = Losses::new(candidates.len(), 0..sampling.rows(), weight, error);
        let without = Losses::without_each_fold(candidates.len(), folds, weight, error);
        let shares = weights(problem, &overall);
        let function = Function::sum(shares.iter().copied().zip(&finals));

        let fold_function = |fold: usize| {
            let own = blend(&weights(problem, &without[fold]), fold);
            // A constant would be judged as a lottery, with no uncertainty, though the final model does rank.
            // A trace of the fold's candidates breaks the tie.
            if own.as_constant().is_some() && function.as_constant().is_none() {
                let even = blend(&vec![1.0 / candidates.len() as f64; candidates.len()], fold);
                return Function::sum([(0.999, &own), (0.001, &even)]);
            }
            own
        };
        let units = sampling.mean(|row| residuals.precisions[row]) * problem.scale * problem.scale;
        let describe = |(at, (name, _)): (usize, &(String, CrossFit))| Candidate {
            name: name.clone(),
            loss: overall.of(at) * units,
            weight: shares[at],
        };
        Stack {
            candidates: candidates.iter().enumerate().map(describe).collect(),
            fold_functions: (0..folds.count()).map(|fold| in_outcome_units(problem, fold_function(fold))).collect(),
            function: in_outcome_units(problem, function),
            losses: overall,
            finals,
        }
    }

    /// The final model from the same candidates on `others` splits too. Its weights come from the losses over them all,
    /// so that no candidate gets in by the luck of one split.
    pub(crate) fn pooled(mut self, problem: &Problem, others: &[Stack]) -> Stack {
        others.iter().for_each(|other| self.losses.add(&other.losses));
        let of_each = |at: usize| Vec::from_iter(others.iter().chain([&self]).map(|stack| stack.finals[at].clone()));
        let means = Vec::from_iter((0..self.finals.len()).map(|at| Function::mean(&of_each(at))));
        let shares = weights(problem, &self.losses);
        self.candidates.iter_mut().zip(&shares).for_each(|(candidate, share)| candidate.weight = *share);
        Stack { function: in_outcome_units(problem, Function::sum(shares.into_iter().zip(&means))), ..self }
    }
}
