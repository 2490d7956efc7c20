//! The two groups' residual quantiles, sharing one shape unless the data tell them apart.

use std::f64::consts::TAU;

use benefair_cohort::{Group, normal_tail};

use super::sample::Sample;
use super::tally::{even_scores, make_rise};

/// This many residuals lie beyond each end of the smaller group's quantiles.
const TAIL_ROWS: f64 = 4.0;
/// Differences of shape are dropped below this squared ratio to their standard error.
const NOISE: f64 = 2.0;

/// Normal scores, and each group's quantiles at them, which rise by at least `gap`.
///
/// Each group keeps its own centre and width. Tail quantiles are noisy, and their difference
/// would move the most extreme people at random, so the rest is shrunk towards a common shape.
pub(super) fn quantiles(sample: &Sample, residuals: &[f64], gap: f64) -> (Vec<f64>, [Vec<f64>; 2]) {
    let members = Group::BOTH.map(|group| sample.members(group));
    let rows = members.each_ref().map(|rows| {
        let weights = || rows.iter().map(|&row| sample.weights[row]);
        weights().sum::<f64>().powi(2) / weights().map(|weight| weight * weight).sum::<f64>()
    });
    let fewest = rows[0].min(rows[1]);
    let scores = even_scores(fewest.powf(0.35).clamp(2.0, 48.0) as usize, TAIL_ROWS / fewest);
    let own = members.map(|rows| sample.tally(rows, residuals).quantiles(&scores, gap));

    // Averages over the quantiles themselves, so that no outlier sets a centre or width.
    let density: Vec<f64> = scores.iter().map(|score| (-score * score / 2.0).exp() / TAU.sqrt()).collect();
    let knots = || 0..scores.len();
    let average = |value: &dyn Fn(usize) -> f64| {
        knots().map(|knot| density[knot] * value(knot)).sum::<f64>() / density.iter().sum::<f64>()
    };
    let centres = own.each_ref().map(|own| average(&|knot| own[knot]));
    let widths = [0, 1].map(|group| average(&|knot| (own[group][knot] - centres[group]).abs()).max(gap));
    let shape = |group: usize, knot: usize| (own[group][knot] - centres[group]) / widths[group];
    let common = |knot: usize| (rows[0] * shape(0, knot) + rows[1] * shape(1, knot)) / (rows[0] + rows[1]);

    // A quantile's variance is u(1 − u) / (n·f²), and f is the normal density over the slope.
    let evidence = |knot: usize| {
        let (before, after) = (knot.saturating_sub(1), (knot + 1).min(scores.len() - 1));
        let slope = (common(after) - common(before)) / (scores[after] - scores[before]);
        let rank = normal_tail(scores[knot]);
        let variance = rank * (1.0 - rank) * (1.0 / rows[0] + 1.0 / rows[1]) * (slope / density[knot]).powi(2);
        (shape(1, knot) - shape(0, knot)).powi(2) / variance
    };
    let overall = knots().map(evidence).sum::<f64>() / scores.len() as f64;
    let shrunk = [0, 1].map(|group| {
        let quantile = |knot: usize| {
            // The square leaves a clear difference nearly unbiased.
            let dropped = (NOISE / overall.max(evidence(knot) / 2.0)).min(1.0).powi(2);
            own[group][knot] + dropped * widths[group] * (common(knot) - shape(group, knot))
        };
        make_rise(knots().map(quantile), gap)
    });
    (scores, shrunk)
}
