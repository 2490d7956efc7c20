use benefair_benefit::Types;
use benefair_cohort::Gap;
use serde::{Deserialize, Serialize};

use super::{ByGroup, Policies};

/// What only the author of a simulated world can know.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Truth {
    /// The model's name.
    pub model: String,
    /// The mean benefit in the population.
    pub average_benefit: f64,
    /// The gap in the current decisions in the population.
    pub decision_gap: Gap<f64>,
    /// The gap in the benefit in the population.
    pub benefit_gap: Gap<f64>,
    /// The root mean squared error of the fitted benefit.
    pub benefit_error: f64,
    /// What each policy truly gains over treating nobody, among the people simulated.
    pub gains: Policies<f64>,
    /// For a binary outcome, each policy's true treatment rate among the helped.
    /// Unequal rates under `bf` show that benefit fairness is not principal fairness.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rates_among_helped: Option<Policies<ByGroup<f64>>>,
    /// For the surgery model, the oracle's picture of who is which type.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub type_map: Option<TypeMap>,
}

/// The canonical types over severity, which a decision-maker sees, and resilience, which only the oracle does.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TypeMap {
    /// Rising values of severity, from 0 to 1.
    pub severity: Vec<f64>,
    /// At each severity, the types' shares. Resilience is uniform from 0 to 1, and from the least
    /// resilient up people are doomed, then helped, then safe.
    pub shares: Vec<Types<f64>>,
    /// At each severity, each group's density of severity.
    pub density: Vec<ByGroup<f64>>,
    /// The severity above which the benefit-fair policy on the true benefit treats.
    pub threshold: f64,
    /// The chance that the oracle policy gives each helped person, the same in both groups.
    pub oracle_chance: f64,
}
