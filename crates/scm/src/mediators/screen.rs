//! Quick tests of which terms a regression needs.
//!
//! The difference between two groups' fits is the whole result, so every idle term that may differ
//! by group adds noise to every person's counterfactual. A ridge alone keeps a third of them.

use super::sample::{BINS, Sample};

/// The evidence, as a normal score, that `signal` varies with a column: by a trend, or in any other way.
/// The signal has mean zero.
pub(super) fn association(sample: &Sample, column: usize, signal: &[f64]) -> f64 {
    // Per bin, the sums of w, w², w·signal and (w·signal)².
    let mut sums = [[0.0; 4]; BINS];
    for ((&bin, weight), signal) in sample.bins[column].iter().zip(&sample.weights).zip(signal) {
        let terms = [*weight, weight * weight, weight * signal, (weight * signal).powi(2)];
        sums[usize::from(bin)].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
    let total = |part: usize| sums.iter().map(|sums| sums[part]).sum::<f64>();
    let filled = || sums.iter().enumerate().filter(|(_, sums)| sums[0] > 0.0);
    let freedom = filled().count() as f64 - 1.0;
    if freedom < 1.0 || total(3) <= 0.0 {
        return 0.0;
    }
    // A bin with no rare event would otherwise seem to have no variance.
    let pooled = total(3) / total(1);
    let variance = |sums: &[f64; 4]| sums[3].max(sums[1] * pooled);
    let centre = filled().map(|(bin, sums)| bin as f64 * sums[0]).sum::<f64>() / total(0);
    let trend: f64 = filled().map(|(bin, sums)| (bin as f64 - centre) * sums[2]).sum();
    let trend_variance: f64 = filled().map(|(bin, sums)| (bin as f64 - centre).powi(2) * variance(sums)).sum();
    let chi_square: f64 = filled().map(|(_, sums)| sums[2].powi(2) / variance(sums)).sum();
    // Wilson and Hilferty's cube root makes a chi-square nearly normal.
    let spread = 2.0 / (9.0 * freedom);
    (trend.abs() / trend_variance.sqrt()).max(((chi_square / freedom).cbrt() - 1.0 + spread) / spread.sqrt())
}

/// The evidence, as a normal score, that `signal` is correlated with `term`.
pub(super) fn correlation(sample: &Sample, term: &[f64], signal: &[f64]) -> f64 {
    let centre = sample.mean(|row| term[row]);
    let products = (0..sample.len()).map(|row| sample.weights[row] * (term[row] - centre) * signal[row]);
    let (sum, squares) =
        products.fold((0.0, 0.0), |(sum, squares), product| (sum + product, squares + product * product));
    if squares > 0.0 { f64::abs(sum) / f64::sqrt(squares) } else { 0.0 }
}

/// The columns with their association with `targets` within the groups, the strongest first.
pub(super) fn ranked(sample: &Sample, targets: &[f64]) -> Vec<(f64, usize)> {
    let signal = centred(sample, targets);
    let mut ranked: Vec<_> = (0..sample.columns.len()).map(|at| (association(sample, at, &signal), at)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked
}

/// `values` less their group's mean.
pub(super) fn centred(sample: &Sample, values: &[f64]) -> Vec<f64> {
    let means = sample.group_means(|row| values[row]);
    values.iter().zip(&sample.groups).map(|(value, group)| value - means[group.index()]).collect()
}
