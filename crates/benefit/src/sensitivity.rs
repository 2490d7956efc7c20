use benefair_cohort::{Cohort, Estimate};
use serde::{Deserialize, Serialize};

use crate::{Error, Predictions, StrongestCovariate};

/// How strong an unmeasured confounder would have to be to erase an effect.
///
/// A strength is the share that it would explain both of the outcome's remaining variance and of the
/// variance of the inverse-propensity weights (Chernozhukov and others, arXiv:2112.13398).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The strength that could move the estimate to zero.
    pub to_erase_estimate: f64,
    /// The strength that could move the interval's nearer end to zero; 0 if the interval holds zero.
    pub to_erase_interval: f64,
    /// The first as a multiple of the strongest measured covariate's strength, if there is one to compare with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times_strongest_to_erase_estimate: Option<f64>,
    /// The second as such a multiple.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times_strongest_to_erase_interval: Option<f64>,
}

impl Sensitivity {
    /// Fills in how many times as strong as this covariate the confounder would have to be.
    pub fn against(self, strongest: Option<&StrongestCovariate>) -> Sensitivity {
        let times = |strength: f64| strongest.map(|strongest| strength / strongest.strength);
        Sensitivity {
            times_strongest_to_erase_estimate: times(self.to_erase_estimate),
            times_strongest_to_erase_interval: times(self.to_erase_interval),
            ..self
        }
    }
}

impl Predictions {
    /// The sensitivity of a policy's `gain` over treating nobody. `policy(row)` is the chance of
    /// treatment; for the average benefit it is 1. None if the policy treats nobody or the outcome has no noise.
    pub fn sensitivity(
        &self,
        cohort: &Cohort,
        gain: &Estimate,
        policy: impl Fn(usize) -> f64,
    ) -> Result<Option<Sensitivity>, Error> {
        self.robustness(cohort, gain, |row, p| policy(row).powi(2) / (p * (1.0 - p)))
    }

    /// The sensitivity of the current decisions' `gain` over treating nobody.
    pub fn current_sensitivity(&self, cohort: &Cohort, gain: &Estimate) -> Result<Option<Sensitivity>, Error> {
        self.robustness(cohort, gain, |_, p| p / (1.0 - p))
    }

    /// The bias is at most S·r/√(1−r) at strength r, where S² is the outcome's residual variance times
    /// the mean square of the effect's weights, which `squared_weight(row, propensity)` gives.
    fn robustness(
        &self,
        cohort: &Cohort,
        effect: &Estimate,
        squared_weight: impl Fn(usize, f64) -> f64,
    ) -> Result<Option<Sensitivity>, Error> {
        self.check(cohort)?;
        let noise = cohort.sampling().mean(|row| self.surprise(cohort, row).powi(2));
        let reach = (noise * cohort.sampling().mean(|row| squared_weight(row, self.propensity()[row]))).sqrt();
        let strength = |distance: f64| 2.0 / (1.0 + (1.0 + 4.0 * (reach / distance).powi(2)).sqrt());
        Ok((reach > 0.0).then(|| Sensitivity {
            to_erase_estimate: strength(effect.estimate),
            to_erase_interval: strength(effect.low.max(-effect.high).max(0.0)),
            times_strongest_to_erase_estimate: None,
            times_strongest_to_erase_interval: None,
        }))
    }
}
