//! Finds one threshold without sorting everyone.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::Threshold;
use crate::ladder::{Ladder, TOLERANCE};

/// Sums are taken over chunks of this size and then in order, so threads cannot change their rounding.
pub(crate) const CHUNK: usize = 1 << 14;
/// Shorter lines are simply sorted.
const SHORT: usize = 2_048;

/// Benefits that wait for treatment, with their weights.
pub(crate) struct Line<'a> {
    pub(crate) benefits: Cow<'a, [f64]>,
    pub(crate) weights: Option<Cow<'a, [f64]>>,
    /// A benefit must be above this to count as positive.
    pub(crate) floor: f64,
}

/// A benefit this near zero is rounding error: 1e-14 of the largest in size, and never more than 1e-12.
pub(crate) fn floor(largest: f64) -> f64 {
    (largest * 1e-14).min(1e-12)
}

impl Line<'_> {
    pub(crate) fn weight(&self, at: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[at])
    }

    pub(crate) fn ladder(&self) -> Ladder {
        let rung = |(at, &benefit): (usize, &f64)| (benefit, self.weight(at));
        let mut rungs: Vec<(f64, f64)> = self.benefits.par_iter().enumerate().with_min_len(CHUNK).map(rung).collect();
        rungs.retain(|&(benefit, _)| benefit > self.floor);
        Ladder::new(rungs, self.floor)
    }

    /// Algorithm 1 for a budget given as a weight, out of the line's `total`.
    ///
    /// A sample brackets the boundary, and only the benefits in the bracket are sorted.
    /// If the bracket misses, everything is; the answer is the same either way.
    pub(crate) fn threshold(&self, budget: f64, total: f64) -> Threshold {
        if self.benefits.len() > SHORT {
            let (low, high) = self.bracket(budget / total);
            let ladder = self.short_ladder(low, high);
            if ladder.boundary(budget).map_or(low <= self.floor, |boundary| low <= boundary && boundary <= high) {
                return ladder.threshold(budget);
            }
        }
        self.ladder().threshold(budget)
    }

    /// Two benefits between which the given share of the weight is very likely to run out.
    fn bracket(&self, share: f64) -> (f64, f64) {
        let count = self.benefits.len();
        let size = (count as f64).powf(2.0 / 3.0) as usize;
        // Stepping by the golden ratio spreads the sample evenly whatever the rows' pattern.
        let place = |step: u64| ((u128::from(step.wrapping_mul(0x9e37_79b9_7f4a_7c15)) * count as u128) >> 64) as usize;
        let mut sample: Vec<(f64, f64)> =
            (0..size as u64).map(place).map(|at| (self.benefits[at], self.weight(at))).collect();
        let (total, squares) = sample.iter().fold((0.0, 0.0), |(sum, squares), (_, w)| (sum + w, squares + w * w));
        let margin = 2.0 * f64::sqrt(squares);
        sample.retain(|&(benefit, _)| benefit > self.floor);
        let sample = Ladder::new(sample, self.floor);
        let at = |weight: f64| if weight > 0.0 { sample.boundary(weight).unwrap_or(self.floor) } else { f64::MAX };
        (at(share * total + margin), at(share * total - margin))
    }

    /// The benefits from `low` to `high`, and their ties, under one rung for all that are greater.
    fn short_ladder(&self, low: f64, high: f64) -> Ladder {
        let bottom = (low * (1.0 - 2.0 * TOLERANCE)).max(self.floor.next_up());
        let top = high * (1.0 + 2.0 * TOLERANCE);
        let scan = |(chunk, benefits): (usize, &[f64])| {
            let mut inside = [0_u16; CHUNK];
            let (mut count, mut above) = (0, 0_usize);
            for (at, &benefit) in benefits.iter().enumerate() {
                inside[count % CHUNK] = at as u16;
                count += usize::from((bottom <= benefit) & (benefit <= top));
                above += usize::from(benefit > top);
            }
            let above = self.weights.as_ref().map_or(above as f64, |weights| {
                benefits.iter().zip(&weights[chunk * CHUNK..]).map(|(&benefit, w)| f64::from(benefit > top) * w).sum()
            });
            // The bracket's ends may be tied with much of the line, so each gets one rung.
            let (mut rungs, mut at_low, mut at_high) = (vec![(f64::INFINITY, above)], 0.0, 0.0);
            for at in inside[..count].iter().map(|&at| usize::from(at)) {
                let (benefit, weight) = (benefits[at], self.weight(chunk * CHUNK + at));
                match benefit {
                    _ if benefit == low => at_low += weight,
                    _ if benefit == high => at_high += weight,
                    _ => rungs.push((benefit, weight)),
                }
            }
            rungs.extend([(low, at_low), (high, at_high)].into_iter().filter(|&(_, weight)| weight > 0.0));
            rungs
        };
        let parts: Vec<Vec<(f64, f64)>> = self.benefits.par_chunks(CHUNK).enumerate().map(scan).collect();
        Ladder::new(parts.concat(), self.floor)
    }
}
