//! A column as the trees see it: one byte per value, with 0 for a missing one.

use serde::{Deserialize, Serialize};

pub(crate) const MISSING: u8 = 0;
const MOST_BINS: usize = 255;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Bins {
    /// A value's bin is 1 plus the number of these edges below it.
    Edges(Vec<f64>),
    /// Each level's bin.
    Levels(Vec<u8>),
}

impl Bins {
    /// Edges at quantiles of `sorted`, or between its values where they are few.
    pub(crate) fn ordered(sorted: &[f64]) -> Bins {
        let most = (sorted.len() / 40).clamp(32, MOST_BINS);
        let steps: Vec<usize> = (1..sorted.len()).filter(|&at| sorted[at - 1] < sorted[at]).collect();
        let mut cuts = steps.clone();
        if steps.len() >= most {
            // Cuts lie closer in the tails, where a few extreme cases can hold much of the signal.
            let position = |cut: usize| {
                let even = cut as f64 / most as f64;
                (even + even * even * (3.0 - 2.0 * even)) / 2.0 * sorted.len() as f64
            };
            let step_at = |at: f64| steps[steps.partition_point(|&step| (step as f64) < at).min(steps.len() - 1)];
            cuts = (1..most).map(|cut| step_at(position(cut))).collect();
            cuts.dedup();
        }
        Bins::Edges(
            cuts.into_iter().map(|at| sorted[at - 1].midpoint(sorted[at]).min(sorted[at].next_down())).collect(),
        )
    }

    /// A bin for each of the commonest levels; the rest share the last. An absent level counts as missing.
    pub(crate) fn unordered(by_frequency: &[usize], levels: usize) -> Bins {
        let mut bins = vec![MISSING; levels];
        for (rank, &level) in by_frequency.iter().enumerate() {
            bins[level] = (rank + 1).min(MOST_BINS) as u8;
        }
        Bins::Levels(bins)
    }

    pub(crate) fn of(&self, value: f64) -> u8 {
        match self {
            _ if value.is_nan() => MISSING,
            Bins::Edges(edges) => (edges.partition_point(|&edge| edge < value) + 1) as u8,
            Bins::Levels(bins) => bins.get(value as usize).copied().unwrap_or(MISSING),
        }
    }

    /// The number of bins, the missing one included.
    pub(crate) fn count(&self) -> usize {
        match self {
            Bins::Edges(edges) => edges.len() + 2,
            Bins::Levels(bins) => bins.iter().max().map_or(0, |&bin| usize::from(bin)) + 1,
        }
    }

    pub(crate) fn is_valid(&self) -> bool {
        match self {
            Bins::Edges(edges) => edges.len() < MOST_BINS && edges.is_sorted(),
            Bins::Levels(_) => true,
        }
    }
}
