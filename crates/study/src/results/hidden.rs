//! What is found if hidden causes may have swayed who was treated.

use benefair_cohort::Estimate;
use serde::{Deserialize, Serialize};

use super::Named;

/// The ends of what the data allow under hidden causes, each with its interval. The truth lies from the worst's `low` to
/// the best's `high` at least 95% of the time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Range {
    /// The lowest.
    pub worst: Estimate,
    /// The highest.
    pub best: Estimate,
}

/// The ranges of a policy's gains. Each is absent without the setting `gamma`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct GainBounds {
    /// Over treating nobody.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain_bounds: Option<Range>,
    /// Over the current decisions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain_over_current_bounds: Option<Range>,
    /// Over a lottery. A group has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain_over_random_bounds: Option<Range>,
}

/// The study's findings under hidden causes. They are in the main outcome unless they say otherwise.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HiddenCauses {
    /// The most that they may change a person's odds of each decision.
    pub gamma: f64,
    /// Of the mean benefit.
    pub average_benefit: Range,
    /// Of that net of the other outcomes that have a worth, if any has. The advice goes by it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub average_net_benefit: Option<Range>,
    /// The same for each of several options, unless too few got it.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub by_option: Named<Range>,
    /// What holds for each group.
    pub by_group: Named<HiddenInGroup>,
    /// The share of people whose worst case is positive, by all the columns.
    pub share_who_surely_benefit: f64,
    /// For each of `average_benefit` and the advice's `gain`, `gain_over_current` and `gain_over_random` whose interval
    /// excludes zero, the Γ from which its range no longer does. It is 100 if that is never reached.
    pub fails_at: Named<f64>,
    /// The advice's gains as Γ grows. Empty if the advice is to wait.
    pub curve: Vec<GainAtGamma>,
    /// For scale, the factor by which each measured column moves the odds of treatment, the largest first.
    pub odds_moved_by: Named<f64>,
}

/// One group under hidden causes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HiddenInGroup {
    /// Of its mean benefit, unless it is too small.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub average_benefit: Option<Range>,
    /// Of that less the reference group's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benefit_gap: Option<Range>,
    /// If that gap's interval excludes zero, the Γ from which its range no longer does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap_fails_at: Option<f64>,
    /// Its share treated under `safe`, less that under the same ranking without hidden causes.
    pub shift: f64,
}

/// The ranges of the advice's gains at one Γ.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GainAtGamma {
    /// Γ.
    pub gamma: f64,
    /// Over treating nobody.
    pub gain: Range,
    /// Over the current decisions.
    pub gain_over_current: Range,
}

impl Range {
    pub(crate) fn new([worst, best]: [Estimate; 2]) -> Range {
        Range { worst, best }
    }

    /// Whether every value that it allows lies on one side of zero.
    pub(crate) fn excludes_zero(&self) -> bool {
        self.worst.low > 0.0 || self.best.high < 0.0
    }
}
