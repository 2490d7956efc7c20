use rand::Rng;
use rayon::prelude::*;

use crate::{Error, Sampling, Seed, checkpoint};

const BATCH: usize = 256;

/// Resamples rows, or whole clusters, with replacement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bootstrap {
    replicates: usize,
    seed: Seed,
}

impl Bootstrap {
    /// The fewest replicates allowed.
    pub const MIN: usize = 10;
    /// The most replicates allowed.
    pub const MAX: usize = 10_000;

    /// A bootstrap with this many replicates.
    pub fn new(replicates: usize, seed: Seed) -> Result<Bootstrap, Error> {
        let (min, max) = (Bootstrap::MIN, Bootstrap::MAX);
        if !(min..=max).contains(&replicates) {
            return Err(Error::Count { what: "the number of bootstrap replicates", found: replicates, min, max });
        }
        Ok(Bootstrap { replicates, seed })
    }

    /// The number of replicates.
    pub fn replicates(&self) -> usize {
        self.replicates
    }

    /// The standard error of each of a list of statistics.
    ///
    /// `statistics` receives one weight per row: its sampling weight times the number of times that
    /// it was drawn. A replicate's NaN or infinite value is left out, and a statistic with fewer
    /// than two values left has no standard error.
    pub fn std_errors(&self, sampling: &Sampling, statistics: impl Fn(&[f64]) -> Vec<f64> + Sync) -> Vec<Option<f64>> {
        self.std_errors_of_each(sampling, &[&statistics]).remove(0)
    }

    /// The same for several lists, which share one drawing of the resamples.
    #[doc(hidden)]
    pub fn std_errors_of_each(&self, sampling: &Sampling, lists: &[&dyn Statistics]) -> Vec<Vec<Option<f64>>> {
        let buffers = || (vec![0_u8; sampling.units()], vec![0.0; sampling.rows()]);
        let replicate = |(counts, weights): &mut (Vec<u8>, Vec<f64>), replicate: usize| {
            checkpoint();
            self.draw(replicate, counts);
            weigh(sampling, counts, weights);
            Vec::from_iter(lists.iter().map(|list| list.under(weights)))
        };
        let replicates: Vec<_> = (0..self.replicates).into_par_iter().map_init(buffers, replicate).collect();
        let std_error = |list: usize, statistic: usize| {
            let values = replicates.iter().filter_map(|lists| lists[list].get(statistic).copied());
            deviation(values.filter(|value| value.is_finite()).collect())
        };
        let of_list =
            |list: usize| (0..replicates[0][list].len()).map(|statistic| std_error(list, statistic)).collect();
        (0..lists.len()).map(of_list).collect()
    }

    /// Counts how often one replicate draws each unit.
    fn draw(&self, replicate: usize, counts: &mut [u8]) {
        let mut rng = self.seed.stream("bootstrap", replicate as u64);
        let units = counts.len();
        counts.fill(0);
        // Each draw takes 32 random bits, which is even to a part in a thousand for 4 million units.
        let mut bits = [0; 4 * BATCH];
        for first in (0..units).step_by(BATCH) {
            rng.fill_bytes(&mut bits);
            for &draw in bits.as_chunks::<4>().0.iter().take(units - first) {
                counts[((u64::from(u32::from_le_bytes(draw)) * units as u64) >> 32) as usize] += 1;
            }
        }
    }
}

/// Numbers that can be worked out afresh from any weights of the rows.
pub trait Statistics: Sync {
    /// The numbers, given one weight per row.
    fn under(&self, weights: &[f64]) -> Vec<f64>;
}

impl<F: Fn(&[f64]) -> Vec<f64> + Sync> Statistics for F {
    fn under(&self, weights: &[f64]) -> Vec<f64> {
        self(weights)
    }
}

/// Sets each row's weight to its sampling weight times its unit's count.
fn weigh(sampling: &Sampling, counts: &[u8], weights: &mut [f64]) {
    if sampling.is_clustered() {
        weights.iter_mut().enumerate().for_each(|(row, weight)| *weight = f64::from(counts[sampling.unit(row)]));
    } else {
        weights.iter_mut().zip(counts).for_each(|(weight, &count)| *weight = f64::from(count));
    }
    weights.iter_mut().zip(sampling.weights().unwrap_or_default()).for_each(|(weight, own)| *weight *= own);
}

fn deviation(values: Vec<f64>) -> Option<f64> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (count >= 2.0).then(|| (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt())
}
