//! Finds the products of two basis terms that explain part of a fit's residuals.

use crate::Features;
use crate::algebra::{Matrix, add_products};
use crate::features::BLOCK;

/// The search reads at most this many rows, evenly spaced.
const MOST_ROWS: usize = 50_000;
const MOST_PER_SEARCH: usize = 8;
/// The search takes time in the square of the basis's width, so it stops at this many terms.
const MOST_TERMS: usize = 300;

/// Pairs of terms, from two different columns, whose product is more correlated with the weighted
/// residuals than the best of all pairs would be by chance. At most one comes from each two columns.
pub(crate) fn search(features: &Features, splines: bool, rows: &[usize], residuals: &[f64]) -> Vec<(usize, usize)> {
    let terms = features.encoder().terms.iter().filter(|(_, terms)| splines || !terms.is_spline());
    let mut owners: Vec<(usize, bool)> = Vec::new();
    for (column, terms) in terms {
        if owners.len() + terms.len() > MOST_TERMS {
            break;
        }
        owners.extend(std::iter::repeat_n((*column, terms.is_spline()), terms.len()));
    }
    let width = owners.len();
    let stride = rows.len().div_ceil(MOST_ROWS);
    let (rows, residuals): (Vec<usize>, Vec<f64>) =
        rows.iter().zip(residuals).step_by(stride).map(|(&a, &b)| (a, b)).unzip();

    // Σ r·a·b and Σ (r·a·b)² for every pair, each as one matrix product.
    let (mut sums, mut squares) = (Matrix::zeros(width, width), Matrix::zeros(width, width));
    for (rows, residuals) in rows.chunks(BLOCK).zip(residuals.chunks(BLOCK)) {
        let mut plain = vec![0.0; width * rows.len()];
        features.fill_basis(rows, &mut plain);
        let mut weighted: Vec<f64> = plain.iter().zip(residuals.iter().cycle()).map(|(term, r)| term * r).collect();
        for total in [&mut sums, &mut squares] {
            add_products(total, &plain, &weighted);
            plain.iter_mut().chain(&mut weighted).for_each(|value| *value *= *value);
        }
    }

    // Straight terms are fewer than curved ones, so their products have less chance to pass by luck.
    let straight = owners.iter().filter(|(_, curved)| !curved).count();
    let mut found = Vec::new();
    for (a, b) in (0..width).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| owners[a].0 != owners[b].0) {
        let rivals = if owners[a].1 || owners[b].1 { width } else { straight };
        let excess = sums[(a, b)].powi(2) / squares[(a, b)] - 2.0 * ((rivals * rivals) as f64 + 20.0).ln();
        if excess > 0.0 {
            found.push((excess, a, b));
        }
    }
    found.sort_by(|first, second| second.0.total_cmp(&first.0));
    let columns = |&(a, b): &(usize, usize)| (owners[a].0.min(owners[b].0), owners[a].0.max(owners[b].0));
    let mut pairs = Vec::new();
    for pair in found.into_iter().map(|(_, a, b)| (a, b)) {
        if pairs.len() < MOST_PER_SEARCH && pairs.iter().all(|kept| columns(kept) != columns(&pair)) {
            pairs.push(pair);
        }
    }
    pairs
}
