//! Residuals for learning the benefit that are less noisy than the cross-fitted ones, and hardly move with the folds.
//!
//! The untreated mean is fitted once more, on every row, as a sum of ramps. That has so few free parts that its own
//! residuals can be used. Rows then count by the inverse of their noise. The scores never see any of this.

use benefair_learn::{Function, Posterior, Ramps, Summary};

use crate::noise::Noise;
use crate::nuisance::{Problem, Residuals};
use crate::{Error, summaries};

/// From this many rows, a quick fit of the untreated mean is steady enough.
const ROWS_FOR_A_QUICK_FIT: usize = 15_000;
/// A fit's own residuals flatter it, so the cross-fitted ones get this much more weight than they seem to earn.
const FLATTERY: f64 = 0.2;

pub(crate) struct Sharpened {
    /// For the final model.
    whole: Residuals,
    noise: Noise,
    /// A first guess at everyone's benefit.
    guess: Vec<f64>,
    /// Which columns bear on the untreated outcome.
    pub(crate) relevance: Vec<f64>,
    /// The summaries that see no outcome, and so serve every fold.
    pub(crate) directions: Vec<Summary>,
    of_outcome: Vec<Summary>,
}

impl Sharpened {
    /// The `residuals` rest on the out-of-fold `chances` of treatment. The `steady` ones move less with the folds.
    pub(crate) fn new(
        problem: &Problem,
        residuals: &Residuals,
        chances: &[f64],
        steady: &[f64],
    ) -> Result<Self, Error> {
        let (features, rows) = (&problem.features, Vec::from_iter(0..problem.targets.len()));
        let each = |value: &dyn Fn(usize) -> f64| Vec::from_iter(rows.iter().map(|&row| value(row)));
        let treated = |row: usize| f64::from(problem.cohort.decisions()[row]);
        let errors_under = |guess: &[f64]| errors_under(problem, guess, residuals, chances);

        // A first look at the noise, and a guess at the benefit.
        let level = features.predict_all(&residuals.task(problem, &rows, "level", 0).mean(features)?);
        let errors = errors_under(&level);
        let expected = each(&|row| problem.targets[row] - errors[row] - treated(row) * level[row]);
        let expected = summaries::of_outcome(problem, &Function::constant(0.0), &expected);
        let noise = Noise::fit(problem, &errors, Ramps { summaries: &expected, ..Ramps::default() })?;
        let first = noise.residuals(problem, &level, &errors, chances);
        let guess =
            features.predict_all(&Ramps::default().fit(features, &first.task(problem, &rows, "guess", 0))?.mean);

        // The untreated mean.
        let crossed = errors_under(&guess);
        let without = each(&|row| problem.targets[row] - treated(row) * guess[row]);
        let tamed = each(&|row| without[row] - noise.excess(crossed[row], row, 1.5));
        let precisions = each(&|row| noise.variances[row].recip());
        let task = problem.task(&rows, &tamed, "untreated", 0).with_precisions(&precisions);
        let untreated =
            Ramps { thorough: rows.len() < ROWS_FOR_A_QUICK_FIT, ..Ramps::default() }.fit(features, &task)?;
        let means = features.predict_all(&untreated.mean);
        let (of_outcome, relevance) = (summaries::of_outcome(problem, &untreated.mean, &means), untreated.relevance);

        // The cross-fitted models may know what a few ramps cannot say. They count as far as they seem to.
        let own = each(&|row| without[row] - means[row]);
        let mean = |value: &dyn Fn(usize) -> f64| problem.cohort.sampling().mean(|row| precisions[row] * value(row));
        let distance = mean(&|row| (own[row] - crossed[row]).powi(2)).max(1e-12);
        let trust = (mean(&|row| own[row] * (own[row] - crossed[row])) / distance + FLATTERY).clamp(0.0, 1.0);
        let errors = each(&|row| own[row] + trust * (crossed[row] - own[row]));

        let ramps = Ramps { summaries: &of_outcome, related: Some(&relevance), ..Ramps::default() };
        let noise = Noise::fit(problem, &each(&|row| errors[row].midpoint(crossed[row])), ramps)?;
        Ok(Sharpened {
            whole: noise.residuals(problem, &guess, &errors, steady),
            noise,
            guess,
            relevance,
            directions: summaries::directions(problem)?,
            of_outcome,
        })
    }

    /// Any split's cross-fitted `residuals` with the same weights, for its folds' models and for judging them.
    pub(crate) fn by_fold(&self, problem: &Problem, residuals: &Residuals, chances: &[f64]) -> Residuals {
        self.noise.residuals(problem, &self.guess, &errors_under(problem, &self.guess, residuals, chances), chances)
    }

    /// The benefit as a sum of ramps, from every row.
    pub(crate) fn posterior(&self, problem: &Problem, probes: &[usize]) -> Result<Posterior, Error> {
        let rows = Vec::from_iter(0..problem.targets.len());
        let summaries = &[&self.of_outcome[..], &self.directions].concat();
        let ramps = Ramps { summaries, related: Some(&self.relevance), thorough: true, probes };
        Ok(ramps.fit(&problem.features, &self.whole.task(problem, &rows, "final benefit", 0))?)
    }
}

/// What is left of each outcome, given a `guess` at the benefit.
fn errors_under(problem: &Problem, guess: &[f64], residuals: &Residuals, chances: &[f64]) -> Vec<f64> {
    let decision = |row: usize| f64::from(problem.cohort.decisions()[row]) - chances[row];
    (0..guess.len()).map(|row| (residuals.targets[row] - guess[row]) * decision(row)).collect()
}
