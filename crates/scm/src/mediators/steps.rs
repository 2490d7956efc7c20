//! Counts and ordered scores: one index of the causes, and a logistic curve in it for each threshold and group.

use benefair_cohort::Group;
use serde::{Deserialize, Serialize};

use super::branch::Branch;
use super::regression::{Regression, Target};
use super::sample::{Causes, Sample};
use super::tally::{Tally, nearest, rises, score_of, split};
use crate::Error;
use crate::error::require;

/// The curves are fitted on this many slices of the index.
const SLICES: usize = 128;
/// Log odds per residual deviation under normal noise. Thresholds with few cases fall back on it.
const USUAL_SLOPE: f64 = -1.7;
/// The log odds of what a group never shows.
const NEVER: f64 = 50.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Steps {
    values: Vec<f64>,
    index: Regression,
    /// By group and for each value but the last: the intercept and slope of the log odds of being at most that value.
    curves: [Vec<[f64; 2]>; 2],
}

impl Steps {
    pub(super) fn fit(sample: &Sample, values: &[f64], tally: Tally) -> Result<Steps, Error> {
        let levels: Vec<usize> = values.iter().map(|&value| nearest(&tally.values, value)).collect();
        let scores: Vec<f64> = tally.middle_ranks().into_iter().map(score_of).collect();
        let targets: Vec<f64> = levels.iter().map(|&level| scores[level]).collect();
        let (index, fitted) = Regression::fit(sample, &targets, Target::Mean)?;
        let unit = sample.mean(|row| (targets[row] - fitted[row]).powi(2)).sqrt().max(0.02);

        let curves = Group::BOTH.map(|group| {
            let mut rows = sample.members(group);
            rows.sort_by(|&a, &b| fitted[a].total_cmp(&fitted[b]));
            let centre = sample.mean_of(rows.iter().copied(), |row| fitted[row]);
            let (mut slices, mut weights) = (Vec::new(), Vec::new());
            for rows in rows.chunks(rows.len().div_ceil(SLICES)) {
                let mut by_level = vec![0.0; scores.len()];
                rows.iter().for_each(|&row| by_level[levels[row]] += sample.weights[row]);
                let at = (sample.mean_of(rows.iter().copied(), |row| fitted[row]) - centre) / unit;
                slices.push(Slice { at, below: 0.0, above: 0.0 });
                weights.push(by_level);
            }
            let curve = |level: usize| {
                for (slice, by_level) in slices.iter_mut().zip(&weights) {
                    (slice.below, slice.above) = (by_level[..=level].iter().sum(), by_level[level + 1..].iter().sum());
                }
                let [intercept, slope] = fit_curve(&slices);
                [intercept - slope * centre / unit, slope / unit]
            };
            (0..scores.len() - 1).map(curve).collect()
        });
        Ok(Steps { values: tally.values, index, curves })
    }

    /// For each row, the ranks from 0 to 1 at which one value gives way to the next.
    pub(super) fn predict(&self, causes: Causes) -> Result<Vec<Vec<f64>>, Error> {
        let breaks = |(index, group): (f64, &Group)| {
            let mut breaks = Vec::with_capacity(self.values.len() + 1);
            breaks.push(0.0);
            breaks.extend(
                self.curves[group.index()].iter().map(|[intercept, slope]| logistic(intercept + slope * index)),
            );
            breaks.push(1.0);
            // Curves fitted one by one can cross; sorting repairs that and never adds error.
            breaks.sort_by(f64::total_cmp);
            breaks
        };
        Ok(self.index.predict(causes)?.into_iter().zip(causes.groups).map(breaks).collect())
    }

    pub(super) fn branch(&self, own: Option<f64>, factual: &[f64], target: &[f64], out: &mut Vec<Branch>) {
        let level = own.map(|value| nearest(&self.values, value));
        let ranks = level.map_or([0.0, 1.0], |level| [factual[level], factual[level + 1]]);
        out.extend(split(ranks, target).map(|(level, _, share)| Branch { value: self.values[level], share }));
    }

    pub(super) fn validate(&self, columns: usize) -> Result<(), Error> {
        let complete = self.curves.iter().all(|curves| curves.len() + 1 == self.values.len());
        require(complete && rises(&self.values), "a table of thresholds is not valid")?;
        self.index.validate(columns)
    }
}

/// People of nearly the same index, with their weight on either side of a threshold.
struct Slice {
    at: f64,
    below: f64,
    above: f64,
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// Logistic regression by Newton's method, with a standard normal prior around the usual slope.
fn fit_curve(slices: &[Slice]) -> [f64; 2] {
    let (below, above) = slices.iter().fold((0.0, 0.0), |sums, slice| (sums.0 + slice.below, sums.1 + slice.above));
    if below == 0.0 || above == 0.0 {
        return [if below == 0.0 { -NEVER } else { NEVER }, 0.0];
    }
    let loss = |[intercept, slope]: [f64; 2]| {
        let softplus = |t: f64| t.max(0.0) + (-t.abs()).exp().ln_1p();
        let term = |slice: &Slice| {
            let log_odds = intercept + slope * slice.at;
            (slice.below + slice.above) * softplus(log_odds) - slice.below * log_odds
        };
        slices.iter().map(term).sum::<f64>() + (slope - USUAL_SLOPE).powi(2) / 2.0
    };
    let mut curve = [f64::ln(below / above), 0.0];
    for _ in 0..50 {
        let (mut gradient, mut hessian) = ([0.0, USUAL_SLOPE - curve[1]], [1e-12, 0.0, 1.0]);
        for &Slice { at, below, above } in slices {
            let chance = logistic(curve[0] + curve[1] * at);
            let (residual, curvature) = (below - (below + above) * chance, (below + above) * chance * (1.0 - chance));
            gradient = [gradient[0] + residual, gradient[1] + residual * at];
            hessian = [hessian[0] + curvature, hessian[1] + curvature * at, hessian[2] + curvature * at * at];
        }
        let determinant = hessian[0] * hessian[2] - hessian[1] * hessian[1];
        let step =
            [hessian[2] * gradient[0] - hessian[1] * gradient[1], hessian[0] * gradient[1] - hessian[1] * gradient[0]];
        let halved = |times: i32| [0, 1].map(|part| curve[part] + step[part] / determinant * 0.5_f64.powi(times));
        let current = loss(curve);
        match (0..8).map(halved).find(|&next| loss(next) < current - 1e-9) {
            Some(next) => curve = next,
            None => break,
        }
    }
    curve
}
