//! A tree as a list of splits, scored a column at a time.
//!
//! All rows start in leaf 0, and split number `k` moves some rows of one leaf to the new leaf `k + 1`.
//! Each split is then one branch-free pass over bytes, which the compiler vectorises.

use benefair_cohort::vectorised;
use serde::{Deserialize, Serialize};

use crate::bins::MISSING;

pub(crate) const MOST_LEAVES: usize = 256;

/// Which bins move to the new leaf.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Test {
    Above(u8),
    AboveOrMissing(u8),
    Among(Vec<u8>),
}

impl Test {
    pub(crate) fn table(&self) -> [bool; 256] {
        match self {
            Test::Above(cut) => std::array::from_fn(|bin| bin as u8 > *cut),
            Test::AboveOrMissing(cut) => std::array::from_fn(|bin| bin as u8 > *cut || bin as u8 == MISSING),
            Test::Among(bins) => {
                let mut table = [false; 256];
                bins.iter().for_each(|&bin| table[usize::from(bin)] = true);
                table
            }
        }
    }
}

/// The leaf that is split, the column tested, and the test.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Split(pub(crate) u8, pub(crate) usize, pub(crate) Test);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Tree {
    pub(crate) splits: Vec<Split>,
    pub(crate) values: Vec<f32>,
}

impl Tree {
    /// Finds the leaf of each row from `start` on.
    pub(crate) fn locate(&self, columns: &[Vec<u8>], start: usize, leaves: &mut [u8]) {
        vectorised(
            #[inline(always)]
            || self.follow_splits(columns, start, leaves),
        );
    }

    #[inline(always)]
    fn follow_splits(&self, columns: &[Vec<u8>], start: usize, leaves: &mut [u8]) {
        #[inline(always)]
        fn move_rows(leaves: &mut [u8], bins: &[u8], from: u8, to: u8, moves: impl Fn(u8) -> bool) {
            for (leaf, &bin) in leaves.iter_mut().zip(bins) {
                *leaf = if (*leaf == from) & moves(bin) { to } else { *leaf };
            }
        }
        leaves.fill(0);
        for (index, Split(from, column, test)) in self.splits.iter().enumerate() {
            let (bins, to) = (&columns[*column][start..], index as u8 + 1);
            match *test {
                Test::Above(cut) => move_rows(leaves, bins, *from, to, |bin| bin > cut),
                Test::AboveOrMissing(cut) => move_rows(leaves, bins, *from, to, |bin| bin.wrapping_sub(1) >= cut),
                Test::Among(_) => {
                    let table = test.table();
                    move_rows(leaves, bins, *from, to, |bin| table[usize::from(bin)]);
                }
            }
        }
    }

    pub(crate) fn uses(&self, column: usize) -> bool {
        self.splits.iter().any(|split| split.1 == column)
    }

    /// The tree that remains when one column is held at one bin.
    pub(crate) fn holding(&self, column: usize, bin: u8) -> Tree {
        // For each of this tree's leaves, its number in the smaller tree, if it can be reached.
        let mut renamed = vec![Some(0_u8)];
        let mut splits = Vec::new();
        for Split(from, tested, test) in &self.splits {
            let source = &mut renamed[usize::from(*from)];
            let new = match *source {
                Some(_) if *tested == column => source.take_if(|_| test.table()[usize::from(bin)]),
                Some(leaf) => {
                    splits.push(Split(leaf, *tested, test.clone()));
                    Some(splits.len() as u8)
                }
                None => None,
            };
            renamed.push(new);
        }
        let mut values = vec![0.0; splits.len() + 1];
        for (leaf, &value) in renamed.iter().zip(&self.values) {
            if let Some(leaf) = leaf {
                values[usize::from(*leaf)] = value;
            }
        }
        Tree { splits, values }
    }

    pub(crate) fn is_valid(&self, columns: usize) -> bool {
        self.values.len() == self.splits.len() + 1
            && self.values.len() <= MOST_LEAVES
            && self.values.iter().all(|value| value.is_finite())
            && self.splits.iter().enumerate().all(|(index, split)| usize::from(split.0) <= index && split.1 < columns)
    }
}

/// Adds the trees' values to `totals`, whose first element belongs to row `start`.
pub(crate) fn add_trees(trees: &[Tree], columns: &[Vec<u8>], start: usize, totals: &mut [f32]) {
    const ROWS: usize = 2048;
    let (mut leaves, mut values) = ([0; ROWS], [0.0; MOST_LEAVES]);
    for (chunk, totals) in totals.chunks_mut(ROWS).enumerate() {
        let leaves = &mut leaves[..totals.len()];
        for tree in trees {
            tree.locate(columns, start + chunk * ROWS, leaves);
            values[..tree.values.len()].copy_from_slice(&tree.values);
            totals.iter_mut().zip(leaves.iter()).for_each(|(total, &leaf)| *total += values[usize::from(leaf)]);
        }
    }
}
