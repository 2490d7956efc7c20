//! Everything that the bootstrap gives, from one drawing of the resamples.

use benefair_cohort::{Bootstrap, Statistics};
use benefair_policy::Curves;

use super::built::Built;
use super::evidence::Evidence;
use super::gaps::Gaps;
use crate::Error;
use crate::results::{BootstrapResults, Policies};

pub(super) fn intervals(
    evidence: &Evidence,
    built: &Built,
    gaps: &Gaps,
    bootstrap: &Bootstrap,
) -> Result<(BootstrapResults, Curves), Error> {
    let sampling = evidence.cohort.sampling();
    let thresholds = built.allocation.threshold_sweep(&built.pool)?;
    let curves = evidence.evaluation.curve_sweep(&built.allocation, &built.unseen)?;
    let Policies { current, bf, cf, ut } = &gaps.policies;
    let decompositions = [&gaps.benefit, &gaps.fitted_benefit, current, bf, cf, ut];

    let mut lists: Vec<&dyn Statistics> = vec![&thresholds, &curves];
    lists.extend(decompositions.map(|decomposition| decomposition as &dyn Statistics));
    let errors = bootstrap.std_errors_of_each(sampling, &lists);
    let (of_thresholds, of_curves, of_gaps) = (&errors[0], &errors[1], &errors[2..]);

    let [benefit_gap, fitted_benefit_gap, current, bf, cf, ut] =
        std::array::from_fn(|at| decompositions[at].resampled_gap(&of_gaps[at]));
    let unit = if sampling.is_clustered() { "Clusters" } else { "Rows" };
    let results = BootstrapResults {
        replicates: bootstrap.replicates(),
        method: format!(
            "{unit} are resampled with replacement, and every fitted model is held fixed. \
             The gaps hold each policy's thresholds fixed too; the thresholds and curves find them afresh."
        ),
        benefit_gap,
        fitted_benefit_gap,
        policies: Policies { current, bf, cf, ut },
        thresholds: thresholds.intervals(sampling, of_thresholds),
    };
    Ok((results, curves.curves(of_curves)))
}
