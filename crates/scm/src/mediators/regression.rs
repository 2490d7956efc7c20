//! A conditional mean: a ridge on splines of the columns, and of the interactions that the data call for.

use benefair_cohort::{Covariate, Group, Kind, Sampling};
use benefair_learn::{Encoder, Features, Function, Regressor, Ridge, Task};
use serde::{Deserialize, Serialize};

use super::sample::{Causes, Sample};
use super::screen;
use crate::Error;
use crate::error::require;

/// Normal scores that a term must reach. Leaving a confounder out is a bias, so the first is lenient.
const LIKELY: f64 = 2.0;
const CERTAIN: f64 = 3.5;
const MOST_COLUMNS: usize = 30;
const MOST_ADDED: usize = 8;
/// Products are sought among this many of the strongest numeric columns.
const MOST_FACTORS: usize = 6;

/// What is being predicted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Mean,
    Chance,
    /// A residual's size. It is noisy, so each column must prove itself.
    Spread,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Regression {
    inputs: Vec<Input>,
    encoder: Encoder,
    function: Function,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Input {
    Group,
    Column(usize),
    /// A column that is missing outside group x1, so that its terms are a difference between the groups.
    InX1(usize),
    Product(Factor, Factor),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Factor {
    column: usize,
    mean: f64,
    deviation: f64,
}

impl Regression {
    /// The regression and its fitted values.
    pub(super) fn fit(sample: &Sample, targets: &[f64], target: Target) -> Result<(Regression, Vec<f64>), Error> {
        let ranked = screen::ranked(sample, targets);
        let first = Regression::additive(sample, targets, target, &ranked)?;
        let residuals: Vec<f64> = targets.iter().zip(&first.1).map(|(target, fitted)| target - fitted).collect();
        let added = first.0.overlooked(sample, &screen::centred(sample, &residuals), &ranked);
        if added.is_empty() {
            return Ok(first);
        }
        Regression::on([first.0.inputs, added].concat(), sample, targets, target)
    }

    /// A fit with no interactions, on those of the `ranked` columns that seem to matter.
    pub(super) fn additive(
        sample: &Sample,
        targets: &[f64],
        target: Target,
        ranked: &[(f64, usize)],
    ) -> Result<(Regression, Vec<f64>), Error> {
        let needed = if target == Target::Spread { CERTAIN } else { LIKELY };
        let columns = ranked.iter().take(MOST_COLUMNS).filter(|(evidence, _)| *evidence > needed);
        let inputs = [Input::Group].into_iter().chain(columns.map(|&(_, column)| Input::Column(column)));
        Regression::on(inputs.collect(), sample, targets, target)
    }

    fn on(inputs: Vec<Input>, sample: &Sample, targets: &[f64], target: Target) -> Result<(Self, Vec<f64>), Error> {
        let features = Features::new(read(&inputs, sample.causes())?)?;
        let rows = Vec::from_iter(0..sample.len());
        let sampling = Sampling::uniform(sample.len()).with_weights(&sample.weights)?;
        let task = Task::new(&rows, targets, &sampling, sample.seed);
        // Every caller fits each group's level itself, so the group alone needs no ridge.
        let function = match (inputs.len(), target) {
            (1, _) => task.mean(&features)?,
            (_, Target::Chance) => Ridge::splines().regress(&features, &task.as_probability())?,
            _ => Ridge::splines().regress(&features, &task)?,
        };
        let fitted = features.predict_all(&function);
        Ok((Regression { inputs, encoder: features.encoder().clone(), function }, fitted))
    }

    /// The further inputs for which the residuals hold clear evidence.
    fn overlooked(&self, sample: &Sample, residuals: &[f64], ranked: &[(f64, usize)]) -> Vec<Input> {
        let share = sample.mean(|row| sample.groups[row].indicator());
        let contrast: Vec<f64> =
            residuals.iter().zip(&sample.groups).map(|(r, x)| r * (x.indicator() - share)).collect();
        let mut candidates = Vec::new();
        for column in 0..sample.columns.len() {
            candidates.push((screen::association(sample, column, residuals), vec![Input::Column(column)]));
            let both = vec![Input::Column(column), Input::InX1(column)];
            candidates.push((screen::association(sample, column, &contrast), both));
        }
        let factors = ranked.iter().filter_map(|&(_, column)| Factor::new(sample, column)).take(MOST_FACTORS);
        let factors: Vec<_> = factors.map(|factor| (factor, factor.values(sample.causes()))).collect();
        for (position, (first, a)) in factors.iter().enumerate() {
            for (second, b) in &factors[..position] {
                let evidence = screen::correlation(sample, &product(a, b), residuals);
                candidates.push((evidence, vec![Input::Product(*first, *second)]));
            }
        }
        candidates.retain(|(evidence, _)| *evidence > CERTAIN);
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut added = Vec::new();
        for input in candidates.into_iter().flat_map(|(_, inputs)| inputs) {
            if added.len() < MOST_ADDED && !self.inputs.contains(&input) && !added.contains(&input) {
                added.push(input);
            }
        }
        added
    }

    pub(super) fn predict(&self, causes: Causes) -> Result<Vec<f64>, Error> {
        if let Some(value) = self.function.as_constant() {
            return Ok(vec![value; causes.groups.len()]);
        }
        Ok(self.encoder.encode(read(&self.inputs, causes)?)?.predict_all(&self.function))
    }

    /// Checks a loaded regression, which may read the first `columns` columns.
    pub(super) fn validate(&self, columns: usize) -> Result<(), Error> {
        let known = |input: &Input| match input {
            Input::Group => true,
            Input::Column(column) | Input::InX1(column) => *column < columns,
            Input::Product(first, second) => first.column.max(second.column) < columns,
        };
        let valid = self.inputs.len() == self.encoder.columns() && self.inputs.iter().all(known);
        require(valid, "a regression reads the wrong columns")?;
        Ok(self.function.check(&self.encoder)?)
    }
}

fn read(inputs: &[Input], causes: Causes) -> Result<Vec<Covariate>, Error> {
    let read = |input: &Input| match *input {
        Input::Group => Covariate::numeric("group", causes.groups.iter().map(|group| group.indicator()).collect()),
        Input::Column(column) => Ok(causes.columns[column].clone()),
        Input::InX1(column) => {
            let masked = |(&value, &group): (&f64, &Group)| if group == Group::X1 { value } else { f64::NAN };
            let column = &causes.columns[column];
            column.with_values(column.values().iter().zip(causes.groups).map(masked).collect())
        }
        Input::Product(first, second) => {
            Covariate::numeric("product", product(&first.values(causes), &second.values(causes)))
        }
    };
    Ok(inputs.iter().map(read).collect::<Result<_, _>>()?)
}

fn product(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a * b).collect()
}

impl Factor {
    /// None for a column that is constant or has more than two unordered levels.
    fn new(sample: &Sample, column: usize) -> Option<Factor> {
        if matches!(sample.columns[column].kind(), Kind::Categorical(levels) if levels.len() > 2) {
            return None;
        }
        let values = sample.columns[column].values();
        let present = || (0..sample.len()).filter(|&row| !values[row].is_nan());
        let mean = sample.mean_of(present(), |row| values[row]);
        let deviation = sample.mean_of(present(), |row| (values[row] - mean).powi(2)).sqrt();
        (deviation > 0.0).then_some(Factor { column, mean, deviation })
    }

    /// The column standardised and held within four deviations. A missing value gives 0.
    fn values(&self, causes: Causes) -> Vec<f64> {
        let standardised =
            causes.columns[self.column].values().iter().map(|value| (value - self.mean) / self.deviation);
        standardised.map(|value| if value.is_nan() { 0.0 } else { value.clamp(-4.0, 4.0) }).collect()
    }
}
