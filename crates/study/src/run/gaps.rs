//! Algorithm 2: why the groups are treated at different rates.

use std::sync::Arc;

use super::outcomes::Outcomes;
use benefair_cohort::{Costs, Pathway, People, Sampling};
use benefair_decompose::Decomposition;
use benefair_policy::{Counterfactual, Menu, any_option};

use super::built::Built;
use super::counterfactuals::Counterfactuals;
use super::distributions;
use super::evidence::Evidence;
use super::shares::{Listed, Shares};
use crate::Error;
use crate::deploy::scorer::Scored;
use crate::plan::StudyPlan;
use crate::results::Distributions;
use crate::run::comparisons::{Compared, Comparison, Gatherer, Target, compare, is_too_few};

/// Something that a policy's chances give each person on a menu.
type PerPerson<'a> = dyn Fn(&Menu, &[Vec<f64>]) -> Vec<f64> + 'a;

/// Algorithm 2. Each group is compared with the reference. `costs` are as the table gives them.
pub(super) fn algorithm_2<'a>(
    (outcomes, costs): (&Outcomes, Option<&Costs>),
    built: &'a Built,
    shares: &Shares,
    counterfactuals: &Counterfactuals,
    plan: &StudyPlan,
) -> Result<(Compared<Target<'a>>, Distributions), Error> {
    let evidence = &outcomes.main;
    let (people, sampling, menu) = (evidence.cohort.people(), evidence.everyone, &built.menu);
    let is_known = plan.costs_are_covariates() && evidence.limits.is_empty();
    let rows = people.membership().rows_in(0);
    let [costs, unmoved_costs] = [costs, evidence.costs].map(|costs| costs.map(|costs| costs.select(&rows)));
    let of_group = |pair: &Comparison, all: &mut Gatherer<Target<'a>>| {
        let reference = people.select(&rows);
        let in_group = reference.all_in_one_of(pair.group, people.membership().count());
        let (scored, costs) =
            (counterfactuals.scorer.score(&in_group)?, counterfactuals.scorer.costs(&in_group, costs.clone())?);
        let switched = switched(counterfactuals, (reference, &rows), &scored, pair.group)?;
        // A large study's memory peaks in what follows.
        let in_group = in_group.without_covariates();
        let moved = scored.menu(&in_group, &Sampling::uniform(rows.len()), (costs.as_ref(), Default::default()))?;
        let moved = Moved { pair, factual: menu, menu: moved, is_known };

        // Step 1. Decompose the gap in treatment: now, and under each policy.
        moved.each_policy(built, all)?;
        // Step 3. Decompose the gap in benefit: the true one through its scores, and the fitted one as the paper does.
        if evidence.left_out.is_empty() {
            true_benefits(pair, outcomes, menu, all)?;
        }
        all.add(Target::FittedBenefit, pair.known(&menu.best_benefit(), &moved.menu.best_benefit())?);

        // Beyond the paper: check that the unfair pathway is gone.

        let costs = if counterfactuals.scorer.pathway.moves_group() { unmoved_costs.as_ref() } else { costs.as_ref() };
        let switched = Moved { menu: moved.menu.with_costs(costs)?.with_counterfactual(&switched)?, ..moved };
        all.add(
            Target::CounterfactualBenefit,
            pair.known(&menu.best_counterfactual(), &switched.menu.best_counterfactual())?,
        );
        if !counterfactuals.scorer.mediators.is_empty() && built.allotments.scarce {
            all.add(Target::CounterfactualRate, switched.policy(built.get("cf")?)?.0);
        }
        Ok(())
    };
    let is_resampled = |target| matches!(target, Target::Rate(_) | Target::Benefit | Target::FittedBenefit);
    let mut compared = compare((people, sampling), &plan.estimation, is_resampled, of_group)?;
    if !evidence.left_out.is_empty() {
        // The true benefit is known only among those who are compared.
        let of_group = |pair: &Comparison, all: &mut Gatherer<Target<'a>>| true_benefits(pair, outcomes, menu, all);
        compared
            .gaps
            .extend(compare((people, evidence.cohort.sampling()), &plan.estimation, is_resampled, of_group)?.gaps);
    }
    add_closed_options(&mut compared, evidence, menu, plan)?;

    // Steps 2 and 4. Compare the groups' distributions of the benefit, and of the counterfactual benefit.
    Ok((compared, distributions::of(shares, menu.groups())?))
}

/// Of any option, and of each that is open to all. Of an offer, also the gaps in its use.
fn true_benefits(pair: &Comparison, outcomes: &Outcomes, menu: &Menu, all: &mut Gatherer<Target>) -> Result<(), Error> {
    if let Some(Evidence { cohort, benefits, events, .. }) = outcomes.take_up {
        all.add(Target::UseIfOffered, pair.observed(&benefits.treated_scores(cohort))?);
        all.add(Target::ExtraUse, pair.scores(benefits.scores().benefit(), events)?);
    }
    let evidence = &outcomes.main;
    let of_any = pair.scores(evidence.benefits.scores().benefit(), evidence.events)?;
    for option in (0..menu.options()).filter(|&option| is_open_to_all(menu, option)) {
        let own = if menu.options() == 1 { of_any.clone() } else { of_option(pair, evidence, option)? };
        all.add(Target::BenefitOf(option), own);
    }
    all.add(Target::Benefit, of_any);
    Ok(())
}

/// An option's gap is among those who could get it.
fn add_closed_options(
    compared: &mut Compared<Target>,
    evidence: &Evidence,
    menu: &Menu,
    plan: &StudyPlan,
) -> Result<(), Error> {
    let (people, sampling) = (evidence.cohort.people(), evidence.cohort.sampling());
    for option in (0..menu.options()).filter(|&option| !is_open_to_all(menu, option)) {
        let open = sampling.among(|row| menu.is_open(option, row))?;
        let of_group = |pair: &Comparison, all: &mut Gatherer<Target>| {
            of_option(pair, evidence, option).map(|own| all.add(Target::BenefitOf(option), own))
        };
        match compare((people, &open), &plan.estimation, |_| false, of_group) {
            Err(error) if is_too_few(&error) => {}
            among_open => compared.gaps.extend(among_open?.gaps),
        }
    }
    Ok(())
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
    pair: &'a Comparison,
    /// Everyone, as they are.
    factual: &'a Menu<'a>,
    menu: Menu<'a>,
    /// Whether a policy is a known function of the group and the covariates, whose value in the other group needs no
    /// regression. It is not if it also depends on an institution's limits, or on costs that are no covariates.
    is_known: bool,
}

impl Moved<'_> {
    /// Policies with one rule share its decompositions.
    fn each_policy<'b>(&self, built: &'b Built, all: &mut Gatherer<Target<'b>>) -> Result<(), Error> {
        let (mut policies, bf) = (Vec::from_iter(built.all()), built.get("bf")?);
        policies.sort_by_key(|policy| policy.rule != bf.rule);
        for alike in policies.chunk_by(|first, next| first.rule == next.rule) {
            let (rate, spent) = self.policy(alike[0])?;
            for policy in alike {
                all.add(Target::Rate(policy.name), rate.clone());
                spent.iter().for_each(|spent| all.add(Target::Spending(policy.name), spent.clone()));
            }
        }
        Ok(())
    }

    /// A policy's gap in rates and, if there are costs, in spending.
    fn policy(&self, policy: Listed) -> Result<(Arc<Decomposition>, Option<Arc<Decomposition>>), Error> {
        let moved = policy.rule.filter(|_| self.is_known).map(|rule| rule.chances(&self.menu)).transpose()?;
        let decompose = |value: &PerPerson| match &moved {
            Some(moved) => self.pair.known(&value(self.factual, policy.chances), &value(&self.menu, moved)),
            None => self.pair.observed(&value(self.factual, policy.chances)),
        };
        let spent = self.factual.has_costs().then(|| decompose(&|menu, chances| menu.spending(chances)));
        Ok((decompose(&|_, chances| any_option(chances))?, spent.transpose()?))
    }
}

/// The reference people's counterfactual benefits when their group is switched within the counterfactual world, where
/// everyone already has the baseline's mediators. `in_group` has their scores in the other group.
fn switched(
    Counterfactuals { chosen, scorer, .. }: &Counterfactuals,
    (reference, rows): (People, &[usize]),
    in_group: &Scored,
    group: usize,
) -> Result<Vec<Counterfactual>, Error> {
    if scorer.pathway == Pathway::Indirect {
        return scorer.counterfactual(&reference, in_group, |_| group);
    }
    // Everyone is scored as the baseline, so the switch changes nothing.
    let of_reference = |(row, share, benefit)| Some((rows.binary_search(&row).ok()?, share, benefit));
    chosen
        .fitted
        .iter()
        .map(|option| Ok(Counterfactual::from_copies(option.copies().filter_map(of_reference))?))
        .collect()
}
