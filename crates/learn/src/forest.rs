use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::boosting::by_switch;
use crate::error::require;
use crate::function::Node;
use crate::grow::{Binned, Grower, Limits, Sums};
use crate::task::Examples;
use crate::tree::{Split, Tree};
use crate::{Boosting, Error, Features, Function, Regressor, Task};

/// One tree draws at most this many rows.
const MOST_ROWS_PER_TREE: usize = 65_536;
/// A leaf's value is pulled toward its parent's with the weight of this many rows.
const SHRINKAGE_ROWS: f64 = 20.0;

/// An honest random forest: each tree chooses its splits on some rows and its values on others.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forest {
    trees: usize,
    leaf_rows: usize,
}

impl Default for Forest {
    fn default() -> Forest {
        Forest { trees: 200, leaf_rows: 10 }
    }
}

impl Forest {
    /// Sets the number of trees. The default is 200.
    pub fn trees(self, trees: usize) -> Forest {
        Forest { trees, ..self }
    }

    /// Sets the fewest rows in a leaf. The default is 10; large tasks raise it to keep trees small.
    pub fn leaf_rows(self, leaf_rows: usize) -> Forest {
        Forest { leaf_rows, ..self }
    }

    /// The trees, their factor and the target's mean.
    fn learn(&self, features: &Features, task: &Task, switch: Option<&[bool]>) -> Result<(Vec<Tree>, f64, f64), Error> {
        require(self.trees > 0, "trees", "at least 1")?;
        require(self.leaf_rows > 0, "leaf_rows", "at least 1")?;
        let mut examples = task.shuffled(&task.examples(features, switch)?, Boosting::MAX_ROWS, 0);
        let (mean, deviation) = examples.standardise();
        let data = Binned::new(features, &examples.rows, switch);
        let Examples { targets, weights, .. } = &examples;
        let sums = |(target, &weight): (&f64, &f64)| Sums { gradient: weight * target, curvature: weight };
        let sums: Vec<Sums> = targets.iter().zip(weights).map(sums).collect();

        let drawn = (sums.len() * 4).div_ceil(5).min(MOST_ROWS_PER_TREE);
        let splitting_weight = examples.total_weight() * drawn as f64 / sums.len() as f64 / 2.0;
        let limits = Limits {
            depth: 32,
            leaf: (self.leaf_rows as f64).max(splitting_weight / 255.0),
            penalty: SHRINKAGE_ROWS,
            column_share: 0.7,
        };
        let tree = |index: usize| {
            let mut grower = Grower::new(&data, limits, task.seed.stream("forest", index as u64));
            let mut rows = Vec::from_iter(0..sums.len() as u32);
            let (splitting, valuing) = rows.partial_shuffle(&mut grower.rng, drawn).0.split_at_mut(drawn / 2);
            let (splits, _) = grower.grow(splitting, &sums);
            honest(splits, &data, valuing, &sums)
        };
        Ok(((0..self.trees).into_par_iter().map(tree).collect(), deviation / self.trees as f64, mean))
    }
}

/// Gives the leaves values from `rows`, which took no part in choosing the splits.
fn honest(splits: Vec<Split>, data: &Binned, rows: &[u32], sums: &[Sums]) -> Tree {
    let mut tree = Tree { splits, values: Vec::new() };
    let mut leaves = vec![0; sums.len()];
    tree.locate(&data.columns, 0, &mut leaves);
    let mut totals = vec![Sums::default(); tree.splits.len() + 1];
    for &row in rows {
        let total = &mut totals[usize::from(leaves[row as usize])];
        *total = *total + sums[row as usize];
    }
    // Undoing the splits, last first, gives the sums on both sides of each.
    let mut sides = Vec::new();
    for (index, split) in tree.splits.iter().enumerate().rev() {
        let (stayed, moved) = (totals[usize::from(split.0)], totals[index + 1]);
        sides.push((stayed, moved));
        totals[usize::from(split.0)] = stayed + moved;
    }
    let shrunk = |sums: Sums, parent: f32| {
        ((sums.gradient + SHRINKAGE_ROWS * f64::from(parent)) / (sums.curvature + SHRINKAGE_ROWS)) as f32
    };
    tree.values.push(shrunk(totals[0], 0.0));
    for (split, (stayed, moved)) in tree.splits.iter().zip(sides.into_iter().rev()) {
        let parent = tree.values[usize::from(split.0)];
        tree.values[usize::from(split.0)] = shrunk(stayed, parent);
        tree.values.push(shrunk(moved, parent));
    }
    tree
}

fn finish(parts: &[Function], factor: f64, mean: f64, task: &Task) -> Function {
    let function = Function::sum(parts.iter().map(|part| (1.0, part))).rescaled(factor, mean);
    if task.probability { function.clamped(0.0, 1.0) } else { function }
}

impl Regressor for Forest {
    fn regress(&self, features: &Features, task: &Task) -> Result<Function, Error> {
        let (trees, factor, mean) = self.learn(features, task, None)?;
        Ok(finish(&[Function::new(Node::Trees(trees))], factor, mean, task))
    }

    fn regress_switched(&self, features: &Features, task: &Task, switch: &[bool]) -> Result<[Function; 2], Error> {
        let (trees, factor, mean) = self.learn(features, task, Some(switch))?;
        Ok(by_switch(trees, features).map(|parts| finish(&parts, factor, mean, task)))
    }
}
