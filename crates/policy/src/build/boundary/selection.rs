use benefair_cohort::vectorised;
use rayon::prelude::*;

use super::Sorted;
use crate::build::benefit_fair::{Boundary, Search};
use crate::build::distribution::{CHUNK, Distribution, TOLERANCE};

/// Fewer benefits are simply sorted.
const FEW: usize = 2_048;

/// Brackets the boundary with a sample, and sorts only the benefits in the bracket.
/// If the bracket misses, it sorts them all; the answer is the same either way.
pub(crate) struct Selection<'a> {
    pub(crate) distribution: &'a Distribution<'a>,
}

impl Search for Selection<'_> {
    fn boundary(&mut self, budget: f64) -> Option<Boundary> {
        if self.distribution.benefits.len() > FEW {
            let (low, high) = self.bracket(budget / self.distribution.total());
            match self.sorted_between(low, high).boundary(budget) {
                Some(boundary) if (low..=high).contains(&boundary.benefit) => return Some(boundary),
                None if low <= self.distribution.floor => return None,
                _ => {}
            }
        }
        Sorted::of(self.distribution).boundary(budget)
    }
}

impl Selection<'_> {
    /// Two benefits between which the given share of the weight is very likely to run out.
    fn bracket(&self, share: f64) -> (f64, f64) {
        let Distribution { benefits, floor, .. } = self.distribution;
        let size = (benefits.len() as f64).powf(2.0 / 3.0) as u64;
        // Stepping by the golden ratio spreads the sample evenly whatever the rows' pattern.
        let entry = |step: u64| {
            ((u128::from(step.wrapping_mul(0x9e37_79b9_7f4a_7c15)) * benefits.len() as u128) >> 64) as usize
        };
        let mut sample =
            Vec::from_iter((0..size).map(entry).map(|entry| (benefits[entry], self.distribution.weight(entry))));
        let total: f64 = sample.iter().map(|(_, weight)| weight).sum();
        let margin = 2.0 * sample.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
        sample.retain(|(benefit, _)| benefit > floor);

        let mut sample = Sorted::new(sample, *floor);
        let mut runs_out_at = |budget: f64| match budget > 0.0 {
            true => sample.boundary(budget).map_or(*floor, |boundary| boundary.benefit),
            false => f64::MAX,
        };
        (runs_out_at(share * total + margin), runs_out_at(share * total - margin))
    }

    /// The benefits from `low` to `high`, and their ties, under one entry for all that are greater.
    fn sorted_between(&self, low: f64, high: f64) -> Sorted {
        let Distribution { benefits, weights, floor } = self.distribution;
        let bottom = (low * (1.0 - 2.0 * TOLERANCE)).max(floor.next_up());
        let top = high * (1.0 + 2.0 * TOLERANCE);
        let scan = |(chunk, benefits): (usize, &[f64])| {
            let (inside, above) = place(benefits, bottom, top);
            let above = weights.as_ref().map_or(above as f64, |weights| {
                benefits
                    .iter()
                    .zip(&weights[chunk * CHUNK..])
                    .map(|(&benefit, weight)| f64::from(benefit > top) * weight)
                    .sum()
            });
            // The bracket's ends may be tied with very many benefits, so each gets one entry.
            let (mut entries, mut at_low, mut at_high) = (vec![(f64::INFINITY, above)], 0.0, 0.0);
            for entry in inside {
                let (benefit, weight) = (benefits[entry], self.distribution.weight(chunk * CHUNK + entry));
                match benefit {
                    _ if benefit == low => at_low += weight,
                    _ if benefit == high => at_high += weight,
                    _ => entries.push((benefit, weight)),
                }
            }
            entries.extend([(low, at_low), (high, at_high)].into_iter().filter(|&(_, weight)| weight > 0.0));
            entries
        };
        let parts: Vec<Vec<(f64, f64)>> = benefits.par_chunks(CHUNK).enumerate().map(scan).collect();
        Sorted::new(parts.concat(), *floor)
    }
}

/// Which of a chunk's benefits lie from `bottom` to `top`, and how many lie above.
fn place(benefits: &[f64], bottom: f64, top: f64) -> (Vec<usize>, usize) {
    // Nearly all the time goes here, so this loop has no branch.
    let mut flags = [0_u8; CHUNK];
    let above = vectorised(
        #[inline(always)]
        || {
            let flagged = flags.iter_mut().zip(benefits);
            flagged.for_each(move |(flag, &benefit)| *flag = u8::from((bottom <= benefit) & (benefit <= top)));
            benefits.iter().filter(move |&&benefit| benefit > top).count()
        },
    );
    // Few are inside, so the flags are read sixteen at a time.
    let mut inside = Vec::new();
    for (at, &sixteen) in flags.as_chunks::<16>().0.iter().enumerate() {
        let mut bits = u128::from_le_bytes(sixteen);
        while bits != 0 {
            inside.push(16 * at + bits.trailing_zeros() as usize / 8);
            bits &= bits - 1;
        }
    }
    (inside, above)
}
