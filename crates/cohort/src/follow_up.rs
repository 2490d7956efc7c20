//! An outcome that is a time to an event, where follow-up ends early for some.

use serde::{Deserialize, Serialize};

/// What is measured of a time to an event.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// Whether the horizon is passed without the event.
    #[default]
    Survival,
    /// The time before the event, counted up to the horizon.
    Time,
}

/// Displays as in a study file.
impl std::fmt::Display for Measure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

/// How one person's follow-up ends, as seen from the horizon.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The event came by the horizon.
    Event,
    /// Follow-up stopped before the horizon, so the outcome is unknown.
    Censored,
    /// The horizon was reached without the event.
    Followed,
}

/// Everyone's follow-up, and the outcome that is made of it.
#[derive(Debug, Clone)]
pub struct FollowUp {
    /// How long each person was followed.
    pub times: Vec<f64>,
    /// Whether that ended in the event.
    pub events: Vec<bool>,
    /// The time up to which the outcome looks.
    pub horizon: f64,
    /// What the outcome is.
    pub measure: Measure,
    /// Whether the event is one to wish for, so that sooner is better.
    pub is_event_good: bool,
}

impl FollowUp {
    /// The time of someone who was never followed. They count as censored before anything happened.
    pub const NEVER: f64 = -1.0;

    /// How a person's follow-up ends.
    pub fn ending(&self, row: usize) -> Ending {
        match self.events[row] {
            true if self.times[row] <= self.horizon => Ending::Event,
            _ if self.times[row] >= self.horizon => Ending::Followed,
            _ => Ending::Censored,
        }
    }

    /// The outcome of someone whose event comes at a time within the horizon, or not at all. Higher is better.
    pub fn outcome_with(&self, event: Option<f64>) -> f64 {
        match (self.measure, self.is_event_good) {
            (Measure::Survival, is_good) => f64::from(event.is_some() == is_good),
            (Measure::Time, false) => event.unwrap_or(self.horizon),
            (Measure::Time, true) => 0.0 - event.unwrap_or(self.horizon),
        }
    }

    /// A person's outcome, if it is known.
    pub fn outcome(&self, row: usize) -> Option<f64> {
        match self.ending(row) {
            Ending::Event => Some(self.outcome_with(Some(self.times[row]))),
            Ending::Followed => Some(self.outcome_with(None)),
            Ending::Censored => None,
        }
    }
}
