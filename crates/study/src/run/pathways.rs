//! What `cf` would do and cost with each pathway removed.

use benefair_policy::Terms;

use super::built::Built;
use super::counterfactuals::Removal;
use super::evidence::Evidence;
use crate::Error;
use crate::results::PathwayResults;
use crate::shares::Shares;

/// In the order direct, indirect, total. Each of the `others` is freed once it is described.
pub(super) fn side_by_side(
    evidence: &Evidence,
    shares: &Shares,
    chosen: &Built,
    others: Vec<Removal>,
) -> Result<Vec<PathwayResults>, Error> {
    let describe = |built: &Built| {
        let [bf, cf, _] = built.three()?;
        Ok::<_, Error>(PathwayResults {
            pathway: built.pathway,
            rates: shares.rates(&cf.fitted.chances),
            gain: evidence.evaluation.gain_of(cf.out_of_fold)?,
            price_of_fairness: evidence.evaluation.difference_of(bf.out_of_fold, cf.out_of_fold)?,
        })
    };
    // Only `cf` is wanted, so `ut` gets a cap that cannot bind.
    let max_gap = Some(if chosen.menu.has_costs() { f64::MAX } else { 1.0 });
    let terms = Terms { max_gap, max_min: false, ..chosen.allotments.terms.clone() };
    let mut pathways = vec![describe(chosen)?];
    for removal in others {
        pathways.push(describe(&Built::new(evidence, &removal, &terms)?)?);
    }
    pathways.sort_by_key(|results| results.pathway as usize);
    Ok(pathways)
}
