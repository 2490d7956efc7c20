use benefair_cohort::Covariate;

use crate::function::Node;
use crate::task::Examples;
use crate::task::sealed::Sealed;
use crate::{Boosting, Error, Features, Function, Regressor, Ridge, Task};

const STEPS: usize = 3;
const CURVE_POINTS: usize = 64;

/// A smooth curve of one weighted sum of the features.
///
/// It learns the link that a generalised linear model would assume, and so the interactions
/// that follow from a mean that multiplies, saturates or has a floor. Like a tree, it learns from at most [`Boosting::MAX_ROWS`] rows.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct SingleIndex;

impl SingleIndex {
    /// Alternates between the curve given the index and a Gauss-Newton step for the index.
    fn learn(features: &Features, task: &Task, spread: &[usize]) -> Result<Function, Error> {
        let observed = match task.examples(features, None)? {
            all if all.rows.len() > Boosting::MAX_ROWS => task.shuffled(&all, Boosting::MAX_ROWS, 0).in_order(),
            all => all,
        };
        let spread = &Vec::from_iter(spread.iter().copied().step_by(spread.len().div_ceil(Boosting::MAX_ROWS).max(1)));
        let mut examples = observed.clone();
        let mut fitted = Function::constant(observed.mean());
        for _ in 0..STEPS {
            let index = Ridge::linear().lightly_pooled().learn(features, &examples, false, None).swap_remove(0);
            let Some(curve) = Curve::fit(features, &index, &observed, spread)? else { break };
            examples = curve.linearised(&observed);
            fitted = Function::new(Node::Curve(index, curve.points));
        }
        Ok(if task.probability { fitted.clamped(0.0, 1.0) } else { fitted })
    }
}

struct Curve {
    points: Vec<(f64, f64)>,
    /// The index of each example.
    indices: Vec<f64>,
}

impl Curve {
    /// The curve spans the index over the examples and the `spread` rows. None if the index is constant.
    fn fit(
        features: &Features,
        index: &Function,
        examples: &Examples,
        spread: &[usize],
    ) -> Result<Option<Curve>, Error> {
        let mut indices = features.predict(index, &[&examples.rows, spread].concat());
        let (low, high) = indices.iter().fold((f64::MAX, f64::MIN), |(low, high), &at| (low.min(at), high.max(at)));
        if high - low <= 1e-9 * high.abs().max(low.abs()) {
            return Ok(None);
        }
        let line = Features::line(Covariate::numeric("index", indices.clone())?)?;
        let numbered = Examples { rows: Vec::from_iter(0..examples.rows.len()), ..examples.clone() };
        let curve = Ridge::splines().learn(&line, &numbered, false, None).swap_remove(0);
        let grid: Vec<f64> =
            (0..CURVE_POINTS).map(|at| low + (high - low) * at as f64 / (CURVE_POINTS - 1) as f64).collect();
        let values = line.encoder().encode(vec![Covariate::numeric("index", grid.clone())?])?.predict_all(&curve);
        indices.truncate(examples.rows.len());
        Ok(Some(Curve { points: grid.into_iter().zip(values).collect(), indices }))
    }

    /// The least-squares problem for the index with the curve replaced by its tangents.
    fn linearised(&self, observed: &Examples) -> Examples {
        let mut examples = observed.clone();
        let step = self.points[1].0 - self.points[0].0;
        for ((target, weight), &index) in examples.targets.iter_mut().zip(&mut examples.weights).zip(&self.indices) {
            let at = (((index - self.points[0].0) / step) as usize).min(CURVE_POINTS - 2);
            let slope = (self.points[at + 1].1 - self.points[at].1) / step;
            let residual = *target - self.points[at].1 - slope * (index - self.points[at].0);
            // The index is in the target's units, so slopes are near 1; the small term damps flat stretches.
            let curvature = slope * slope + 0.01;
            *target = index + residual * slope / curvature;
            *weight *= curvature;
        }
        examples
    }
}

impl Sealed for SingleIndex {}

impl Regressor for SingleIndex {
    fn regress(&self, features: &Features, task: &Task) -> Result<Function, Error> {
        SingleIndex::learn(features, task, &[])
    }

    /// Each position of the switch has its own index and curve.
    fn regress_switched(&self, features: &Features, task: &Task, switch: &[bool]) -> Result<[Function; 2], Error> {
        let rows = task.examples(features, Some(switch))?.rows;
        let (on, off): (Vec<usize>, Vec<usize>) = rows.into_iter().partition(|&row| switch[row]);
        Ok([SingleIndex::learn(features, &task.on(&off), &on)?, SingleIndex::learn(features, &task.on(&on), &off)?])
    }
}
