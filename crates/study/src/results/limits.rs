//! What is found of an institution's limits, and of outcomes other than the main one.

use benefair_cohort::Estimate;
use benefair_policy::Threshold;
use serde::{Deserialize, Serialize};

use super::Named;

/// The limits that bind every policy. Each is absent unless its setting was given.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitResults {
    /// Those who get nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ineligible: Option<FixedPeople>,
    /// Those who must be treated, with the rest of their units.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub required: Option<FixedPeople>,
    /// The sites that have their own limits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sites: Option<SiteResults>,
    /// The number of units that are treated whole.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub units: Option<usize>,
    /// What the weights on the benefits do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub priority: Option<PriorityResults>,
}

/// People over whom no policy has any say.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FixedPeople {
    /// How many they are.
    pub rows: usize,
    /// Their share of everyone.
    pub share: f64,
    /// Of them, how many were decided the other way, if there are decisions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against_the_rule: Option<usize>,
    /// Of them, how many are left out of the comparison of treated with untreated. No gain counts those.
    pub left_out: usize,
}

/// What it means that each site has its own limit. The figures are of `bf`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SiteResults {
    /// Each site's people and limit.
    pub each: Named<Site>,
    /// Whether the limits are money, and not places.
    pub are_money: bool,
    /// What one pool of the same size would gain beyond them.
    pub cost: Cost,
    /// The site with the highest threshold, where one more place would do most good. Absent if no site is short of any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub best_for_more: Option<String>,
}

/// One site.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Site {
    /// Its people.
    pub rows: usize,
    /// Its places or its money. With weights, the people count as their weights do, which have a mean of 1.
    pub limit: f64,
}

/// The gain per person that a limit gives up.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    /// If the estimated benefits are true.
    pub predicted: f64,
    /// Judged out of fold, with a paired interval, if there are outcomes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub judged: Option<Estimate>,
}

/// `bf` with the priorities, against `bf` without them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PriorityResults {
    /// What they give up in all.
    pub cost: Cost,
    /// The share of everyone who is favoured most: about the fifth with the highest priority, who by need are the worst off.
    pub favoured: f64,
    /// The share of those who are treated.
    pub rate: f64,
    /// The same without the priorities.
    pub rate_without: f64,
    /// What each of them gains by the priorities, if there are outcomes and enough such people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gain: Option<Estimate>,
}

/// What a policy does at one site. Each value is per person of the site.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicyAtSite {
    /// The share who get any option.
    pub rate: f64,
    /// The mean cost.
    pub spend: f64,
    /// Where the policy stops, if it ranks by benefit and stops at one point for every group.
    pub threshold: Option<Threshold>,
    /// The gain over treating nobody, judged out of fold.
    pub gain: Option<Estimate>,
}

/// A group's gap in the rate, in parts that add up to it. They take the policy's rates as given.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GapSources {
    /// From who is ineligible or required: the gap if everyone else had one chance.
    pub eligibility: Estimate,
    /// From where they are treated: what is added if they each had their own site's.
    pub sites: Estimate,
    /// From whom the policy picks within a site.
    pub choice: Estimate,
}

/// An outcome other than the main one. Effects on it are rises, in its own units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OtherOutcome {
    /// What one unit is worth in the main outcome's units, unless it is only reported.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worth: Option<f64>,
    /// Whether it is yes or no, so that an effect is a change in the chance of yes.
    pub is_binary: bool,
    /// The mean effect of treating everyone.
    pub average_effect: Estimate,
    /// The rows that lack it. They are taken to have fared like similar people.
    pub missing: usize,
}
