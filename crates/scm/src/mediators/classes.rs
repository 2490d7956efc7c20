//! The chances of unordered classes, and how people move between them.

use benefair_cohort::Group;
use serde::{Deserialize, Serialize};

use super::regression::{Regression, Target};
use super::sample::{Causes, Sample};
use crate::Error;
use crate::error::require;

/// Rarer classes have a chance that depends on the group alone.
const MOST_REGRESSIONS: usize = 12;
const FEWEST_ROWS: usize = 10;
const CALIBRATION_ROUNDS: usize = 30;

/// Each class's chance is in proportion to a logistic regression of it against the rest, times a factor by group.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Classes {
    /// Of two classes only the second has one, and the first takes its complement.
    regressions: Vec<Option<Regression>>,
    factors: [Vec<f64>; 2],
}

impl Classes {
    /// `labels` are below `count`.
    pub(super) fn fit(sample: &Sample, labels: &[usize], count: usize) -> Result<Classes, Error> {
        let mut sizes = vec![0; count];
        labels.iter().for_each(|&label| sizes[label] += 1);
        let regress = |class: usize| {
            let larger = sizes.iter().filter(|&&size| size > sizes[class]).count();
            let tied_before = sizes[..class].iter().filter(|&&size| size == sizes[class]).count();
            let rare = sizes[class].min(labels.len() - sizes[class]) < FEWEST_ROWS;
            if rare || larger + tied_before >= MOST_REGRESSIONS || (count, class) == (2, 0) {
                return Ok((None, None));
            }
            let targets: Vec<f64> = labels.iter().map(|&label| f64::from(label == class)).collect();
            Regression::fit(sample, &targets, Target::Chance).map(|(model, fitted)| (Some(model), Some(fitted)))
        };
        let (regressions, fitted): (Vec<_>, Vec<_>) = (0..count).map(regress).collect::<Result<_, Error>>()?;
        let factors = Group::BOTH.map(|group| calibrate(sample, group, labels, &fitted));
        Ok(Classes { regressions, factors })
    }

    /// Each row's chance of each class.
    pub(super) fn predict(&self, causes: Causes) -> Result<Vec<Vec<f64>>, Error> {
        let predict = |model: &Option<Regression>| model.as_ref().map(|model| model.predict(causes)).transpose();
        let predicted: Vec<_> = self.regressions.iter().map(predict).collect::<Result<_, _>>()?;
        let row = |(row, group): (usize, &Group)| {
            let mut chances = vec![0.0; predicted.len()];
            fill_chances(&predicted, row, &self.factors[group.index()], &mut chances);
            chances
        };
        Ok(causes.groups.iter().enumerate().map(row).collect())
    }

    pub(super) fn validate(&self, count: usize, columns: usize) -> Result<(), Error> {
        let valid = |factors: &Vec<f64>| {
            factors.len() == count && factors.iter().all(|&f| f >= 0.0) && factors.iter().any(|&f| f > 0.0)
        };
        require(self.regressions.len() == count && self.factors.iter().all(valid), "a table of chances is not valid")?;
        self.regressions.iter().flatten().try_for_each(|regression| regression.validate(columns))
    }
}

fn fill_chances(predicted: &[Option<Vec<f64>>], row: usize, factors: &[f64], chances: &mut [f64]) {
    for (class, chance) in chances.iter_mut().enumerate() {
        let raw = match (class, predicted) {
            (0, [None, Some(second)]) => 1.0 - second[row],
            _ => predicted[class].as_ref().map_or(1.0, |column| column[row]),
        };
        *chance = factors[class] * raw.max(1e-9);
    }
    let total: f64 = chances.iter().sum();
    chances.iter_mut().for_each(|chance| *chance /= total);
}

/// The factors at which a group's mean chances are its observed shares, by proportional fitting.
fn calibrate(sample: &Sample, group: Group, labels: &[usize], fitted: &[Option<Vec<f64>>]) -> Vec<f64> {
    let rows = sample.members(group);
    let mut observed = vec![0.0; fitted.len()];
    rows.iter().for_each(|&row| observed[labels[row]] += sample.weights[row]);
    let total: f64 = observed.iter().sum();
    let start = |(weight, fitted): (&f64, &Option<_>)| if fitted.is_some() { 1.0 } else { weight / total };
    let mut factors: Vec<f64> = observed.iter().zip(fitted).map(start).collect();
    if let [None, Some(_)] = fitted {
        factors.fill(1.0);
    }
    let mut chances = vec![0.0; fitted.len()];
    for _ in 0..CALIBRATION_ROUNDS {
        let mut expected = vec![0.0; fitted.len()];
        for &row in &rows {
            fill_chances(fitted, row, &factors, &mut chances);
            expected.iter_mut().zip(&chances).for_each(|(sum, chance)| *sum += sample.weights[row] * chance);
        }
        let pairs = || observed.iter().zip(&expected);
        for (factor, (observed, expected)) in factors.iter_mut().zip(pairs()) {
            *factor *= if *observed > 0.0 { observed / expected } else { 0.0 };
        }
        if pairs().all(|(observed, expected)| (observed - expected).abs() < 1e-5 * total) {
            break;
        }
    }
    factors
}

/// The chance of each class under `target` for someone of class `own` under `factual`.
///
/// As few people move as can: only out of classes that shrink, and into those that grow.
/// For two classes this is the same as keeping one's rank.
pub(super) fn couple(own: usize, factual: &[f64], target: &[f64]) -> impl Iterator<Item = f64> {
    let growth = |class: usize| (target[class] - factual[class]).max(0.0);
    let total_growth: f64 = (0..target.len()).map(growth).sum();
    let stays = if target[own] < factual[own] && total_growth > 0.0 { target[own] / factual[own] } else { 1.0 };
    let moves = if stays < 1.0 { (1.0 - stays) / total_growth } else { 0.0 };
    (0..target.len()).map(move |class| if class == own { stays } else { moves * growth(class) })
}
