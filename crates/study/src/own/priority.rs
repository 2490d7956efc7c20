//! Priority by need. It rises evenly with the percentile of the outcome expected without treatment.

use benefair_cohort::Sampling;
use serde::{Deserialize, Serialize};

const STEPS: usize = 100;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ByNeed {
    /// The weight of the worst off. The best off have 1.
    pub(crate) most: f64,
    /// The need at each percentile of the study's people, from 0 to 100.
    percentiles: Vec<f64>,
}

impl ByNeed {
    pub(super) fn new(most: f64, needs: &[f64], sampling: &Sampling) -> ByNeed {
        let mut rows = Vec::from_iter((0..needs.len()).filter(|&row| sampling.weight(row) > 0.0));
        rows.sort_by(|&a, &b| needs[a].total_cmp(&needs[b]));
        let mut total = 0.0;
        let up_to = Vec::from_iter(rows.iter().map(|&row| {
            total += sampling.weight(row);
            total
        }));
        let at = |step: usize| {
            up_to.partition_point(|&weight| weight < total * step as f64 / STEPS as f64).min(rows.len() - 1)
        };
        ByNeed { most, percentiles: (0..=STEPS).map(|step| needs[rows[at(step)]]).collect() }
    }

    /// People of equal need get the weight of the middle of their percentiles.
    pub(super) fn weight(&self, need: f64) -> f64 {
        let all = &self.percentiles;
        let (below, up_to) = (all.partition_point(|&own| own < need), all.partition_point(|&own| own <= need));
        let step = match below {
            _ if up_to > below => (below + up_to - 1) as f64 / 2.0,
            0 => 0.0,
            1..=STEPS => (below - 1) as f64 + (need - all[below - 1]) / (all[below] - all[below - 1]),
            _ => STEPS as f64,
        };
        1.0 + (self.most - 1.0) * step / STEPS as f64
    }

    pub(super) fn is_valid(&self) -> bool {
        self.most >= 1.0 && self.percentiles.len() == STEPS + 1 && self.percentiles.is_sorted()
    }
}
