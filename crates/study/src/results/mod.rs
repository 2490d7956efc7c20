//! What a study found. These types are `results.json`; the summary and the report only display them.
//!
//! A gap is x1 less x0. A positive benefit or gain is always better. A gain is per person in the
//! cohort, treated or not. A value that cannot be estimated is `None`, with a reason in `unavailable`.
//!
//! With more than two groups, x0 is the reference group and x1 is all the others. With several options, to be treated is
//! to get any of them. The fields `by_group` and `by_option` then have the detail.

mod benefit;
mod by_group;
mod cohort;
pub(crate) mod columns;
pub(crate) mod decisions;
mod evaluation;
mod explanation;
mod follow_up;
mod hidden;
mod jobs;
pub(crate) mod json;
mod ledger;
mod limits;
mod named;
mod notes;
mod own;
mod policies;
mod recommendation;
pub(crate) mod released;
mod tables;
mod take_up;
mod truth;
pub(crate) mod wording;
pub(crate) mod words;

use benefair_benefit::{Balance, Bounds, Candidate, Heterogeneity, Overlap, Sensitivity, StrongestCovariate, Types};
use benefair_cohort::{Estimate, Gap, Pathway};
use benefair_policy::{BudgetRates, Curves, ThresholdIntervals};
use serde::{Deserialize, Serialize};

pub use self::benefit::{Band, Driver, Tenth};
pub(crate) use self::by_group::correct;
pub use self::by_group::{
    Distribution, Drawn, OptionInGroup, OptionResults, PolicyInGroup, PolicyOfOption, TargetInGroup,
};
pub(crate) use self::cohort::Names;
pub use self::cohort::{ByGroup, CohortSummary, CovariateKind, CovariateSummary, GroupSummary};
pub use self::evaluation::{EvaluatedPolicy, EvaluationResults, Finding, Shift};
pub use self::explanation::{Explanation, Factor, Notice, Verdict};
pub use self::follow_up::{Survival, SurvivalCurve, UnknownOutcomes};
pub use self::hidden::{GainAtGamma, GainBounds, HiddenCauses, HiddenInGroup, Range};
pub use self::jobs::{AllocatedPolicies, AllocatedPolicy, AllocationResults, ApplyResults, DecompositionResults};
pub use self::ledger::{Answer, Answers, GroupStatus, LimitStatus, Look, Opening, Recorded, Status};
pub use self::limits::{
    Cost, FixedPeople, GapSources, LimitResults, OtherOutcome, PolicyAtSite, PriorityResults, Site, SiteResults,
};
pub use self::named::Named;
pub(crate) use self::notes::Reasons;
pub use self::notes::{Unavailable, Warning, WarningCode};
pub use self::own::{AllowedColumns, GainAtBudget, PointsBand, Tier, Worksheet};
pub use self::policies::{BudgetSummary, Policies, PolicyResults, Rates, ReadableRule, RuleLine};
pub use self::recommendation::{Action, Recommendation, RecommendedInGroup};
pub(crate) use self::released::format_of_policies;
pub use self::tables::Tables;
pub use self::take_up::{TakeUp, Use};
pub use self::truth::{Truth, TypeMap};
use crate::Settings;

/// The newest version of every results file's layout.
pub(crate) const FORMAT: u64 = 3;

/// The oldest format whose readers know each of these warnings and settings.
pub(crate) fn format_for(warnings: &[Warning], settings: Option<&Settings>) -> u64 {
    warnings.iter().map(|warning| warning.code.format()).fold(settings.map_or(1, Settings::format), u64::max)
}

/// Everything that a study found. It holds no individual's row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of this layout.
    pub format: u64,
    /// Who was studied.
    pub cohort: CohortSummary,
    /// The settings in force, with every default filled in.
    pub settings: Settings,
    /// The name of the group that gaps are measured from.
    #[serde(default)]
    pub reference: String,
    /// The mean benefit of treating everyone; with several options, in the proportions in which they were given.
    pub average_benefit: Estimate,
    /// Each option's benefit, in all and in each group. A yes-or-no decision has one option.
    #[serde(default)]
    pub by_option: Named<OptionResults>,
    /// If the options are bands of a dose, the mean dose of the lowest band, which they are compared with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lowest_dose: Option<f64>,
    /// The people whose outcome is missing or censored, if any such were kept.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unknown_outcomes: Option<UnknownOutcomes>,
    /// If the outcome is a time to an event, the survival of each arm and group.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub survival: Option<Survival>,
    /// What it would take to erase the average benefit.
    pub sensitivity: Option<Sensitivity>,
    /// The measured covariate that each sensitivity is compared with.
    #[serde(default)]
    pub strongest_covariate: Option<StrongestCovariate>,
    /// The gap in the true benefit.
    pub benefit_gap: Gap,
    /// The gap in the fitted benefit, as in the paper. Its intervals ignore the model's error.
    pub fitted_benefit_gap: Gap,
    /// The check that the unfair pathway is gone.
    pub counterfactual_gap: CounterfactualGap,
    /// Whether the benefit varies.
    pub heterogeneity: Heterogeneity,
    /// The number of splits into folds that the estimates are averaged over.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub splits: Option<usize>,
    /// The true benefit by tenth of the estimated one; with several options, that of any option.
    #[serde(default)]
    pub calibration: Vec<Tenth>,
    /// What the fitted benefit rests on, the most important column first.
    #[serde(default)]
    pub drivers: Vec<Driver>,
    /// The learner's candidates, with their losses and weights.
    pub candidates: Vec<Candidate>,
    /// With several options, the same for the models of their own benefits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub option_candidates: Vec<Candidate>,
    /// How far treated and untreated people resemble each other.
    pub overlap: Option<Overlap>,
    /// How the treated and the untreated differ in the group and in each covariate, before and after weighting.
    #[serde(default)]
    pub balance: Vec<Balance>,
    /// How the fitted benefit and the counterfactual benefit are spread in each group.
    pub distributions: Distributions,
    /// The budget, and whether it binds.
    pub budget: BudgetSummary,
    /// The current decisions and the policies.
    pub policies: Policies<PolicyResults>,
    /// What the evidence supports doing. Results of the first release have none.
    #[serde(default)]
    pub recommendation: Option<Recommendation>,
    /// The columns that a decision may use, if they are limited.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub allowed_columns: Option<AllowedColumns>,
    /// The institution's limits, if it has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitResults>,
    /// The other outcomes, by their columns.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub also: Named<OtherOutcome>,
    /// The average benefit net of those that have a worth, if any has. The policies then rank by that kind of benefit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub average_net_benefit: Option<Estimate>,
    /// With the setting `gamma`, what still holds under hidden causes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hidden_causes: Option<HiddenCauses>,
    /// With the setting `take_up`, the use of the offer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub take_up: Option<TakeUp>,
    /// What fairness costs.
    pub price_of_fairness: PriceOfFairness,
    /// Of the pairs within a group, the share that the benefit and the counterfactual benefit order differently.
    pub crossing_share: Option<f64>,
    /// Of the people whom `cf` or `ut` treats, the share whom both do.
    pub cf_ut_overlap: Option<f64>,
    /// The `cf` policy with each pathway removed in turn.
    pub pathways: Vec<PathwayResults>,
    /// Gain against the budget and against the cap.
    pub curves: Option<Curves>,
    /// Whom `bf` and `cf` would treat at each budget of the curves.
    #[serde(default)]
    pub rates_by_budget: Vec<BudgetRates>,
    /// For a binary outcome, sharp bounds on the shares who are safe, helped, harmed and doomed.
    pub types: Option<TypeBounds>,
    /// The main gaps again, with bootstrap intervals.
    pub bootstrap: Option<BootstrapResults>,
    /// For a simulated cohort, the true values.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub truth: Option<Truth>,
    /// What made these results. Those of earlier releases have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provenance: Option<Provenance>,
    /// Why each missing value is missing.
    pub unavailable: Vec<Unavailable>,
    /// What to distrust, the gravest first.
    pub warnings: Vec<Warning>,
}

/// What made a study.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Provenance {
    /// The version of Benefair.
    pub version: String,
    /// A digest of the values that the study used, whatever their file's format.
    pub table: String,
    /// A digest of those two and of the results. The study's other files bear it too.
    pub run: String,
}

/// Gaps in the world where everyone has the baseline group's mediators, if the pathway removed involves them.
/// The removed pathway's effect should be near zero here.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CounterfactualGap {
    /// In the counterfactual benefit.
    pub benefit: Gap,
    /// In treatment under `cf`. Without scarcity nothing is removed, and this is that policy's ordinary gap.
    pub cf: Gap,
    /// With more than two groups, the same for each that has enough people, but the reference.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub by_group: Named<CounterfactualGap>,
}

/// Histograms on shared bins. The first and last bins also hold the few values beyond them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Distributions {
    /// The bins' edges, rising: one more than there are bins.
    pub edges: Vec<f64>,
    /// Each group's shares by fitted benefit.
    pub benefit: ByGroup<Vec<f64>>,
    /// Each group's shares by counterfactual benefit.
    pub counterfactual_benefit: ByGroup<Vec<f64>>,
    /// With more than two groups, each one's shares by those two benefits.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub by_group: Named<[Vec<f64>; 2]>,
}

/// The gain of `bf` less that of each fairer policy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PriceOfFairness {
    /// Of `cf`.
    pub cf: Estimate,
    /// Of `ut`.
    pub ut: Estimate,
    /// Of `mm`, if there is such a policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mm: Option<Estimate>,
}

/// The `cf` policy that removes one pathway.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathwayResults {
    /// The pathway.
    pub pathway: Pathway,
    /// The shares treated.
    #[serde(flatten)]
    pub rates: Rates,
    /// With more than two groups, each one's share treated.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub rate_by_group: Named<f64>,
    /// The gain over treating nobody.
    pub gain: Estimate,
    /// The gain of `bf` less that gain.
    pub price_of_fairness: Estimate,
}

/// Bounds on the canonical types, from the fitted outcome models. They carry no sampling error.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TypeBounds {
    /// In the whole cohort.
    pub all: Types<Bounds>,
    /// In group x0.
    pub x0: Types<Bounds>,
    /// In group x1.
    pub x1: Types<Bounds>,
}

/// Gaps with intervals from resampling.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BootstrapResults {
    /// The number of replicates.
    pub replicates: usize,
    /// What was resampled and what was held fixed.
    pub method: String,
    /// The gap in the true benefit.
    pub benefit_gap: Option<Gap>,
    /// The gap in the fitted benefit.
    pub fitted_benefit_gap: Option<Gap>,
    /// Each policy's gap.
    pub policies: Policies<Option<Gap>>,
    /// The benefit at which each policy's budget runs out in each group, found afresh in each replicate.
    /// A threshold of 0 means that everyone who benefits is treated.
    pub thresholds: ThresholdIntervals,
}

impl Results {
    /// Whether there is a warning with this code.
    pub fn warns(&self, code: WarningCode) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }

    /// The name of the run, unless an earlier release made it.
    #[doc(hidden)]
    pub fn run(&self) -> Option<&str> {
        self.provenance.as_ref().map(|own| own.run.as_str())
    }

    /// Whether there are two groups that lists define, and a yes-or-no decision with no costs.
    pub(crate) fn is_yes_or_no_in_two_groups(&self) -> bool {
        let Settings { options, doses, .. } = &self.settings;
        self.cohort.all_groups.is_empty()
            && options.is_empty()
            && doses.is_empty()
            && self.budget.spend_per_person.is_none()
    }

    /// Whether a person's chance rests on more than their score, their group and whether they are free to be chosen.
    pub(crate) fn has_varying_cut_offs(&self) -> bool {
        self.limits.as_ref().is_some_and(|own| own.sites.is_some() || own.units.is_some() || own.priority.is_some())
    }

    /// Whether some group's benefit is shown to differ from the reference's, among more groups or options than two.
    pub(crate) fn benefit_differs_by_group(&self) -> bool {
        let p_values =
            self.by_option.values().flat_map(|option| option.by_group.values()).filter_map(|own| own.p_value);
        !self.is_yes_or_no_in_two_groups() && p_values.into_iter().any(|p| p < 0.05)
    }

    /// The codes of the warnings that put every finding in doubt.
    pub(crate) fn undermined_by(&self) -> Vec<String> {
        WarningCode::UNDERMINING.iter().filter(|&&code| self.warns(code)).map(ToString::to_string).collect()
    }
}
