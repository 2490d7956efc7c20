use benefair_cohort::normal_tail;
use benefair_learn::{Function, Regressor, Ridge};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::candidates::gentle_boosting;
use crate::nuisance::{Problem, Residuals};

/// A test of whether the benefit varies in a way that can be learned.
///
/// Each fold is ranked by a model of the earlier folds only. Their statistics are then uncorrelated,
/// which those of ordinary cross-fitting are not (Wager 2024, arXiv:2405.05534).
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

    /// One test from that of any option and each option's own. The first gets half of the 5%, and the others share the rest.
    pub(crate) fn with_options(self, options: &[Heterogeneity]) -> Heterogeneity {
        let scaled = |test: &Heterogeneity, times: usize| Heterogeneity {
            p_value: (test.p_value * times as f64).min(1.0),
            ..*test
        };
        let own = options.iter().map(|test| scaled(test, 2 * options.len()));
        own.fold(scaled(&self, 2), |best, test| if test.p_value < best.p_value { test } else { best })
    }

    pub(crate) fn test(problem: &Problem, residuals: &Residuals) -> Result<Heterogeneity, Error> {
        let steps = problem.folds.each(|fold| if fold == 0 { Ok(0.0) } else { step(problem, residuals, fold) })?;
        // Later folds have better rankings, so fold k has weight √k.
        let sum: f64 = steps.iter().enumerate().map(|(fold, z)| (fold as f64).sqrt() * z).sum();
        let statistic = sum / ((0..steps.len()).sum::<usize>() as f64).sqrt();
        Ok(Heterogeneity { statistic, p_value: normal_tail(statistic) })
    }
}

/// The standardised covariance, within one fold, of the benefit and its prediction from earlier folds.
fn step(problem: &Problem, residuals: &Residuals, fold: usize) -> Result<f64, Error> {
    let (sampling, folds) = (problem.cohort.sampling(), problem.folds);
    let earlier: Vec<usize> = (0..sampling.rows()).filter(|&row| folds.of(row) < fold).collect();
    let task = residuals.task(problem, &earlier, "heterogeneity", fold);
    let regressors: [&dyn Regressor; 3] = [&Ridge::linear().pooled(), &Ridge::splines(), &gentle_boosting().rate(0.1)];
    let fits = regressors.iter().map(|regressor| regressor.regress(&problem.features, &task));
    let fits = fits.collect::<Result<Vec<Function>, _>>()?;

    let rows = folds.held_out(fold);
    let mut predicted = vec![0.0; sampling.rows()];
    let values = problem.features.predict(&Function::sum(fits.iter().map(|fit| (1.0, fit))), &rows);
    if values.iter().all(|&value| value == values[0]) {
        return Ok(0.0);
    }
    rows.into_iter().zip(values).for_each(|(row, value)| predicted[row] = value);

    let precision = |row: usize| if folds.of(row) == fold { residuals.precisions[row] } else { 0.0 };
    let centre = |values: &[f64]| sampling.mean(|row| precision(row) * values[row]) / sampling.mean(precision);
    let (mean_predicted, mean_benefit) = (centre(&predicted), centre(&residuals.targets));
    let product =
        |row: usize| precision(row) * (predicted[row] - mean_predicted) * (residuals.targets[row] - mean_benefit);
    let z = sampling.mean(product) / sampling.std_error(product);
    Ok(if z.is_finite() { z } else { 0.0 })
}
