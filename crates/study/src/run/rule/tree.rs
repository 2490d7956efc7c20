//! A shallow classification tree of a policy's decisions.
//!
//! linfa-trees 0.8.1 can cut between tied values anywhere below its root, so that its tree depends on the order of
//! the rows. Each cut here is therefore the root of a tree of its own, fitted to one question's totals by answer.

use linfa::Dataset;
use linfa::traits::Fit;
use linfa_trees::DecisionTree;
use ndarray::{Array1, Array2};

use super::case::{Case, Cases, Tally};
use super::clause::Clause;

const DEPTH: usize = 3;
/// The least share of people in a clause of the rule.
const SMALLEST_CLAUSE: f64 = 0.01;
/// The least fall in Gini impurity that is worth a question.
const LEAST_GAIN: f64 = 1e-3;

/// The tree's leaves, each of which decides as most of its people are decided for.
pub(super) fn grow(answers: &[Vec<u8>], cases: &Cases) -> Vec<Clause> {
    let all = cases.all();
    Tree { answers, cases, smallest: SMALLEST_CLAUSE * cases.tally(&all).weight() }.leaves(
        Clause::EVERYONE,
        &all,
        DEPTH,
    )
}

struct Tree<'a> {
    answers: &'a [Vec<u8>],
    cases: &'a Cases,
    /// The least weight in a leaf.
    smallest: f64,
}

impl Tree<'_> {
    fn leaves(&self, mut clause: Clause, members: &[Case], depth: usize) -> Vec<Clause> {
        let Some((question, cut)) = (depth > 0).then(|| self.best_split(members)).flatten() else {
            clause.gives = self.cases.tally(members).majority();
            return vec![clause];
        };
        let (low, high): (Vec<Case>, Vec<Case>) =
            members.iter().partition(|&&case| self.answers[question][self.cases.row(case)] <= cut);
        let halves = clause.split(question, cut).into_iter().zip([low, high]);
        halves.flat_map(|(clause, members)| self.leaves(clause, &members, depth - 1)).collect()
    }

    /// The question and cut that leave the least impurity. Of equals, the first question wins.
    fn best_split(&self, members: &[Case]) -> Option<(usize, u8)> {
        let whole = self.cases.tally(members);
        let (mut best, mut to_beat) = (None, whole.impurity() - LEAST_GAIN * whole.weight());
        // Each decision proposes the cut that best tells it from the rest. Of two, both would propose the same.
        let decisions = whole.decisions().len();
        for (question, answers) in self.answers.iter().enumerate() {
            let table = self.cases.by_answer(answers, members);
            for decision in usize::from(decisions == 2)..decisions {
                let against_rest =
                    |tally: &Tally| [tally.weight() - tally.decisions()[decision], tally.decisions()[decision]];
                let Some(cut) = best_cut(&Vec::from_iter(table.iter().map(against_rest)), self.smallest) else {
                    continue;
                };
                let (low, high) = table.split_at(usize::from(cut) + 1);
                let left = self.cases.sum(low).impurity() + self.cases.sum(high).impurity();
                if left < to_beat {
                    (best, to_beat) = (Some((question, cut)), left - 1e-9 * whole.weight());
                }
            }
        }
        best
    }
}

/// The root of a tree on one question, given one weighted record for each answer and class.
fn best_cut(table: &[[f64; 2]], smallest: f64) -> Option<u8> {
    let total: f64 = table.as_flattened().iter().sum();
    let cell = |(answer, classes): (usize, &[f64; 2])| {
        [false, true].map(|treated| (answer, treated, classes[usize::from(treated)] / total))
    };
    let records: Vec<(usize, bool, f64)> =
        table.iter().enumerate().flat_map(cell).filter(|record| record.2 > 1e-9).collect();
    if records.first()?.0 == records.last()?.0 {
        return None;
    }
    let answers = Array2::from_shape_fn((records.len(), 1), |(record, _)| records[record].0 as f64);
    let treated = Array1::from_iter(records.iter().map(|record| record.1));
    let dataset = Dataset::new(answers, treated).with_weights(records.iter().map(|record| record.2 as f32).collect());
    let stump =
        DecisionTree::params().max_depth(Some(1)).min_weight_split(0.0).min_weight_leaf((smallest / total) as f32);
    let tree = stump.min_impurity_decrease(1e-6).fit(&dataset).ok()?;
    // linfa turns a root whose halves have the same majority into a leaf, but keeps its cut, which deeper cuts may need.
    let (_, cut, gain) = tree.root_node().split();
    (gain > 0.0).then_some(cut as u8)
}
