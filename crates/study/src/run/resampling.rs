//! The curves, and what the bootstrap gives for two groups and a yes-or-no decision.

use benefair_cohort::{Bootstrap, Statistics};
use benefair_policy::{Allocation, Curves, Pool};

use super::built::Built;
use super::evidence::Evidence;
use crate::Error;
use crate::results::{BootstrapResults, Named, Policies};
use crate::run::comparisons::{Compared, Target};

/// One sort serves every resample only if each person has one benefit and the cap has a closed form. Otherwise the
/// curves are found by rebuilding the policies, and each group's gaps carry their own bootstrap intervals.
pub(super) fn intervals(
    evidence: &Evidence,
    built: &Built,
    gaps: &Compared<Target>,
    bootstrap: &Bootstrap,
) -> Result<(Option<BootstrapResults>, Curves), Error> {
    let (splits, unseen) = (evidence.benefits.splits(), built.unseen.iter().map(Pool::of).collect::<Option<Vec<_>>>());
    let (Some(pool), Some(unseen)) = (Pool::of(&built.menu), unseen) else {
        let curves = evidence.pooled(splits.len(), |evaluation, split| {
            evaluation.rebuilt_curves(&built.allotments, &built.unseen[split], splits[split].folds())
        })?;
        return Ok((None, curves));
    };
    let (sampling, allocation) = (evidence.cohort.sampling(), Allocation::of(built.allotments.clone(), &pool)?);
    // A sweep holds everyone in two orders, so each is dropped before the next is made.
    let errors_of = |sweep: &dyn Statistics| bootstrap.std_errors(sampling, |weights| sweep.under(weights));
    let thresholds = allocation.threshold_sweep(&pool).map(|sweep| sweep.intervals(sampling, &errors_of(&sweep)))?;
    let first = evidence.in_split(0)?.curve_sweep(&allocation, &unseen[0])?;
    let errors = errors_of(&first);
    // The splits' errors are much alike, so the first one's serve for all.
    let curves = evidence.pooled(splits.len(), |evaluation, split| match split {
        0 => Ok(first.curves(&errors)),
        _ => Ok(evaluation.curve_sweep(&allocation, &unseen[split])?.curves(&errors)),
    })?;

    let resampled = |target: Target| gaps.gaps.get(&target)?.by_group[1]?.resampled;
    let mut policies =
        Named::from_iter(built.all().map(|policy| (policy.name.to_owned(), resampled(Target::Rate(policy.name)))));
    // A further policy is left out if it has no such gap, since JSON cannot tell that from its absence.
    policies.retain(|name, gap| gap.is_some() || ["current", "bf", "cf", "ut"].contains(&name.as_str()));
    let unit = if sampling.is_clustered() { "Clusters" } else { "Rows" };
    let results = BootstrapResults {
        replicates: bootstrap.replicates(),
        method: format!(
            "{unit} are resampled with replacement, and every fitted model is held fixed. \
             The gaps hold each policy's thresholds fixed too; the thresholds and curves find them afresh."
        ),
        benefit_gap: resampled(Target::Benefit),
        fitted_benefit_gap: resampled(Target::FittedBenefit),
        policies: Policies::of(policies)?,
        thresholds,
    };
    Ok((Some(results), curves))
}
