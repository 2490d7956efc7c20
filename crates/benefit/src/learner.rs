use std::fmt;

use serde::{Deserialize, Serialize};

/// A way to estimate the benefit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Learner {
    /// A Bayesian sum of ramps, stacked with any other candidate that clearly does better out of fold.
    #[default]
    Auto,
    /// Plečko and Bareinboim's: one boosted model of the outcome, with rounds set by 10-fold cross-validation.
    Paper,
    /// One model of the outcome, with the decision as a feature.
    S,
    /// One model of the outcome for each arm.
    T,
    /// Models of each arm's imputed benefits, joined by the propensity.
    X,
    /// A model of the doubly robust score.
    Dr,
    /// A model fitted on the R-loss.
    R,
    /// A linear model fitted on the R-loss.
    Linear,
    /// An honest causal forest.
    Forest,
    /// One benefit for everyone, which makes each policy a lottery.
    Constant,
}

impl Learner {
    /// Every learner.
    pub const ALL: &'static [Learner] = {
        use Learner::*;
        &[Auto, Paper, S, T, X, Dr, R, Linear, Forest, Constant]
    };

    /// The name used on the command line.
    pub fn name(self) -> &'static str {
        ["auto", "paper", "s", "t", "x", "dr", "r", "linear", "forest", "constant"][self as usize]
    }

    pub(crate) fn has_base(self) -> bool {
        matches!(self, Learner::S | Learner::T | Learner::X | Learner::Dr | Learner::R)
    }
}

impl fmt::Display for Learner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
