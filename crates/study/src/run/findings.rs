//! Gathers the steps' values into `Results`, with a reason for each missing value, and the warnings.

use benefair_benefit::StrongestCovariate;
use benefair_cohort::Group;
use benefair_decompose::Decomposer;
use benefair_policy::{Curves, crossing_share, overlap};
use benefair_table::{Roles, StudyData};

use super::built::Built;
use super::counterfactuals::Counterfactuals;
use super::evidence::Evidence;
use super::gaps::Gaps;
use super::policies::{NOT_BINARY, Valuation};
use crate::plan::StudyPlan;
use crate::results::{
    BootstrapResults, BudgetSummary, CohortSummary, FORMAT, PathwayResults, PriceOfFairness, Reasons, Results,
    TypeBounds, format_for,
};
use crate::{Error, warnings};

const NO_BOOTSTRAP: &str = "the bootstrap was turned off";
const NO_MEDIATORS: &str = "there are no mediators, so the direct pathway is the only one";

pub(super) struct Findings<'a> {
    pub(super) evidence: Evidence<'a>,
    pub(super) built: &'a Built<'a>,
    pub(super) pathways: Vec<PathwayResults>,
    pub(super) gaps: Gaps,
    pub(super) resampled: Option<(BootstrapResults, Curves)>,
}

impl Findings<'_> {
    /// The results, as yet without warnings.
    pub(super) fn into_results(self, names: &CohortSummary, plan: &StudyPlan) -> Result<Results, Error> {
        let Findings { evidence, built, pathways, gaps, resampled } = self;
        let Evidence { cohort, benefits, evaluation, .. } = evidence;
        let (bootstrap, curves) = resampled.unzip();
        let [bf, cf, ut] = built.each()?;
        let mut reasons = Reasons::default();

        let strongest = strongest_covariate(&evidence, &plan.roles, &mut reasons)?;
        reasons.explain(plan.roles.mediators.first(), "pathways.indirect", NO_MEDIATORS);
        let average_benefit = benefits.average(cohort)?;
        let sensitivity = benefits.predictions().sensitivity(cohort, &average_benefit, |_| 1.0)?;
        let sensitivity = sensitivity.map(|sensitivity| sensitivity.against(strongest.as_ref()));
        let mut balance = benefits.balance(cohort)?;
        balance[0].column.clone_from(&plan.roles.protected);
        let valuation = Valuation { evidence, built, average_benefit, strongest: strongest.as_ref() };
        let cf_ut_overlap = overlap(&built.pool, &cf.assignment.probabilities, &ut.assignment.probabilities)?;

        Ok(Results {
            format: FORMAT,
            cohort: names.clone(),
            settings: plan.record(),
            average_benefit,
            sensitivity: reasons.explain(sensitivity, "sensitivity", "the outcome models leave no noise"),
            benefit_gap: gaps.benefit.gap(),
            fitted_benefit_gap: gaps.fitted_benefit.gap(),
            counterfactual_gap: gaps.counterfactual,
            heterogeneity: *benefits.heterogeneity(),
            candidates: benefits.candidates().to_vec(),
            overlap: reasons.explain(benefits.overlap().cloned(), "overlap", "the propensity was given, not estimated"),
            balance,
            distributions: gaps.distributions,
            budget: BudgetSummary::new(&built.pool, &built.allocation),
            policies: valuation.of_each(gaps.policies.map(|gap| gap.gap()), names, &mut reasons)?,
            price_of_fairness: PriceOfFairness {
                cf: evaluation.difference(bf.out_of_fold, cf.out_of_fold)?,
                ut: evaluation.difference(bf.out_of_fold, ut.out_of_fold)?,
            },
            crossing_share: reasons.explain(crossing_share(&built.pool), "crossing_share", "no group has two people"),
            cf_ut_overlap: reasons.explain(cf_ut_overlap, "cf_ut_overlap", "neither policy treats anyone"),
            pathways,
            curves: reasons.explain(curves, "curves", NO_BOOTSTRAP),
            types: reasons.explain(type_bounds(&evidence)?, "types", NOT_BINARY),
            bootstrap: reasons.explain(bootstrap, "bootstrap", NO_BOOTSTRAP),
            strongest_covariate: strongest,
            truth: None,
            unavailable: reasons.0,
            warnings: Vec::new(),
        })
    }
}

pub(super) fn with_warnings(
    results: Results,
    data: &StudyData,
    evidence: &Evidence,
    built: &Built,
    decomposer: &Decomposer,
    counterfactuals: &Counterfactuals,
) -> Results {
    let StudyData { cohort, origin, decision, outcome, .. } = data;
    let (people, sampling, names) = (cohort.people(), cohort.sampling(), &results.cohort);
    let (outcome, decision) = ((&*outcome.column, cohort.outcomes()), (&*decision.column, cohort.decisions()));

    let mut all = warnings::of_input(origin, people, Some(cohort.decisions()), sampling, names);
    all.extend(warnings::of_outcome(outcome, Some(decision), people, sampling, names));
    all.extend(warnings::of_groups(decomposer, names));
    all.extend(warnings::of_allocation(&built.pool, &built.allocation));
    all.extend(warnings::of_study(&results, cohort, evidence.benefits, &origin.rows, counterfactuals.mediator_rows));
    all.extend(warnings::of_removal(&results, decomposer));
    warnings::sort(&mut all);
    Results { format: format_for(&all, Some(&results.settings)), warnings: all, ..results }
}

fn strongest_covariate(
    evidence: &Evidence,
    roles: &Roles,
    reasons: &mut Reasons,
) -> Result<Option<StrongestCovariate>, Error> {
    const FIELD: &str = "strongest_covariate";
    if evidence.benefits.overlap().is_none() {
        return Ok(reasons.explain(None, FIELD, "the propensity was given, so no covariate sways the decision"));
    }
    let mut strongest = evidence.benefits.strongest_covariate(evidence.cohort)?;
    let is_covariate = |name: &String| roles.confounders.contains(name) || roles.mediators.contains(name);
    if let Some(group) = strongest.as_mut().filter(|found| !is_covariate(&found.column)) {
        group.column.clone_from(&roles.protected);
    }
    Ok(reasons.explain(strongest, FIELD, "no measured covariate sways both the decision and the outcome"))
}

fn type_bounds(evidence: &Evidence) -> Result<Option<TypeBounds>, Error> {
    let bounds = |group| evidence.benefits.predictions().type_bounds(evidence.cohort, group);
    let (all, x0, x1) = (bounds(None)?, bounds(Some(Group::X0))?, bounds(Some(Group::X1))?);
    Ok(all.zip(x0.zip(x1)).map(|(all, (x0, x1))| TypeBounds { all, x0, x1 }))
}
