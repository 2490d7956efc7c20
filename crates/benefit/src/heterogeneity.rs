use benefair_cohort::{Estimate, Sampling, normal_tail};
use benefair_learn::{Function, Ramps, Regressor, Ridge};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::nuisance::{Problem, Residuals};
use crate::{Error, split};

/// The ranking's share of the chance of a false alarm. The columns share the rest.
const FOR_THE_RANKING: f64 = 0.4;

/// A test of whether the benefit varies in a way that can be learned.
///
/// It joins two kinds of test by Simes's rule. In one, each fold is ranked by a model of the earlier folds only. Their
/// statistics are then uncorrelated, which those of ordinary cross-fitting are not (Wager 2024, arXiv:2405.05534).
/// In the other, the benefit is regressed on one column at a time, which spends no rows on learning.
/// Over several splits each statistic is averaged, which cannot raise its variance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Heterogeneity {
    /// Standard normal if everyone benefits equally, and larger if not.
    pub statistic: f64,
    /// The one-sided p-value.
    pub p_value: f64,
}

impl Heterogeneity {
    /// No sign that the benefit varies.
    pub(crate) const NONE: Heterogeneity = Heterogeneity { statistic: 0.0, p_value: 0.5 };

    /// Whether the test rejects an equal benefit at 5%.
    pub fn is_found(&self) -> bool {
        self.p_value < 0.05
    }

    /// One test from this, which gets half of the 5%, and those of some options or other outcomes, which share the rest.
    pub(crate) fn together_with(self, others: &[Heterogeneity]) -> Heterogeneity {
        if others.is_empty() {
            return self;
        }
        let own = others.iter().map(|test| (test.p_value, 0.5 / others.len() as f64));
        Heterogeneity::joined(own.chain([(self.p_value, 0.5)]).collect())
    }

    /// Simes's rule, for p-values with their shares of the chance of a false alarm.
    fn joined(mut tests: Vec<(f64, f64)>) -> Heterogeneity {
        tests.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut shares, mut p_value) = (0.0, 0.999_f64);
        for (p, share) in tests {
            shares += share;
            p_value = p_value.min(p / shares);
        }
        Heterogeneity { statistic: normal_score(p_value), p_value }
    }
}

/// What one split shows. Each statistic is standard normal if everyone benefits equally.
pub(crate) struct Signs {
    ranked: f64,
    by_column: Vec<f64>,
    units: usize,
}

impl Signs {
    /// `related` says which columns bear on the outcome.
    pub(crate) fn find(problem: &Problem, residuals: &Residuals, related: Option<&[f64]>) -> Result<Signs, Error> {
        let step = |fold: usize| if fold == 0 { Ok(0.0) } else { step(problem, residuals, related, fold) };
        let steps = problem.folds.each(step)?;
        // Later folds have better rankings, so fold k has weight √k.
        let sum: f64 = steps.iter().enumerate().map(|(fold, z)| (fold as f64).sqrt() * z).sum();
        Ok(Signs {
            ranked: sum / ((0..steps.len()).sum::<usize>() as f64).sqrt(),
            by_column: by_column(problem, residuals),
            units: problem.cohort.sampling().units_with_weight(),
        })
    }

    /// The test on the signs from each of some splits.
    pub(crate) fn test(each: &[&Signs]) -> Heterogeneity {
        let ranked = normal_tail(each.iter().map(|signs| signs.ranked).sum::<f64>() / each.len() as f64);
        let (by_column, units) = (split::mean(each.iter().map(|signs| &signs.by_column[..])), each[0].units);
        let share = (1.0 - FOR_THE_RANKING) / by_column.len() as f64;
        let by_column =
            by_column.into_iter().map(|slope| (Estimate::new(slope, 1.0, usize::MAX).p_value(units), share));
        Heterogeneity::joined(by_column.chain([(ranked, FOR_THE_RANKING)]).collect())
    }
}

/// The z with this much of the normal distribution above it, by bisection, and within ±40.
fn normal_score(tail: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if normal_tail(middle) > tail { (middle, high) } else { (low, middle) }
    };
    (0..60).fold((-40.0, 40.0), halve).1
}

/// For each linear term, the benefit's slope in it, in standard errors.
fn by_column(problem: &Problem, residuals: &Residuals) -> Vec<f64> {
    let (sampling, rows) = (problem.cohort.sampling(), Vec::from_iter(0..problem.targets.len()));
    let test = |term: usize| {
        let mut values = vec![0.0; rows.len()];
        problem.features.fill_term(term, &rows, &mut values);
        let (covariance, error) = covariance(sampling, residuals, &values, |_| true);
        if error > 0.0 { covariance / error } else { 0.0 }
    };
    (0..problem.features.linear_terms()).into_par_iter().map(test).collect()
}

/// The standardised covariance, within one fold, of the benefit and its prediction from earlier folds.
fn step(problem: &Problem, residuals: &Residuals, related: Option<&[f64]>, fold: usize) -> Result<f64, Error> {
    let (features, sampling, folds) = (&problem.features, problem.cohort.sampling(), problem.folds);
    let earlier: Vec<usize> = (0..sampling.rows()).filter(|&row| folds.of(row) < fold).collect();
    let task = residuals.task(problem, &earlier, "heterogeneity", fold);
    let fits = [
        Ridge::linear().pooled().regress(features, &task)?,
        Ramps { related, ..Ramps::default() }.fit(features, &task)?.mean,
    ];

    let rows = folds.held_out(fold);
    let mut predicted = vec![0.0; sampling.rows()];
    let values = features.predict(&Function::mean(&fits), &rows);
    if values.iter().all(|&value| value == values[0]) {
        return Ok(0.0);
    }
    rows.into_iter().zip(values).for_each(|(row, value)| predicted[row] = value);
    let (covariance, error) = covariance(sampling, residuals, &predicted, |row| folds.of(row) == fold);
    Ok(Some(covariance / error).filter(|z| z.is_finite()).unwrap_or(0.0))
}

/// The covariance of the benefit and some values among the chosen rows, and its standard error.
fn covariance(
    sampling: &Sampling,
    residuals: &Residuals,
    values: &[f64],
    chosen: impl Fn(usize) -> bool,
) -> (f64, f64) {
    let precision = |row: usize| if chosen(row) { residuals.precisions[row] } else { 0.0 };
    let centre = |values: &[f64]| sampling.mean(|row| precision(row) * values[row]) / sampling.mean(precision);
    let (mean_value, mean_benefit) = (centre(values), centre(&residuals.targets));
    let (value, surprise) = (|row: usize| values[row] - mean_value, |row: usize| residuals.targets[row] - mean_benefit);
    let product = |row: usize| precision(row) * value(row) * surprise(row);
    // The few people of a rare level may all chance to be quiet, so the error is never far below that of even noise.
    let noise = sampling.mean(|row| (precision(row) * surprise(row)).powi(2)) / sampling.mean(precision);
    let even = noise * sampling.mean(|row| precision(row) * value(row).powi(2)) / sampling.rows() as f64;
    (sampling.mean(product), sampling.std_error(product).max((0.7 * even).sqrt()))
}
