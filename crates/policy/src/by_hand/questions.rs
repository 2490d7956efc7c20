//! A tree of questions.

use super::problem::{Problem, Scale};

/// Whether a person's rank on a scale is at most the cut.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Question {
    pub(super) scale: usize,
    pub(super) cut: usize,
}

/// One answer to one question.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Side {
    /// The scale's position.
    pub scale: usize,
    /// The highest rank on the low side.
    pub cut: usize,
    /// Whether this is the other side.
    pub is_above: bool,
}

/// The answers that lead to a tier.
pub type Leaf = Vec<Side>;

/// The first node is the root, and the children of node k are 2k + 1 and 2k + 2. One with no question is a leaf.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Tree(pub(super) [Option<Question>; Tree::NODES]);

impl Question {
    #[inline]
    pub(super) fn is_above(self, scales: &[Scale], row: usize) -> bool {
        usize::from(scales[self.scale].ranks[row]) > self.cut
    }

    /// The rows on the low side, and the others.
    pub(super) fn part(self, scales: &[Scale], rows: &[usize]) -> [Vec<usize>; 2] {
        let (above, low) = rows.iter().partition(|&&row| self.is_above(scales, row));
        [low, above]
    }
}

impl Tree {
    /// Those of a tree of depth 4.
    pub(super) const NODES: usize = 31;
    pub(super) const LEAF: Tree = Tree([None; Tree::NODES]);

    pub(super) fn of(question: Question, [low, high]: [&Tree; 2]) -> Tree {
        let mut tree = Tree::LEAF;
        tree.0[0] = Some(question);
        tree.graft(1, low, 0);
        tree.graft(2, high, 0);
        tree
    }

    pub(super) fn stump(question: Option<Question>) -> Tree {
        question.map_or(Tree::LEAF, |question| Tree::of(question, [&Tree::LEAF; 2]))
    }

    /// Puts at a node what `other` has from its node `from` down.
    pub(super) fn graft(&mut self, node: usize, other: &Tree, from: usize) {
        if node < Tree::NODES {
            self.0[node] = other.0.get(from).copied().flatten();
            [1, 2].into_iter().for_each(|child| self.graft(2 * node + child, other, 2 * from + child));
        }
    }

    /// The leaf that a person reaches from a node.
    #[inline]
    pub(super) fn leaf(&self, mut node: usize, scales: &[Scale], row: usize) -> usize {
        while let Some(question) = self.0[node] {
            node = 2 * node + 1 + usize::from(question.is_above(scales, row));
        }
        node
    }

    /// The amounts at each node. Only the leaves have any.
    pub(super) fn tiers(&self, problem: &Problem, scales: &[Scale]) -> Vec<f64> {
        problem.tiers(Tree::NODES, (0..problem.people()).map(|row| (row, self.leaf(0, scales, row))))
    }

    pub(super) fn leaves(&self, node: usize, path: Leaf) -> Vec<Leaf> {
        let Some(Question { scale, cut }) = self.0[node] else { return vec![path] };
        let side = |is_above: bool| {
            self.leaves(2 * node + 1 + usize::from(is_above), [&path[..], &[Side { scale, cut, is_above }]].concat())
        };
        [side(false), side(true)].concat()
    }
}
