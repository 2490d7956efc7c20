use std::ops::Range;
use std::sync::Arc;

use crate::Error;
use crate::graph::{Column, Graph};

/// Consecutive units with their noise.
pub(crate) struct Block<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) units: Range<usize>,
    pub(crate) noise: Vec<(usize, Column)>,
}

impl Block<'_> {
    /// The values of `targets` when some nodes are `held` at given values.
    pub(crate) fn solve(&self, held: &[(usize, Column)], targets: &[usize]) -> Result<Vec<Column>, Error> {
        self.graph.solve(self.noise.iter().chain(held).cloned(), targets, |row| self.units.start + row)
    }

    /// The values of `nodes`, in the form that holds them fixed in another solution.
    pub(crate) fn hold(&self, held: &[(usize, Column)], nodes: &[usize]) -> Result<Vec<(usize, Column)>, Error> {
        Ok(nodes.iter().copied().zip(self.solve(held, nodes)?).collect())
    }
}

/// Holds `node` at one value for every unit.
pub(crate) fn constant(node: usize, value: f64) -> (usize, Column) {
    (node, Arc::new(vec![value]))
}
