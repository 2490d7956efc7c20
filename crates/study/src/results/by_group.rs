//! What a study finds for each group and each option. Every map is in the order of the groups or the options.

use benefair_cohort::{Estimate, Gap};
use benefair_policy::{Audit, Threshold};

use serde::{Deserialize, Serialize};

use super::limits::{GapSources, PolicyAtSite};
use super::{GainBounds, Named};

/// What one option does.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OptionResults {
    /// The rows that got it.
    pub rows: usize,
    /// Its mean benefit over none, among those who could get it.
    pub average_benefit: Option<Estimate>,
    /// The p-value of that benefit's being zero, after Holm's correction over the options.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p_value: Option<f64>,
    /// Its mean cost, if there are costs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// Its mean dose, if it is a band of one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dose: Option<f64>,
    /// The share of people who are of a kind that never got it. No policy gives it to them.
    pub share_closed: f64,
    /// Its benefit in each group.
    pub by_group: Named<OptionInGroup>,
}

/// What one option does in one group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OptionInGroup {
    /// The group's rows that got it.
    pub rows: usize,
    /// Its mean benefit.
    pub average_benefit: Option<Estimate>,
    /// That less the reference group's.
    pub benefit_gap: Option<Gap>,
    /// The p-value of that whole gap, after Holm's correction over all the gaps that have one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p_value: Option<f64>,
}

/// What a policy spends, and on whom and what.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Distribution {
    /// The mean cost per person, treated or not. Without costs it is the share treated.
    pub spend: f64,
    /// How often each option is given.
    pub by_option: Named<PolicyOfOption>,
    /// What each group gets.
    pub by_group: Named<PolicyInGroup>,
    /// What each site gets, if the sites have their own limits.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub by_site: Named<PolicyAtSite>,
    /// The rise in each other outcome per person, over treating nobody.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub also: Named<Estimate>,
}

/// How a policy gives out one option.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicyOfOption {
    /// The share of people who get it.
    pub rate: f64,
    /// If the options have their own places, what is taken from its benefit before the options are compared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub price: Option<f64>,
}

/// What a policy does in one group. Each value is per person of the group, and each gap is from the reference group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicyInGroup {
    /// The share who get any option.
    pub rate: f64,
    /// The mean cost.
    pub spend: f64,
    /// The gain over treating nobody if the estimated benefits are true. It overstates the real one.
    pub predicted_gain: f64,
    /// The gain over treating nobody, judged out of fold.
    pub gain: Option<Estimate>,
    /// The gain over the current decisions.
    pub gain_over_current: Option<Estimate>,
    /// The ranges of those gains under hidden causes.
    #[serde(flatten)]
    pub bounds: GainBounds,
    /// For a policy with a score of its own, the gain less that under `bf`, with a paired interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gain_over_bf: Option<Estimate>,
    /// The gap in the rate.
    pub gap: Option<Gap>,
    /// The gap in spending.
    pub spend_gap: Option<Gap>,
    /// The gap in the rate with bootstrap intervals, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bootstrap_gap: Option<Gap>,
    /// For the current decisions, the p-value of the whole gap, after Holm's correction over all the gaps that have one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p_value: Option<f64>,
    /// The same for the gap in spending, if there are costs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spend_p_value: Option<f64>,
    /// Where the policy stops. With costs, its benefits are per unit of cost.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold: Option<Threshold>,
    /// Whether equal benefits get equal chances in this group, as x1, and in the reference. Its p-values are after
    /// Holm's correction over the groups.
    #[serde(default)]
    pub benefit_fairness: Option<Audit>,
    /// In a study, the share who gain a place that they do not have now.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gained: Option<f64>,
    /// The share who lose one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lost: Option<f64>,
    /// Where the gap in the rate comes from, if there are sites, or anyone is ineligible or required.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap_sources: Option<GapSources>,
    /// The rise in each other outcome, over treating nobody, unless the group is too small.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub also: Named<Estimate>,
}

/// One column in one group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TargetInGroup {
    /// Its mean.
    pub mean: f64,
    /// That less the reference group's.
    pub gap: Option<Gap>,
    /// The same with bootstrap intervals, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bootstrap_gap: Option<Gap>,
    /// The p-value of the whole gap, after Holm's correction over the groups.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p_value: Option<f64>,
}

/// What one saved policy drew for new people.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Drawn {
    /// The cost in all. Without costs it is the number treated.
    pub spend: f64,
    /// How many got each option. A yes-or-no decision has none here.
    pub by_option: Named<usize>,
    /// How many of each group got any.
    pub by_group: Named<usize>,
    /// The same for each site, if the sites have their own limits.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub by_site: Named<usize>,
}

impl Distribution {
    pub(crate) fn p_values(&mut self) -> impl Iterator<Item = &mut f64> {
        self.by_group.values_mut().flat_map(|group| group.p_value.iter_mut().chain(&mut group.spend_p_value))
    }
}

/// Holm's correction. Afterwards, the chance that any p-value of a true zero is below 5% is at most 5%.
pub(crate) fn correct<'a>(p_values: impl IntoIterator<Item = &'a mut f64>) {
    let mut rising = Vec::from_iter(p_values);
    rising.sort_by(|a, b| a.total_cmp(b));
    let (tests, mut least) = (rising.len(), 0.0_f64);
    for (rank, p) in rising.into_iter().enumerate() {
        least = least.max(*p * (tests - rank) as f64).min(1.0);
        *p = least;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn holms_correction_steps_down() {
        let mut p = [0.04, 0.005, 0.03, 0.6];
        super::correct(&mut p);
        assert!(
            p.iter().zip([0.09, 0.02, 0.09, 0.6]).all(|(found, expected)| (found - expected).abs() < 1e-12),
            "{p:?}"
        );
    }
}
