use benefair_cohort::Error::{TooFewClusters, TooFewRows};
use benefair_cohort::report_progress;
use benefair_decompose::Error::{Data, LoneGroup};
use benefair_policy::{Assignment, Audit, Counterfactual, Movement, Policy, Pool};
use benefair_table::Table;

use crate::decisions::check_id;
use crate::plan::AllocatePlan;
use crate::results::{
    AllocatedPolicies, AllocatedPolicy, AllocationResults, BudgetSummary, CohortSummary, Rates, Reasons, format_for,
    treated_without_benefit,
};
use crate::{Decisions, Error, Settings, warnings};

const TOO_FEW: &str = "there are too few people or clusters for an interval";

/// Builds policies on the benefits in the column `settings.benefit`, which were estimated elsewhere.
pub fn allocate(table: &Table, settings: &Settings) -> Result<(AllocationResults, Decisions), Error> {
    let plan = AllocatePlan::new(settings)?;
    report_progress("Reading the table", 0, None);
    let data = table.benefits(&plan.roles, &plan.benefits, plan.decision.as_ref())?;
    check_id(data.origin.roles.id.as_deref())?;
    let (people, sampling, settings) = (&data.people, &data.sampling, plan.record(&data));

    report_progress("Building the policies", 0, None);
    let current: Option<Vec<f64>> = data.decisions.map(|decisions| decisions.into_iter().map(f64::from).collect());
    let allocator = plan.sharing.allocator(current.as_deref(), sampling)?;
    let counterfactual = data.counterfactual_benefit.map(Counterfactual::new).transpose()?;
    let mut pool = Pool::new(people.groups(), &data.benefit, sampling)?;
    if let Some(counterfactual) = &counterfactual {
        pool = pool.with_counterfactual(counterfactual)?;
    }
    let allocation = allocator.allocate(&pool)?;

    let decomposer = match plan.estimation.decomposer(people, sampling) {
        Err(LoneGroup(_) | Data(TooFewRows { .. } | TooFewClusters { .. })) => None,
        other => Some(other?),
    };
    let gap = |target: &[f64]| {
        Ok::<_, Error>(decomposer.as_ref().map(|models| models.observed(target)).transpose()?.map(|parts| parts.gap()))
    };
    let mut reasons = Reasons::default();
    let fitted_benefit_gap = reasons.explain(gap(&data.benefit)?, "fitted_benefit_gap", TOO_FEW);
    let mut describe = |name: &str, chances: &[f64], policy: Option<Policy>| {
        let audit = policy.map_or_else(|| Audit::new(&pool, chances), |policy| Audit::of_policy(&pool, &policy))?;
        reasons.explain_audit(&audit, name);
        Ok::<_, Error>(AllocatedPolicy {
            rates: Rates::new(&pool, chances),
            gap: reasons.explain(gap(chances)?, format!("policies.{name}.gap"), TOO_FEW),
            predicted_gain: sampling.mean(|row| chances[row] * data.benefit[row]),
            benefit_fairness: audit,
            treated_without_benefit: treated_without_benefit(&pool, chances),
            thresholds: policy,
            movement: current.as_ref().map(|current| Movement::new(&pool, current, chances)).transpose()?,
        })
    };
    let described = current.as_ref().map(|current| describe("current", current, None)).transpose()?;
    let mut built = |name, assignment: &Assignment| describe(name, &assignment.probabilities, Some(assignment.policy));
    let policies = AllocatedPolicies {
        current: described,
        bf: built("bf", &allocation.bf)?,
        cf: allocation.cf.as_ref().map(|cf| built("cf", cf)).transpose()?,
        ut: allocation.ut.as_ref().map(|ut| built("ut", ut)).transpose()?,
    };

    let cohort = CohortSummary::new(&data.origin, people, sampling);
    let mut warnings = warnings::of_input(&data.origin, people, None, sampling, &cohort);
    warnings.extend(decomposer.as_ref().and_then(|decomposer| warnings::of_groups(decomposer, &cohort)));
    warnings.extend(warnings::of_allocation(&pool, &allocation));
    warnings::sort(&mut warnings);
    let both = allocation.cf.as_ref().zip(allocation.ut.as_ref());
    let overlap = both.map(|(cf, ut)| benefair_policy::overlap(&pool, &cf.probabilities, &ut.probabilities));
    let results = AllocationResults {
        format: format_for(&warnings, Some(&settings)),
        cohort,
        settings,
        fitted_benefit_gap,
        budget: BudgetSummary::new(&pool, &allocation),
        policies,
        crossing_share: benefair_policy::crossing_share(&pool),
        cf_ut_overlap: overlap.transpose()?.flatten(),
        unavailable: reasons.0,
        warnings,
    };
    Ok((results, Decisions::draw(data.origin.rows, data.origin.ids, &pool, allocation, plan.estimation.seed)?))
}
