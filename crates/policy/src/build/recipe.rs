//! A policy as data.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

/// What a policy is called, what it ranks people by, and how it shares the supply among them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the fields' types say it all")]
pub struct Recipe {
    pub name: Cow<'static, str>,
    pub score: Score,
    pub sharing: Sharing,
}

/// What people are ranked by. `scores.rs` works each out from a menu.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Score {
    /// Δ.
    Benefit,
    /// Δ_C.
    CounterfactualBenefit,
    /// Δ, as if each option cost the same for everyone. What it really costs is still charged to the budget.
    BenefitAtMeanCost {
        /// Each option's mean cost.
        costs: Vec<f64>,
    },
    /// The same for everyone, so that it favours nobody.
    Average {
        /// Each option's average benefit.
        benefits: Vec<f64>,
        /// Its mean cost. Empty without costs.
        costs: Vec<f64>,
    },
    /// One of the menu's [further scores](crate::OwnScore), which stands in for Δ.
    Own {
        /// The score's name.
        name: String,
        /// Each option's mean cost. Empty to rank by the costs that the score knows of.
        costs: Vec<f64>,
    },
    /// One that only orders people, who are then served in turn with the options of a lottery.
    InTurn {
        /// The score's name.
        name: String,
        /// Each option's average benefit.
        benefits: Vec<f64>,
        /// Its mean cost. Empty without costs.
        costs: Vec<f64>,
    },
}

impl Score {
    /// Each option's mean cost, if the score sets people's own costs aside. Otherwise empty.
    pub fn mean_costs(&self) -> &[f64] {
        match self {
            Score::BenefitAtMeanCost { costs } | Score::Average { costs, .. } => costs,
            Score::Own { costs, .. } | Score::InTurn { costs, .. } => costs,
            _ => &[],
        }
    }

    /// Whether it tells people apart by their benefit, and so gives way to their priority.
    pub fn is_a_benefit(&self) -> bool {
        !matches!(self, Score::Average { .. } | Score::InTurn { .. })
    }

    /// The name of the further score that it needs, if any.
    pub fn own(&self) -> Option<&str> {
        if let Score::Own { name, .. } | Score::InTurn { name, .. } = self { Some(name) } else { None }
    }

    /// Checks a loaded score.
    pub(super) fn is_valid(&self, options: usize) -> bool {
        let costs = self.mean_costs();
        [0, options].contains(&costs.len())
            && costs.iter().all(|&cost| cost >= 0.0)
            && !matches!(self, Score::Average { benefits, .. } | Score::InTurn { benefits, .. } if benefits.len() != options)
    }
}

/// How the supply is shared out, given the scores.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Sharing {
    /// From the top down, whatever the group.
    OneThreshold,
    /// For the most good within a cap on the gap.
    Capped,
    /// The same on average, without looking at anyone's group.
    CappedBlind,
    /// For the most good in the group that gains least.
    MaxMin,
    /// By one threshold, on scores that are blurred by their error. The chances then rise smoothly with the score.
    Graded {
        /// The typical error of one person's score, per unit of cost.
        error: f64,
    },
}

impl Recipe {
    /// The paper's benefit-fair policy.
    pub const BF: Recipe = Recipe::new("bf", Score::Benefit, Sharing::OneThreshold);
    /// Its causally benefit-fair policy.
    pub const CF: Recipe = Recipe::new("cf", Score::CounterfactualBenefit, Sharing::OneThreshold);
    /// Its utilitarian policy.
    pub const UT: Recipe = Recipe::new("ut", Score::Benefit, Sharing::Capped);
    /// All three.
    pub const PAPER: [Recipe; 3] = [Recipe::BF, Recipe::CF, Recipe::UT];

    /// Joins the three parts.
    pub const fn new(name: &'static str, score: Score, sharing: Sharing) -> Recipe {
        Recipe { name: Cow::Borrowed(name), score, sharing }
    }
}
