use std::collections::BTreeMap;

use benefair_cohort::{Received, report_progress};
use benefair_policy::{Counterfactual, Menu, Movement, Rule, any_option, crossing_share, overlap};
use benefair_table::{BenefitData, OptionColumn, Table};

use crate::comparisons::{Compared, Comparison, Gatherer, compare, is_too_few};
use crate::decisions::{self, check_id};
use crate::plan::AllocatePlan;
use crate::results::{
    AllocatedPolicies, AllocatedPolicy, AllocationResults, CohortSummary, Names, Reasons, correct, format_for,
};
use crate::scorer::Scored;
use crate::shares::{InGroups, Shares, best_benefit, predicted_gain, spending, treated_without_benefit};
use crate::{Decisions, Error, Settings, warnings};

const TOO_FEW: &str = "there are too few people or clusters for an interval";
const NO_OUTCOMES: &str = "there are no outcomes to judge by";

/// What a gap is in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Benefit,
    Rate(&'static str),
    Spending(&'static str),
}

/// A policy's name, its chances and, unless it is the current decisions, its rule.
type Policy<'a> = (&'static str, &'a [Vec<f64>], Option<&'a Rule>);

/// Builds policies on the benefits in the column `settings.benefit`, which were estimated elsewhere.
///
/// Several columns, between commas, are the benefits of several options.
pub fn allocate(table: &Table, settings: &Settings) -> Result<(AllocationResults, Decisions), Error> {
    let plan = AllocatePlan::new(settings)?;
    report_progress("Reading the table", 0, None);
    let data = table.benefits(&plan.roles, &plan.benefits, plan.decision.as_ref())?;
    check_id(data.origin.roles.id.as_deref())?;
    let cohort = CohortSummary::new(&data.origin, &data.people, &data.sampling);
    let names = Names { groups: cohort.group_names(), options: plan.option_names(&data)? };

    report_progress("Building the policies", 0, None);
    let (scored, current) = (scored(&data.options)?, data.received.as_ref().map(Received::as_chances));
    let terms = plan.sharing.terms(&names.options, current.as_deref(), data.costs.as_ref(), &data.sampling)?;
    let menu = scored.menu(&data.people, &data.sampling, data.costs.as_ref())?;
    let built = terms.allot(&menu)?;
    let now = current.as_deref().map(|chances| ("current", chances, None));
    let policies = built.policies.iter().map(|(name, policy)| (name, &policy.chances[..], Some(&policy.rule)));
    let policies: Vec<Policy> = now.into_iter().chain(policies).collect();

    let compared = gaps(&data, &menu, &policies, &plan)?;
    let shares = Shares::new(&menu, data.people.groups(), &names)?;
    let (pool, mut reasons) = (shares.pool()?, Reasons::default());
    let overall = |target| compared.gaps.get(&target).map(|gaps| gaps.overall);
    let fitted_benefit_gap = reasons.explain(overall(Target::Benefit), "fitted_benefit_gap", TOO_FEW);
    let mut describe = |(name, chances, rule): Policy| {
        let audit = shares.audit(chances, rule)?;
        reasons.explain_audit(&audit, name);
        let [rate_gaps, spend_gaps] =
            [Target::Rate(name), Target::Spending(name)].map(|target| compared.gaps.get(&target));
        let known = InGroups { rate_gaps, spend_gaps, gains: Err(NO_OUTCOMES) };
        let movement = current.as_ref().map(|current| Movement::new(&pool, &any_option(current), &any_option(chances)));
        Ok::<_, Error>(AllocatedPolicy {
            rates: shares.rates(chances),
            gap: reasons.explain(overall(Target::Rate(name)), format!("policies.{name}.gap"), TOO_FEW),
            predicted_gain: data.sampling.mean(|row| predicted_gain(&menu, chances, row)),
            benefit_fairness: audit,
            treated_without_benefit: treated_without_benefit(&menu, chances),
            thresholds: rule.and_then(|rule| shares.thresholds(rule)),
            movement: movement.transpose()?,
            distribution: shares.distribution(name, (chances, rule), known, &mut reasons),
        })
    };
    let mut current = now.map(&mut describe).transpose()?;
    correct(current.iter_mut().flat_map(|current| current.distribution.p_values()));
    let described = built
        .policies
        .named()
        .map(|&(name, policy)| describe((name, &policy.chances, Some(&policy.rule))))
        .transpose()?;

    let mut warnings = warnings::of_input(&data.origin, &data.people, None, &data.sampling, &cohort);
    warnings.extend(warnings::of_groups(&compared.likeness, &cohort));
    warnings.extend(warnings::of_allocation(&menu, &built));
    warnings::sort(&mut warnings);
    let both = built.policies.cf.as_ref().zip(built.policies.ut.as_ref());
    let overlap = both.map(|(cf, ut)| overlap(&pool, &any_option(&cf.chances), &any_option(&ut.chances)));
    let settings = plan.record(&data);
    let results = AllocationResults {
        format: format_for(&warnings, Some(&settings)).max(if menu.options() > 1 { 2 } else { 1 }),
        reference: names.groups[0].clone(),
        budget: shares.budget(&built),
        policies: AllocatedPolicies { current, bf: described.bf, cf: described.cf, ut: described.ut, mm: described.mm },
        crossing_share: crossing_share(&pool),
        cf_ut_overlap: overlap.transpose()?.flatten(),
        unavailable: reasons.0,
        cohort,
        settings,
        fitted_benefit_gap,
        warnings,
    };
    let decided = decisions::draw(&menu, &built, plan.estimation.seed);
    Ok((results, Decisions::new(data.origin.rows.clone(), data.origin.ids.clone(), &menu, &names.options, decided)))
}

fn scored(options: &[OptionColumn]) -> Result<Scored, Error> {
    let counterfactual = options.iter().filter_map(|option| option.counterfactual.clone()).map(Counterfactual::new);
    let has_closed = options.iter().any(|option| option.closed.contains(&true));
    Ok(Scored {
        benefits: options.iter().map(|option| option.benefit.clone()).collect(),
        counterfactual: counterfactual.collect::<Result<_, _>>()?,
        closed: options.iter().filter(|_| has_closed).map(|option| option.closed.clone()).collect(),
    })
}

/// No gaps at all if there are too few people. The benefits are only columns here, so every gap needs a regression.
fn gaps(data: &BenefitData, menu: &Menu, policies: &[Policy], plan: &AllocatePlan) -> Result<Compared<Target>, Error> {
    let decompose = |pair: &Comparison, all: &mut Gatherer<Target>| {
        all.add(Target::Benefit, pair.observed(&best_benefit(menu))?);
        for &(name, chances, _) in policies {
            all.add(Target::Rate(name), pair.observed(&any_option(chances))?);
            if menu.has_costs() {
                all.add(Target::Spending(name), pair.observed(&spending(menu, chances))?);
            }
        }
        Ok(())
    };
    match compare((&data.people, &data.sampling), &plan.estimation, |_| false, decompose) {
        Err(error) if is_too_few(&error) => Ok(Compared { gaps: BTreeMap::new(), likeness: Vec::new() }),
        other => other,
    }
}
