//! The results of the jobs that are smaller than a study.

use benefair_cohort::Gap;
use benefair_policy::{Audit, Movement, Policy};
use benefair_table::LeftOut;
use serde::{Deserialize, Serialize};

use super::{
    AllowedColumns, BudgetSummary, ByGroup, CohortSummary, Distribution, Drawn, LimitResults, Named, Rates,
    TargetInGroup, Unavailable, Warning, Worksheet,
};
use crate::Settings;

/// The gap in one column.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DecompositionResults {
    /// The version of this layout.
    pub format: u64,
    /// Who was studied.
    pub cohort: CohortSummary,
    /// The settings in force.
    pub settings: Settings,
    /// The name of the group that gaps are measured from.
    #[serde(default)]
    pub reference: String,
    /// The column's mean in x0 and in x1.
    pub means: ByGroup<f64>,
    /// The gap and its effects.
    pub gap: Gap,
    /// The same with bootstrap intervals, holding the fitted models fixed.
    pub bootstrap_gap: Option<Gap>,
    /// The mean and the gap of each group.
    #[serde(default)]
    pub by_group: Named<TargetInGroup>,
    /// Why each missing value is missing.
    pub unavailable: Vec<Unavailable>,
    /// What to distrust.
    pub warnings: Vec<Warning>,
}

/// Policies built on benefits that were estimated elsewhere. With no outcomes, their gains cannot be checked.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AllocationResults {
    /// The version of this layout.
    pub format: u64,
    /// Who was considered.
    pub cohort: CohortSummary,
    /// The settings in force.
    pub settings: Settings,
    /// The name of the group that gaps are measured from.
    #[serde(default)]
    pub reference: String,
    /// The gap in the given benefit; with several options, in each person's best.
    pub fitted_benefit_gap: Option<Gap>,
    /// The budget, and whether it binds.
    pub budget: BudgetSummary,
    /// The policies that the given columns allow.
    pub policies: AllocatedPolicies,
    /// The columns that a decision may use, if they are limited.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub allowed_columns: Option<AllowedColumns>,
    /// The institution's limits, if it has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitResults>,
    /// Of the pairs within a group, the share that the two benefits order differently.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crossing_share: Option<f64>,
    /// Of the people whom `cf` or `ut` treats, the share whom both do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cf_ut_overlap: Option<f64>,
    /// Why each missing value is missing.
    pub unavailable: Vec<Unavailable>,
    /// What to distrust.
    pub warnings: Vec<Warning>,
}

/// The policies of an allocation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AllocatedPolicies {
    /// The decisions that were made, given a decision column.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub current: Option<AllocatedPolicy>,
    /// The benefit-fair policy.
    pub bf: AllocatedPolicy,
    /// The causally benefit-fair policy, given a counterfactual benefit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cf: Option<AllocatedPolicy>,
    /// The utilitarian policy, given a cap or a counterfactual benefit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ut: Option<AllocatedPolicy>,
    /// The max-min policy, if it was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mm: Option<AllocatedPolicy>,
    /// Every further policy, by its name. In JSON they stand beside the others.
    #[serde(flatten)]
    pub added: Named<AllocatedPolicy>,
}

/// What one policy of an allocation does.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AllocatedPolicy {
    /// The shares treated.
    #[serde(flatten)]
    pub rates: Rates,
    /// The gap in treatment.
    pub gap: Option<Gap>,
    /// The gain over treating nobody if the given benefits are true. It overstates that of estimated ones.
    pub predicted_gain: f64,
    /// Whether equal benefits get equal chances; for `cf`, equal counterfactual benefits. See [`PolicyResults`](super::PolicyResults).
    pub benefit_fairness: Audit,
    /// The share of everyone who is treated though their benefit is not positive.
    pub treated_without_benefit: f64,
    /// The thresholds. The current decisions have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thresholds: Option<Policy>,
    /// Who gains or loses a place against the current decisions, given a decision column.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub movement: Option<Movement>,
    /// What it spends, and what each group and option gets.
    #[serde(flatten)]
    pub distribution: Distribution,
    /// How to work it by hand.
    #[serde(flatten)]
    pub worksheet: Worksheet,
}

/// What a saved policy decided for new people. If the setting `policy` leaves out `bf`, `cf` or `ut`, its counts are 0.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct ApplyResults {
    /// The version of this layout.
    pub format: u64,
    /// The input's data rows.
    pub rows_read: usize,
    /// The rows decided.
    pub rows_used: usize,
    /// The others, by reason.
    pub left_out: Vec<LeftOut>,
    /// What to call each group.
    pub group_names: ByGroup<String>,
    /// The rows in each group.
    pub people: ByGroup<usize>,
    /// Whether the people were ranked afresh, and not by the saved thresholds.
    pub ranked_afresh: bool,
    /// How many of each group `bf` treats.
    #[serde(default = "ByGroup::nobody")]
    pub bf: ByGroup<usize>,
    /// How many of each group `cf` treats.
    #[serde(default = "ByGroup::nobody")]
    pub cf: ByGroup<usize>,
    /// How many of each group `ut` treats.
    #[serde(default = "ByGroup::nobody")]
    pub ut: ByGroup<usize>,
    /// The rows in each group, however many groups there are.
    #[serde(default)]
    pub people_by_group: Named<usize>,
    /// What each policy drew.
    #[serde(default)]
    pub policies: Named<Drawn>,
    /// What to distrust.
    pub warnings: Vec<Warning>,
}
