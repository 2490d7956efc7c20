//! A shallow decision tree that approximates a policy.

mod question;

use linfa::Dataset;
use linfa::traits::Fit;
use linfa_trees::{DecisionTree, TreeNode};
use ndarray::{Array1, Array2};

use self::question::{Question, Span};
use super::policies::Judge;
use crate::Error;
use crate::results::{ReadableRule, RuleLine};

const DEPTH: usize = 3;
/// The least share of people in a line of the rule.
const SMALLEST_LINE: f32 = 0.01;
/// A tree is grown on at most this many rows, evenly spaced, and on fewer if there are many questions.
const MOST_ROWS: usize = 4_000;
const MOST_CELLS: usize = 200_000;

pub(super) struct Simplifier<'a> {
    judge: &'a Judge<'a>,
    questions: Vec<Question>,
}

/// The answers that lead to one leaf, and whether it treats.
struct Leaf {
    spans: Vec<(usize, Span)>,
    treat: bool,
}

impl<'a> Simplifier<'a> {
    pub(super) fn new(judge: &'a Judge<'a>) -> Simplifier<'a> {
        Simplifier { judge, questions: Question::all(judge.cohort.people(), &judge.names.groups) }
    }

    /// None if the best tree decides alike for everyone.
    pub(super) fn rule(&self, chances: &[f64], out_of_fold: &[f64]) -> Result<Option<ReadableRule>, Error> {
        let (sampling, folds) = (self.judge.cohort.sampling(), self.judge.benefits.folds());
        let leaves = self.grow(&Vec::from_iter(0..chances.len()), chances);
        if leaves.len() < 2 {
            return Ok(None);
        }
        let reached: Vec<usize> = (0..chances.len()).map(|row| self.leaf_of(&leaves, row)).collect();
        let treats = |row: usize| leaves[reached[row]].treat;

        // The policy saw everyone's outcome, so the gain is that of trees of each fold's own policy.
        let unseen = folds.each(|fold| {
            let rows = folds.held_out(fold);
            let leaves = self.grow(&rows, out_of_fold);
            Ok::<_, Error>(rows.into_iter().map(|row| f64::from(leaves[self.leaf_of(&leaves, row)].treat)).collect())
        })?;
        let line = |(index, leaf): (usize, &Leaf)| RuleLine {
            conditions: leaf.spans.iter().map(|&(question, span)| self.questions[question].describe(span)).collect(),
            treat: leaf.treat,
            share: sampling.mean(|row| f64::from(reached[row] == index)),
        };
        Ok(Some(ReadableRule {
            lines: leaves.iter().enumerate().map(line).collect(),
            agreement: sampling.mean(|row| if treats(row) { chances[row] } else { 1.0 - chances[row] }),
            rate: sampling.mean(|row| f64::from(treats(row))),
            gain: self.judge.evaluation.gains(&folds.join(&unseen))?.gain,
        }))
    }

    fn leaf_of(&self, leaves: &[Leaf], row: usize) -> usize {
        let holds = |&(question, span): &(usize, Span)| span.holds(self.questions[question].answer(row));
        leaves.iter().position(|leaf| leaf.spans.iter().all(holds)).unwrap_or(0)
    }

    fn grow(&self, rows: &[usize], chances: &[f64]) -> Vec<Leaf> {
        let most = (MOST_CELLS / self.questions.len()).clamp(500, MOST_ROWS);
        // Stepping by the golden ratio avoids falling in with a pattern in the rows' order.
        let spread = |step: usize| rows[((step as f64 * 0.618_033_988_749_895).fract() * rows.len() as f64) as usize];
        let sample = if rows.len() <= most { rows.to_vec() } else { (0..most).map(spread).collect() };
        // Someone treated by lot counts partly as each class. linfa breaks a tie between classes at
        // random, so the untreated are made a little heavier.
        let classes = |row: usize| {
            let weight = self.judge.cohort.sampling().weight(row);
            [(row, true, weight * chances[row]), (row, false, weight * (1.0 - chances[row]) * 1.000_137)]
        };
        let cases: Vec<(usize, bool, f64)> =
            sample.into_iter().flat_map(classes).filter(|case| case.2 > 1e-9).collect();
        let records = Array2::from_shape_fn((cases.len(), self.questions.len()), |(case, question)| {
            f32::from(self.questions[question].answer(cases[case].0))
        });
        let weights: Array1<f32> = cases.iter().map(|case| case.2 as f32).collect();
        let params = DecisionTree::params().max_depth(Some(DEPTH)).min_weight_leaf(SMALLEST_LINE * weights.sum());
        let dataset = Dataset::new(records, Array1::from_iter(cases.iter().map(|case| case.1))).with_weights(weights);

        let mut leaves = Vec::new();
        match (!cases.is_empty()).then(|| params.min_impurity_decrease(1e-3).fit(&dataset)) {
            Some(Ok(tree)) => collect(tree.root_node(), Vec::new(), &mut leaves),
            _ => leaves.push(Leaf { spans: Vec::new(), treat: false }),
        }
        leaves
    }
}

fn collect(node: &TreeNode<f32, bool>, spans: Vec<(usize, Span)>, leaves: &mut Vec<Leaf>) {
    if let Some(treat) = node.prediction() {
        return leaves.push(Leaf { spans, treat });
    }
    let (question, cut, _) = node.split();
    let known = spans.iter().find(|span| span.0 == question).map_or(Span::ALL, |span| span.1);
    for (child, span) in node.children().into_iter().flatten().zip(known.split(cut as u8)) {
        let others = spans.iter().copied().filter(|span| span.0 != question);
        collect(child, others.chain([(question, span)]).collect(), leaves);
    }
}
