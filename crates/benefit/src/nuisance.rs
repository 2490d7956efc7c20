//! The models that every learner shares: the outcome under each decision, and the decision itself.

use benefair_cohort::{Cohort, Covariate, Folds, Seed};
use benefair_learn::{Boosting, CrossFit, Features, Function, Regressor, Ridge, SingleIndex, Task};

use crate::Error;
use crate::chance::Chance;

/// The outcome's models under no treatment and under treatment.
pub(crate) type Arms = [CrossFit; 2];

/// A few rows that each stood for many would make a learner noisy. The scores need no such limit.
const MOST_EMPHASIS: f64 = 10.0;

/// A cohort made ready for learning.
#[derive(Clone)]
pub(crate) struct Problem<'a> {
    /// Those whose outcomes can be learned from. It has the rows of `everyone`, some perhaps without weight.
    pub(crate) cohort: &'a Cohort,
    pub(crate) everyone: &'a Cohort,
    /// How many people each outcome stands for, if some are missing.
    pub(crate) stands_for: Option<&'a [f64]>,
    pub(crate) features: Features,
    pub(crate) folds: &'a Folds,
    /// The outcome is `shift + scale * target`. A binary outcome's targets are 0 and 1.
    pub(crate) targets: Vec<f64>,
    pub(crate) shift: f64,
    pub(crate) scale: f64,
    pub(crate) binary: bool,
    pub(crate) seed: Seed,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(cohort: &'a Cohort, folds: &'a Folds, seed: Seed) -> Result<Problem<'a>, Error> {
        let (outcomes, sampling) = (cohort.outcomes(), cohort.sampling());
        check_folds(cohort, folds)?;
        let binary = cohort.binary_outcome();
        let counted = || (0..outcomes.len()).filter(|&row| sampling.weight(row) > 0.0);
        let (low, high) = binary.unwrap_or_else(|| fences(counted().map(|row| outcomes[row]).collect()));
        let held = |row: usize| outcomes[row].clamp(low, high);
        // The first row away from the mean fixes the sign, so that reversing the outcome exactly reverses the benefit.
        let mean = sampling.mean(held);
        let sign = counted()
            .map(|row| mean - held(row))
            .find(|away| away.abs() > 1e-6 * (high - low))
            .map_or(1.0, f64::signum);
        let shift = binary.map_or(mean, |_| if sign > 0.0 { low } else { high });
        let deviation = sampling.mean(|row| ((held(row) - shift) / (high - low)).powi(2)).sqrt();
        let scale = sign * (high - low) * if binary.is_some() || deviation == 0.0 { 1.0 } else { deviation };
        // On this grid a shifted or rescaled outcome gives the same targets, and so the same trees.
        const GRID: f64 = (1 << 20) as f64;
        let targets = (0..outcomes.len()).map(|row| ((held(row) - shift) / scale * GRID).round() / GRID).collect();
        let features = Features::new(cohort.people().features())?;
        let binary = binary.is_some();
        Ok(Problem { cohort, everyone: cohort, stands_for: None, features, folds, targets, shift, scale, binary, seed })
    }

    /// The factor on a row's R-loss, which makes the rows with an outcome resemble everyone.
    pub(crate) fn emphasis(&self, row: usize) -> f64 {
        self.stands_for.map_or(1.0, |stands_for| stands_for[row].min(MOST_EMPHASIS))
    }

    /// A person's outcome or, if some are missing, its `mean` plus its surprise for all whom it stands for.
    pub(crate) fn completed(&self, row: usize, mean: f64) -> f64 {
        let outcome = self.cohort.outcomes()[row];
        self.stands_for.map_or(outcome, |stands_for| mean + stands_for[row] * (outcome - mean))
    }

    /// The same problem, for models that see these columns.
    pub(crate) fn with_columns(&self, mut columns: Vec<Covariate>) -> Result<Problem<'a>, Error> {
        columns.truncate(Features::MAX_COLUMNS);
        Ok(Problem { features: Features::new(columns)?, ..self.clone() })
    }

    /// The same problem with each person's untreated mean taken from their outcome. What is left is the benefit
    /// for the treated and nothing for the untreated, so it can be learned without all that confounds the outcome.
    pub(crate) fn net_of(&self, untreated: &[f64]) -> Problem<'a> {
        let targets = self.targets.iter().zip(untreated).map(|(target, mean)| target - mean).collect();
        Problem { targets, binary: false, ..self.clone() }
    }

    pub(crate) fn task<'b>(&'b self, rows: &'b [usize], targets: &'b [f64], purpose: &str, fold: usize) -> Task<'b> {
        Task::new(rows, targets, self.cohort.sampling(), self.seed.child(purpose, fold as u64))
    }

    /// The task of learning the outcome itself.
    pub(crate) fn outcome_task<'b>(&'b self, rows: &'b [usize], purpose: &str, fold: usize) -> Task<'b> {
        let task = self.task(rows, &self.targets, purpose, fold);
        if self.binary { task.as_probability() } else { task }
    }

    pub(crate) fn in_arm(&self, rows: &[usize], treated: bool) -> Vec<usize> {
        rows.iter().copied().filter(|&row| self.cohort.decisions()[row] == treated).collect()
    }

    /// For each of `rows`, the target less the function, times `sign`; for other rows, zero.
    pub(crate) fn residuals(&self, rows: &[usize], function: &Function, sign: f64) -> Vec<f64> {
        let mut residuals = vec![0.0; self.targets.len()];
        for (&row, fitted) in rows.iter().zip(self.features.predict(function, rows)) {
            residuals[row] = sign * (self.targets[row] - fitted);
        }
        residuals
    }

    fn arms(&self, fit: impl Fn(&[usize], usize) -> Result<[Function; 2], Error> + Send + Sync) -> Result<Arms, Error> {
        let fitted = self.folds.each(|fold| fit(&self.folds.training(fold), fold))?;
        let bounded = |function: &Function| if self.binary { function.clamped(0.0, 1.0) } else { function.clone() };
        let arm = |arm: usize| {
            CrossFit::from_functions(
                &self.features,
                self.folds,
                fitted.iter().map(|arms| bounded(&arms[arm])).collect(),
            )
        };
        Ok([arm(0)?, arm(1)?])
    }

    /// One model of both arms, with the decision as a feature.
    pub(crate) fn jointly(&self, regressor: &dyn Regressor) -> Result<Arms, Error> {
        self.arms(|rows, fold| {
            let task = self.outcome_task(rows, "both arms", fold);
            Ok(regressor.regress_switched(&self.features, &task, self.cohort.decisions())?)
        })
    }

    /// One model of each arm.
    pub(crate) fn separately(&self, regressor: &dyn Regressor) -> Result<Arms, Error> {
        self.arms(|rows, fold| {
            let arm = |treated| {
                regressor.regress(&self.features, &self.outcome_task(&self.in_arm(rows, treated), "one arm", fold))
            };
            Ok([arm(false)?, arm(true)?])
        })
    }

    /// A least-squares model of both arms, whatever the outcome's kind.
    fn least_squares(&self, regressor: &dyn Regressor) -> Result<Arms, Error> {
        self.arms(|rows, fold| {
            let task = self.task(rows, &self.targets, "least squares", fold);
            Ok(regressor.regress_switched(&self.features, &task, self.cohort.decisions())?)
        })
    }

    fn boosting(&self) -> Boosting {
        Boosting::default().brisk(self.targets.len())
    }

    /// `start` plus boosting on its residuals.
    fn boosted(&self, start: &Arms) -> Result<Arms, Error> {
        self.arms(|rows, fold| {
            let start = [0, 1].map(|arm| &start[arm].functions()[fold]);
            let [mut residuals, treated] =
                [0, 1].map(|arm| self.residuals(&self.in_arm(rows, arm == 1), start[arm], 1.0));
            residuals.iter_mut().zip(treated).for_each(|(either, treated)| *either += treated);
            let task = self.task(rows, &residuals, "residuals", fold);
            let trees = self.boosting().regress_switched(&self.features, &task, self.cohort.decisions())?;
            Ok([0, 1].map(|arm| Function::sum([(1.0, start[arm]), (1.0, &trees[arm])])))
        })
    }

    /// Fits several kinds of model of the outcome, and blends them for each arm.
    pub(crate) fn outcome_models(&self) -> Result<Arms, Error> {
        let ridges = || {
            let ridge = self.least_squares(&Ridge::splines().with_interactions())?;
            Ok::<_, Error>([self.boosted(&ridge)?, ridge, self.least_squares(&Ridge::splines().pooled())?])
        };
        let others = || {
            let mut models = vec![
                self.jointly(&self.boosting().depth(5))?,
                self.separately(&self.boosting())?,
                self.jointly(&SingleIndex::default())?,
            ];
            models.extend(self.binary.then(|| self.jointly(&Ridge::splines())).transpose()?);
            Ok::<_, Error>(models)
        };
        let (ridges, others) = rayon::join(ridges, others);
        let (ridges, others) = (ridges?, others?);
        let blend = |treated: bool| {
            let parts: Vec<&CrossFit> = ridges.iter().chain(&others).map(|arms| &arms[usize::from(treated)]).collect();
            let weight =
                |row: usize| self.cohort.sampling().weight(row) * f64::from(self.cohort.decisions()[row] == treated);
            CrossFit::blend(&parts, self.folds, &self.targets, weight)
        };
        Ok([blend(false)?, blend(true)?])
    }

    /// The chance of treatment by a person's own columns, before clipping.
    pub(crate) fn own_propensity(&self) -> Result<CrossFit, Error> {
        Chance::new((&[], &[]), self.cohort.decisions(), self.everyone.sampling(), self.folds)
            .fit_on(&self.features, self.seed.child("propensity", 0))
    }

    /// A model that gives everyone this value.
    pub(crate) fn constant(&self, value: f64) -> Result<CrossFit, Error> {
        Ok(CrossFit::new(&self.features, self.folds, |_, _| Ok(Function::constant(value)))?)
    }
}

/// Each arm must lie in two folds, or no model of it can be checked.
pub(crate) fn check_folds(cohort: &Cohort, folds: &Folds) -> Result<(), Error> {
    for treated in [true, false] {
        let in_arm = |&row: &usize| cohort.decisions()[row] == treated && cohort.sampling().weight(row) > 0.0;
        let mut holding = (0..folds.rows()).filter(in_arm).map(|row| folds.of(row));
        let first = holding.next();
        if holding.all(|fold| Some(fold) == first) {
            return Err(Error::ArmInOneFold { treated });
        }
    }
    Ok(())
}

/// Limits far beyond the bulk of the outcomes. The models see outcomes held within them, so that one
/// wild value cannot set everyone's benefit; the scores use the outcomes as they are.
fn fences(mut sorted: Vec<f64>) -> (f64, f64) {
    sorted.sort_unstable_by(f64::total_cmp);
    let (tail, last) = (sorted.len().div_ceil(500), sorted.len() - 1);
    let (low, high) = (sorted[tail], sorted[last - tail]);
    match high - low {
        0.0 => (sorted[0], sorted[last]),
        span => (sorted[0].max(low - 2.0 * span), sorted[last].min(high + 2.0 * span)),
    }
}

/// The outcome and the decision, each less its out-of-fold mean.
///
/// The R-loss Σ (outcome − decision·benefit)² is weighted least squares on `targets` with `precisions`.
pub(crate) struct Residuals {
    pub(crate) targets: Vec<f64>,
    pub(crate) precisions: Vec<f64>,
}

impl Residuals {
    pub(crate) fn new(problem: &Problem, outcome: &Arms, propensity: &[f64]) -> Residuals {
        let residual = |(row, &chance): (usize, &f64)| {
            let mean = chance * outcome[1].predictions()[row] + (1.0 - chance) * outcome[0].predictions()[row];
            let decision = f64::from(problem.cohort.decisions()[row]) - chance;
            ((problem.targets[row] - mean) / decision, decision * decision * problem.emphasis(row))
        };
        let (targets, precisions) = propensity.iter().enumerate().map(residual).unzip();
        Residuals { targets, precisions }
    }

    pub(crate) fn task<'a>(&'a self, problem: &'a Problem, rows: &'a [usize], purpose: &str, fold: usize) -> Task<'a> {
        problem.task(rows, &self.targets, purpose, fold).with_precisions(&self.precisions)
    }

    /// The one benefit that best fits everyone.
    pub(crate) fn constant(&self, problem: &Problem) -> Result<CrossFit, Error> {
        Ok(CrossFit::new(&problem.features, problem.folds, |rows, fold| {
            self.task(problem, rows, "benefit", fold).mean(&problem.features)
        })?)
    }

    /// Cross-fits a model of the benefit on the R-loss.
    pub(crate) fn fit(&self, problem: &Problem, regressor: &dyn Regressor) -> Result<CrossFit, Error> {
        Ok(CrossFit::new(&problem.features, problem.folds, |rows, fold| {
            regressor.regress(&problem.features, &self.task(problem, rows, "benefit", fold))
        })?)
    }
}

/// The treated arm's model less the untreated arm's.
pub(crate) fn contrast(arms: &Arms) -> CrossFit {
    CrossFit::sum([(1.0, &arms[1]), (-1.0, &arms[0])])
}
