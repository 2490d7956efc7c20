//! What `cf` would do and cost with each pathway removed.

use benefair_policy::Allocator;

use super::built::Built;
use super::counterfactuals::Removal;
use super::evidence::Evidence;
use crate::Error;
use crate::results::{PathwayResults, Rates};

/// In the order direct, indirect, total. Each of the `others` is freed once it is described.
pub(super) fn side_by_side(
    evidence: &Evidence,
    chosen: &Built,
    others: Vec<Removal>,
    allocator: &Allocator,
) -> Result<Vec<PathwayResults>, Error> {
    let mut pathways = vec![describe(evidence, chosen)?];
    for removal in others {
        pathways.push(describe(evidence, &Built::new(evidence.cohort, evidence.benefits, &removal, allocator)?)?);
    }
    pathways.sort_by_key(|results| results.pathway as usize);
    Ok(pathways)
}

fn describe(evidence: &Evidence, built: &Built) -> Result<PathwayResults, Error> {
    let [bf, cf, _] = built.each()?;
    Ok(PathwayResults {
        pathway: built.pathway,
        rates: Rates::new(&built.pool, &cf.assignment.probabilities),
        gain: evidence.evaluation.gains(cf.out_of_fold)?.gain,
        price_of_fairness: evidence.evaluation.difference(bf.out_of_fold, cf.out_of_fold)?,
    })
}
