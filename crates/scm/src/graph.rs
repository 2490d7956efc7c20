//! A model's nodes, and how to solve them for a block of units.

use std::fmt;
use std::sync::Arc;

use benefair_cohort::Kind;
use benefair_cohort::LARGEST;

use crate::formula::{Formula, at};
use crate::noise::Quantiles;
use crate::{Error, Place};

/// One value per unit of a block, or a single value that all of them share.
pub(crate) type Column = Arc<Vec<f64>>;
pub(crate) type Closure = Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>;

#[derive(Clone)]
pub(crate) enum Rule {
    Noise(Quantiles),
    Constant(f64),
    Formula(Formula),
    Closure(Closure),
}

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) place: Place,
    pub(crate) rule: Rule,
    pub(crate) parents: Vec<usize>,
    pub(crate) kind: Kind,
    pub(crate) binary: bool,
}

impl Node {
    pub(crate) fn is_noise(&self) -> bool {
        matches!(self.rule, Rule::Noise(_))
    }

    /// What the node's values must be, if `value` is not one of them.
    pub(crate) fn broken_rule(&self, value: f64) -> Option<String> {
        let whole_below = |count: usize| value >= 0.0 && value < count as f64 && value.fract() == 0.0;
        match &self.kind {
            _ if self.binary => (value != 0.0 && value != 1.0).then(|| "0 or 1".to_owned()),
            Kind::Categorical(levels) => (!whole_below(levels.len()))
                .then(|| format!("the number of one of its levels, from 0 to {}", levels.len() - 1)),
            _ => (value.is_nan() || value.abs() > LARGEST).then(|| format!("a number of size at most {LARGEST:e}")),
        }
    }

    fn evaluate(&self, inputs: &[&[f64]]) -> Vec<f64> {
        match &self.rule {
            // Noise is given, never derived; a missing one is reported as NaN.
            Rule::Noise(_) => vec![f64::NAN],
            Rule::Constant(value) => vec![*value],
            Rule::Formula(formula) => formula.evaluate(inputs),
            Rule::Closure(closure) => {
                let mut arguments = Vec::with_capacity(inputs.len());
                let call = |row| {
                    arguments.clear();
                    arguments.extend(inputs.iter().map(|input| at(input, row)));
                    closure(&arguments)
                };
                (0..inputs.iter().map(|input| input.len()).max().unwrap_or(1)).map(call).collect()
            }
        }
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.fmt(f)
    }
}

/// Nodes in the order of their definition, with no cycle.
#[derive(Debug, Clone)]
pub(crate) struct Graph {
    pub(crate) nodes: Vec<Node>,
    parents_first: Vec<usize>,
}

impl Graph {
    pub(crate) fn new(nodes: Vec<Node>) -> Result<Graph, Error> {
        let mut placed = vec![false; nodes.len()];
        let mut parents_first = Vec::new();
        for start in 0..nodes.len() {
            let mut path = vec![start];
            while let Some(&node) = path.last() {
                match nodes[node].parents.iter().find(|&&parent| !placed[parent]) {
                    Some(parent) if path.contains(parent) => {
                        let cycle = path.iter().skip_while(|&node| node != parent).chain([parent]);
                        let names: Vec<_> = cycle.map(|&node| format!("{:?}", nodes[node].place.name)).collect();
                        return Err(Error::Cycle { place: nodes[*parent].place.clone(), path: names.join(" <- ") });
                    }
                    Some(&parent) => path.push(parent),
                    None => {
                        if !std::mem::replace(&mut placed[node], true) {
                            parents_first.push(node);
                        }
                        path.pop();
                    }
                }
            }
        }
        Ok(Graph { nodes, parents_first })
    }

    /// Flags `targets` and all that they depend on, without entering nodes that are `held`.
    pub(crate) fn ancestors(&self, targets: &[usize], held: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = targets.to_vec();
        while let Some(node) = pending.pop() {
            if !held(node) && !std::mem::replace(&mut reached[node], true) {
                pending.extend(&self.nodes[node].parents);
            }
        }
        reached
    }

    /// The noises that reach `targets` other than through the `held` nodes.
    pub(crate) fn noise_behind(&self, targets: &[usize], held: &[usize]) -> Vec<usize> {
        let reached = self.ancestors(targets, |node| held.contains(&node));
        (0..self.nodes.len()).filter(|&node| reached[node] && self.nodes[node].is_noise()).collect()
    }

    /// The values of `targets` given the `known` nodes. `unit` turns a row into a unit's number for errors.
    pub(crate) fn solve(
        &self,
        known: impl IntoIterator<Item = (usize, Column)>,
        targets: &[usize],
        unit: impl Fn(usize) -> usize,
    ) -> Result<Vec<Column>, Error> {
        let mut columns: Vec<Option<Column>> = vec![None; self.nodes.len()];
        for (node, column) in known {
            columns[node] = Some(column);
        }
        let needed = self.ancestors(targets, |node| columns[node].is_some());
        for &index in self.parents_first.iter().filter(|&&node| needed[node]) {
            let node = &self.nodes[index];
            let parents = node.parents.iter().flat_map(|&parent| &columns[parent]);
            let values = node.evaluate(&parents.map(|column| column.as_slice()).collect::<Vec<_>>());
            for (row, &value) in values.iter().enumerate() {
                if let Some(rule) = node.broken_rule(value) {
                    return Err(Error::Value { place: node.place.clone(), unit: unit(row), value, rule });
                }
            }
            columns[index] = Some(Arc::new(values));
        }
        Ok(targets.iter().filter_map(|&node| columns[node].clone()).collect())
    }
}
