use benefair_cohort::Pathway;
use serde::{Deserialize, Serialize};

use super::{Named, Warning};

/// Why the policies decide as they do for one person.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The version of this layout.
    pub format: u64,
    /// Their data row, from 0.
    pub row: usize,
    /// Their id, if there is an id column.
    pub id: Option<String>,
    /// Their group.
    pub group: String,
    /// Of several options, the one that would benefit them most. The benefit and the factors are of that option.
    pub option: Option<String>,
    /// Their estimated benefit.
    pub benefit: f64,
    /// The low end of its interval, unless the policy was saved in format 1.
    pub benefit_low: Option<f64>,
    /// The high end.
    pub benefit_high: Option<f64>,
    /// If the study allowed for hidden causes, the lowest that those could make the benefit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benefit_worst: Option<f64>,
    /// The highest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benefit_best: Option<f64>,
    /// If the decision is an offer, the extra use that it is expected to lead to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub take_up: Option<f64>,
    /// The pathway deemed unfair.
    pub pathway: Pathway,
    /// Their benefit without it, from the option that would then be their best.
    pub counterfactual_benefit: f64,
    /// Of several options, that one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counterfactual_option: Option<String>,
    /// If the policy reads only some columns, those. The benefit is then the mean of the people who share them, or of everyone
    /// for a policy that only orders people, and no pathway is removed from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub read_only: Option<Vec<String>>,
    /// The policy that the study advised, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub advised: Option<String>,
    /// What each policy decides.
    pub policies: Named<Verdict>,
    /// Each column's part in their benefit, the largest first.
    pub factors: Vec<Factor>,
    /// The decision of the chosen or the advised policy, in words for the person. None if there is no such policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub notice: Option<Notice>,
    /// What to distrust, as from applying the policy to the whole table.
    pub warnings: Vec<Warning>,
}

/// A decision in words that can be handed to the person whom it concerns.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// What was decided.
    pub decision: String,
    /// How places are given, and whether a lot or a limit decided.
    pub reason: String,
    /// The details about them that counted. Empty if none did.
    pub counted: Vec<String>,
    /// What the decision does not claim.
    pub cautions: Vec<String>,
}

/// One policy's decision for one person.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Their chance of treatment.
    pub probability: f64,
    /// The result of the draw.
    pub treated: bool,
    /// Which of several options they drew.
    pub option: Option<String>,
    /// Their benefit from that option.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub option_benefit: Option<f64>,
    /// What the policy holds against its boundary: their benefit, their benefit without a pathway, or a score of its own.
    /// None for a lottery, flat or graded.
    #[serde(default)]
    pub score: Option<f64>,
    /// The score from which this person would have a chance. None if no score would be enough, if any would, or under
    /// `limited_ut`.
    pub boundary: Option<f64>,
    /// Why the policy decides so, in plain words.
    #[serde(default)]
    pub reason: String,
}

/// One column's part in one person's benefit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Factor {
    /// The column.
    pub column: String,
    /// What a reader calls it.
    pub label: String,
    /// The person's value as the model saw it, in words.
    pub value: String,
    /// Their benefit less its mean over the study's values of this column, with their other columns unchanged.
    pub effect: f64,
}
