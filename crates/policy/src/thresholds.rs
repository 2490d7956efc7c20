use benefair_cohort::{Bootstrap, Estimate, Group};
use serde::{Deserialize, Serialize};

use crate::cap::Cap;
use crate::queue::Queues;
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

impl Allocation {
    /// Finds the thresholds afresh in resamples of the pool that this allocation was made for.
    pub fn threshold_intervals(&self, pool: &Pool, bootstrap: &Bootstrap) -> Result<ThresholdIntervals, Error> {
        pool.check_probabilities(&self.bf.probabilities)?;
        let queues = Queues::new(pool, &Vec::from_iter(0..pool.groups().len()), pool.benefits(), self.percentiles);
        let cap = Cap { gap: self.cap.unwrap_or(1.0), strict: self.strict };
        let errors = bootstrap.std_errors(pool.sampling(), |weights| {
            let spending = queues.spend(weights, &[self.budget], 0, &[cap]);
            [spending.bf[0], spending.cf[0], spending.ut[0][0], spending.ut[0][1]].map(|spent| spent.benefit).to_vec()
        });
        let interval = |assignment: &Assignment, group, at: usize| {
            pool.sampling().interval(assignment.policy.threshold(group).benefit, errors[at].unwrap_or(0.0))
        };
        Ok(ThresholdIntervals {
            bf: interval(&self.bf, Group::X0, 0),
            cf: self.cf.as_ref().map(|cf| interval(cf, Group::X0, 1)),
            ut_x0: self.ut.as_ref().map(|ut| interval(ut, Group::X0, 2)),
            ut_x1: self.ut.as_ref().map(|ut| interval(ut, Group::X1, 3)),
        })
    }
}
