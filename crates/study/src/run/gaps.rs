//! Algorithm 2: why the groups are treated at different rates.

use std::sync::Arc;

use benefair_cohort::{Gap, Group, Pathway, Sampling};
use benefair_decompose::{Decomposer, Decomposition};
use benefair_policy::{Assignment, Counterfactual, Pool};

use super::built::Built;
use super::counterfactuals::Counterfactuals;
use super::distributions;
use super::evidence::Evidence;
use crate::Error;
use crate::results::{CounterfactualGap, Distributions, Policies};

pub(super) struct Gaps {
    /// Equal policies share one decomposition.
    pub(super) policies: Policies<Arc<Decomposition>>,
    pub(super) benefit: Decomposition,
    pub(super) fitted_benefit: Decomposition,
    pub(super) distributions: Distributions,
    pub(super) counterfactual: CounterfactualGap,
}

pub(super) fn explain(
    evidence: &Evidence,
    decomposer: &Decomposer,
    built: &Built,
    counterfactuals: &Counterfactuals,
) -> Result<Gaps, Error> {
    let benefits = evidence.benefits;
    let rows = evidence.cohort.people().rows_in(Group::X0);
    let people = evidence.cohort.people().select(&rows).all_in(Group::X1);
    let (moved_benefits, moved_counterfactual) = counterfactuals.scorer.score(&people)?;
    let pool = Pool::new(people.groups(), &moved_benefits, &Sampling::uniform(rows.len()))?;
    let moved = Moved { decomposer, rows, pool: pool.with_counterfactual(&moved_counterfactual)? };

    // Step 1. Decompose the gap in treatment: now, and under each policy.
    let [bf, cf, ut] = built.each()?.map(|policy| policy.assignment);
    let of_bf = moved.policy(bf)?;
    let of = |other: &Assignment| if other.policy == bf.policy { Ok(of_bf.clone()) } else { moved.policy(other) };
    let current = Arc::new(decomposer.observed(evidence.current)?);
    let policies = Policies { current, cf: of(cf)?, ut: of(ut)?, bf: of_bf };

    // Steps 2 and 4. Compare the groups' distributions of the benefit, and of the counterfactual benefit.
    let distributions = distributions::of(&built.pool, &counterfactuals.chosen.fitted);

    // Step 3. Decompose the gap in benefit: the true one through its scores, and the fitted one as the paper does.
    let benefit = decomposer.with_events(benefits.scores().benefit(), evidence.events)?;
    let fitted_benefit = moved.decompose(benefits.fitted(), &moved_benefits)?;

    // Beyond the paper: check that the unfair pathway is gone.
    let switched = moved.switched(counterfactuals)?;
    let removal_moves_mediators = counterfactuals.scorer.mediators.is_some() && built.allocation.scarce;
    let counterfactual = CounterfactualGap {
        benefit: moved.decompose(&counterfactuals.chosen.fitted.benefits(), &switched.benefits())?.gap(),
        cf: if removal_moves_mediators { moved.switched_policy(cf, &switched)? } else { policies.cf.gap() },
    };
    Ok(Gaps { policies, benefit, fitted_benefit, distributions, counterfactual })
}

/// The people of x0, moved to x1.
///
/// A fitted benefit or a policy is a known function, so its value in the other group needs no regression.
struct Moved<'a> {
    decomposer: &'a Decomposer,
    /// Their rows in the cohort.
    rows: Vec<usize>,
    pool: Pool<'a>,
}

impl Moved<'_> {
    /// Decomposes a function, given its `values` for everyone and its values for the `moved` people.
    fn decompose(&self, values: &[f64], moved: &[f64]) -> Result<Decomposition, Error> {
        let mut in_x1 = values.to_vec();
        self.rows.iter().zip(moved).for_each(|(&row, &value)| in_x1[row] = value);
        Ok(self.decomposer.known(values, &in_x1)?)
    }

    fn policy(&self, assignment: &Assignment) -> Result<Arc<Decomposition>, Error> {
        self.decompose(&assignment.probabilities, &assignment.policy.probabilities(&self.pool)?).map(Arc::new)
    }

    /// Their counterfactual benefit when the group is switched within the counterfactual world, where everyone
    /// already has the baseline's mediators.
    fn switched(&self, counterfactuals: &Counterfactuals) -> Result<Counterfactual, Error> {
        let Counterfactuals { chosen, total, scorer, .. } = counterfactuals;
        if (scorer.pathway, scorer.baseline) == (Pathway::Indirect, Group::X0) {
            // Their mediators are their own, so this is their benefit in x1.
            return Ok(Counterfactual::new(self.pool.benefits().to_vec())?);
        }
        // With the indirect pathway removed towards x1, the switch adds the direct one. Otherwise it changes nothing.
        let everyone = total.as_ref().unwrap_or(&chosen.fitted);
        let of_x0 = |(row, share, benefit)| Some((self.rows.binary_search(&row).ok()?, share, benefit));
        Ok(Counterfactual::from_copies(everyone.copies().filter_map(of_x0))?)
    }

    fn switched_policy(&self, assignment: &Assignment, switched: &Counterfactual) -> Result<Gap, Error> {
        let chances = assignment.policy.probabilities(&self.pool.clone().with_counterfactual(switched)?)?;
        Ok(self.decompose(&assignment.probabilities, &chances)?.gap())
    }
}
