use benefair_cohort::{Bootstrap, Estimate, Group, Sampling, Statistics};
use serde::{Deserialize, Serialize};

use super::resampled::{Limits, SortedPeople};
use crate::build::cap::Cap;
use crate::{Allocation, Assignment, Error, Pool};

/// Each policy's threshold, with a bootstrap interval. The benefits, the budget and the cap are held fixed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ThresholdIntervals {
    /// Of `bf`.
    pub bf: Estimate,
    /// Of `cf`, if there is such a policy.
    pub cf: Option<Estimate>,
    /// Of `ut` in group x0, if there is such a policy.
    pub ut_x0: Option<Estimate>,
    /// Of `ut` in group x1, if there is such a policy.
    pub ut_x1: Option<Estimate>,
}

/// An allocation's thresholds, ready to be found afresh under any weights.
pub struct ThresholdSweep<'a> {
    allocation: &'a Allocation,
    people: SortedPeople,
    limits: Limits,
}

impl Allocation {
    /// Finds the thresholds afresh in resamples of the pool that this allocation was made for.
    pub fn threshold_intervals(&self, pool: &Pool, bootstrap: &Bootstrap) -> Result<ThresholdIntervals, Error> {
        let sweep = self.threshold_sweep(pool)?;
        Ok(sweep.intervals(pool.sampling(), &bootstrap.std_errors(pool.sampling(), |weights| sweep.under(weights))))
    }

    /// The first half of [`Allocation::threshold_intervals`], for a caller that draws the resamples itself.
    #[doc(hidden)]
    pub fn threshold_sweep(&self, pool: &Pool) -> Result<ThresholdSweep<'_>, Error> {
        pool.check_probabilities(&self.bf.probabilities)?;
        let rows = Vec::from_iter(0..pool.groups().len());
        let cap = Cap::new(self.cap.unwrap_or(1.0), self.strict, 1.0);
        Ok(ThresholdSweep {
            allocation: self,
            people: SortedPeople::new(pool, &rows, pool.benefits(), self.percentiles),
            limits: Limits { budgets: vec![self.budget], own: 0, caps: vec![cap] },
        })
    }
}

/// In the order of the fields of [`ThresholdIntervals`].
impl Statistics for ThresholdSweep<'_> {
    fn under(&self, weights: &[f64]) -> Vec<f64> {
        let spending = self.people.spend(weights, &self.limits);
        let [ut_x0, ut_x1] = spending.ut[0];
        [spending.bf[0], spending.cf[0], ut_x0, ut_x1].map(|spent| spent.benefit).to_vec()
    }
}

impl ThresholdSweep<'_> {
    /// The intervals, given the standard errors of its statistics.
    pub fn intervals(&self, sampling: &Sampling, errors: &[Option<f64>]) -> ThresholdIntervals {
        let Allocation { bf, cf, ut, .. } = self.allocation;
        let interval = |assignment: &Assignment, group, error: Option<f64>| {
            sampling.interval(assignment.policy.threshold(group).benefit, error.unwrap_or(0.0))
        };
        ThresholdIntervals {
            bf: interval(bf, Group::X0, errors[0]),
            cf: cf.as_ref().map(|cf| interval(cf, Group::X0, errors[1])),
            ut_x0: ut.as_ref().map(|ut| interval(ut, Group::X0, errors[2])),
            ut_x1: ut.as_ref().map(|ut| interval(ut, Group::X1, errors[3])),
        }
    }
}
