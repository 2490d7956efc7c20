use benefair_cohort::Membership;
use benefair_policy::Error::NoCounterfactual;

use super::shares::Shares;
use crate::Error;
use crate::results::{ByGroup, Distributions};

const BINS: usize = 40;

/// Histograms of both benefits by group, over the range of the middle 99% of each.
pub(super) fn of(shares: &Shares, groups: Membership) -> Result<Distributions, Error> {
    let pool = shares.pool()?;
    let counterfactual = pool.counterfactual().ok_or(NoCounterfactual)?;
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
    let histogram = |cases: &mut dyn Iterator<Item = (usize, f64, f64)>, is_member: &dyn Fn(usize) -> bool| {
        let mut weights = [0.0; BINS];
        for (row, share, benefit) in cases.filter(|(row, ..)| is_member(*row)) {
            let bin = (((benefit - low) / (high - low) * BINS as f64) as usize).min(BINS - 1);
            weights[bin] += share * pool.sampling().weight(row);
        }
        let total: f64 = weights.iter().sum();
        Vec::from_iter(weights.iter().map(|weight| if total > 0.0 { weight / total } else { 0.0 }))
    };
    Ok(Distributions {
        edges: (0..=BINS).map(|edge| low + (high - low) * edge as f64 / BINS as f64).collect(),
        benefit: ByGroup::new(|side| histogram(&mut factual(), &|row| pool.groups()[row] == side)),
        counterfactual_benefit: ByGroup::new(|side| {
            histogram(&mut counterfactual.copies(), &|row| pool.groups()[row] == side)
        }),
        by_group: shares.if_many(|group| {
            let is_member = |row: usize| groups.of(row) == group;
            Some([histogram(&mut factual(), &is_member), histogram(&mut counterfactual.copies(), &is_member)])
        }),
    })
}
