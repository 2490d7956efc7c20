//! A shallow classification tree of a policy's decisions.
//!
//! linfa-trees 0.8.1 can cut between tied values anywhere below its root, so that its tree depends on the order of
//! the rows. Each cut here is therefore the root of a tree of its own, fitted to one question's totals by answer.

use linfa::Dataset;
use linfa::traits::Fit;
use linfa_trees::DecisionTree;
use ndarray::{Array1, Array2};

use super::case::Case;
use super::clause::Clause;

const DEPTH: usize = 3;
/// The least share of people in a clause of the rule.
const SMALLEST_CLAUSE: f64 = 0.01;
/// The least fall in Gini impurity that is worth a question.
const LEAST_GAIN: f64 = 1e-3;

/// The weight of some people whom the policy does not treat, and of those whom it does.
/// Someone treated by lot counts partly as each.
pub(super) type Classes = [f64; 2];

pub(super) fn classes<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Classes {
    sum(cases.into_iter().map(|case| [case.weight * (1.0 - case.chance), case.weight * case.chance]))
}

pub(super) fn sum(parts: impl IntoIterator<Item = Classes>) -> Classes {
    parts.into_iter().fold([0.0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]])
}

/// The classes at each answer to one question, from 0 to the highest given.
pub(super) fn by_answer(answers: &[u8], cases: &[Case]) -> Vec<Classes> {
    let mut table = vec![[0.0; 2]; cases.iter().map(|case| usize::from(answers[case.row]) + 1).max().unwrap_or(0)];
    for case in cases {
        let cell = &mut table[usize::from(answers[case.row])];
        *cell = sum([*cell, classes([case])]);
    }
    table
}

/// The tree's leaves, each of which decides as most of its people are decided for.
pub(super) fn grow(answers: &[Vec<u8>], cases: &[Case]) -> Vec<Clause> {
    let smallest = SMALLEST_CLAUSE * cases.iter().map(|case| case.weight).sum::<f64>();
    leaves(Clause::EVERYONE, answers, cases, smallest, DEPTH)
}

fn leaves(mut clause: Clause, answers: &[Vec<u8>], cases: &[Case], smallest: f64, depth: usize) -> Vec<Clause> {
    let Some((question, cut)) = (depth > 0).then(|| best_split(answers, cases, smallest)).flatten() else {
        let [untreated, treated] = classes(cases);
        clause.treat = treated > untreated * (1.0 + 1e-9);
        return vec![clause];
    };
    let (low, high): (Vec<Case>, Vec<Case>) = cases.iter().partition(|case| answers[question][case.row] <= cut);
    let halves = clause.split(question, cut).into_iter().zip([low, high]);
    halves.flat_map(|(clause, cases)| leaves(clause, answers, &cases, smallest, depth - 1)).collect()
}

/// The question and cut that leave the least impurity. Of equals, the first question wins.
fn best_split(answers: &[Vec<u8>], cases: &[Case], smallest: f64) -> Option<(usize, u8)> {
    let whole = classes(cases);
    let (mut best, mut to_beat) = (None, impurity(whole) - LEAST_GAIN * (whole[0] + whole[1]));
    for (question, answers) in answers.iter().enumerate() {
        let table = by_answer(answers, cases);
        let Some(cut) = best_cut(&table, smallest) else { continue };
        let (low, high) = table.split_at(usize::from(cut) + 1);
        let left = impurity(sum(low.iter().copied())) + impurity(sum(high.iter().copied()));
        if left < to_beat {
            (best, to_beat) = (Some((question, cut)), left - 1e-9 * (whole[0] + whole[1]));
        }
    }
    best
}

/// Gini impurity times weight.
fn impurity([untreated, treated]: Classes) -> f64 {
    if untreated + treated > 0.0 { 2.0 * untreated * treated / (untreated + treated) } else { 0.0 }
}

/// The root of a tree on one question, given one weighted record for each answer and class.
fn best_cut(table: &[Classes], smallest: f64) -> Option<u8> {
    let total: f64 = table.as_flattened().iter().sum();
    let cell = |(answer, classes): (usize, &Classes)| {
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
