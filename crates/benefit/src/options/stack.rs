//! Joins the options' candidates, some of which borrow the shape of the benefit from all the options.

use benefair_learn::{CrossFit, Forest, Function, Losses, Regressor, Ridge};

use crate::candidates::gentle_boosting;
use crate::model::OptionModel;
use crate::nuisance::{Problem, Residuals};
use crate::{Candidate, Error};

/// A flexible candidate must beat the simple ones by this many rows' worth of loss.
const HANDICAP_ROWS: f64 = 4.0;
/// The standard deviation that is expected of an option's scale, around 1.
const SCALE_SPREAD: f64 = 0.7;

/// The benefit of any option, and how each option stands to it. All is in the models' units.
pub(super) struct Shape {
    /// Out of fold.
    values: Vec<f64>,
    /// For each option and fold, fitted without that fold.
    lines: Vec<Vec<Line>>,
    /// The same, made smooth in the dose.
    smooth: Option<Vec<Vec<Line>>>,
    /// The size that a benefit cannot pass, in the outcome's units.
    limit: Option<f64>,
}

/// An option's benefit as `level + scale × (shape − centre)`, with the weight of the evidence.
#[derive(Clone, Copy)]
struct Line {
    level: f64,
    scale: f64,
    centre: f64,
    weight: f64,
}

/// A candidate: for each fold, a function of its own plus a multiple of the shape.
pub(super) struct Part {
    name: String,
    own: CrossFit,
    shared: Vec<f64>,
    is_simple: bool,
}

/// Two views of one option's benefit.
pub(super) struct Views {
    /// The R-loss of the option against none.
    pub(super) against_none: Residuals,
    /// Among those who got it, the outcome less its mean under any option. The untreated add no noise to this, so it
    /// shows best how the options differ.
    pub(super) beyond_any: Residuals,
    /// A linear model of that.
    pub(super) slopes: CrossFit,
}

pub(super) struct Stack {
    pub(super) candidates: Vec<Candidate>,
    /// For each option.
    pub(super) models: Vec<OptionModel>,
    /// For each fold, each option's model without it, with weights chosen on the other folds.
    pub(super) fold_models: Vec<Vec<OptionModel>>,
}

impl Shape {
    /// `any` is the whole cohort's problem, and `benefit` its out-of-fold benefit in the outcome's units.
    /// `options` has each one's view beyond any option.
    pub(super) fn new(any: &Problem, benefit: &[f64], options: &[&Residuals], doses: Option<&[f64]>) -> Shape {
        let values = Vec::from_iter(benefit.iter().map(|benefit| benefit / any.scale));
        let centre = any.cohort.sampling().mean(|row| values[row]);
        let of_option = |beyond_any: &&Residuals| {
            Vec::from_iter((0..any.folds.count()).map(|fold| Line::fit(any, beyond_any, &values, centre, fold)))
        };
        let lines = Vec::from_iter(options.iter().map(of_option));
        let smooth = doses.filter(|doses| doses.len() > 2).map(|doses| smoothed(&lines, doses));
        Shape { values, lines, smooth, limit: any.binary.then_some(any.scale.abs()) }
    }

    /// The candidates of `auto` for one option. Every option has the same kinds, in the same order.
    pub(super) fn parts(&self, option: usize, problem: &Problem, views: &Views) -> Result<Vec<Part>, Error> {
        let (features, folds) = (&problem.features, problem.folds);
        let constants = |value: &(dyn Fn(usize) -> f64 + Sync)| {
            CrossFit::new(features, folds, |_, fold| Ok(Function::constant(value(fold))))
        };
        let on_lines = |name: &str, lines: &[Line]| {
            let own = constants(&|fold| lines[fold].level - lines[fold].scale * lines[fold].centre)?;
            Ok::<_, Error>(Part {
                shared: lines.iter().map(|line| line.scale).collect(),
                ..Part::new(name, own, 0.0, true)
            })
        };
        let Views { against_none, beyond_any, slopes } = views;
        let mut parts = vec![
            Part::new("as any option", constants(&|_| 0.0)?, 1.0, true),
            Part::new("shared shape, own level", beyond_any.constant(problem)?, 1.0, true),
            on_lines("shared shape, own level and scale", &self.lines[option])?,
            Part::new("shared shape, own slopes", slopes.clone(), 1.0, true),
            Part::new("shared shape, own trees", beyond_any.fit(problem, &gentle_boosting())?, 1.0, false),
        ];
        parts.extend(self.smooth.as_ref().map(|smooth| on_lines("dose curve", &smooth[option])).transpose()?);
        parts.push(Part::new("constant", against_none.constant(problem)?, 0.0, true));
        let alone: [(&str, &dyn Regressor, bool); 4] = [
            ("linear", &Ridge::linear(), true),
            ("pooled linear", &Ridge::linear().pooled(), true),
            ("splines", &Ridge::splines().with_interactions(), false),
            ("forest", &Forest::default().trees(40), false),
        ];
        for (name, regressor, is_simple) in alone {
            parts.push(Part::new(name, against_none.fit(problem, regressor)?, 0.0, is_simple));
        }
        Ok(parts)
    }

    /// Weighs the kinds of candidate by the R-loss of all the options together, which also judges how they differ.
    ///
    /// `outcome` is each person's outcome less its mean, and `decision(option, row)` their decision less its chance.
    pub(super) fn stack(
        &self,
        options: &[Vec<Part>],
        problem: &Problem,
        outcome: &[f64],
        decision: impl Fn(usize, usize) -> f64,
    ) -> Stack {
        let (sampling, folds, kinds) = (problem.cohort.sampling(), problem.folds, &options[0]);
        let benefit =
            |part: &Part, row: usize| part.own.predictions()[row] + part.shared[folds.of(row)] * self.values[row];
        let error = |row: usize, kind: usize| {
            outcome[row]
                - options
                    .iter()
                    .enumerate()
                    .map(|(option, parts)| decision(option, row) * benefit(&parts[kind], row))
                    .sum::<f64>()
        };
        let (weight, (rows, _)) =
            (|row| sampling.weight(row) * problem.emphasis(row), sampling.effective_size(|_| true));
        let handicap = |kind: usize| if kinds[kind].is_simple { 0.0 } else { HANDICAP_ROWS / rows };
        let blend = |parts: &[Part], weights: &[f64], fold: usize| OptionModel {
            own: Function::sum(
                weights.iter().zip(parts).map(|(weight, part)| (weight * problem.scale, &part.own.functions()[fold])),
            ),
            shared: weights.iter().zip(parts).map(|(weight, part)| weight * part.shared[fold]).sum(),
            limit: self.limit,
            gate: None,
        };

        let overall = Losses::new(kinds.len(), 0..sampling.rows(), weight, error);
        let weights = overall.aggregate(handicap);
        let mean_over_folds = |parts: &Vec<Part>| {
            let (own, shared): (Vec<_>, Vec<f64>) = (0..folds.count())
                .map(|fold| blend(parts, &weights, fold))
                .map(|model| (model.own, model.shared))
                .unzip();
            OptionModel {
                own: Function::mean(&own),
                shared: shared.iter().sum::<f64>() / own.len() as f64,
                limit: self.limit,
                gate: None,
            }
        };
        let in_fold = |(fold, losses): (usize, &Losses)| {
            let weights = losses.aggregate(handicap);
            options.iter().map(|parts| blend(parts, &weights, fold)).collect()
        };
        let describe = |(kind, part): (usize, &Part)| Candidate {
            name: part.name.clone(),
            loss: overall.of(kind) * problem.scale * problem.scale,
            weight: weights[kind],
        };
        Stack {
            candidates: kinds.iter().enumerate().map(describe).collect(),
            models: options.iter().map(mean_over_folds).collect(),
            fold_models: Losses::without_each_fold(kinds.len(), folds, weight, error)
                .iter()
                .enumerate()
                .map(in_fold)
                .collect(),
        }
    }
}

impl Part {
    pub(super) fn new(name: &str, own: CrossFit, shared: f64, is_simple: bool) -> Part {
        Part { name: name.to_owned(), shared: vec![shared; own.functions().len()], own, is_simple }
    }
}

impl Line {
    /// Least squares without one fold. The scale is drawn toward 1 as far as the evidence is weak.
    fn fit(problem: &Problem, beyond_any: &Residuals, shape: &[f64], centre: f64, fold: usize) -> Line {
        let (sampling, targets) = (problem.cohort.sampling(), &beyond_any.targets);
        let is_used = |row: usize| problem.folds.of(row) != fold && beyond_any.precisions[row] > 0.0;
        let mean = |value: &dyn Fn(usize) -> f64| sampling.mean_among(is_used, value).unwrap_or(0.0);
        let (mean_shape, mean_target, (rows, _)) =
            (mean(&|row| shape[row]), mean(&|row| targets[row]), sampling.effective_size(is_used));
        let prior = mean(&|row| (targets[row] - mean_target).powi(2)) / rows / (SCALE_SPREAD * SCALE_SPREAD);
        let covariance = mean(&|row| (shape[row] - mean_shape) * (targets[row] - mean_target));
        let slope = covariance / (mean(&|row| (shape[row] - mean_shape).powi(2)) + prior).max(f64::MIN_POSITIVE);
        Line { level: centre + mean_target + slope * (centre - mean_shape), scale: 1.0 + slope, centre, weight: rows }
    }
}

/// Fits the bands' levels, and their scales, with a parabola in the dose that passes through 0 at the lowest band.
/// The square root of the dose is used, since a response mostly bends early.
fn smoothed(lines: &[Vec<Line>], doses: &[f64]) -> Vec<Vec<Line>> {
    let highest = doses.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let steps = Vec::from_iter(doses.iter().map(|dose| (dose / highest).sqrt()));
    let parabola = |fold: usize, value: fn(&Line) -> f64, step: f64| {
        let moment = |power: i32, value: fn(&Line) -> f64| -> f64 {
            lines.iter().zip(&steps).map(|(band, step)| band[fold].weight * step.powi(power) * value(&band[fold])).sum()
        };
        let ([second, third, fourth], [linear, square]) =
            ([2, 3, 4].map(|power| moment(power, |_| 1.0)), [1, 2].map(|power| moment(power, value)));
        ((linear * fourth - square * third) * step + (square * second - linear * third) * step * step)
            / (second * fourth - third * third)
    };
    let of_band = |(band, &step): (&Vec<Line>, &f64)| {
        let smooth = |(fold, line): (usize, &Line)| {
            let (level, scale) = (parabola(fold, |line| line.level, step), parabola(fold, |line| line.scale, step));
            if (level + scale).is_finite() { Line { level, scale, ..*line } } else { *line }
        };
        band.iter().enumerate().map(smooth).collect()
    };
    lines.iter().zip(&steps).map(of_band).collect()
}
