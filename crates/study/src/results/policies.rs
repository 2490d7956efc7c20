use benefair_benefit::{Sensitivity, Types};
use benefair_cohort::{Estimate, Gap};
use benefair_policy::{Audit, Gains, Movement, Policy};
use serde::{Deserialize, Serialize};

use super::{ByGroup, Distribution, GainAtBudget, GainBounds, Named, Worksheet};

/// One value for the current decisions and for each policy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Policies<T> {
    /// The decisions that were made.
    pub current: T,
    /// Benefit fair: treat those who benefit most.
    pub bf: T,
    /// Causally benefit fair: treat those who would benefit most with the unfair pathway removed.
    pub cf: T,
    /// Utilitarian: do the most good under a cap on the gap.
    pub ut: T,
    /// Max-min: do the most for the group that gains least. It is built only if asked for.
    #[serde(default = "Option::default", skip_serializing_if = "Option::is_none")]
    pub mm: Option<T>,
    /// Every further policy, by its name. In JSON they stand beside the others.
    #[serde(flatten)]
    pub added: Named<T>,
}

/// The shares that a policy treats.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rates {
    /// Of everyone.
    pub rate: f64,
    /// Of group x0.
    pub rate_x0: f64,
    /// Of group x1.
    pub rate_x1: f64,
}

/// What one policy does and what it is worth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicyResults {
    /// The shares treated.
    #[serde(flatten)]
    pub rates: Rates,
    /// The gap in treatment in the real world, as an auditor would see it.
    pub gap: Gap,
    /// What it adds to the mean outcome, judged out of fold.
    #[serde(flatten)]
    pub gains: Gains,
    /// The ranges of those gains under hidden causes.
    #[serde(flatten)]
    pub bounds: GainBounds,
    /// If the decision is an offer, the extra use that it leads to per person, judged out of fold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub places_used: Option<Estimate>,
    /// Its gain less that of `bf`, with a paired interval. Results of earlier releases have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gain_over_bf: Option<Estimate>,
    /// Its gain over treating nobody, net of the other outcomes that have a worth, if any has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub net_gain: Option<Estimate>,
    /// Whether equal estimated benefits get equal chances; for `cf`, equal counterfactual benefits. Of more than two
    /// groups, the tests are joint ones of every group against the reference, and the statistic is the most unequal group's.
    pub benefit_fairness: Audit,
    /// The share of everyone who is treated though their estimated benefit is not positive.
    pub treated_without_benefit: f64,
    /// What it would take to erase the gain.
    pub sensitivity: Option<Sensitivity>,
    /// Treatment rates within each type, assuming that treatment harms nobody. Principal fairness asks that they be equal.
    pub principal_fairness_if_no_harm: Option<ByGroup<Types<Option<f64>>>>,
    /// The thresholds. The current decisions have none.
    pub thresholds: Option<Policy>,
    /// Who gains or loses a place, against the current decisions.
    pub movement: Movement,
    /// A short rule that approximates the policy.
    pub rule: Option<ReadableRule>,
    /// What it spends, and what each group and option gets.
    #[serde(flatten)]
    pub distribution: Distribution,
    /// The columns that a decision by it needs. The current decisions, and results of earlier releases, have no such list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub columns: Option<Vec<String>>,
    /// For a policy with a score of its own and one threshold, what other budgets would gain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gain_by_budget: Vec<GainAtBudget>,
    /// How to work it by hand.
    #[serde(flatten)]
    pub worksheet: Worksheet,
}

/// The budget, and whether it binds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetSummary {
    /// The share that can be treated. With costs, the share that `bf` treats.
    pub share: f64,
    /// That share in whole places, unless there are weights.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub places: Option<usize>,
    /// The share whose estimated benefit is positive.
    pub share_who_benefit: f64,
    /// Whether more people benefit than can be treated.
    pub scarce: bool,
    /// The cap on the gap under `ut`, if there is such a policy. With costs it is on spending per person.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cap: Option<f64>,
    /// With costs, the money for each person on average.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spend_per_person: Option<f64>,
    /// Each option's places, if the options have their own.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub places_by_option: Named<usize>,
}

/// A shallow decision tree that approximates a policy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadableRule {
    /// The rule's lines. Everyone meets the conditions of exactly one.
    pub lines: Vec<RuleLine>,
    /// The share of people for whom the rule and the policy decide alike.
    pub agreement: f64,
    /// The share that the rule treats, which is within the budget.
    pub rate: f64,
    /// The gain over treating nobody of such a rule, built in each fold without its outcomes.
    pub gain: Estimate,
}

/// One line of a [`ReadableRule`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleLine {
    /// What must all hold, in words with the user's names, such as `age ≤ 64`.
    pub conditions: Vec<String>,
    /// The same for a reader, with labels and units.
    #[serde(default)]
    pub in_words: Vec<String>,
    /// Whether these people are treated.
    pub treat: bool,
    /// Their share of everyone.
    pub share: f64,
    /// Which of several options they get.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub option: Option<String>,
}
