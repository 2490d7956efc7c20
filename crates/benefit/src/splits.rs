//! How many splits into folds an estimate needs before its seed hardly matters.

use benefair_learn::Function;

use crate::nuisance::Problem;
use crate::split_fit::SplitFit;
use crate::{Split, spread};

/// How many splits to fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Splits {
    /// As many as steady the ranking of `auto`.
    ForRanking,
    /// As many as also steady the gains and the test.
    ForJudging,
    /// This many.
    Exactly(usize),
}

impl Splits {
    /// The most that a user may ask for.
    pub const MAX: usize = 100;
}

/// For the ranking's sake there are at most so many splits, with so many rows in all, and so many cells.
const MOST_FOR_RANKING: usize = 10;
const MOST_ROWS: usize = 14_000;
const MOST_CELLS: usize = 400_000;
/// They stop once chance moves a person's percentile by this much. About 3% of the places then change hands.
const STEADY_RANKING: f64 = 0.015;

struct Effort {
    /// How far another seed may move a gain, in its standard errors.
    swing: f64,
    /// The most splits, and the most [`work`] in all.
    splits: usize,
    work: usize,
    /// If that work buys fewer splits than this, they would be a long wait for little.
    fewest: usize,
}

const USUAL: Effort = Effort { swing: 0.22, splits: 16, work: 11_000_000, fewest: 7 };
const NEAR_THE_LINE: Effort = Effort { swing: 0.16, splits: 30, work: 22_000_000, fewest: 1 };
/// The test's statistics at which the advice may turn on the test, or on a gain that is not much clearer.
const NEAR: std::ops::Range<f64> = 0.9..3.0;
/// Below this statistic, the test swings by at least so much, even if the folds' models agree.
const FAINT: (f64, f64) = (4.0, 0.7);
/// The folds' models are compared on this many people, in whom they would treat with this budget.
const COMPARED: usize = 1_000;
const BUDGET: f64 = 0.3;

pub(crate) fn ranking_is_unsteady(problem: &Problem, fits: &[SplitFit]) -> bool {
    // Some of the work does not shrink with the rows.
    let (rows, columns) = (problem.targets.len(), problem.features.linear_terms());
    let most = (MOST_ROWS / rows).min(MOST_CELLS / ((rows + 500) * columns.max(1))).min(MOST_FOR_RANKING);
    let wholes = Vec::from_iter(fits.iter().flat_map(|fit| &fit.whole));
    let rankings = || Vec::from_iter(wholes.iter().map(|whole| percentiles(&whole.fitted)));
    wholes.len() < most && (wholes.len() < 2 || error_of_the_mean(&rankings()) >= STEADY_RANKING)
}

/// `disagreement` is that of the first split's folds.
pub(crate) fn judging_is_unsteady(problem: &Problem, fits: &[SplitFit], disagreement: f64) -> bool {
    let effort = if NEAR.contains(&SplitFit::test(fits).statistic) { NEAR_THE_LINE } else { USUAL };
    let most = effort.splits.min(effort.work / work(problem));
    most >= effort.fewest && fits.len() < most && swing(fits, disagreement) > effort.swing
}

/// What a further split costs, very roughly in microseconds on two cores.
fn work(problem: &Problem) -> usize {
    let (rows, terms) = (problem.targets.len(), problem.features.all_terms());
    (rows * (terms + 25) + 6 * terms * terms) * (problem.cohort.received().options() + 4) / 5
}

/// About how far another seed would move a gain over a lottery, or the test's statistic, in standard errors.
pub(crate) fn swing(fits: &[SplitFit], disagreement: f64) -> f64 {
    let of_gain = (disagreement / (2.0 * BUDGET * (1.0 - BUDGET))).sqrt();
    let of_test = if fits[0].common.is_none() && SplitFit::test(fits).statistic < FAINT.0 { FAINT.1 } else { 0.0 };
    of_gain.max(of_test) / (fits.len() as f64).sqrt()
}

/// The share of people for whom two folds' models would decide differently. Each split judges a person by one such
/// model, so this shows from a single split how far others would differ.
pub(crate) fn disagreement(problem: &Problem, split: &Split) -> f64 {
    let rows = spread::scattered(problem, COMPARED);
    let predict = |function: &Function| problem.features.predict(function, &rows);
    let decisions = |fold: usize| {
        let of_any = predict(&split.functions[fold]);
        let options = split.option_models.get(fold).into_iter().flatten();
        let each = options.map(|option| option.benefits(predict(&option.own), &of_any));
        let each = Some(Vec::from_iter(each)).filter(|each| !each.is_empty()).unwrap_or_else(|| vec![of_any.clone()]);
        let best = |at: usize| (0..each.len()).max_by(|&a, &b| each[a][at].total_cmp(&each[b][at])).unwrap_or(0);
        let ranks = percentiles(&Vec::from_iter((0..rows.len()).map(|at| each[best(at)][at])));
        Vec::from_iter((0..rows.len()).map(|at| (ranks[at] >= 1.0 - BUDGET).then(|| best(at))))
    };
    let all = Vec::from_iter((0..split.folds.count()).map(decisions));
    let differ = |(a, b): (usize, usize)| all[a].iter().zip(&all[b]).filter(|(a, b)| a != b).count() as f64;
    let pairs = Vec::from_iter((0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b))));
    pairs.iter().copied().map(differ).sum::<f64>() / (pairs.len() * rows.len()) as f64
}

fn percentiles(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    values.iter().map(|value| sorted.partition_point(|other| other < value) as f64 / values.len() as f64).collect()
}

/// The standard error of a person's mean percentile, as a root mean square over the people.
fn error_of_the_mean(rankings: &[Vec<f64>]) -> f64 {
    let (count, rows) = (rankings.len() as f64, rankings[0].len());
    let variance = |row: usize| {
        let mean = rankings.iter().map(|ranking| ranking[row]).sum::<f64>() / count;
        rankings.iter().map(|ranking| (ranking[row] - mean).powi(2)).sum::<f64>() / (count - 1.0)
    };
    ((0..rows).map(variance).sum::<f64>() / rows as f64 / count).sqrt()
}
