use benefair_benefit::{Sensitivity, Types};
use benefair_cohort::{Estimate, Gap, Group};
use benefair_policy::{Allocation, Audit, Gains, Movement, Policy, Pool};
use serde::{Deserialize, Serialize};

use super::ByGroup;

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
}

impl<T> Policies<T> {
    pub(crate) fn map<U>(&self, value: impl Fn(&T) -> U) -> Policies<U> {
        Policies { current: value(&self.current), bf: value(&self.bf), cf: value(&self.cf), ut: value(&self.ut) }
    }

    /// The four values, each with its name.
    pub fn parts(&self) -> [(&'static str, &T); 4] {
        [("current", &self.current), ("bf", &self.bf), ("cf", &self.cf), ("ut", &self.ut)]
    }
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

impl Rates {
    /// Both groups must have weight.
    pub(crate) fn new(pool: &Pool, probabilities: &[f64]) -> Rates {
        let [rate_x0, rate_x1] = Group::BOTH.map(|group| pool.rate(probabilities, group).unwrap_or(0.0));
        Rates { rate: pool.sampling().mean(|row| probabilities[row]), rate_x0, rate_x1 }
    }
}

/// The share of everyone who is treated though their benefit is not positive.
pub(crate) fn treated_without_benefit(pool: &Pool, probabilities: &[f64]) -> f64 {
    pool.sampling().mean(|row| if pool.would_benefit(row) { 0.0 } else { probabilities[row] })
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
    /// Whether equal estimated benefits get equal chances; for `cf`, equal counterfactual benefits.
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
}

/// The budget, and whether it binds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetSummary {
    /// The share that can be treated.
    pub share: f64,
    /// That share in whole places, unless there are weights.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub places: Option<usize>,
    /// The share whose estimated benefit is positive.
    pub share_who_benefit: f64,
    /// Whether more people benefit than can be treated.
    pub scarce: bool,
    /// The cap on the gap under `ut`, if there is such a policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cap: Option<f64>,
}

impl BudgetSummary {
    pub(crate) fn new(pool: &Pool, allocation: &Allocation) -> BudgetSummary {
        BudgetSummary {
            share: allocation.budget,
            places: allocation.bf.places,
            share_who_benefit: pool.sampling().mean(|row| f64::from(pool.would_benefit(row))),
            scarce: allocation.scarce,
            cap: allocation.cap,
        }
    }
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
    /// Whether these people are treated.
    pub treat: bool,
    /// Their share of everyone.
    pub share: f64,
}
