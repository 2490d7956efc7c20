//! Algorithm 2 for every target of a study.

use benefair_cohort::{Bootstrap, Gap, Group, Pathway, Sampling};
use benefair_decompose::{Decomposer, Decomposition};
use benefair_policy::{Allocation, Assignment, Counterfactual, Pool};

use super::pathways::Removals;
use super::policies::{Judge, assignments};
use crate::Error;
use crate::results::{BootstrapResults, CounterfactualGap, Policies};
use crate::scorer::Scorer;

pub(super) struct Gaps {
    pub(super) benefit: Gap,
    pub(super) fitted_benefit: Gap,
    pub(super) counterfactual: CounterfactualGap,
    pub(super) policies: Policies<Gap>,
    pub(super) bootstrap: Option<BootstrapResults>,
}

impl Gaps {
    pub(super) fn new(
        judge: &Judge,
        decomposer: &Decomposer,
        allocation: &Allocation,
        removals: &Removals,
        scorer: &Scorer,
        bootstrap: Option<&Bootstrap>,
    ) -> Result<Gaps, Error> {
        let Judge { cohort, benefits, pool, .. } = *judge;
        let (people, sampling) = (cohort.people(), cohort.sampling());
        let both_ways =
            |parts: Decomposition| (parts.gap(), bootstrap.and_then(|bootstrap| parts.bootstrap(bootstrap)));

        // The benefit and the policies are known functions, so x0's values in x1 come from scoring them there.
        let rows = people.rows_in(Group::X0);
        let moved = people.select(&rows).all_in(Group::X1);
        let (moved_benefits, moved_counterfactual) = scorer.score(&moved)?;
        let moved_pool = Pool::new(moved.groups(), &moved_benefits, &Sampling::uniform(rows.len()))?;
        let moved_pool = moved_pool.with_counterfactual(&moved_counterfactual)?;
        let known = |target: &[f64], moved: &[f64]| {
            let mut in_x1 = target.to_vec();
            rows.iter().zip(moved).for_each(|(&row, &value)| in_x1[row] = value);
            decomposer.known(target, &in_x1)
        };
        let policy = |assignment: &Assignment| {
            Ok::<_, Error>(both_ways(known(&assignment.probabilities, &assignment.policy.probabilities(&moved_pool)?)?))
        };
        let [bf, cf, ut] = assignments(allocation)?;
        let bf_gap = policy(bf)?;
        let other =
            |assignment: &Assignment| if assignment.policy == bf.policy { Ok(bf_gap) } else { policy(assignment) };
        let (cf_gap, ut_gap) = (other(cf)?, other(ut)?);
        let current = both_ways(decomposer.observed(judge.current)?);
        let benefit = both_ways(decomposer.with_events(benefits.scores().benefit(), benefits.events(cohort).as_ref())?);
        let fitted = both_ways(known(benefits.fitted(), &moved_benefits)?);

        // In the counterfactual world x is switched with the baseline's mediators held fixed.
        let chosen = &removals.chosen().fitted;
        let of_x0 = |counterfactual: &Counterfactual| {
            let own = |(row, share, benefit)| Some((rows.binary_search(&row).ok()?, share, benefit));
            Counterfactual::from_copies(counterfactual.copies().filter_map(own))
        };
        let switched = match (scorer.pathway, scorer.baseline) {
            (Pathway::Indirect, Group::X0) => Counterfactual::new(moved_benefits.clone())?,
            (Pathway::Indirect, Group::X1) => of_x0(&removals.of(Pathway::Total).fitted)?,
            _ => of_x0(chosen)?,
        };
        let switched_cf = cf.policy.probabilities(&moved_pool.clone().with_counterfactual(&switched)?)?;
        let same_world = scorer.mediators.is_none() || !allocation.scarce;
        let counterfactual = CounterfactualGap {
            benefit: known(&chosen.benefits(), &switched.benefits())?.gap(),
            cf: if same_world { cf_gap.0 } else { known(&cf.probabilities, &switched_cf)?.gap() },
        };

        let resampled = |bootstrap: &Bootstrap| {
            let unit = if sampling.is_clustered() { "Clusters" } else { "Rows" };
            Ok::<_, Error>(BootstrapResults {
                replicates: bootstrap.replicates(),
                method: format!(
                    "{unit} are resampled with replacement, and every fitted model is held fixed. \
                     The gaps hold each policy's thresholds fixed too; the thresholds and curves find them afresh."
                ),
                benefit_gap: benefit.1,
                fitted_benefit_gap: fitted.1,
                policies: Policies { current: current.1, bf: bf_gap.1, cf: cf_gap.1, ut: ut_gap.1 },
                thresholds: allocation.threshold_intervals(pool, bootstrap)?,
            })
        };
        Ok(Gaps {
            benefit: benefit.0,
            fitted_benefit: fitted.0,
            counterfactual,
            policies: Policies { current: current.0, bf: bf_gap.0, cf: cf_gap.0, ut: ut_gap.0 },
            bootstrap: bootstrap.map(resampled).transpose()?,
        })
    }
}
