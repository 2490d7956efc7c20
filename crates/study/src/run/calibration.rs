//! The true benefit by tenth of the estimated one.

use benefair_cohort::Sampling;

use super::evidence::Evidence;
use crate::results::{Reasons, Tenth};

/// Tenths are taken within each fold. A fold's model is low on the whole just when the fold's own outcomes are high,
/// which tenths across the folds would show as a falling slope.
pub(super) fn by_tenth(&Evidence { cohort, benefits, events, .. }: &Evidence, reasons: &mut Reasons) -> Vec<Tenth> {
    let (sampling, folds, benefit) = (cohort.sampling(), benefits.folds(), benefits.out_of_fold());
    let tenths = tenths(sampling, benefit, (0..folds.count()).map(|fold| folds.held_out(fold)));
    let describe = |tenth: u8| {
        let is_member = |row: usize| tenths[row] == tenth;
        let mean_benefit = sampling.mean_among(is_member, |row| benefit[row])?;
        let true_benefit = benefits.any_option().average(cohort, events, is_member);
        Some(Tenth { tenth: tenth.into(), mean_benefit, true_benefit })
    };
    let all = Vec::from_iter((1..=10).filter_map(describe));
    explained(all, reasons)
}

/// Each person's tenth, from 1, within their own set of rows. Ties stay together.
pub(super) fn tenths(sampling: &Sampling, benefit: &[f64], sets: impl IntoIterator<Item = Vec<usize>>) -> Vec<u8> {
    let weight = |rows: &[usize]| rows.iter().map(|&row| sampling.weight(row)).sum::<f64>();
    let mut tenths = vec![0; benefit.len()];
    for mut rows in sets {
        rows.sort_by(|&a, &b| benefit[a].total_cmp(&benefit[b]));
        let (total, mut below) = (weight(&rows), 0.0);
        for tie in rows.chunk_by(|&a, &b| benefit[a] == benefit[b]) {
            let middle = (below + weight(tie) / 2.0) / total;
            tie.iter().for_each(|&row| tenths[row] = ((10.0 * middle) as u8).min(9) + 1);
            below += weight(tie);
        }
    }
    tenths
}

/// Notes why any of them has no true benefit.
pub(super) fn explained(all: Vec<Tenth>, reasons: &mut Reasons) -> Vec<Tenth> {
    let whole = all.iter().all(|tenth| tenth.true_benefit.is_some()).then_some(());
    reasons.explain(whole, "calibration", "too few people in a tenth, or too few clusters, were treated or untreated");
    all
}
