//! The coarsening of the paper's ventilation study: benefits in one percentile count as equal.

use crate::Threshold;
use crate::ladder::{TOLERANCE, slack};
use crate::line::Line;

/// The least positive benefit in each percentile, in rising order. Empty when nothing is coarsened.
#[derive(Default)]
pub(crate) struct Percentiles(Vec<f64>);

impl Percentiles {
    /// Tied benefits stay together, in the percentile where the first of them falls.
    pub(crate) fn of(line: &Line, total: f64) -> Percentiles {
        let mut least: Vec<f64> = Vec::new();
        let (mut percentile, mut above) = (0, 0.0);
        for (benefit, down_to_here) in line.ladder().benefits() {
            let own = ((above + slack(total)) * 100.0 / total) as usize;
            match least.last_mut() {
                Some(last) if own == percentile || benefit >= *last * (1.0 - 2.0 * TOLERANCE) => *last = benefit,
                _ => {
                    least.push(benefit);
                    percentile = own;
                }
            }
            above = down_to_here;
        }
        least.reverse();
        Percentiles(least)
    }

    /// Replaces each positive benefit by the least of its percentile.
    pub(crate) fn coarsen<'a>(&self, mut line: Line<'a>) -> Line<'a> {
        if !self.0.is_empty() {
            for benefit in line.benefits.to_mut() {
                let reached = self.0.partition_point(|least| least <= benefit);
                *benefit = reached.checked_sub(1).map_or(*benefit, |at| self.0[at]);
            }
        }
        line
    }

    /// Makes a threshold on coarsened benefits apply to the benefits themselves.
    pub(crate) fn widen(&self, threshold: Threshold) -> Threshold {
        if self.0.is_empty() || threshold.benefit == 0.0 {
            return threshold;
        }
        let next = self.0.iter().find(|&&least| least > threshold.benefit);
        Threshold { high: next.map_or(f64::MAX, |next| next * (1.0 - TOLERANCE)), ..threshold }
    }
}
