use rand::RngExt;
use rayon::prelude::*;

use crate::boosting::by_switch;
use crate::error::require;
use crate::function::Node;
use crate::grow::{Binned, Grower, Limits, Sums};
use crate::task::Examples;
use crate::task::sealed::Sealed;
use crate::tree::{Split, Tree};
use crate::{Boosting, Error, Features, Function, Regressor, Task};

const BLOCK: usize = 4_096;
/// One tree draws at most this many rows.
const MOST_ROWS_PER_TREE: usize = 65_536;
/// A node's value is pulled toward its parent's with the weight of one of these numbers of rows.
const SHRINKAGES: [f64; 5] = [5.0, 20.0, 60.0, 200.0, 1_000.0];
/// The shrinkage is chosen on at most this many rows.
const MOST_JUDGES: usize = 30_000;

/// An honest random forest: each tree chooses its splits on some rows and its values on others.
///
/// Values are shrunk toward the root, by the amount that has the least out-of-bag error.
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
            leaf: (self.leaf_rows as f64).max(splitting_weight / 128.0),
            // Left free, splits on noise shave thin slices off the ends, and those learn little from their parent.
            balance: 0.08,
            penalty: 0.0,
            column_share: 0.7,
        };
        let tree = |index: usize| {
            let mut grower = Grower::new(&data, limits, task.seed.stream("forest", index as u64));
            let mut rows = Vec::from_iter(0..sums.len() as u32);
            if task.is_clustered() {
                // The rows come cluster by cluster in random order, so each stretch holds whole clusters but for its ends.
                rows.rotate_left(grower.rng.random_range(0..sums.len()));
                if grower.rng.random() {
                    rows.reverse();
                }
            } else {
                (0..drawn).for_each(|at| rows.swap(at, grower.rng.random_range(at..sums.len())));
            }
            let (bag, out_of_bag) = rows.split_at_mut(drawn);
            let (splitting, valuing) = bag.split_at_mut(drawn / 2);
            Grown::new(grower.grow(splitting, &sums).0, &data, valuing, out_of_bag, &sums)
        };
        let grown: Vec<Grown> = (0..self.trees).into_par_iter().map(tree).collect();
        let losses = SHRINKAGES.map(|shrinkage| (out_of_bag_loss(&grown, shrinkage, &examples), shrinkage));
        let (_, shrinkage) = losses.into_iter().fold(losses[0], |best, next| if next.0 < best.0 { next } else { best });
        let trees = grown.into_iter().map(|tree| Tree { values: tree.values(shrinkage), splits: tree.splits });
        Ok((trees.collect(), deviation / self.trees as f64, mean))
    }
}

/// A tree's splits, with the sums of rows that took no part in choosing them.
struct Grown {
    splits: Vec<Split>,
    root: Sums,
    /// For each split, the sums of the rows that stayed and of those that moved.
    sides: Vec<(Sums, Sums)>,
    /// Some rows that the tree never saw, each with its leaf.
    out_of_bag: Vec<(u32, u8)>,
}

impl Grown {
    fn new(splits: Vec<Split>, data: &Binned, valuing: &[u32], out_of_bag: &[u32], sums: &[Sums]) -> Grown {
        let tree = Tree { splits, values: Vec::new() };
        let mut leaves = vec![0; sums.len()];
        leaves
            .chunks_mut(BLOCK)
            .enumerate()
            .for_each(|(block, leaves)| tree.locate(&data.columns, block * BLOCK, leaves));
        let mut totals = vec![Sums::default(); tree.splits.len() + 1];
        for &row in valuing {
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
        sides.reverse();
        let judges = out_of_bag.iter().filter(|&&row| (row as usize) < MOST_JUDGES);
        Grown {
            splits: tree.splits,
            root: totals[0],
            sides,
            out_of_bag: judges.map(|&row| (row, leaves[row as usize])).collect(),
        }
    }

    fn values(&self, shrinkage: f64) -> Vec<f32> {
        let shrunk = |sums: Sums, parent: f32| {
            ((sums.gradient + shrinkage * f64::from(parent)) / (sums.curvature + shrinkage)) as f32
        };
        let mut values = vec![shrunk(self.root, 0.0)];
        for (split, &(stayed, moved)) in self.splits.iter().zip(&self.sides) {
            let parent = values[usize::from(split.0)];
            values[usize::from(split.0)] = shrunk(stayed, parent);
            values.push(shrunk(moved, parent));
        }
        values
    }
}

/// The squared error of the trees that never saw a row, less the part that is due to their being few.
fn out_of_bag_loss(trees: &[Grown], shrinkage: f64, examples: &Examples) -> f64 {
    let mut moments = vec![[0.0; 3]; examples.rows.len().min(MOST_JUDGES)];
    for tree in trees {
        let values = tree.values(shrinkage);
        for &(row, leaf) in &tree.out_of_bag {
            let (value, [count, sum, squares]) = (f64::from(values[usize::from(leaf)]), moments[row as usize]);
            moments[row as usize] = [count + 1.0, sum + value, squares + value * value];
        }
    }
    let loss = |(at, [count, sum, squares]): (usize, [f64; 3])| {
        let spread = (squares - sum * sum / count) / (count - 1.0);
        examples.weights[at]
            * ((examples.targets[at] - sum / count).powi(2) - spread * (1.0 / count - 1.0 / trees.len() as f64))
    };
    moments.into_iter().enumerate().filter(|(_, [count, ..])| *count >= 2.0).map(loss).sum()
}

fn finish(parts: &[Function], factor: f64, mean: f64, task: &Task) -> Function {
    let function = Function::sum(parts.iter().map(|part| (1.0, part))).rescaled(factor, mean);
    if task.probability { function.clamped(0.0, 1.0) } else { function }
}

impl Sealed for Forest {}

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
