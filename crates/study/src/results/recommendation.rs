use benefair_cohort::Estimate;
use serde::{Deserialize, Serialize};

use super::Named;

/// What the evidence supports doing, and what that would change. It removes no pathway: that is the user's choice.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recommendation {
    /// What to do.
    pub action: Action,
    /// The policy that carries it out, which the figures below describe. None if nobody is to be treated or nothing
    /// decided yet, and in the results of earlier releases.
    #[serde(default)]
    pub policy: Option<String>,
    /// If the user chose that policy, the one that the evidence alone supports.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub in_place_of: Option<String>,
    /// The least and the greatest chance of treatment that it gives anyone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chances: Option<[f64; 2]>,
    /// For each option, the share of everyone who would get it.
    pub by_option: Named<f64>,
    /// The gain per person over the current decisions.
    pub gain_over_current: Estimate,
    /// The part of that gain which the policy would make with only today's places or spending.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gain_from_choice: Option<Estimate>,
    /// The rest, which comes from having more or fewer. Neither part is there without a policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gain_from_places: Option<Estimate>,
    /// What a flat lottery on the same terms gains over treating nobody.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lottery_gain: Option<Estimate>,
    /// Whether the evidence lies so near the line between ranking and lots that another seed could cross it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_close: bool,
    /// If benefits are weighted by priority, net of other outcomes or taken at their worst, what the best ranking so gains
    /// over a lottery. The advice then rests on this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weighed_gain_over_random: Option<Estimate>,
    /// What each group would get and gain.
    pub by_group: Named<RecommendedInGroup>,
}

/// What a study can recommend.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Action {
    /// Follow `bf`: the benefit varies, and that policy is shown to do good and to beat a lottery.
    Rank,
    /// Draw lots: the treatment helps, but no ranking is supported. The lottery is flat or graded.
    Lottery,
    /// Treat nobody: the treatment harms, and nobody can be picked out whom it helps.
    Nobody,
    /// The treatment is shown neither to help nor to harm. The figures are those of a lottery.
    Unproven,
    /// The data are too few, or have a fault. The figures should guide nothing.
    Wait,
}

/// One group under the recommendation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecommendedInGroup {
    /// The share that would be treated.
    pub rate: f64,
    /// The gain per member over the current decisions, unless too few were treated or untreated.
    pub gain_over_current: Option<Estimate>,
}
