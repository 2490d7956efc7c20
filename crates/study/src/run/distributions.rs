use benefair_policy::{Error, Pool};

use crate::results::{ByGroup, Distributions};

const BINS: usize = 40;

/// Histograms of both benefits by group, over the range of the middle 99% of each.
pub(super) fn of(pool: &Pool) -> Result<Distributions, Error> {
    let counterfactual = pool.counterfactual().ok_or(Error::NoCounterfactual)?;
    let factual = || pool.benefits().iter().enumerate().map(|(row, &benefit)| (row, 1.0, benefit));
    let range = |mut values: Vec<f64>| {
        let (tail, last) = (values.len() / 200, values.len() - 1);
        [tail, last - tail].map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
    };
    let (first, second) =
        (range(pool.benefits().to_vec()), range(counterfactual.copies().map(|copy| copy.2).collect()));
    let (mut low, mut high) = (first[0].min(second[0]), first[1].max(second[1]));
    if high - low <= 1e-6 * high.abs() {
        // A constant benefit gets a range around it, with itself in the middle of a bin.
        let step = if high == 0.0 { 1.0 } else { high.abs() } / BINS as f64;
        (low, high) = (low - step * (BINS / 2) as f64 - step / 2.0, low + step * (BINS / 2) as f64 - step / 2.0);
    }
    let histogram = |cases: &mut dyn Iterator<Item = (usize, f64, f64)>| {
        let mut weights = [[0.0; BINS]; 2];
        for (row, share, benefit) in cases {
            let bin = (((benefit - low) / (high - low) * BINS as f64) as usize).min(BINS - 1);
            weights[pool.groups()[row].index()][bin] += share * pool.sampling().weight(row);
        }
        ByGroup::new(|group| {
            let total: f64 = weights[group.index()].iter().sum();
            weights[group.index()].iter().map(|weight| weight / total).collect()
        })
    };
    Ok(Distributions {
        edges: (0..=BINS).map(|edge| low + (high - low) * edge as f64 / BINS as f64).collect(),
        benefit: histogram(&mut factual()),
        counterfactual_benefit: histogram(&mut counterfactual.copies()),
    })
}
