//! What a study says of outcomes that are unknown, and of a time to an event.

use serde::{Deserialize, Serialize};

/// The people whose outcome is missing or censored. They keep their benefit and their decision.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnknownOutcomes {
    /// How many rows they are.
    pub rows: usize,
    /// Their share of the treated.
    pub share_of_treated: f64,
    /// Their share of the untreated.
    pub share_of_untreated: f64,
    /// The share of everyone whose chance of being recorded, or of being followed to the horizon, is under a tenth.
    pub share_rarely_followed: f64,
}

/// The chance of no event, over time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survival {
    /// Evenly spaced, from 0 to the horizon.
    pub times: Vec<f64>,
    /// One for each decision, in everyone and then in each group, if at least 10 rows got it there.
    pub curves: Vec<SurvivalCurve>,
}

/// The survival of everyone, or of one group, had they all got one decision.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurvivalCurve {
    /// None for no treatment.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub option: Option<String>,
    /// None for everyone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The rows that got the decision.
    pub rows: usize,
    /// Those of them who had the event by the horizon.
    pub events: usize,
    /// Those who reached the horizon without it.
    pub followed: usize,
    /// The chance of no event by each of the times. It stops early if those rows' follow-up does.
    pub survival: Vec<f64>,
}
