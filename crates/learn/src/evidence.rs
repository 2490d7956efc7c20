//! Ridge penalties that maximise the marginal likelihood, by MacKay's fixed-point updates.

use std::ops::Range;

use crate::algebra::{Cholesky, Matrix};

/// More terms than this are first screened by their marginal association with the target.
const MOST_ACTIVE: usize = 500;
/// A group with fewer effective parameters than this is dropped.
const NEGLIGIBLE: f64 = 0.01;

/// Weighted cross-products of the terms, with the target as the last row and column.
pub(crate) type Gram = Matrix;

/// Terms that share a penalty.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub(crate) terms: Range<usize>,
    /// Groups of one class can pool their evidence. Intercepts have none and keep their penalty.
    pub(crate) class: Option<usize>,
    pub(crate) penalty: f64,
}

pub(crate) const CLASSES: usize = 6;

/// How the noise variance is found.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Noise {
    /// From the residuals of this many rows, whose weights sum to the second number.
    Estimated(f64, f64),
    /// It is 1, as in a step of logistic regression.
    Unit,
}

pub(crate) struct Evidence {
    pub(crate) groups: Vec<Group>,
    /// How many effective parameters' worth of its class's evidence each group borrows.
    pub(crate) pooling: f64,
}

impl Evidence {
    /// Drops the groups least associated with the target, if there are too many terms.
    pub(crate) fn screen(&mut self, gram: &Gram) {
        let target = gram.nrows() - 1;
        let strength = |group: &Group| match group.class {
            None => f64::INFINITY,
            Some(_) => {
                let scores = group.terms.clone().map(|at| gram[(at, target)].powi(2) / (gram[(at, at)] + 1e-9));
                scores.sum::<f64>() / group.terms.len() as f64
            }
        };
        if target > MOST_ACTIVE {
            self.groups.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
            let mut terms = 0;
            self.groups.retain(|group| {
                terms += group.terms.len();
                terms <= MOST_ACTIVE
            });
        }
    }

    /// Updates the penalties up to `rounds` times and returns the coefficients.
    pub(crate) fn solve(&mut self, gram: &Gram, noise: Noise, rounds: usize) -> Vec<f64> {
        let target = gram.nrows() - 1;
        let mut coefficients = vec![0.0; target];
        let mut previous: Vec<f64> = Vec::new();
        for round in 0..=rounds {
            let terms: Vec<usize> = self.groups.iter().flat_map(|group| group.terms.clone()).collect();
            let penalties: Vec<f64> =
                self.groups.iter().flat_map(|group| group.terms.clone().map(|_| group.penalty)).collect();
            let mut matrix = Matrix::zeros(terms.len(), terms.len());
            for (at, &term) in terms.iter().enumerate() {
                let (from, to) = (gram.col_as_slice(term), &mut matrix.col_as_slice_mut(at)[at..]);
                to.iter_mut().zip(&terms[at..]).for_each(|(cell, &other)| *cell = from[other]);
            }
            for (at, penalty) in penalties.iter().enumerate() {
                // The small share of the diagonal keeps duplicated columns solvable.
                matrix[(at, at)] += penalty + 1e-9 * matrix[(at, at)];
            }
            let Some(factor) = Cholesky::new(matrix) else { break };
            let moments = Vec::from_iter(terms.iter().map(|&term| gram[(term, target)]));
            let solution = factor.solve(moments.clone());
            coefficients.fill(0.0);
            terms.iter().zip(&solution).for_each(|(&term, &value)| coefficients[term] = value);

            // The change in each term's contribution, against the target's whole sum of squares.
            let change = |(at, old): (usize, &f64)| (coefficients[at] - old).powi(2) * gram[(at, at)];
            let settled =
                round > 2 && previous.iter().enumerate().map(change).sum::<f64>() < 1e-7 * gram[(target, target)];
            if settled || round == rounds {
                break;
            }
            previous.clone_from(&coefficients);

            let freedom = freedom(&factor, &penalties);
            let variance = match noise {
                Noise::Unit => 1.0,
                Noise::Estimated(rows, weight) => {
                    let shrinkage: f64 = penalties.iter().zip(&solution).map(|(p, value)| p * value * value).sum();
                    let explained: f64 = solution.iter().zip(&moments).map(|(value, moment)| value * moment).sum();
                    let residual = gram[(target, target)] - explained - shrinkage;
                    (residual / (rows - freedom.iter().sum::<f64>()).max(1.0)).max(1e-10 * weight / rows)
                }
            };
            // In a logistic fit this floor bounds the coefficients under perfect separation.
            let floor = if matches!(noise, Noise::Unit) { 0.02 } else { 0.0 };
            self.update(&freedom, &coefficients, variance, floor);
        }
        coefficients
    }

    /// penalty = noise variance × effective parameters ÷ squared coefficients.
    fn update(&mut self, mut freedom: &[f64], coefficients: &[f64], variance: f64, floor: f64) {
        let mut classes = [(0.0, 0.0); CLASSES];
        let mut own = Vec::new();
        for group in &self.groups {
            let parameters: f64 = freedom.split_off(..group.terms.len()).unwrap_or_default().iter().sum();
            let squares: f64 = coefficients[group.terms.clone()].iter().map(|value| value * value).sum();
            own.push((parameters, squares));
            if let Some(class) = group.class {
                classes[class] = (classes[class].0 + parameters, classes[class].1 + squares);
            }
        }
        let mut own = own.into_iter();
        self.groups.retain_mut(|group| {
            let (parameters, squares) = own.next().unwrap_or_default();
            let Some(class) = group.class else { return true };
            let borrowed = self.pooling * classes[class].1 / classes[class].0.max(1e-12);
            group.penalty = (variance * (parameters + self.pooling) / (squares + borrowed)).max(floor);
            parameters > NEGLIGIBLE && group.penalty.is_finite()
        });
    }
}

/// Each term's effective number of parameters, 1 − penalty × (LLᵀ)⁻¹ on the diagonal.
fn freedom(factor: &Cholesky, penalties: &[f64]) -> Vec<f64> {
    factor
        .inverse_diagonal()
        .iter()
        .zip(penalties)
        .map(|(inverse, penalty)| (1.0 - penalty * inverse).max(0.0))
        .collect()
}
