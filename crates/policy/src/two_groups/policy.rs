use benefair_cohort::Group;
use serde::{Deserialize, Serialize};

use crate::build::rule::Test;
use crate::{Error, Pool, Rule, Score, Threshold};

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
    /// The same as a rule, if that has one threshold for the reference group and one for all the others.
    #[doc(hidden)]
    pub fn of(rule: &Rule) -> Option<Policy> {
        let [x0, x1, others @ ..] = rule.thresholds().filter(|_| rule.is_a_ranking())? else { return None };
        let ranks_by = if rule.score == Score::Benefit { Ranking::Benefit } else { Ranking::CounterfactualBenefit };
        others.iter().all(|other| other == x1).then_some(Policy { ranks_by, x0: *x0, x1: *x1 })
    }

    fn rule(&self) -> Rule {
        let score = if self.ranks_by == Ranking::Benefit { Score::Benefit } else { Score::CounterfactualBenefit };
        Rule { score, test: Test::Thresholds(vec![self.x0, self.x1]), blur: Default::default() }
    }

    /// One group's threshold.
    pub fn threshold(&self, group: Group) -> &Threshold {
        if group == Group::X0 { &self.x0 } else { &self.x1 }
    }

    /// Checks a loaded policy.
    pub fn check(&self) -> Result<(), Error> {
        self.rule().check(2, 1)
    }

    /// Each person's chance of treatment.
    pub fn probabilities(&self, pool: &Pool) -> Result<Vec<f64>, Error> {
        Ok(self.rule().chances(&pool.menu)?.remove(0))
    }
}
