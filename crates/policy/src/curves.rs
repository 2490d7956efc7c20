//! Gain against the budget and against the cap, from one sort per fold, with bootstrap bands.

use benefair_cohort::{Bootstrap, Estimate};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::cap::Cap;
use crate::queue::{Queues, Spending};
use crate::{Allocation, Error, Evaluation, Pool};

const BUDGETS: usize = 50;
const CAPS: usize = 10;

/// What other budgets and caps would gain over treating nobody.
///
/// The intervals hold at each point alone. Each bootstrap replicate finds its own thresholds, with the
/// benefits and scores held fixed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curves {
    /// At budgets from 2% to 100%: the Qini curve.
    pub budget: Vec<BudgetPoint>,
    /// At caps from 0 to the size of the gap under `bf`, on the allocation's own budget.
    pub cap: Vec<CapPoint>,
}

/// The gains at one budget.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetPoint {
    /// The share that may be treated.
    pub budget: f64,
    /// The gain of `bf`.
    pub bf: Estimate,
    /// The gain of `cf`, if there are counterfactual benefits.
    pub cf: Option<Estimate>,
    /// The gain of a lottery that spends the whole budget.
    pub lottery: Estimate,
}

/// The gain of `ut` at one cap.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CapPoint {
    /// The largest gap allowed.
    pub cap: f64,
    /// The gain.
    pub gain: Estimate,
    /// The gain of `bf` less that gain.
    pub price: Estimate,
}

struct Sweep {
    folds: Vec<Queues>,
    /// The curve's budgets, with the allocation's own among them at `main`.
    shares: Vec<f64>,
    main: usize,
    caps: Vec<Cap>,
}

impl Sweep {
    /// The gains of `bf`, `cf` and the lottery at each budget, then of `ut` and its price at each cap.
    /// Each is followed by the part of it that a lottery of the same size would not have gained.
    fn gains(&self, weights: &[f64]) -> Vec<f64> {
        let (mut sums, mut everyone) = (vec![0.0; 6 * BUDGETS + 4 * self.caps.len()], 0.0);
        for fold in &self.folds {
            let Spending { total, mean_score, bf, cf, ut } = fold.spend(weights, &self.shares, self.main, &self.caps);
            let mut slots = sums.iter_mut();
            let mut add = |score: f64, weight: f64| {
                [score, score - weight * mean_score]
                    .into_iter()
                    .zip(&mut slots)
                    .for_each(|(value, slot)| *slot += value);
            };
            for at in (0..self.shares.len()).filter(|&at| at != self.main) {
                add(bf[at].score(), bf[at].weight());
                add(cf[at].score(), cf[at].weight());
                add(self.shares[at] * total * mean_score, self.shares[at] * total);
            }
            for [x0, x1] in ut {
                let (score, weight) = (x0.score[0] + x1.score[1], x0.weight[0] + x1.weight[1]);
                add(score, weight);
                add(bf[self.main].score() - score, bf[self.main].weight() - weight);
            }
            everyone += total;
        }
        sums.into_iter().map(|sum| sum / everyone).collect()
    }
}

impl Evaluation<'_> {
    /// Sweeps the budget and the cap around an allocation, within each fold of a pool of out-of-fold benefits.
    pub fn curves(&self, allocation: &Allocation, pool: &Pool, bootstrap: &Bootstrap) -> Result<Curves, Error> {
        let rows = self.sampling.rows();
        benefair_cohort::Error::check_length("the pool", pool.groups().len(), rows)?;
        pool.check_probabilities(&allocation.bf.probabilities)?;
        let members = match self.folds {
            Some(folds) => (0..folds.count()).map(|fold| folds.held_out(fold)).collect(),
            None => vec![Vec::from_iter(0..rows)],
        };
        let queues = |people: Vec<usize>| Queues::new(pool, &people, self.scores, allocation.percentiles);

        let budgets: Vec<f64> = (1..=BUDGETS).map(|step| step as f64 / BUDGETS as f64).collect();
        let main = budgets.partition_point(|&budget| budget < allocation.budget);
        let widest = pool.gap(&allocation.bf.probabilities);
        let cap = |step: usize| Cap { gap: widest * step as f64 / CAPS as f64, strict: allocation.strict };
        let sweep = Sweep {
            folds: members.into_par_iter().map(queues).collect(),
            shares: [&budgets[..main], &[allocation.budget], &budgets[main..]].concat(),
            main,
            caps: (0..=if widest > 1e-9 { CAPS } else { 0 }).map(cap).collect(),
        };
        let gains = sweep.gains(&Vec::from_iter((0..rows).map(|row| self.sampling.weight(row))));
        let errors = bootstrap.std_errors(self.sampling, |weights| sweep.gains(weights));
        let unseen = self.events.map(|(events, _)| events.unseen_errors(self.sampling, |_| 1.0));
        // A ranking rests on the events among the `share` whom it treats, and a lottery on that `part` of everyone's.
        let estimate = |at: usize, share: f64, part: f64| {
            let [own, over_random] = [2 * at, 2 * at + 1].map(|at| errors[at].unwrap_or(0.0));
            let seen = if self.noisy_ranking { own.hypot(over_random) } else { own };
            let unseen = unseen.as_ref().filter(|_| own > 0.0).map_or(0.0, |unseen| part * unseen(share));
            self.sampling.interval(gains[2 * at], seen.hypot(unseen))
        };
        let budget = |(at, &budget): (usize, &f64)| BudgetPoint {
            budget,
            bf: estimate(3 * at, budget, 1.0),
            cf: pool.counterfactual().map(|_| estimate(3 * at + 1, budget, 1.0)),
            lottery: estimate(3 * at + 2, 1.0, budget),
        };
        let cap = |(at, cap): (usize, &Cap)| CapPoint {
            cap: cap.gap,
            gain: estimate(3 * BUDGETS + 2 * at, allocation.budget, 1.0),
            price: estimate(3 * BUDGETS + 2 * at + 1, (widest - cap.gap).max(0.0), 1.0),
        };
        Ok(Curves {
            budget: budgets.iter().enumerate().map(budget).collect(),
            cap: sweep.caps.iter().enumerate().map(cap).collect(),
        })
    }
}
