//! A measurement as scale(value) = location + spread × residual, with each group's residuals in a shape of their own.

use benefair_cohort::Group;
use serde::{Deserialize, Serialize};

use super::regression::{Regression, Target};
use super::sample::{Causes, Sample};
use super::support::Support;
use super::tally::{Tally, even_scores, extrapolate, interpolate, rises};
use super::{screen, shapes};
use crate::Error;
use crate::error::require;

/// The scale is chosen on this many rows of each group and this many of the strongest columns.
const TRIAL_ROWS: usize = 1_500;
const TRIAL_COLUMNS: usize = 5;
/// The log likelihood per row by which a scale must beat a simpler one.
const MARGIN: f64 = 0.01;
const SCALE_KNOTS: usize = 17;
/// Spreads are relative to the group's mean, and held within these bounds.
const SPREADS: (f64, f64) = (0.1, 10.0);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Continuous {
    pub(super) support: Support,
    scale: Scale,
    location: Regression,
    spread: Regression,
    /// Each group's residuals at these normal scores.
    scores: Vec<f64>,
    residuals: [Vec<f64>; 2],
    /// The residual per unit of score past the ends. The groups share it, so an outlier is only shifted.
    tail_slope: f64,
}

/// A rising function of the value, on which the causes add up.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Scale {
    Plain,
    Log,
    NormalScores { values: Vec<f64>, scores: Vec<f64> },
}

/// One person's distribution.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub(super) group: Group,
    pub(super) location: f64,
    pub(super) spread: f64,
}

type Fitter = fn(&Sample, &[f64], Target) -> Result<(Regression, Vec<f64>), Error>;

impl Continuous {
    /// `tally` is that of `values`, which are not empty.
    pub(super) fn fit(sample: &Sample, values: &[f64], tally: &Tally) -> Result<Continuous, Error> {
        let support = Support::new(tally);
        let scale = Continuous::choose_scale(sample, values, tally, &support)?;
        Continuous::on_scale(sample, values, &support, scale, Regression::fit)
    }

    /// The scale with the highest likelihood in a small additive fit.
    fn choose_scale(sample: &Sample, values: &[f64], tally: &Tally, support: &Support) -> Result<Scale, Error> {
        let scores = even_scores(SCALE_KNOTS, 0.5 / tally.rows as f64);
        let (low, high) = support.range();
        let mut knots = tally.quantiles(&scores, 0.0);
        (knots[0], knots[SCALE_KNOTS - 1]) = (low, high);
        let (knots, scores): (Vec<f64>, Vec<f64>) =
            distinct(knots.into_iter().zip(scores).map(|(knot, score)| (knot.min(high), score)), 1e-9 * (high - low));
        let rivals = [
            (low > 0.0).then_some(Scale::Log),
            (knots.len() > 2).then_some(Scale::NormalScores { values: knots, scores }),
        ];

        let (trial, values) = sample.thin(values, TRIAL_ROWS);
        let robust: Vec<f64> =
            values.iter().map(|&value| rivals[1].as_ref().map_or(value, |s| s.apply(value))).collect();
        let trial = trial.with_columns(screen::ranked(&trial, &robust).into_iter().take(TRIAL_COLUMNS).map(|c| c.1));
        let additive: Fitter =
            |sample, targets, target| Regression::additive(sample, targets, target, &screen::ranked(sample, targets));
        let likelihood = |scale: &Scale| {
            Continuous::on_scale(&trial, &values, support, scale.clone(), additive)?.log_likelihood(&trial, &values)
        };
        let mut best = (likelihood(&Scale::Plain)?, Scale::Plain);
        for scale in rivals.into_iter().flatten() {
            // Each knot was fitted to these values, which is worth up to one unit of likelihood.
            let knots = if let Scale::NormalScores { values, .. } = &scale { values.len() } else { 0 };
            let likelihood = likelihood(&scale)? - knots as f64 / tally.rows as f64;
            if likelihood > best.0 + MARGIN {
                best = (likelihood, scale);
            }
        }
        Ok(best.1)
    }

    fn on_scale(sample: &Sample, values: &[f64], support: &Support, scale: Scale, fit: Fitter) -> Result<Self, Error> {
        let scaled: Vec<f64> = values.iter().map(|&value| scale.apply(value)).collect();
        let (location, fitted) = fit(sample, &scaled, Target::Mean)?;
        let errors: Vec<f64> = scaled.iter().zip(fitted).map(|(value, fitted)| value - fitted).collect();

        let sizes: Vec<f64> = screen::centred(sample, &errors).into_iter().map(f64::abs).collect();
        let usual = sample.group_means(|row| sizes[row]).map(|size| size.max(1e-150));
        // The cap keeps one wild value from setting the spread of everyone like it.
        let relative = sizes.iter().zip(&sample.groups).map(|(size, group)| (size / usual[group.index()]).min(20.0));
        let (spread, spreads) = fit(sample, &relative.collect::<Vec<f64>>(), Target::Spread)?;
        let standardised: Vec<f64> =
            errors.iter().zip(spreads).map(|(error, spread)| error / bounded(spread)).collect();

        // A normal variable's deviation is 1.25 times its mean size.
        let tail_slope = 1.25 * usual[0].midpoint(usual[1]);
        let (scores, residuals) = shapes::quantiles(sample, &standardised, 1e-6 * tail_slope);
        Ok(Continuous { support: support.clone(), scale, location, spread, scores, residuals, tail_slope })
    }

    /// The mean log density, up to a constant.
    fn log_likelihood(&self, sample: &Sample, values: &[f64]) -> Result<f64, Error> {
        let positions = self.predict(sample.causes())?;
        Ok(sample.mean(|row| {
            let (position, value) = (positions[row], values[row]);
            let score = self.score(position, value);
            let residual_slope = slope(&self.scores, &self.residuals[position.group.index()], score);
            let stretch = self.scale.slope(value) / position.spread / residual_slope.unwrap_or(self.tail_slope);
            stretch.ln() - score * score / 2.0
        }))
    }

    pub(super) fn predict(&self, causes: Causes) -> Result<Vec<Position>, Error> {
        let rows = self.location.predict(causes)?.into_iter().zip(self.spread.predict(causes)?).zip(causes.groups);
        Ok(rows.map(|((location, spread), &group)| Position { group, location, spread: bounded(spread) }).collect())
    }

    /// The normal score of the rank of `value`.
    pub(super) fn score(&self, position: Position, value: f64) -> f64 {
        let residual = (self.scale.apply(self.support.hold(value)) - position.location) / position.spread;
        extrapolate(&self.residuals[position.group.index()], &self.scores, 1.0 / self.tail_slope, residual)
    }

    /// The possible value whose rank has this normal score.
    pub(super) fn value(&self, position: Position, score: f64, dither: f64) -> f64 {
        let residual = extrapolate(&self.scores, &self.residuals[position.group.index()], self.tail_slope, score);
        self.support.snap(self.scale.invert(position.location + position.spread * residual), dither)
    }

    pub(super) fn validate(&self, columns: usize) -> Result<(), Error> {
        let curve = |from: &[f64], to: &[f64]| rises(from) && to.len() == from.len() && to.is_sorted_by(|a, b| a < b);
        require(self.support.is_valid(), "a list of possible values is not valid")?;
        let scale = match &self.scale {
            Scale::Plain => true,
            Scale::Log => self.support.range().0 > 0.0,
            Scale::NormalScores { values, scores } => curve(values, scores),
        };
        let shapes = self.residuals.iter().all(|residuals| curve(&self.scores, residuals));
        require(scale && shapes && self.tail_slope > 0.0, "a table of quantiles is not valid")?;
        self.location.validate(columns).and(self.spread.validate(columns))
    }
}

impl Scale {
    fn apply(&self, value: f64) -> f64 {
        match self {
            Scale::Plain => value,
            Scale::Log => value.ln(),
            Scale::NormalScores { values, scores } => interpolate(values, scores, value),
        }
    }

    fn invert(&self, scaled: f64) -> f64 {
        match self {
            Scale::Plain => scaled,
            Scale::Log => scaled.exp(),
            Scale::NormalScores { values, scores } => interpolate(scores, values, scaled),
        }
    }

    fn slope(&self, value: f64) -> f64 {
        match self {
            Scale::Plain => 1.0,
            Scale::Log => 1.0 / value,
            Scale::NormalScores { values, scores } => {
                let inside = value.max(values[0].next_up()).min(values[values.len() - 1]);
                slope(values, scores, inside).unwrap_or(1.0)
            }
        }
    }
}

fn bounded(spread: f64) -> f64 {
    spread.clamp(SPREADS.0, SPREADS.1)
}

/// The slope of the lines through (`from`, `to`), if `at` lies between the ends.
fn slope(from: &[f64], to: &[f64], at: f64) -> Option<f64> {
    let next = from.partition_point(|&knot| knot < at);
    (1..from.len()).contains(&next).then(|| (to[next] - to[next - 1]) / (from[next] - from[next - 1]))
}

/// The points whose first coordinate rises by more than `gap`.
fn distinct(points: impl Iterator<Item = (f64, f64)>, gap: f64) -> (Vec<f64>, Vec<f64>) {
    let mut points: Vec<_> = points.collect();
    points.dedup_by(|next, kept| next.0 - kept.0 <= gap);
    points.into_iter().unzip()
}
