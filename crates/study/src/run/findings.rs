//! Gathers the steps' values into `Results`, with a reason for each missing value, and the warnings.

use benefair_benefit::{Balance, StrongestCovariate};
use benefair_cohort::Group;
use benefair_policy::{Chances, Curves, any_option, crossing_share, overlap};
use benefair_table::{Roles, StudyData};

use super::advice::Advice;
use super::built::Built;
use super::evidence::Evidence;
use super::ingredients::Known;
use super::options::Options;
use super::outcomes::Outcomes;
use super::policies::{NOT_BINARY, SEVERAL_OPTIONS, Valuation};
use super::worksheets::Describer;
use super::{calibration, drivers, follow_up, hidden, recommendation, take_up};
use crate::plan::StudyPlan;
use crate::recipes::LIMITED_UT;
use crate::results::wording::Wording;
use crate::results::{
    Action, BootstrapResults, CohortSummary, CounterfactualGap, Distributions, FORMAT, Named, PathwayResults,
    PriceOfFairness, Reasons, Results, TypeBounds, Warning, correct, format_for, format_of_policies,
};
use crate::run::comparisons::{Compared, Target};
use crate::run::shares::Shares;
use crate::{Error, warnings};

const NO_BOOTSTRAP: &str = "the bootstrap was turned off";
const NO_MEDIATORS: &str = "there are no mediators, so the direct pathway is the only one";

pub(super) struct Findings<'a> {
    pub(super) data: &'a StudyData,
    pub(super) outcomes: &'a Outcomes<'a>,
    pub(super) balance: Vec<Balance>,
    /// Those about the data, which came before the advice, and those about the supply and the draw.
    pub(super) warnings: Vec<Warning>,
    pub(super) advice: Advice,
    pub(super) built: &'a Built<'a>,
    pub(super) shares: &'a Shares<'a>,
    pub(super) known: &'a Known,
    pub(super) describer: Describer<'a>,
    pub(super) pathways: Vec<PathwayResults>,
    pub(super) gaps: Compared<Target<'a>>,
    pub(super) distributions: Distributions,
    pub(super) resampled: Option<(Option<BootstrapResults>, Curves)>,
    /// The size of any sample that the mediators were learned from.
    pub(super) mediator_rows: Option<usize>,
}

impl Findings<'_> {
    pub(super) fn results(&self, summary: &CohortSummary, plan: &StudyPlan) -> Result<Results, Error> {
        let mut results = self.estimates(summary, plan)?;

        // Every gap that a sentence may call real is in one family.
        let of_benefit = results.by_option.values_mut().flat_map(|option| option.by_group.values_mut());
        correct(
            results.policies.current.distribution.p_values().chain(of_benefit.flat_map(|group| &mut group.p_value)),
        );
        results.warnings.extend(self.further_warnings(&results, plan));
        warnings::sort(&mut results.warnings);
        results.format = format_for(&results.warnings, Some(&results.settings))
            .max(format_of_policies(results.policies.all().map(|(name, _)| name)));
        Ok(results)
    }
    fn estimates(&self, summary: &CohortSummary, plan: &StudyPlan) -> Result<Results, Error> {
        let Findings { outcomes, built, shares, known, describer, ref gaps, .. } = *self;
        let (evidence, settings) = (outcomes.main, plan.record());
        let Evidence { cohort, benefits, average: average_benefit, .. } = evidence;
        let (bootstrap, curves) = self.resampled.clone().unzip();
        let (cf, ut, pool, mut reasons) = (built.get("cf")?, built.get("ut")?, shares.pool()?, Reasons::default());

        let strongest = strongest_covariate(&evidence, &plan.roles, &mut reasons)?;
        reasons.explain(plan.roles.mediators.first(), "pathways.indirect", NO_MEDIATORS);
        let sensitivity = benefits.predictions().sensitivity(cohort, &average_benefit, |_| 1.0)?;
        let sensitivity = sensitivity.map(|sensitivity| sensitivity.against(strongest.as_ref()));

        let valuation =
            Valuation { evidence, outcomes, built, shares, known, describer, gaps, strongest: strongest.as_ref() };
        let doses = self.data.doses.as_deref();
        let options = Options { evidence, menu: &built.menu, gaps, names: shares.names, doses };
        let gap = |target| gaps.gaps[&target].overall;
        let of_cf = gaps.gaps.get(&Target::CounterfactualRate).unwrap_or(&gaps.gaps[&Target::Rate("cf")]);
        let price = |(name, own): (&String, &Vec<Chances>)| {
            Ok((name.clone(), evidence.difference(&built.out_of_fold["bf"], own)?))
        };
        let cf_ut_overlap = overlap(&pool, &any_option(cf.chances), &any_option(ut.chances))?;
        let (types, no_types) =
            if built.menu.options() > 1 { (None, SEVERAL_OPTIONS) } else { (type_bounds(&evidence)?, NOT_BINARY) };
        let no_bootstrap = if curves.is_some() { Reasons::BOOTSTRAP_BY_GROUP } else { NO_BOOTSTRAP };
        let (policies, drivers) = rayon::join(
            || valuation.of_each(summary, &plan.roles.protected, &mut reasons),
            || drivers::describe(&evidence, summary, &plan.roles.protected, plan.estimation.seed),
        );
        let (policies, by_option) = (policies?, options.describe(&mut reasons));
        let advised = (self.advice.action != Action::Wait).then_some(self.advice.chances(built)?.1);
        let recommendation = recommendation::of(&valuation, &self.advice, &mut reasons)?;

        Ok(Results {
            format: FORMAT,
            cohort: summary.clone(),
            limits: shares.limits(
                &built.allotments,
                (&settings, Some(evidence.current)),
                Some((outcomes.ranked(), built)),
            )?,
            also: outcomes.describe(self.data, plan),
            average_net_benefit: outcomes.net.map(|net| net.average),
            hidden_causes: outcomes
                .doubts
                .map(|doubts| hidden::describe(&valuation, doubts, advised, &plan.roles.protected))
                .transpose()?,
            take_up: take_up::describe(&valuation, &mut reasons),
            settings,
            reference: summary.groups.x0.name.clone(),
            average_benefit,
            sensitivity: reasons.explain(sensitivity, "sensitivity", "the outcome models leave no noise"),
            benefit_gap: gap(Target::Benefit),
            fitted_benefit_gap: gap(Target::FittedBenefit),
            counterfactual_gap: CounterfactualGap {
                benefit: gap(Target::CounterfactualBenefit),
                cf: of_cf.overall,
                by_group: shares.if_many(|group| {
                    let (benefit, cf) =
                        gaps.gaps[&Target::CounterfactualBenefit].by_group[group].zip(of_cf.by_group[group])?;
                    Some(CounterfactualGap { benefit: benefit.gap, cf: cf.gap, by_group: Named::new() })
                }),
            },
            heterogeneity: *outcomes.ranked().benefits.heterogeneity(),
            splits: Some(benefits.splits().len()),
            calibration: calibration::by_tenth(&evidence, &mut reasons),
            drivers: drivers?,
            candidates: benefits.candidates().to_vec(),
            option_candidates: benefits.options().map_or(Vec::new(), |options| options.candidates.clone()),
            overlap: reasons.explain(benefits.overlap().cloned(), "overlap", "the propensity was given, not estimated"),
            balance: self.balance.clone(),
            distributions: self.distributions.clone(),
            budget: shares.budget(&built.allotments),
            policies,
            recommendation: Some(recommendation),
            allowed_columns: describer.allowed_columns(),
            price_of_fairness: PriceOfFairness::of(built.out_of_fold.iter().map(price).collect::<Result<_, Error>>()?)?,
            crossing_share: reasons.explain(crossing_share(&pool), "crossing_share", "no group has two people"),
            cf_ut_overlap: reasons.explain(cf_ut_overlap, "cf_ut_overlap", "neither policy treats anyone"),
            pathways: self.pathways.clone(),
            rates_by_budget: curves
                .as_ref()
                .map_or(Ok(Vec::new()), |curves| curves.rates(&built.allotments, &built.menu))?,
            curves: reasons.explain(curves, "curves", NO_BOOTSTRAP),
            types: reasons.explain(types, "types", no_types),
            bootstrap: reasons.explain(bootstrap.flatten(), "bootstrap", no_bootstrap),
            by_option,
            lowest_dose: doses.map(|doses| doses[0]),
            unknown_outcomes: follow_up::unknown_outcomes(&evidence),
            survival: follow_up::survival(&evidence, shares.names),
            strongest_covariate: strongest,
            truth: None,
            provenance: None,
            unavailable: reasons.0,
            warnings: self.warnings.clone(),
        })
    }

    fn further_warnings(&self, results: &Results, plan: &StudyPlan) -> Vec<Warning> {
        let Evidence { cohort, benefits, .. } = self.outcomes.main;
        let mut all = Vec::from_iter(warnings::few_followed(results, cohort, benefits));
        all.extend(self.describer.warnings());

        let worded = &Wording::of_groups(&results.cohort, &plan.roles.protected);
        all.extend(warnings::of_groups(&self.gaps.likeness, worded));
        all.extend(warnings::of_allocation(&self.built.menu, &self.built.allotments, &worded.group_names()));
        all.extend(warnings::of_study(results, cohort, benefits, &self.data.origin.rows, self.mediator_rows));
        all.extend(warnings::of_other_outcomes(&results.also, results.cohort.rows_used));
        all.extend(self.data.take_up.iter().flat_map(|column| warnings::of_offer(column, results)));
        all.extend(warnings::of_removal(&self.gaps.likeness, worded, &plan.unfair, results.budget.scarce));
        let capped = results.policies.get(LIMITED_UT).map(|own| &own.distribution);
        all.extend(warnings::blind_cap_missed(capped, results.budget.cap, &all));
        all
    }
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
    let names = strongest.iter_mut().flat_map(|found| found.together_with.iter_mut().chain([&mut found.column]));
    names.filter(|name| !is_covariate(name)).for_each(|group| group.clone_from(&roles.protected));
    Ok(reasons.explain(strongest, FIELD, "no measured covariate sways both the decision and the outcome"))
}

fn type_bounds(evidence: &Evidence) -> Result<Option<TypeBounds>, Error> {
    let bounds = |group| evidence.benefits.predictions().type_bounds(evidence.cohort, group);
    let (all, x0, x1) = (bounds(None)?, bounds(Some(Group::X0))?, bounds(Some(Group::X1))?);
    Ok(all.zip(x0.zip(x1)).map(|(all, (x0, x1))| TypeBounds { all, x0, x1 }))
}
