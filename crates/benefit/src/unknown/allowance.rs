//! What is kept of the models of who is lost.

use super::hazard::Hazard;

/// No chance of a known outcome is taken to be less, so that no row stands for more than 50.
pub(super) const LEAST_CHANCE: f64 = 0.02;

/// How a cohort's unknown outcomes are allowed for.
#[derive(Debug, Clone)]
pub struct Unknown {
    /// Each person's chance of having their outcome recorded, or of being followed to the horizon.
    pub chances: Vec<f64>,
    /// How many people each known outcome stands for; 0 where it is unknown.
    pub(crate) weights: Vec<f64>,
    pub(super) cause: Cause,
}

#[derive(Debug, Clone)]
pub(super) enum Cause {
    Missing,
    Censored { hazard: Hazard, completed: Vec<f64> },
}
