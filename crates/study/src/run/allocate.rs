use std::collections::BTreeMap;

use benefair_cohort::{Received, Status, report_progress};
use benefair_policy::{Counterfactual, Movement, Rule, Terms, any_option, crossing_share, overlap};
use benefair_table::{BenefitData, OptionColumn, Table};

use super::ingredients::{averages, mean_costs};
use super::worksheets::Describer;
use crate::deploy::scorer::Scored;
use crate::own::learner::{Given, Learner};
use crate::plan::{AllocatePlan, Sharers, check_costs};
use crate::recipes::{Ingredients, LIMITED_UT};
use crate::results::columns::check_id;
use crate::results::decisions;
use crate::results::{
    AllocatedPolicies, AllocatedPolicy, AllocationResults, CohortSummary, Named, Names, Reasons, correct, format_for,
};
use crate::run::comparisons::{Compared, Comparison, Gatherer, Target, compare, is_too_few};
use crate::run::shares::{InGroups, Listed, Shares};
use crate::{Decisions, Error, Settings, warnings};

const TOO_FEW: &str = "there are too few people or clusters for an interval";
const NO_OUTCOMES: &str = "there are no outcomes to judge by";

/// Builds policies on the benefits in the column `settings.benefit`, which were estimated elsewhere.
///
/// Several columns, between commas, are the benefits of several options.
pub fn allocate(table: &Table, settings: &Settings) -> Result<(AllocationResults, Decisions), Error> {
    let plan = AllocatePlan::new(settings, table)?;
    report_progress("Reading the table", 0, None);
    let data = table.benefits(&plan.roles, &plan.benefits, plan.decision.as_ref())?;
    check_id(data.origin.roles.id.as_deref())?;
    plan.own.check_scores(&data.people)?;
    let cohort = CohortSummary::new(&data.origin, &data.people, &data.sampling);
    let names = Names {
        groups: cohort.group_names(),
        options: plan.option_names(&data)?,
        sites: data.circumstances.sites.names.clone(),
    };

    report_progress("Building the policies", 0, None);
    let (scored, current) = (scored(&data.options)?, data.received.as_ref().map(Received::as_chances));
    let (people, sampling, costs, limits) =
        (&data.people, &data.sampling, data.costs.as_ref(), data.circumstances.limits());
    check_costs(costs, names.options.len())?;
    let columns = &data.origin.roles.limits;
    let plain = scored.menu(people, sampling, (costs, limits))?;
    let sharers =
        Sharers { names: &names, menu: &plain, current: current.as_deref(), places_by: columns.places_by.as_deref() };
    let (terms, mut warnings) = plan.rationing.terms(&sharers)?;
    let (menu, for_the_free) = (plain.clone(), Terms { supply: terms.supply.left_to_choose(&plain), ..terms.clone() });
    let seed = plan.estimation.seed.child("own", 0);
    let given = Given {
        people,
        sampling,
        costs,
        closed: &scored.closed,
        status: limits.status,
        terms: &for_the_free,
        summary: &cohort,
        seed,
    };
    let learner = Learner::new(given, &plan.own)?;
    let scorer = learner.fit(menu.benefits(), sampling)?;
    let own = scorer.score(people, Default::default())?;
    let menu = menu.with_own(&own)?;
    let describer = Describer {
        learner: &learner,
        scorer: &scorer,
        plan: &plan.own,
        people,
        menu: &menu,
        names: &names,
        limits: columns,
    };
    let ingredients = Ingredients {
        averages: averages(&menu, menu.benefits(), |row| limits.status_of(row) == Status::Free),
        costs: mean_costs(&menu),
        ..Ingredients::default()
    };
    let built = terms
        .allot(&ingredients.three_and(&plan.rationing.added), &menu)
        .map_err(|error| sharers.reword(error.into()))?;
    let mut decided = decisions::draw(&menu, &built, plan.estimation.seed).map_err(|error| sharers.reword(error))?;
    let policies = Vec::from_iter(Listed::all(current.as_deref(), &built));

    let compared = gaps(&data, &describer, &policies, &plan)?;
    let shares = Shares::new(&menu, data.people.groups(), &names)?;
    let (pool, mut reasons) = (shares.pool()?, Reasons::default());
    let overall = |target: Target| compared.gaps.get(&target).map(|gaps| gaps.overall);
    let fitted_benefit_gap = reasons.explain(overall(Target::Benefit), "fitted_benefit_gap", TOO_FEW);
    let describe = |&policy: &Listed| {
        let (Listed { name, chances, rule }, (audit, audits)) = (policy, shares.audit(policy, None)?);
        reasons.explain_audit(&audit, &format!("policies.{name}"));
        let [rate_gaps, spend_gaps] =
            [Target::Rate(name), Target::Spending(name)].map(|target| compared.gaps.get(&target));
        let known = InGroups {
            rate_gaps,
            spend_gaps,
            gains: Err(NO_OUTCOMES),
            over_bf: Vec::new(),
            bounds: Vec::new(),
            audits,
            site_gains: Vec::new(),
            also: Named::new(),
        };
        let movement = current.as_ref().map(|current| Movement::new(&pool, &any_option(current), &any_option(chances)));
        let described = AllocatedPolicy {
            rates: shares.rates(chances),
            gap: reasons.explain(overall(Target::Rate(name)), format!("policies.{name}.gap"), TOO_FEW),
            predicted_gain: data.sampling.mean(|row| menu.predicted_gain(chances, row)),
            benefit_fairness: audit,
            treated_without_benefit: menu.treated_without_benefit(chances),
            thresholds: rule.and_then(|rule| shares.thresholds(rule)),
            movement: movement.transpose()?,
            distribution: shares.distribution(policy, known, &mut reasons),
            worksheet: describer.worksheet(policy),
        };
        Ok((name.to_owned(), described))
    };
    let mut described = policies.iter().map(describe).collect::<Result<Named<_>, Error>>()?;
    correct(described.values_mut().flat_map(|policy| policy.distribution.p_values()));

    warnings.extend(warnings::of_input(&data.origin, &data.people, None, &data.sampling, &cohort));
    let past = data.origin.roles.cluster.as_deref().zip(data.received.as_ref());
    warnings.extend(warnings::of_draw(&menu, (plan.only.as_deref().unwrap_or("bf"), &decided), past));
    warnings.extend(warnings::of_groups(&compared.likeness, &cohort));
    warnings.extend(warnings::of_allocation(&menu, &built, &cohort.group_names()));
    warnings.extend(describer.warnings());
    let capped = described.get(LIMITED_UT).map(|own| &own.distribution);
    warnings.extend(warnings::blind_cap_missed(capped, built.terms.max_gap, &warnings));
    warnings::sort(&mut warnings);
    let both = built.get("cf").zip(built.get("ut"));
    let overlap = both.map(|(cf, ut)| overlap(&pool, &any_option(&cf.chances), &any_option(&ut.chances)));
    let settings = plan.record(&data);
    let results = AllocationResults {
        format: format_for(&warnings, Some(&settings)).max(if menu.options() > 1 { 2 } else { 1 }),
        reference: names.groups[0].clone(),
        budget: shares.budget(&built),
        policies: AllocatedPolicies::of(described)?,
        allowed_columns: describer.allowed_columns(),
        limits: shares.limits(&built, (&settings, current.as_deref()), None)?,
        crossing_share: crossing_share(&pool),
        cf_ut_overlap: overlap.transpose()?.flatten(),
        unavailable: reasons.0,
        cohort,
        settings,
        fitted_benefit_gap,
        warnings,
    };
    decided.retain(|name, _| plan.only.as_ref().is_none_or(|only| only == name));
    Ok((results, Decisions::new(data.origin.rows.clone(), data.origin.ids.clone(), &menu, &names.options, decided)))
}

fn scored(options: &[OptionColumn]) -> Result<Scored, Error> {
    let counterfactual = options.iter().filter_map(|option| option.counterfactual.clone()).map(Counterfactual::new);
    let has_closed = options.iter().any(|option| option.closed.contains(&true));
    Ok(Scored {
        benefits: options.iter().map(|option| option.benefit.clone()).collect(),
        counterfactual: counterfactual.collect::<Result<_, _>>()?,
        closed: options.iter().filter(|_| has_closed).map(|option| option.closed.clone()).collect(),
        own: Vec::new(),
    })
}

/// No gaps at all if there are too few people. The benefits are only columns here, so a gap needs a regression unless the
/// policy reads covariates alone.
fn gaps<'a>(
    data: &BenefitData,
    describer: &Describer,
    policies: &[Listed<'a>],
    plan: &AllocatePlan,
) -> Result<Compared<Target<'a>>, Error> {
    let (menu, covariates, reference) = (describer.menu, data.people.covariates(), data.people.membership().rows_in(0));
    let is_covariate = |name: &String| covariates.iter().any(|own| own.name() == name);
    let is_blind = |rule: &Rule| {
        rule.has_own_score() && menu.limits().units.is_empty() && describer.columns(rule).iter().all(is_covariate)
    };
    let decompose = |pair: &Comparison, all: &mut Gatherer<Target<'a>>| {
        all.add(Target::Benefit, pair.observed(&menu.best_benefit())?);
        for &Listed { name, chances, rule } in policies {
            let any = any_option(chances);
            let unmoved = rule.is_some_and(is_blind).then(|| Vec::from_iter(reference.iter().map(|&row| any[row])));
            all.add(
                Target::Rate(name),
                unmoved.map_or_else(|| pair.observed(&any), |unmoved| pair.known(&any, &unmoved))?,
            );
            if menu.has_costs() {
                all.add(Target::Spending(name), pair.observed(&menu.spending(chances))?);
            }
        }
        Ok(())
    };
    match compare((&data.people, &data.sampling), &plan.estimation, |_| false, decompose) {
        Err(error) if is_too_few(&error) => Ok(Compared { gaps: BTreeMap::new(), likeness: Vec::new() }),
        other => other,
    }
}
