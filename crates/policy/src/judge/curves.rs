//! Gain against the budget and against the cap, from one sort per fold, with bootstrap bands.

use benefair_cohort::{Bootstrap, Estimate, Statistics};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::resampled::{Limits, SortedPeople, Spending};
use crate::build::boundary::Totals;
use crate::build::cap::{Cap, GAP_SLACK};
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
    /// At rising budgets, up to one that covers everyone: the Qini curve.
    pub budget: Vec<BudgetPoint>,
    /// At caps from 0 to the size of the gap under `bf`, on the allocation's own budget.
    pub cap: Vec<CapPoint>,
}

/// The gains at one budget.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetPoint {
    /// The share that may be treated or, with costs, the spending per person.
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

/// One point of one curve, with the number of its budget or cap.
#[derive(Clone, Copy, PartialEq)]
enum Point {
    Bf { budget: usize },
    Cf { budget: usize },
    Lottery { budget: usize },
    Ut { cap: usize },
    Price { cap: usize },
}

/// The curves of an allocation, ready to be worked out under any weights.
pub struct CurveSweep<'a> {
    evaluation: Evaluation<'a>,
    folds: Vec<SortedPeople>,
    limits: Limits,
    points: Vec<Point>,
    /// The size of the gap under `bf`.
    widest_gap: f64,
    has_counterfactual: bool,
}

impl<'a> Evaluation<'a> {
    /// Sweeps the budget and the cap around an allocation, within each fold of a pool of out-of-fold benefits.
    pub fn curves(&self, allocation: &Allocation, pool: &Pool, bootstrap: &Bootstrap) -> Result<Curves, Error> {
        let sweep = self.curve_sweep(allocation, pool)?;
        Ok(sweep.curves(&bootstrap.std_errors(self.sampling, |weights| sweep.under(weights))))
    }

    /// The first half of [`Evaluation::curves`], for a caller that draws the resamples itself.
    #[doc(hidden)]
    pub fn curve_sweep(&self, allocation: &Allocation, pool: &Pool) -> Result<CurveSweep<'a>, Error> {
        let rows = self.sampling.rows();
        benefair_cohort::Error::check_length("the pool", pool.groups().len(), rows)?;
        pool.check_probabilities(&allocation.bf.probabilities)?;
        let folds = match self.folds {
            Some(folds) => (0..folds.count()).map(|fold| folds.held_out(fold)).collect(),
            None => vec![Vec::from_iter(0..rows)],
        };
        let sort = |rows: Vec<usize>| SortedPeople::new(pool, &rows, self.scores, allocation.percentiles);

        let mut budgets = Vec::from_iter((1..=BUDGETS).map(|step| step as f64 / BUDGETS as f64));
        let own = budgets.partition_point(|&budget| budget < allocation.budget);
        budgets.insert(own, allocation.budget);
        let widest_gap = pool.gap(&allocation.bf.probabilities);
        let cap = |step: usize| Cap::new(widest_gap * step as f64 / CAPS as f64, allocation.strict, 1.0);
        let caps = Vec::from_iter((0..=if widest_gap > GAP_SLACK { CAPS } else { 0 }).map(cap));

        let at_budget = |budget| [Point::Bf { budget }, Point::Cf { budget }, Point::Lottery { budget }];
        let at_cap = |cap| [Point::Ut { cap }, Point::Price { cap }];
        Ok(CurveSweep {
            evaluation: *self,
            folds: folds.into_par_iter().map(sort).collect(),
            points: (0..budgets.len()).flat_map(at_budget).chain((0..caps.len()).flat_map(at_cap)).collect(),
            limits: Limits { budgets, own, caps },
            widest_gap,
            has_counterfactual: pool.counterfactual().is_some(),
        })
    }
}

/// For each point, its gain, and then the part of it that a lottery of the same size would not have gained.
impl Statistics for CurveSweep<'_> {
    fn under(&self, weights: &[f64]) -> Vec<f64> {
        let (mut sums, mut total_weight) = (vec![[0.0; 2]; self.points.len()], 0.0);
        for fold in &self.folds {
            let spending = fold.spend(weights, &self.limits);
            for (&point, [gain, over_lottery]) in self.points.iter().zip(&mut sums) {
                let treated = self.treated(point, &spending);
                *gain += treated.score;
                *over_lottery += treated.score - treated.weight * mean_score(spending.everyone);
            }
            total_weight += spending.everyone.weight;
        }
        sums.as_flattened().iter().map(|sum| sum / total_weight).collect()
    }
}

fn mean_score(people: Totals) -> f64 {
    if people.weight > 0.0 { people.score / people.weight } else { 0.0 }
}

impl CurveSweep<'_> {
    /// The curves, given the standard errors of its statistics.
    pub fn curves(&self, errors: &[Option<f64>]) -> Curves {
        let Evaluation { sampling, events, noisy_ranking, .. } = self.evaluation;
        let Limits { budgets, own, caps } = &self.limits;
        let gains = self.under(&Vec::from_iter((0..sampling.rows()).map(|row| sampling.weight(row))));
        let unseen_error_among = events.map(|(events, _)| events.unseen_errors(sampling, |_| 1.0));

        let estimate = |point: Point| {
            let first = 2 * self.points.iter().take_while(|&&other| other != point).count();
            let [error, over_lottery] = [first, first + 1].map(|statistic| errors[statistic].unwrap_or(0.0));
            let seen = if noisy_ranking { error.hypot(over_lottery) } else { error };
            // A ranking rests on the events among those whom it treats, and a lottery on its part of everyone's.
            let unseen = unseen_error_among.as_ref().filter(|_| error > 0.0).map_or(0.0, |among| match point {
                Point::Bf { budget } | Point::Cf { budget } => among(budgets[budget]),
                Point::Lottery { budget } => budgets[budget] * among(1.0),
                Point::Ut { .. } => among(budgets[*own]),
                Point::Price { cap } => among((self.widest_gap - caps[cap].gap).max(0.0)),
            });
            sampling.interval(gains[first], seen.hypot(unseen))
        };
        let at_budget = |budget: usize| BudgetPoint {
            budget: budgets[budget],
            bf: estimate(Point::Bf { budget }),
            cf: self.has_counterfactual.then(|| estimate(Point::Cf { budget })),
            lottery: estimate(Point::Lottery { budget }),
        };
        let at_cap = |cap: usize| CapPoint {
            cap: caps[cap].gap,
            gain: estimate(Point::Ut { cap }),
            price: estimate(Point::Price { cap }),
        };
        Curves {
            budget: (0..budgets.len()).filter(|budget| budget != own).map(at_budget).collect(),
            cap: (0..caps.len()).map(at_cap).collect(),
        }
    }

    /// Those treated at a point. For a price, those whom `bf` treats less those whom `ut` does.
    fn treated(&self, point: Point, spending: &Spending) -> Totals {
        match point {
            Point::Bf { budget } => spending.bf[budget].in_all(),
            Point::Cf { budget } => spending.cf[budget].in_all(),
            Point::Lottery { budget } => {
                let weight = self.limits.budgets[budget] * spending.everyone.weight;
                Totals { weight, score: weight * mean_score(spending.everyone) }
            }
            Point::Ut { cap } => {
                Totals::sum(spending.ut[cap].iter().enumerate().map(|(group, spent)| spent.by_group[group]))
            }
            Point::Price { cap } => {
                let (bf, ut) = (spending.bf[self.limits.own].in_all(), self.treated(Point::Ut { cap }, spending));
                Totals { weight: bf.weight - ut.weight, score: bf.score - ut.score }
            }
        }
    }
}
