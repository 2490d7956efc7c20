//! Weighted distributions, and curves through their quantiles.

use benefair_cohort::{LARGEST, normal_quantile, normal_tail};

/// The distinct values of a column in rising order, with the share of the weight on each.
pub(super) struct Tally {
    pub(super) values: Vec<f64>,
    pub(super) shares: Vec<f64>,
    pub(super) rows: usize,
}

impl Tally {
    /// From values and their weights. Missing values are left out.
    pub(super) fn new(pairs: impl Iterator<Item = (f64, f64)>) -> Tally {
        let mut pairs: Vec<_> = pairs.filter(|pair| !pair.0.is_nan()).collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let weight = |pairs: &[(f64, f64)]| pairs.iter().map(|pair| pair.1).sum::<f64>();
        let total = weight(&pairs);
        let (values, shares) = pairs.chunk_by(|a, b| a.0 == b.0).map(|ties| (ties[0].0, weight(ties) / total)).unzip();
        Tally { values, shares, rows: pairs.len() }
    }

    /// The middle of each value's interval of ranks.
    pub(super) fn middle_ranks(&self) -> Vec<f64> {
        let middle = |below: &mut f64, share: &f64| {
            *below += share;
            Some(*below - share / 2.0)
        };
        self.shares.iter().scan(0.0, middle).collect()
    }

    /// The quantiles at these normal scores, made to rise by at least `gap` each. The tally is not empty.
    pub(super) fn quantiles(&self, scores: &[f64], gap: f64) -> Vec<f64> {
        let ranks = self.middle_ranks();
        make_rise(scores.iter().map(|score| interpolate(&ranks, &self.values, normal_tail(-score))), gap)
    }

    /// Indices of the values, the commonest first.
    pub(super) fn by_frequency(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.values.len());
        order.sort_by(|&a, &b| self.shares[b].total_cmp(&self.shares[a]));
        order
    }
}

/// Raises each value to at least `gap` above the one before.
pub(super) fn make_rise(values: impl Iterator<Item = f64>, gap: f64) -> Vec<f64> {
    let raise = |last: &mut f64, value: f64| {
        *last = value.max(*last + gap).max(last.next_up());
        Some(*last)
    };
    values.scan(f64::NEG_INFINITY, raise).collect()
}

/// `count` evenly spaced normal scores that leave the share `tail` beyond each end.
pub(super) fn even_scores(count: usize, tail: f64) -> Vec<f64> {
    let lowest = normal_quantile(tail.min(0.25));
    (0..count).map(|knot| lowest * (1.0 - 2.0 * knot as f64 / (count - 1) as f64)).collect()
}

/// The normal score of a rank, kept finite.
pub(super) fn score_of(rank: f64) -> f64 {
    if rank.is_nan() { 0.0 } else { normal_quantile(rank.clamp(1e-12, 1.0 - 1e-12)) }
}

/// Straight lines through the points (`from`, `to`), level beyond the ends. `from` rises and is not empty.
pub(super) fn interpolate(from: &[f64], to: &[f64], at: f64) -> f64 {
    match from.partition_point(|&knot| knot < at) {
        0 => to[0],
        next if next == from.len() => to[next - 1],
        next => to[next - 1] + (to[next] - to[next - 1]) * ((at - from[next - 1]) / (from[next] - from[next - 1])),
    }
}

/// The same curve, continued past both ends with this slope.
pub(super) fn extrapolate(from: &[f64], to: &[f64], slope: f64, at: f64) -> f64 {
    interpolate(from, to, at) + slope * (at - at.max(from[0]).min(from[from.len() - 1]))
}

/// The index of the value nearest to `at`. `values` rise and are not empty.
pub(super) fn nearest(values: &[f64], at: f64) -> usize {
    let next = values.partition_point(|&value| value < at).min(values.len() - 1);
    if next > 0 && at - values[next - 1] < values[next] - at { next - 1 } else { next }
}

/// Whether saved values are some, in strictly rising order, and of a size that a column may hold.
pub(super) fn rises(values: &[f64]) -> bool {
    !values.is_empty() && values.is_sorted_by(|a, b| a < b) && values.iter().all(|value| value.abs() <= LARGEST)
}

/// The parts of `interval` between consecutive `breaks`: each one's index, start and length.
/// An empty interval is given a little length, so that it lies somewhere.
pub(super) fn split(interval: [f64; 2], breaks: &[f64]) -> impl Iterator<Item = (usize, f64, f64)> {
    const SHORTEST: f64 = 1e-9;
    let start = interval[0].min(1.0 - SHORTEST);
    let end = interval[1].max(start + SHORTEST);
    breaks.windows(2).enumerate().filter_map(move |(index, piece)| {
        let (from, to) = (piece[0].max(start), piece[1].min(end));
        (from < to).then_some((index, from, to - from))
    })
}
