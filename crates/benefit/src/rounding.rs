//! Cohorts in which what a model finds is only the error of its own arithmetic.

use benefair_cohort::{Cohort, Covariate};

use crate::nuisance::Problem;

/// Models see the outcome to a millionth of its spread, and trees sum in single precision.
/// Benefits that differ by less than this share of that spread are the same.
const RESOLUTION: f64 = 1e-5;

/// The one benefit that everyone has, if the fitted ones differ only by rounding error.
pub(crate) fn common_benefit(problem: &Problem, fitted: &[f64]) -> Option<f64> {
    let (sampling, resolution) = (problem.cohort.sampling(), RESOLUTION * problem.scale.abs());
    // Given a column that fixes the outcome, the decision can add nothing.
    if problem.cohort.people().covariates().iter().any(|column| fixes(column, problem.everyone)) {
        return Some(0.0);
    }
    let mean = sampling.mean(|row| fitted[row]);
    let spread = sampling.mean(|row| ((fitted[row] - mean) / resolution).powi(2)).sqrt();
    let is_exact = fitted.iter().all(|&benefit| benefit == fitted[0]);
    match spread < 1.0 {
        true if mean.abs() < resolution => Some(0.0),
        true if !is_exact => Some(mean),
        _ => None,
    }
}

/// Whether the outcome is exactly a function of the column: one that only rises or falls, or that has few values.
fn fixes(column: &Covariate, cohort: &Cohort) -> bool {
    let outcomes = cohort.outcomes();
    let known = || (0..outcomes.len()).filter(|&row| cohort.is_known(row));
    let is_function = |rows: usize| {
        let mut pairs: Vec<(f64, f64)> = known().take(rows).map(|row| (column.values()[row], outcomes[row])).collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let ties = || pairs.chunk_by(|a, b| a.0.total_cmp(&b.0).is_eq());
        let is_monotone = pairs.is_sorted_by(|a, b| a.1 <= b.1) || pairs.is_sorted_by(|a, b| a.1 >= b.1);
        ties().all(|tie| tie.iter().all(|pair| pair.1 == tie[0].1))
            && (is_monotone || ties().count() <= outcomes.len() / 20)
    };
    // A glance at the first rows clears nearly every column.
    is_function(1_000) && is_function(outcomes.len())
}
