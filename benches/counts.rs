//! How often something happens over many cohorts.

use benefair::cohort::{Covariate, Estimate, Kind};
use benefair::results::{Results, WarningCode};
use benefair::scm::Units;
use benefair::table::polars::prelude::{Column, DataFrame};
use rayon::prelude::*;

use crate::Result;

/// A lottery truly gains nothing over a lottery, and its interval says so, up to this much rounding.
const ROUNDING: f64 = 1e-12;

/// How often something happened, out of the cohorts in which it could be judged.
#[derive(Debug, Clone)]
pub struct Count {
    /// What is counted.
    pub name: String,
    /// The cohorts in which it happened.
    pub hits: usize,
    /// The cohorts judged.
    pub trials: usize,
}

impl Count {
    /// The share of hits, if there were any trials.
    pub fn share(&self) -> Option<f64> {
        (self.trials > 0).then(|| self.hits as f64 / self.trials as f64)
    }
}

/// Named things that did or did not happen in one cohort, or could not be judged there.
pub(crate) type Outcomes = Vec<(String, Option<bool>)>;

/// What one cohort showed.
pub(crate) struct Trial {
    pub(crate) coverage: Outcomes,
    pub(crate) rejections: Outcomes,
    pub(crate) warnings: Outcomes,
    /// The error of the average benefit, and its standard error.
    pub(crate) error: f64,
    pub(crate) std_error: f64,
    /// The same two for each of the intervals, if they were kept.
    pub(crate) errors: Vec<[f64; 2]>,
    /// The true gain of `bf` over that of the best policy, if that was worked out.
    pub(crate) share_of_best: Option<f64>,
}

/// The counts for one kind of cohort.
#[derive(Debug, Clone)]
pub struct Calibration {
    /// For each interval, how often it held the truth.
    pub coverage: Vec<Count>,
    /// For each test, how often it rejected at 5%.
    pub rejections: Vec<Count>,
    /// For each warning about the data, how often it fired.
    pub warnings: Vec<Count>,
    /// The average benefit's mean error and its root mean square standard error, each over its root mean square error.
    pub bias_and_width: [f64; 2],
    /// For each interval, its estimate's mean error over its mean standard error, if those were kept.
    pub biases: Vec<f64>,
    /// In each cohort, the true gain of `bf` over that of the best policy, if that was worked out.
    pub shares_of_best: Vec<f64>,
}

impl Calibration {
    pub(crate) fn of(
        seeds: std::ops::Range<u64>,
        trial: impl Fn(u64) -> Result<Trial> + Send + Sync,
    ) -> Result<Calibration> {
        let trials = seeds.into_par_iter().map(trial).collect::<Result<Vec<Trial>>>()?;
        let counts = |outcomes: fn(&Trial) -> &Outcomes| {
            let count = |(at, (name, _)): (usize, &(String, _))| {
                let judged = || trials.iter().filter_map(|trial| outcomes(trial)[at].1);
                Count { name: name.clone(), hits: judged().filter(|&hit| hit).count(), trials: judged().count() }
            };
            trials.iter().take(1).flat_map(|first| outcomes(first).iter().enumerate()).map(count).collect()
        };
        let mean = |value: fn(&Trial) -> f64| trials.iter().map(value).sum::<f64>() / trials.len() as f64;
        let error = mean(|trial| trial.error.powi(2)).sqrt();
        let total = |at: usize, part: usize| trials.iter().map(|trial| trial.errors[at][part]).sum::<f64>();
        Ok(Calibration {
            biases: (0..trials.first().map_or(0, |first| first.errors.len()))
                .map(|at| total(at, 0) / total(at, 1))
                .collect(),
            coverage: counts(|trial| &trial.coverage),
            rejections: counts(|trial| &trial.rejections),
            warnings: counts(|trial| &trial.warnings),
            shares_of_best: trials.iter().filter_map(|trial| trial.share_of_best).collect(),
            bias_and_width: [mean(|trial| trial.error) / error, mean(|trial| trial.std_error.powi(2)).sqrt() / error],
        })
    }
}

pub(crate) fn frame(units: &Units) -> Result<DataFrame> {
    let as_column = |column: &Covariate| match column.kind() {
        Kind::Categorical(levels) => Column::new(
            column.name().into(),
            Vec::from_iter(column.values().iter().map(|&level| &*levels[level as usize])),
        ),
        _ => Column::new(column.name().into(), column.values()),
    };
    Ok(DataFrame::new(units.count(), units.columns()?.iter().map(as_column).collect())?)
}

pub(crate) fn holds(estimate: &Estimate, truth: f64) -> bool {
    estimate.low - ROUNDING <= truth && truth <= estimate.high + ROUNDING
}

pub(crate) fn warnings(results: &Results) -> Outcomes {
    use WarningCode::*;
    let codes = [
        OutcomeLeak,
        RepeatedRows,
        Imbalance,
        SelectiveLoss,
        FewEvents,
        WildValues,
        PoorOverlap,
        PoorGroupOverlap,
        FewFollowed,
    ];
    codes.map(|code| (format!("`{code}`"), Some(results.warns(code)))).to_vec()
}
