use benefair_cohort::{Sampling, Seed, checkpoint};
use rand::seq::SliceRandom;

use crate::{Error, Features, Function};

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// A way to learn the conditional mean of a target. To bring your own, wrap it in [`Linfa`](crate::Linfa).
pub trait Regressor: sealed::Sealed + Send + Sync {
    /// Learns the target's mean as a function of the features.
    fn regress(&self, features: &Features, task: &Task) -> Result<Function, Error>;

    /// Learns one model of the features and a switch, which has one value per row of the table.
    /// Returns that model with the switch off and with it on.
    fn regress_switched(&self, features: &Features, task: &Task, switch: &[bool]) -> Result<[Function; 2], Error>;
}

/// What to learn, and from which rows. Targets and weights have one value per row of the whole table.
#[derive(Debug, Clone, Copy)]
pub struct Task<'a> {
    rows: &'a [usize],
    targets: &'a [f64],
    sampling: &'a Sampling,
    precisions: Option<&'a [f64]>,
    pub(crate) probability: bool,
    pub(crate) seed: Seed,
}

impl<'a> Task<'a> {
    /// Weighted least squares on `rows`. Targets of other rows are never read.
    pub fn new(rows: &'a [usize], targets: &'a [f64], sampling: &'a Sampling, seed: Seed) -> Task<'a> {
        Task { rows, targets, sampling, precisions: None, probability: false, seed }
    }

    /// Multiplies each row's sampling weight by a further factor.
    pub fn with_precisions(self, precisions: &'a [f64]) -> Task<'a> {
        Task { precisions: Some(precisions), ..self }
    }

    /// Asks for a probability: targets lie within 0 and 1, and so will the fitted function.
    pub fn as_probability(self) -> Task<'a> {
        Task { probability: true, ..self }
    }

    /// The same task on other rows.
    pub(crate) fn on(self, rows: &'a [usize]) -> Task<'a> {
        Task { rows, ..self }
    }

    pub(crate) fn is_clustered(&self) -> bool {
        self.sampling.is_clustered()
    }

    pub(crate) fn unit(&self, row: usize) -> usize {
        self.sampling.unit(row)
    }

    /// The weighted mean of the targets, as a constant function.
    pub fn mean(&self, features: &Features) -> Result<Function, Error> {
        Ok(Function::constant(self.examples(features, None)?.mean()))
    }

    /// Checks the task and gathers its rows of positive weight.
    pub(crate) fn examples(&self, features: &Features, switch: Option<&[bool]>) -> Result<Examples, Error> {
        use benefair_cohort::Error as Data;
        checkpoint();
        let table = features.rows();
        Data::check_length("the target", self.targets.len(), table)?;
        Data::check_length("the sampling", self.sampling.rows(), table)?;
        Data::check_length("the precision", self.precisions.map_or(table, <[f64]>::len), table)?;
        Data::check_length("the switch", switch.map_or(table, <[bool]>::len), table)?;

        let mut examples = Examples::with_capacity(self.rows.len());
        for &row in self.rows {
            let &target = self.targets.get(row).ok_or(Error::Row { row, rows: table })?;
            let weight = self.sampling.weight(row) * self.precisions.map_or(1.0, |precisions| precisions[row]);
            if !weight.is_finite() || weight < 0.0 {
                return Err(Data::Weight { row, value: weight }.into());
            }
            if !target.is_finite() || (self.probability && !(0.0..=1.0).contains(&target)) {
                return Err(Data::Value { what: "the target".to_owned(), row, value: target }.into());
            }
            // Single precision keeps the rounding of a rescaled weight from changing a split.
            let weight = f64::from(weight as f32);
            if weight > 0.0 {
                examples.push(row, target, weight);
            }
        }
        if examples.rows.is_empty() {
            return Err(Error::NoRows);
        }
        // The weights then sum to the effective number of rows, which is what leaf sizes and priors count.
        let factor = examples.total_weight() / examples.weights.iter().map(|weight| weight * weight).sum::<f64>();
        examples.weights.iter_mut().for_each(|weight| *weight *= factor);
        Ok(examples)
    }

    /// Some of the examples in random order, with each cluster's rows together.
    pub(crate) fn shuffled(&self, examples: &Examples, most: usize, index: usize) -> Examples {
        let mut rng = self.seed.stream("shuffle", index as u64);
        let mut order = Vec::from_iter(0..examples.rows.len());
        if self.sampling.is_clustered() {
            let mut places = Vec::from_iter(0..self.sampling.units());
            places.shuffle(&mut rng);
            order.sort_by_key(|&at| places[self.sampling.unit(examples.rows[at])]);
        } else {
            order.shuffle(&mut rng);
        }
        let mut shuffled = Examples::with_capacity(order.len().min(most));
        for at in order.into_iter().take(most) {
            shuffled.push(examples.rows[at], examples.targets[at], examples.weights[at]);
        }
        shuffled
    }
}

/// A task's rows, with their targets and weights in the same order.
#[derive(Debug, Clone)]
pub(crate) struct Examples {
    pub(crate) rows: Vec<usize>,
    pub(crate) targets: Vec<f64>,
    pub(crate) weights: Vec<f64>,
}

impl Examples {
    fn with_capacity(rows: usize) -> Examples {
        Examples {
            rows: Vec::with_capacity(rows),
            targets: Vec::with_capacity(rows),
            weights: Vec::with_capacity(rows),
        }
    }

    fn push(&mut self, row: usize, target: f64, weight: f64) {
        self.rows.push(row);
        self.targets.push(target);
        self.weights.push(weight);
    }

    /// The same in the table's order, in which they are quicker to read.
    pub(crate) fn in_order(&self) -> Examples {
        let (mut order, mut sorted) = (Vec::from_iter(0..self.rows.len()), Examples::with_capacity(self.rows.len()));
        order.sort_unstable_by_key(|&at| self.rows[at]);
        order.into_iter().for_each(|at| sorted.push(self.rows[at], self.targets[at], self.weights[at]));
        sorted
    }

    pub(crate) fn rotated(&self, by: usize) -> Examples {
        let mut rotated = self.clone();
        rotated.rows.rotate_left(by);
        rotated.targets.rotate_left(by);
        rotated.weights.rotate_left(by);
        rotated
    }

    pub(crate) fn total_weight(&self) -> f64 {
        self.weights.iter().sum()
    }

    fn mean_of(&self, value: impl Fn(f64) -> f64) -> f64 {
        let sum: f64 = self.targets.iter().zip(&self.weights).map(|(&target, weight)| weight * value(target)).sum();
        sum / self.total_weight()
    }

    pub(crate) fn mean(&self) -> f64 {
        // Working from the first target makes the mean of a constant exact.
        self.targets[0] + self.mean_of(|target| target - self.targets[0])
    }

    /// The log odds of the mean, kept finite by half a case on each side.
    pub(crate) fn log_odds(&self) -> f64 {
        let (mean, total) = (self.mean(), self.total_weight());
        ((mean * total + 0.5) / ((1.0 - mean) * total + 0.5)).ln()
    }

    /// The targets' mean and standard deviation.
    pub(crate) fn moments(&self) -> (f64, f64) {
        let mean = self.mean();
        (mean, self.mean_of(|target| (target - mean).powi(2)).sqrt())
    }

    /// Gives the targets mean 0 and variance 1. Returns their former mean and standard deviation.
    pub(crate) fn standardise(&mut self) -> (f64, f64) {
        let (mean, deviation) = self.moments();
        let factor = if deviation > 0.0 { deviation.recip() } else { 0.0 };
        self.targets.iter_mut().for_each(|target| *target = (*target - mean) * factor);
        (mean, deviation)
    }
}
