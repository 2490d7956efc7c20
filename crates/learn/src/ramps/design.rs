//! A dictionary's terms on some rows: their cross-products, and sums of them.

use faer::Mat;
use faer::traits::RealField;
use rayon::prelude::*;

use super::source::Sources;
use super::term::{Ramp, Reader, Term};
use crate::algebra::{Matrix, add_products};
use crate::features::BLOCK;
use crate::task::Examples;

/// Terms are standardised, but a rare one is not stretched as far, or its few rows could take any value.
const LEAST_DEVIATION: f64 = 0.6;

/// The rows whose cross-products one thread sums at a time.
const SHARE: usize = 8 * BLOCK;

/// Single precision is twice as quick. Its error is far below the prior's least penalty while the rows' weight over
/// the noise is at most this.
const MOST_IN_SINGLE_PRECISION: f64 = 2e5;

/// Terms, centred and scaled.
pub(super) struct Design<'a> {
    sources: &'a Sources<'a>,
    pub(super) terms: Vec<Term>,
    means: Vec<f64>,
    deviations: Vec<f64>,
}

impl<'a> Design<'a> {
    /// Also gives the standardised terms' cross-products over the `noise` variance, with the target last.
    pub(super) fn new(sources: &'a Sources, terms: Vec<Term>, examples: &Examples, noise: f64) -> (Design<'a>, Matrix) {
        let (target, ones) = (terms.len(), terms.len() + 1);
        let is_noisy = examples.total_weight() / noise <= MOST_IN_SINGLE_PRECISION;
        let products = |first: usize| match is_noisy {
            true => {
                let single = products(sources, &terms, (examples, first), |cell| cell as f32);
                Matrix::from_fn(ones + 1, ones + 1, |a, b| f64::from(single[(a, b)]))
            }
            false => products(sources, &terms, (examples, first), |cell| cell),
        };
        let firsts = Vec::from_iter((0..examples.rows.len()).step_by(SHARE));
        let mut raw = Matrix::zeros(ones + 1, ones + 1);
        for wave in firsts.chunks(16) {
            wave.par_iter().copied().map(products).collect::<Vec<_>>().iter().for_each(|part| raw += part);
        }
        let weight = raw[(ones, ones)];
        let means = Vec::from_iter((0..=target).map(|at| raw[(ones, at)] / weight));
        let centred = |a: usize, b: usize| raw[(a.max(b), a.min(b))] - weight * means[a] * means[b];
        let deviation = |at: usize| (centred(at, at) / weight).max(LEAST_DEVIATION.powi(2)).sqrt();
        let deviations = Vec::from_iter((0..target).map(deviation).chain([1.0]));
        let gram = Matrix::from_fn(ones, ones, |a, b| centred(a, b) / (deviations[a] * deviations[b] * noise));
        (Design { sources, terms, means, deviations }, gram)
    }

    /// The sum of standardised terms with these coefficients, and the target's mean, as plain terms.
    pub(super) fn parts(&self, coefficients: &[(usize, f64)]) -> Vec<(&[Ramp], f64)> {
        let slope = |&(term, coefficient): &(usize, f64)| coefficient / self.deviations[term];
        let shift: f64 = coefficients.iter().map(|entry| slope(entry) * self.means[entry.0]).sum();
        let terms = coefficients.iter().map(|entry| (&self.terms[entry.0][..], slope(entry)));
        terms.chain([(&[][..], self.means[self.terms.len()] - shift)]).collect()
    }

    /// The values at the rows of each of several sums.
    pub(super) fn values(&self, sums: &[Vec<(usize, f64)>], rows: &[usize]) -> Vec<Vec<f64>> {
        let sums = Vec::from_iter(sums.iter().map(|coefficients| self.parts(coefficients)));
        let mut totals = vec![vec![0.0; rows.len()]; sums.len()];
        for (at, rows) in rows.chunks(BLOCK).enumerate() {
            let (mut reader, mut values) = (Reader::new(self.sources, rows), vec![0.0; rows.len()]);
            for (parts, totals) in sums.iter().zip(&mut totals) {
                for &(term, slope) in parts {
                    values.fill(slope);
                    reader.multiply(term, &mut values);
                    totals[at * BLOCK..].iter_mut().zip(&values).for_each(|(total, value)| *total += value);
                }
            }
        }
        totals
    }
}

/// The weighted cross-products of the terms, the target and a constant, over the share of examples from `first`.
fn products<T: RealField>(
    sources: &Sources,
    terms: &[Term],
    (examples, first): (&Examples, usize),
    rounded: impl Fn(f64) -> T,
) -> Mat<T> {
    let (mut products, mut block, mut values) = (Mat::zeros(terms.len() + 2, terms.len() + 2), Vec::new(), Vec::new());
    for start in (first..examples.rows.len().min(first + SHARE)).step_by(BLOCK) {
        benefair_cohort::checkpoint();
        let part = start..examples.rows.len().min(start + BLOCK);
        let roots = Vec::from_iter(examples.weights[part.clone()].iter().map(|weight| weight.sqrt()));
        let mut reader = Reader::new(sources, &examples.rows[part.clone()]);
        block.clear();
        for term in terms {
            values.clone_from(&roots);
            reader.multiply(term, &mut values);
            block.extend(values.iter().copied().map(&rounded));
        }
        block.extend(roots.iter().zip(&examples.targets[part]).map(|(root, target)| rounded(root * target)));
        block.extend(roots.iter().copied().map(&rounded));
        add_products(&mut products, &block, &block);
    }
    products
}
