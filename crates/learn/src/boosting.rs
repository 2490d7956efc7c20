use benefair_cohort::vectorised;
use rand::RngExt;
use rayon::prelude::*;

use crate::algebra::exp;
use crate::error::require;
use crate::function::{Node, logistic};
use crate::grow::{Binned, Grower, Limits, Sums};
use crate::task::Examples;
use crate::task::sealed::Sealed;
use crate::tree::{Tree, add_trees};
use crate::{Error, Features, Function, Regressor, Task};

/// One tree of a large task sees a quarter of the rows, within these limits; later trees see others.
const ROWS_PER_TREE: (usize, usize) = (12_288, 32_768);
/// From this many rows a brisk fit takes longer steps, up to twice as long.
const BRISK_FROM: f64 = 6_000.0;
const MOST_VALIDATION_ROWS: usize = 32_768;
/// Small tasks average several fits, since one small validation set stops at a noisy point.
const ROWS_FOR_ONE_FIT: usize = 3_000;
const MOST_FITS: usize = 4;
const LEAF_ROWS: f64 = 5.0;
const PENALTY_ROWS: f64 = 5.0;

/// Gradient-boosted trees that stop early on a held-out fifth of the rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Boosting {
    depth: usize,
    rate: f64,
    rounds: usize,
    stops_early: bool,
}

impl Default for Boosting {
    fn default() -> Boosting {
        Boosting { depth: 4, rate: 0.1, rounds: 1_000, stops_early: true }
    }
}

impl Boosting {
    /// A larger task is fitted on a random sample of this many rows.
    pub const MAX_ROWS: usize = 500_000;

    /// Sets the trees' depth, from 1 to 8. The default is 4.
    pub fn depth(self, depth: usize) -> Boosting {
        Boosting { depth, ..self }
    }

    /// Sets the learning rate, above 0 and at most 1. The default is 0.1.
    pub fn rate(self, rate: f64) -> Boosting {
        Boosting { rate, ..self }
    }

    /// Raises the rate for a task with many rows, whose trees are sure enough that small steps gain little.
    #[doc(hidden)]
    pub fn brisk(self, rows: usize) -> Boosting {
        self.rate(self.rate * (rows as f64 / BRISK_FROM).sqrt().clamp(1.0, 2.0))
    }

    /// Sets the most rounds. The default is 1,000.
    pub fn max_rounds(self, rounds: usize) -> Boosting {
        Boosting { rounds, stops_early: true, ..self }
    }

    /// Grows exactly this many trees, holding no rows out.
    pub fn exact_rounds(self, rounds: usize) -> Boosting {
        Boosting { rounds, stops_early: false, ..self }
    }

    /// Fixes the number of rounds at the one with the least error in 10-fold cross-validation of `task`.
    pub fn cross_validated(self, features: &Features, task: &Task, switch: Option<&[bool]>) -> Result<Boosting, Error> {
        const PARTS: usize = 10;
        let (examples, start, _) = self.prepare(features, task, switch)?;
        let examples = task.shuffled(&examples, Boosting::MAX_ROWS, 0);
        let held_out = examples.rows.len() / PARTS;
        let losses = |part: usize| {
            let examples = examples.rotated(part * held_out);
            self.boost(&Binned::new(features, &examples.rows, switch), &examples, held_out, task, start, part).1
        };
        let losses: Vec<Vec<f64>> = (0..PARTS).into_par_iter().map(losses).collect();
        let total = |rounds: &usize| losses.iter().map(|losses| losses[*rounds]).sum::<f64>();
        let tried = 0..losses.iter().map(Vec::len).min().unwrap_or(0);
        Ok(self.exact_rounds(tried.min_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or(0)))
    }

    /// The examples, the starting value and the scale of the targets.
    fn prepare(
        &self,
        features: &Features,
        task: &Task,
        switch: Option<&[bool]>,
    ) -> Result<(Examples, f64, f64), Error> {
        require((1..=8).contains(&self.depth), "depth", "from 1 to 8")?;
        require(self.rate > 0.0 && self.rate <= 1.0, "rate", "above 0 and at most 1")?;
        let mut examples = task.examples(features, switch)?;
        let (start, scale) = if task.probability { (examples.log_odds(), 1.0) } else { examples.standardise() };
        Ok((examples, start, scale))
    }

    /// The trees, their factor and the starting value.
    fn learn(&self, features: &Features, task: &Task, switch: Option<&[bool]>) -> Result<(Vec<Tree>, f64, f64), Error> {
        let (examples, start, scale) = self.prepare(features, task, switch)?;
        let fits = if self.stops_early { ROWS_FOR_ONE_FIT.div_ceil(examples.rows.len()).min(MOST_FITS) } else { 1 };
        let fit = |index| {
            let examples = task.shuffled(&examples, Boosting::MAX_ROWS, index);
            let held_out = if self.stops_early { (examples.rows.len() / 5).min(MOST_VALIDATION_ROWS) } else { 0 };
            self.boost(&Binned::new(features, &examples.rows, switch), &examples, held_out, task, start, index).0
        };
        Ok(((0..fits).flat_map(fit).collect(), scale / fits as f64, start))
    }

    /// The examples are in random order: the last are held out, and each tree takes a window of the rest.
    /// Returns the trees up to the best round, and the held-out loss from round 0 on.
    fn boost(
        &self,
        data: &Binned,
        examples: &Examples,
        held_out: usize,
        task: &Task,
        start: f64,
        index: usize,
    ) -> (Vec<Tree>, Vec<f64>) {
        let Examples { targets, weights, .. } = examples;
        let training = targets.len() - held_out;
        let window = (training * 2).div_ceil(3).min((training / 4).clamp(ROWS_PER_TREE.0, ROWS_PER_TREE.1));
        let row_curvature = if task.probability { logistic(start) * logistic(-start) } else { 1.0 };
        let limits = Limits {
            depth: self.depth,
            leaf: LEAF_ROWS * row_curvature,
            balance: 0.0,
            penalty: PENALTY_ROWS * row_curvature.sqrt(),
            column_share: 0.8,
        };
        let mut grower = Grower::new(data, limits, task.seed.stream("boosting", index as u64));

        let mut totals = vec![0.0_f32; targets.len()];

        let row_loss = |target: f64, total: f32| {
            let log_odds = start + f64::from(total);
            if task.probability {
                (1.0 + exp(log_odds)).ln() - target * log_odds
            } else {
                (target - f64::from(total)).powi(2)
            }
        };
        let loss = |totals: &[f32]| -> f64 {
            (training..targets.len()).map(|at| weights[at] * row_loss(targets[at], totals[at])).sum()
        };
        let patience = (2.0 / self.rate).ceil() as usize;
        let (mut losses, mut best, mut last_progress) = (vec![loss(&totals)], 0, 0);
        let (mut trees, mut rows, mut sums) = (Vec::new(), Vec::new(), vec![Sums::default(); training]);
        for round in 1..=self.rounds {
            let first = grower.rng.random_range(0..training);
            let wrapped = (first + window).saturating_sub(training);
            rows.clear();
            for range in [0..wrapped, first..first + window - wrapped] {
                rows.extend(range.start as u32..range.end as u32);
                let examples = (&targets[range.clone()], &weights[range.clone()], &totals[range.clone()]);
                gradients(examples, task.probability.then_some(start), &mut sums[range]);
            }
            let (splits, leaves) = grower.grow(&mut rows, &sums);
            let step = |leaf: &Sums| (self.rate * leaf.gradient / (leaf.curvature + limits.penalty)) as f32;
            trees.push(Tree { splits, values: leaves.iter().map(step).collect() });
            add_trees(&trees[round - 1..], &data.columns, 0, &mut totals);

            losses.push(loss(&totals));
            if !self.stops_early || losses[round] < losses[best] {
                best = round;
            }
            if !self.stops_early || losses[round] < losses[last_progress] * (1.0 - 1e-4) {
                last_progress = round;
            } else if round >= last_progress + patience {
                break;
            }
        }
        trees.truncate(best);
        (trees, losses)
    }
}

/// Each example's part in the loss's slope and curvature. A probability starts from some `log_odds`.
fn gradients((targets, weights, totals): (&[f64], &[f64], &[f32]), log_odds: Option<f64>, sums: &mut [Sums]) {
    let examples = targets.iter().zip(weights).zip(totals).zip(sums);
    vectorised(
        #[inline(always)]
        || {
            for (((target, weight), &total), sums) in examples {
                let chance = log_odds.map(|start| 1.0 / (1.0 + exp(-start - f64::from(total))));
                let (value, curvature) = chance.map_or((f64::from(total), 1.0), |own| (own, own * (1.0 - own)));
                *sums = Sums { gradient: weight * (target - value), curvature: weight * curvature };
            }
        },
    );
}

fn finish(parts: &[Function], factor: f64, start: f64, task: &Task) -> Function {
    let function = Function::sum(parts.iter().map(|part| (1.0, part))).rescaled(factor, start);
    if task.probability { function.logistic() } else { function }
}

impl Sealed for Boosting {}

impl Regressor for Boosting {
    fn regress(&self, features: &Features, task: &Task) -> Result<Function, Error> {
        let (trees, factor, start) = self.learn(features, task, None)?;
        Ok(finish(&[Function::new(Node::Trees(trees))], factor, start, task))
    }

    fn regress_switched(&self, features: &Features, task: &Task, switch: &[bool]) -> Result<[Function; 2], Error> {
        let (trees, factor, start) = self.learn(features, task, Some(switch))?;
        Ok(by_switch(trees, features).map(|parts| finish(&parts, factor, start, task)))
    }
}

/// For each position of the switch: the trees that ignore it, shared so that they cancel in a
/// difference, and the others held at that position.
pub(crate) fn by_switch(trees: Vec<Tree>, features: &Features) -> [[Function; 2]; 2] {
    let column = features.encoder().columns();
    let (switched, common): (Vec<Tree>, Vec<Tree>) = trees.into_iter().partition(|tree| tree.uses(column));
    let common = Function::new(Node::Trees(common));
    let held = |bin| Function::new(Node::Trees(switched.iter().map(|tree| tree.holding(column, bin)).collect()));
    [1, 2].map(|bin| [common.clone(), held(bin)])
}
