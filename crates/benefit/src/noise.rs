//! How noisy each person's outcome is, and an R-loss that allows for it.

use benefair_learn::Ramps;

use crate::Error;
use crate::nuisance::{Problem, Residuals};

/// Nobody's variance is taken to be under this share of the usual one, so that a few rows cannot decide the fit.
const LEAST_VARIANCE: f64 = 0.2;
/// Errors are held within this many standard deviations.
const REACH: f64 = 1.8;

pub(crate) struct Noise {
    /// Near 1 on average.
    pub(crate) variances: Vec<f64>,
    /// The standard deviation of an error whose variance is 1 here. None if the outcome is yes or no, and has no tails.
    unit: Option<f64>,
}

impl Noise {
    pub(crate) fn fit(problem: &Problem, errors: &[f64], ramps: Ramps) -> Result<Noise, Error> {
        let (rows, sampling) = (Vec::from_iter(0..errors.len()), problem.cohort.sampling());
        // Under heavy tails, sizes are easier to learn than squares.
        let most = 6.0 * sampling.mean(|row| errors[row].powi(2)).sqrt();
        let size = |error: &f64| if problem.binary { error * error } else { error.abs().min(most) };
        let sizes = Vec::from_iter(errors.iter().map(size));
        let fitted = ramps.fit(&problem.features, &problem.task(&rows, &sizes, "noise", 0))?.mean;
        let (usual, power) = (sampling.mean(|row| sizes[row]).max(1e-12), if problem.binary { 1 } else { 2 });
        let variance = |size: f64| LEAST_VARIANCE + (1.0 - LEAST_VARIANCE) * (size / usual).max(0.0).powi(power);
        let variances = Vec::from_iter(problem.features.predict_all(&fitted).into_iter().map(variance));
        let unit = (!problem.binary).then(|| sampling.mean(|row| errors[row].powi(2) / variances[row]).sqrt());
        Ok(Noise { variances, unit })
    }

    /// The part of a person's error that lies beyond `times` the reach.
    pub(crate) fn excess(&self, error: f64, row: usize, times: f64) -> f64 {
        let reach = self.unit.map_or(f64::MAX, |unit| times * REACH * unit * self.variances[row].sqrt());
        error - error.clamp(-reach, reach)
    }

    /// The R-loss, from a `guess` at the benefit and the outcomes' `errors` under that guess.
    pub(crate) fn residuals(&self, problem: &Problem, guess: &[f64], errors: &[f64], chances: &[f64]) -> Residuals {
        let (rows, sampling) = (|| 0..errors.len(), problem.cohort.sampling());
        let decision = |row: usize| f64::from(problem.cohort.decisions()[row]) - chances[row];
        let precision = |row: usize| decision(row).powi(2) * problem.emphasis(row) / self.variances[row];
        let precisions = Vec::from_iter(rows().map(precision));
        let excess = |row: usize| self.excess(errors[row], row, 1.0);
        let usual = sampling.mean(excess);
        let lost = Vec::from_iter(rows().map(|row| (excess(row) - usual) / decision(row)));
        let mut targets = Vec::from_iter(rows().map(|row| guess[row] + errors[row] / decision(row) - lost[row]));

        // A treatment may act on the tails. What was cut off is given back, as a level and as a multiple of the
        // guess, as far as it stands out from chance.
        let centre = sampling.mean(|row| precisions[row] * guess[row]) / sampling.mean(|row| precisions[row]);
        let shapes: [&dyn Fn(usize) -> f64; 2] = [&|_| 1.0, &|row| guess[row] - centre];
        for shape in shapes {
            let product = |row: usize| precisions[row] * shape(row) * lost[row];
            let (mean, error) = (sampling.mean(product), sampling.std_error(product));
            let square = sampling.mean(|row| precisions[row] * shape(row).powi(2));
            let slope = mean / square * mean * mean / (mean * mean + 2.0 * error * error);
            if square > 1e-12 && slope.is_finite() {
                targets.iter_mut().enumerate().for_each(|(row, target)| *target += slope * shape(row));
            }
        }
        Residuals { targets, precisions }
    }
}
