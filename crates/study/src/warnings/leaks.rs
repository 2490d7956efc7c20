//! Covariates that restate the outcome or the decision, and so cannot have been known beforehand.

use benefair_cohort::{Covariate, People, Sampling, Seed};
use rand::seq::index;
use rayon::prelude::*;

use super::repeats::Fingerprint;
use crate::results::Warning;
use crate::results::WarningCode::OutcomeLeak;

const MOST_ROWS: usize = 10_000;
const FEWEST_PAIRS: f64 = 30.0;
/// The dependence of two yes-or-no columns that differ in one row in twenty.
const RESTATES_A_CLASS: f64 = 0.8;
/// That of two normal columns with a correlation of 0.995. An earlier measurement of the outcome stays below it.
const RESTATES_AN_AMOUNT: f64 = 0.9;

/// The column that a covariate may restate.
pub(super) struct Restated<'a> {
    pub(super) role: &'static str,
    pub(super) name: &'a str,
    pub(super) values: &'a [f64],
}

pub(super) fn leaks(people: &People, columns: &[Restated], rows: &[Fingerprint], sampling: &Sampling) -> Vec<Warning> {
    // The sample's random order also breaks ties.
    let sample =
        index::sample(&mut Seed::default().stream("leaks", 0), rows.len(), rows.len().min(MOST_ROWS)).into_vec();
    // Copies of a row, and rows of one cluster, are alike for another reason.
    let are_independent = |a: usize, b: usize| rows[a] != rows[b] && sampling.unit(a) != sampling.unit(b);
    let restates = |covariate: &Covariate, column: &Restated| {
        let (first, second) = (Ranked::new(covariate.values(), &sample), Ranked::new(column.values, &sample));
        let limit = if first.distinct.min(second.distinct) > 10 { RESTATES_AN_AMOUNT } else { RESTATES_A_CLASS };
        let [forward, backward] = [(&first, &second), (&second, &first)]
            .map(|(by, of)| dependence(by, of, |a, b| are_independent(sample[a], sample[b])));
        forward.max(backward) > limit
    };
    let check = |covariate: &Covariate| {
        let Restated { role, name, .. } = columns.iter().find(|column| restates(covariate, column))?;
        let message = format!(
            "Column {:?} all but restates the {role} {name:?}, so holding it fixed leaves nothing to compare. \
             If it was recorded with or after the {role}, take it out of the confounders and mediators.",
            covariate.name()
        );
        Some(Warning::new(OutcomeLeak, message))
    };
    people.covariates().par_iter().filter_map(check).collect()
}

/// A sample of one column in rising order, with missing values last.
struct Ranked {
    order: Vec<usize>,
    /// For each member of the sample, how many values are not above its own.
    ranks: Vec<f64>,
    distinct: usize,
}

impl Ranked {
    fn new(values: &[f64], sample: &[usize]) -> Ranked {
        let compare = |&a: &usize, &b: &usize| values[sample[a]].total_cmp(&values[sample[b]]);
        let mut order = Vec::from_iter(0..sample.len());
        order.sort_by(compare);
        let (mut ranks, mut passed, mut distinct) = (vec![0.0; sample.len()], 0, 0);
        for tie in order.chunk_by(|a, b| compare(a, b).is_eq()) {
            (passed, distinct) = (passed + tie.len(), distinct + 1);
            tie.iter().for_each(|&at| ranks[at] = passed as f64);
        }
        Ranked { order, ranks, distinct }
    }
}

/// Chatterjee's coefficient: 1 if `of` is a function of `by`, and near 0 if they are independent.
/// It compares the ranks in `of` of neighbours in `by` with those of any two rows.
fn dependence(by: &Ranked, of: &Ranked, are_independent: impl Fn(usize, usize) -> bool) -> f64 {
    let (mut pairs, mut near) = (0.0, 0.0);
    for &[a, b] in by.order.array_windows().filter(|&&[a, b]| are_independent(a, b)) {
        pairs += 1.0;
        near += (of.ranks[a] - of.ranks[b]).abs();
    }
    let rows = of.order.len() as f64;
    let signed = |(place, &at): (usize, &usize)| (2.0 * place as f64 + 1.0 - rows) * of.ranks[at];
    let any = 2.0 * of.order.iter().enumerate().map(signed).sum::<f64>() / (rows * (rows - 1.0));
    // One or two rows unlike all the rest could lie at an end by chance.
    let unlike =
        of.order.len() - of.order.chunk_by(|&a, &b| of.ranks[a] == of.ranks[b]).map(<[_]>::len).max().unwrap_or(0);
    if pairs < FEWEST_PAIRS.max(rows / 10.0) || unlike < 5 { 0.0 } else { 1.0 - near / pairs / any }
}
