//! Joins the candidates into one benefit function, and into one per fold for evaluation.

use benefair_learn::{CrossFit, Function, Losses};
use serde::{Deserialize, Serialize};

use crate::candidates::ONE_ODDS_RATIO;
use crate::nuisance::{Problem, Residuals};

/// A candidate must beat the first by this many rows' worth of loss. With a weak signal one of several would otherwise
/// often win by chance, and the ranking would swing with the folds.
const HANDICAP_ROWS: f64 = 8.0;
/// One odds ratio starts this far ahead instead, since it is likelier than one difference in the chances.
const HEAD_START_ROWS: f64 = 2.0;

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

fn weights(problem: &Problem, losses: &Losses, candidates: &[Candidate]) -> Vec<f64> {
    let (rows, _) = problem.cohort.sampling().effective_size(|_| true);
    losses.aggregate(|at| match &*candidates[at].name {
        _ if at == 0 => 0.0,
        ONE_ODDS_RATIO => -HEAD_START_ROWS / rows,
        _ => HANDICAP_ROWS / rows,
    })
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
        let units = sampling.mean(|row| residuals.precisions[row]) * problem.scale * problem.scale;
        let describe = |(at, (name, _)): (usize, &(String, CrossFit))| Candidate {
            name: name.clone(),
            loss: overall.of(at) * units,
            weight: 0.0,
        };
        let mut described = Vec::from_iter(candidates.iter().enumerate().map(describe));
        let shares = weights(problem, &overall, &described);
        described.iter_mut().zip(&shares).for_each(|(candidate, share)| candidate.weight = *share);
        let function = Function::sum(shares.iter().copied().zip(&finals));

        let fold_function = |fold: usize| {
            let own = blend(&weights(problem, &without[fold], &described), fold);
            // A constant would be judged as a lottery, with no uncertainty, though the final model does rank.
            // A trace of the fold's candidates breaks the tie.
            if own.as_constant().is_some() && function.as_constant().is_none() {
                let even = blend(&vec![1.0 / candidates.len() as f64; candidates.len()], fold);
                return Function::sum([(0.999, &own), (0.001, &even)]);
            }
            own
        };
        Stack {
            fold_functions: (0..folds.count()).map(|fold| in_outcome_units(problem, fold_function(fold))).collect(),
            candidates: described,
            function: in_outcome_units(problem, function),
            losses: overall,
            finals,
        }
    }

    /// The final model from the same candidates on the first `averaged` splits. Its weights come from the losses over
    /// them all, so that no candidate gets in by the luck of one split.
    pub(crate) fn pooled(problem: &Problem, stacks: &[&Stack], averaged: usize) -> (Function, Vec<Candidate>) {
        let (mut losses, mut candidates) = (stacks[0].losses.clone(), stacks[0].candidates.clone());
        stacks[1..].iter().for_each(|other| losses.add(&other.losses));
        let of_each = |at: usize| Vec::from_iter(stacks[..averaged].iter().map(|stack| stack.finals[at].clone()));
        let means = Vec::from_iter((0..candidates.len()).map(|at| Function::mean(&of_each(at))));
        let shares = weights(problem, &losses, &candidates);
        for (at, candidate) in candidates.iter_mut().enumerate() {
            candidate.loss = stacks.iter().map(|stack| stack.candidates[at].loss).sum::<f64>() / stacks.len() as f64;
            candidate.weight = shares[at];
        }
        (in_outcome_units(problem, Function::sum(shares.into_iter().zip(&means))), candidates)
    }
}
