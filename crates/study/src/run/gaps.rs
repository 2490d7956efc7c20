//! Algorithm 2: why the groups are treated at different rates.

use std::sync::Arc;

use benefair_cohort::{Pathway, People, Sampling};
use benefair_decompose::Decomposition;
use benefair_policy::{Allotment, Counterfactual, Menu, any_option};

use super::built::Built;
use super::counterfactuals::Counterfactuals;
use super::evidence::Evidence;
use crate::Error;
use crate::comparisons::{Compared, Comparison, Gatherer, compare, is_too_few};
use crate::plan::StudyPlan;
use crate::scorer::Scored;
use crate::shares::{best_benefit, best_counterfactual, spending};

/// What a gap is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    /// Under the policy with this name.
    Rate(&'static str),
    Spending(&'static str),
    /// The true benefit of treatment by any option, and of one option.
    Benefit,
    BenefitOf(usize),
    FittedBenefit,
    /// In the world where the unfair pathway is removed.
    CounterfactualBenefit,
    CounterfactualRate,
}

/// Algorithm 2 for one group against the reference. Steps 2 and 4, which compare the distributions of the benefit and of
/// the counterfactual benefit, are in `distributions.rs`.
fn algorithm_2(
    pair: &Comparison,
    evidence: &Evidence,
    built: &Built,
    moved: &Moved,
    all: &mut Gatherer<Target>,
) -> Result<(), Error> {
    let (menu, benefits) = (&built.menu, evidence.benefits);

    // Step 1. Decompose the gap in treatment, and in spending: now, and under each policy.
    all.add(Target::Rate("current"), pair.observed(&any_option(evidence.current))?);
    if menu.has_costs() {
        all.add(Target::Spending("current"), pair.observed(&spending(menu, evidence.current))?);
    }
    let mut policies = Vec::from_iter(built.all());
    policies.sort_by_key(|policy| policy.fitted.rule != built.allotments.policies.bf.rule);
    for alike in policies.chunk_by(|first, next| first.fitted.rule == next.fitted.rule) {
        let (rate, spent) = moved.policy(pair, menu, alike[0].fitted)?;
        for policy in alike {
            all.add(Target::Rate(policy.name), rate.clone());
            spent.iter().for_each(|spent| all.add(Target::Spending(policy.name), spent.clone()));
        }
    }

    // Step 3. Decompose the gap in benefit: the true one through its scores, and the fitted one as the paper does.
    let of_any = pair.scores(benefits.scores().benefit(), evidence.events)?;
    for option in (0..menu.options()).filter(|&option| is_open_to_all(menu, option)) {
        let own = if menu.options() == 1 { of_any.clone() } else { of_option(pair, evidence, option)? };
        all.add(Target::BenefitOf(option), own);
    }
    all.add(Target::Benefit, of_any);
    all.add(Target::FittedBenefit, pair.known(&best_benefit(menu), &best_benefit(&moved.menu))?);
    Ok(())
}

/// Every gap of every group.
pub(super) fn explain(
    evidence: &Evidence,
    built: &Built,
    counterfactuals: &Counterfactuals,
    plan: &StudyPlan,
) -> Result<Compared<Target>, Error> {
    let (people, sampling, scorer) = (evidence.cohort.people(), evidence.cohort.sampling(), &counterfactuals.scorer);
    let rows = people.membership().rows_in(0);
    let (reference, costs) = (people.select(&rows), evidence.costs.map(|costs| costs.select(&rows)));
    let of_group = |pair: &Comparison, all: &mut Gatherer<Target>| {
        let in_group = reference.all_in_one_of(pair.group, people.membership().count());
        let scored = scorer.score(&in_group)?;
        let menu = scored.menu(&in_group, &Sampling::uniform(rows.len()), costs.as_ref())?;
        let moved = Moved { menu, is_known: plan.costs_are_covariates() };
        algorithm_2(pair, evidence, built, &moved, all)?;

        // Beyond the paper: check that the unfair pathway is gone.
        let switched = switched(counterfactuals, (&reference, &rows), &scored, pair.group)?;
        let switched = Moved { menu: moved.menu.with_counterfactual(&switched)?, ..moved };
        let of_benefit = pair.known(&best_counterfactual(&built.menu), &best_counterfactual(&switched.menu))?;
        all.add(Target::CounterfactualBenefit, of_benefit);
        if !scorer.mediators.is_empty() && built.allotments.scarce {
            let [_, cf, _] = built.three()?;
            all.add(Target::CounterfactualRate, switched.policy(pair, &built.menu, cf.fitted)?.0);
        }
        Ok(())
    };
    let is_resampled = |target| matches!(target, Target::Rate(_) | Target::Benefit | Target::FittedBenefit);
    let mut compared = compare((people, sampling), &plan.estimation, is_resampled, of_group)?;

    // An option's gap is among those who could get it.
    for option in (0..built.menu.options()).filter(|&option| !is_open_to_all(&built.menu, option)) {
        let open = sampling.among(|row| built.menu.is_open(option, row))?;
        let of_group = |pair: &Comparison, all: &mut Gatherer<Target>| {
            of_option(pair, evidence, option).map(|own| all.add(Target::BenefitOf(option), own))
        };
        match compare((people, &open), &plan.estimation, |_| false, of_group) {
            Err(error) if is_too_few(&error) => {}
            among_open => compared.gaps.extend(among_open?.gaps),
        }
    }
    Ok(compared)
}

fn is_open_to_all(menu: &Menu, option: usize) -> bool {
    (0..menu.people()).all(|row| menu.is_open(option, row))
}

fn of_option(pair: &Comparison, evidence: &Evidence, option: usize) -> Result<Arc<Decomposition>, Error> {
    let option = evidence.benefits.each_option()[option];
    pair.scores(option.scores, evidence.events.map(|events| option.in_scores(events)).as_ref())
}

/// The people of the reference group, moved to another.
struct Moved<'a> {
    menu: Menu<'a>,
    /// Whether a policy is a known function of the group and the covariates, whose value in the other group needs no
    /// regression. It is not if it also depends on costs that are no covariates.
    is_known: bool,
}

impl Moved<'_> {
    /// A policy's gap in rates and, if there are costs, in spending.
    fn policy(
        &self,
        pair: &Comparison,
        menu: &Menu,
        policy: &Allotment,
    ) -> Result<(Arc<Decomposition>, Option<Arc<Decomposition>>), Error> {
        let moved = policy.rule.chances(&self.menu)?;
        let decompose = |values: Vec<f64>, moved: Vec<f64>| {
            if self.is_known { pair.known(&values, &moved) } else { pair.observed(&values) }
        };
        let spent = menu.has_costs().then(|| decompose(spending(menu, &policy.chances), spending(&self.menu, &moved)));
        Ok((decompose(any_option(&policy.chances), any_option(&moved))?, spent.transpose()?))
    }
}

/// The reference people's counterfactual benefits when their group is switched within the counterfactual world, where
/// everyone already has the baseline's mediators. `in_group` has their scores in the other group.
fn switched(
    Counterfactuals { chosen, scorer, .. }: &Counterfactuals,
    (reference, rows): (&People, &[usize]),
    in_group: &Scored,
    group: usize,
) -> Result<Vec<Counterfactual>, Error> {
    if scorer.pathway == Pathway::Indirect {
        return scorer.counterfactual(reference, &in_group.benefits, |_| group);
    }
    // Everyone is scored as the baseline, so the switch changes nothing.
    let of_reference = |(row, share, benefit)| Some((rows.binary_search(&row).ok()?, share, benefit));
    chosen
        .fitted
        .iter()
        .map(|option| Ok(Counterfactual::from_copies(option.copies().filter_map(of_reference))?))
        .collect()
}
