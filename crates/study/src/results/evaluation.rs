//! What a saved policy is found to do for other people than its study's.

use benefair_cohort::{Estimate, Gap};
use benefair_policy::{Audit, Gains};
use serde::{Deserialize, Serialize};

use super::{CohortSummary, Distribution, GainBounds, Named, Rates, Tenth, Unavailable, Warning};
use crate::Settings;

/// A saved policy, judged on other people's outcomes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EvaluationResults {
    /// The version of this layout.
    pub format: u64,
    /// Who the people are.
    pub cohort: CohortSummary,
    /// The settings by which their outcomes were read and judged.
    pub settings: Settings,
    /// The name of the group that gaps are measured from.
    pub reference: String,
    /// The policy that the finding is about: the one that was asked for, or else the advised one, or else the first.
    pub policy: String,
    /// What the outcomes show of it.
    pub finding: Finding,
    /// Whether the people were ranked afresh, and not decided by the saved thresholds.
    pub ranked_afresh: bool,
    /// The mean benefit of treating everyone.
    pub average_benefit: Estimate,
    /// The current decisions, and then each policy.
    pub policies: Named<EvaluatedPolicy>,
    /// The true benefit by tenth of the one that the saved model predicts; with several options, of each person's best.
    pub calibration: Vec<Tenth>,
    /// How far the true benefit rises with the predicted one: 1 if as predicted, and 0 if not at all.
    pub calibration_slope: Option<Estimate>,
    /// How the people differ from the study's, the most changed column first.
    pub shifts: Vec<Shift>,
    /// Why each missing value is missing.
    pub unavailable: Vec<Unavailable>,
    /// What to distrust, the gravest first.
    pub warnings: Vec<Warning>,
}

/// What other people's outcomes show of a policy, net of any outcomes that have a worth.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Finding {
    /// The data are too few, have a fault, or hold too little comparison.
    Wait,
    /// It clearly does harm.
    Harms,
    /// It clearly gains under a quarter of what was predicted, or less than a lottery.
    FallsShort,
    /// It clearly does good, and more than a lottery.
    BeatsLottery,
    /// It clearly does good.
    Helps,
    /// None of those is shown.
    Unclear,
}

impl Finding {
    /// A policy falls short once it gains under this part of what was predicted.
    pub(crate) const LEAST_PART: f64 = 0.25;
}

/// One policy, or the current decisions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EvaluatedPolicy {
    /// The shares treated.
    #[serde(flatten)]
    pub rates: Rates,
    /// The gap in those.
    pub gap: Gap,
    /// What it gains, by the outcomes.
    #[serde(flatten)]
    pub gains: Gains,
    /// The ranges of those gains under hidden causes.
    #[serde(flatten)]
    pub bounds: GainBounds,
    /// What the saved model expects it to gain over treating nobody.
    pub predicted_gain: f64,
    /// Its gain net of the other outcomes that have a worth, if any has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub net_gain: Option<Estimate>,
    /// The same over a lottery.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub net_gain_over_random: Option<Estimate>,
    /// If the decision is an offer, the extra use per person.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub places_used: Option<Estimate>,
    /// Whether equal predicted benefits get equal chances.
    pub benefit_fairness: Audit,
    /// What each group, option and site gets.
    #[serde(flatten)]
    pub distribution: Distribution,
}

/// How one column differs from the study's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shift {
    /// The column.
    pub column: String,
    /// The share of the people who would have to change tenth or level to match.
    pub share: f64,
    /// Whether the difference is large, and more than chance would make.
    pub is_marked: bool,
}
