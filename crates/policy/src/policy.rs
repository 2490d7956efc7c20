use benefair_cohort::Group;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::distribution::CHUNK;
use crate::{Error, Pool, Threshold};

/// What a policy ranks people by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ranking {
    /// Their benefit.
    Benefit,
    /// Their counterfactual benefit.
    CounterfactualBenefit,
}

/// A rule that gives each person a chance of treatment. It can be saved with serde and applied to other people.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Policy {
    /// What the thresholds apply to.
    pub ranks_by: Ranking,
    /// The threshold in group x0.
    pub x0: Threshold,
    /// The threshold in group x1.
    pub x1: Threshold,
}

impl Policy {
    pub(crate) fn common(ranks_by: Ranking, threshold: Threshold) -> Policy {
        Policy { ranks_by, x0: threshold, x1: threshold }
    }

    /// One group's threshold.
    pub fn threshold(&self, group: Group) -> &Threshold {
        if group == Group::X0 { &self.x0 } else { &self.x1 }
    }

    /// Checks a loaded policy.
    pub fn check(&self) -> Result<(), Error> {
        let valid = |t: &Threshold| 0.0 <= t.low && t.low <= t.high && (0.0..=1.0).contains(&t.probability);
        if valid(&self.x0) && valid(&self.x1) { Ok(()) } else { Err(Error::Threshold) }
    }

    /// Each person's chance of treatment.
    pub fn probabilities(&self, pool: &Pool) -> Result<Vec<f64>, Error> {
        self.check()?;
        let (groups, benefits) = (pool.groups(), pool.benefits());
        Ok(match self.ranks_by {
            Ranking::CounterfactualBenefit => {
                let copies = pool.counterfactual().ok_or(Error::NoCounterfactual)?;
                copies.mean(|person, benefit| self.threshold(groups[person]).chance(benefit))
            }
            Ranking::Benefit if self.x0 == self.x1 => {
                let threshold = self.x0;
                benefits.par_iter().with_min_len(CHUNK).map(move |&benefit| threshold.chance(benefit)).collect()
            }
            Ranking::Benefit => {
                let people = benefits.par_iter().zip(groups).with_min_len(CHUNK);
                people.map(|(&benefit, &group)| self.threshold(group).chance(benefit)).collect()
            }
        })
    }
}
