use std::cmp::Reverse;

use rayon::prelude::*;

use crate::build::benefit_fair::{Boundary, Search};
use crate::build::distribution::{CHUNK, Distribution, slack, ties};

/// The positive benefits from the greatest down, each with the total weight down to it.
pub(crate) struct Sorted {
    cumulative: Vec<(f64, f64)>,
    floor: f64,
}

impl Sorted {
    pub(crate) fn of(distribution: &Distribution) -> Sorted {
        let weighted = |(entry, &benefit): (usize, &f64)| (benefit, distribution.weight(entry));
        let mut entries: Vec<_> =
            distribution.benefits.par_iter().enumerate().with_min_len(CHUNK).map(weighted).collect();
        entries.retain(|&(benefit, _)| benefit > distribution.floor);
        Sorted::new(entries, distribution.floor)
    }

    /// From benefits above `floor`, each with its own weight.
    pub(super) fn new(mut entries: Vec<(f64, f64)>, floor: f64) -> Sorted {
        sort(&mut entries, 2);
        let mut total = 0.0;
        for (_, weight) in &mut entries {
            total += *weight;
            *weight = total;
        }
        Sorted { cumulative: entries, floor }
    }

    pub(crate) fn cumulative(&self) -> &[(f64, f64)] {
        &self.cumulative
    }

    /// The weight of the benefits above this one, and of those that are tied with it.
    pub(crate) fn above_and_at(&self, benefit: f64) -> (f64, f64) {
        let (low, high) = ties(benefit, self.floor);
        let above = self.weight_while(|other| other > high);
        (above, self.weight_while(|other| other >= low) - above)
    }

    /// The weight of the greatest benefits, down to the last that passes the test.
    pub(super) fn weight_while(&self, test: impl Fn(f64) -> bool) -> f64 {
        let count = self.cumulative.partition_point(|&(benefit, _)| test(benefit));
        count.checked_sub(1).map_or(0.0, |last| self.cumulative[last].1)
    }
}

impl Search for Sorted {
    fn boundary(&mut self, budget: f64) -> Option<Boundary> {
        let covered = self.cumulative.partition_point(|&(_, total)| total <= budget + slack(budget));
        let &(benefit, _) = self.cumulative.get(covered)?;
        let (above, at) = self.above_and_at(benefit);
        Some(Boundary { benefit, above, at })
    }
}

/// Halves by selection a fixed number of times, so that ties fall the same way on any number of threads.
fn sort(entries: &mut [(f64, f64)], halvings: usize) {
    // Positive numbers are ordered as their bits are.
    let key = |&(benefit, _): &(f64, f64)| Reverse(benefit.to_bits());
    if halvings == 0 || entries.len() < 1 << 15 {
        return entries.sort_unstable_by_key(key);
    }
    let (top, _, bottom) = entries.select_nth_unstable_by_key(entries.len() / 2, key);
    rayon::join(|| sort(top, halvings - 1), || sort(bottom, halvings - 1));
}
