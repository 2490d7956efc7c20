//! Gain against the budget and against the cap, from one sort per fold, with bootstrap bands.

use benefair_cohort::{Bootstrap, Estimate};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::cap::{Cap, Standing};
use crate::ladder::{TOLERANCE, slack};
use crate::line::Line;
use crate::percentiles::Percentiles;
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

/// The positive benefits of one fold, from the greatest down.
struct Queue(Vec<Entry>);

struct Entry {
    person: usize,
    /// The part of the person's weight that this entry carries.
    share: f64,
    score: f64,
    group: u8,
    ends_tie: bool,
}

/// By group, the weight and the summed score of everyone down to some point in a queue.
#[derive(Debug, Clone, Copy, Default)]
struct Spent {
    weight: [f64; 2],
    score: [f64; 2],
}

impl Spent {
    fn weight(&self) -> f64 {
        self.weight[0] + self.weight[1]
    }

    fn score(&self) -> f64 {
        self.score[0] + self.score[1]
    }
}

impl Queue {
    fn new(line: Line, owners: &[usize], coarsens: bool, pool: &Pool, scores: &[f64]) -> Queue {
        let total = (0..owners.len()).map(|at| line.weight(at)).sum();
        let line = if coarsens { Percentiles::of(&line, total).coarsen(line) } else { line };
        let mut order: Vec<usize> =
            (0..owners.len()).filter(|&at| line.benefits[at] > line.floor && line.weight(at) > 0.0).collect();
        order.sort_by(|&a, &b| line.benefits[b].total_cmp(&line.benefits[a]));
        let entry = |(place, &at): (usize, &usize)| Entry {
            person: owners[at],
            share: line.weight(at) / pool.sampling().weight(owners[at]),
            score: scores[owners[at]],
            group: pool.groups()[owners[at]] as u8,
            ends_tie: order
                .get(place + 1)
                .is_none_or(|&next| line.benefits[next] < line.benefits[at] * (1.0 - TOLERANCE)),
        };
        Queue(order.iter().enumerate().map(entry).collect())
    }

    /// The running totals, from nobody and then at the end of each tie.
    fn steps(&self, weights: &[f64]) -> Vec<Spent> {
        let mut spent = Spent::default();
        let mut steps = Vec::with_capacity(self.0.len() + 1);
        steps.push(spent);
        for entry in &self.0 {
            let (weight, in_x1) = (weights[entry.person] * entry.share, f64::from(entry.group));
            for (group, member) in [1.0 - in_x1, in_x1].into_iter().enumerate() {
                spent.weight[group] += member * weight;
                spent.score[group] += member * weight * entry.score;
            }
            if entry.ends_tie {
                steps.push(spent);
            }
        }
        steps
    }
}

/// The totals at the point where `measure` reaches the budget, part of the way through a tie if need be.
fn spend(steps: &[Spent], budget: f64, measure: impl Fn(&Spent) -> f64) -> Spent {
    let covered = steps.partition_point(|step| measure(step) <= budget + slack(budget)).max(1);
    let (before, Some(after)) = (steps[covered - 1], steps.get(covered)) else { return steps[covered - 1] };
    let part = (budget - measure(&before)) / (measure(after) - measure(&before));
    let between = |before: [f64; 2], after: [f64; 2]| [0, 1].map(|at| before[at] + part * (after[at] - before[at]));
    Spent { weight: between(before.weight, after.weight), score: between(before.score, after.score) }
}

struct Fold {
    people: Vec<usize>,
    factual: Queue,
    counterfactual: Option<Queue>,
}

struct Sweep<'a> {
    pool: &'a Pool<'a>,
    scores: &'a [f64],
    allocation: &'a Allocation,
    budgets: Vec<f64>,
    caps: Vec<f64>,
}

impl Sweep<'_> {
    /// Summed scores: `bf`, `cf` and the lottery at each budget, then `ut` and its price at each cap.
    /// Each is followed by the part of it that a lottery of the same size would not have gained.
    fn totals(&self, fold: &Fold, weights: &[f64]) -> (f64, Vec<f64>) {
        let (mut sizes, mut sum) = ([0.0; 2], 0.0);
        for &person in &fold.people {
            sizes[self.pool.groups()[person].index()] += weights[person];
            sum += weights[person] * self.scores[person];
        }
        let total = sizes[0] + sizes[1];
        let average = if total > 0.0 { sum / total } else { 0.0 };
        let mut totals = Vec::new();
        let mut record = |score: f64, weight: f64| totals.extend([score, score - weight * average]);

        let factual = fold.factual.steps(weights);
        let counterfactual = fold.counterfactual.as_ref().map(|queue| queue.steps(weights));
        let eligible = factual[factual.len() - 1];
        for budget in self.budgets.iter().map(|share| share * total) {
            let scarce = eligible.weight() > budget + slack(budget);
            for steps in [&factual, counterfactual.as_ref().filter(|_| scarce).unwrap_or(&factual)] {
                let spent = spend(steps, budget, Spent::weight);
                record(spent.score(), spent.weight());
            }
            record(budget * average, budget);
        }

        let bf = spend(&factual, self.allocation.budget * total, Spent::weight);
        let standings =
            [0, 1].map(|at| Standing { size: sizes[at], eligible: eligible.weight[at], treated: bf.weight[at] });
        for &gap in &self.caps {
            let treated = Cap { gap, strict: self.allocation.strict }.apply(standings);
            let ut = treated.map_or(bf, |weight| Spent {
                weight,
                score: [0, 1].map(|at| spend(&factual, weight[at], |spent| spent.weight[at]).score[at]),
            });
            record(ut.score(), ut.weight());
            record(bf.score() - ut.score(), bf.weight() - ut.weight());
        }
        (total, totals)
    }

    fn gains(&self, folds: &[Fold], weights: &[f64]) -> Vec<f64> {
        let parts: Vec<(f64, Vec<f64>)> = folds.iter().map(|fold| self.totals(fold, weights)).collect();
        let total: f64 = parts.iter().map(|(total, _)| total).sum();
        (0..parts[0].1.len()).map(|at| parts.iter().map(|(_, totals)| totals[at]).sum::<f64>() / total).collect()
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
        let queue = |line, owners: &[usize]| Queue::new(line, owners, allocation.percentiles, pool, self.scores);
        let fold = |people: Vec<usize>| Fold {
            factual: queue(pool.line(Some(&people)), &people),
            counterfactual: pool.counterfactual_line(Some(&people)).map(|(line, owners)| queue(line, &owners)),
            people,
        };
        let folds: Vec<Fold> = members.into_par_iter().map(fold).collect();

        let [x0, x1] = benefair_cohort::Group::BOTH.map(|group| pool.rate(&allocation.bf.probabilities, group));
        let widest = x0.zip(x1).map_or(0.0, |(x0, x1)| (x1 - x0).abs());
        let sweep = Sweep {
            pool,
            scores: self.scores,
            allocation,
            budgets: (1..=BUDGETS).map(|step| step as f64 / BUDGETS as f64).collect(),
            caps: (0..=if widest > 1e-9 { CAPS } else { 0 }).map(|step| widest * step as f64 / CAPS as f64).collect(),
        };
        let gains = sweep.gains(&folds, &Vec::from_iter((0..rows).map(|row| self.sampling.weight(row))));
        let errors = bootstrap.std_errors(self.sampling, |weights| sweep.gains(&folds, weights));
        let estimate = |at: usize| {
            let [own, over_random] = [2 * at, 2 * at + 1].map(|at| errors[at].unwrap_or(0.0));
            self.sampling.interval(gains[2 * at], if self.noisy_ranking { own.hypot(over_random) } else { own })
        };
        let budget = |(at, &budget): (usize, &f64)| BudgetPoint {
            budget,
            bf: estimate(3 * at),
            cf: pool.counterfactual().map(|_| estimate(3 * at + 1)),
            lottery: estimate(3 * at + 2),
        };
        let cap = |(at, &cap): (usize, &f64)| CapPoint {
            cap,
            gain: estimate(3 * BUDGETS + 2 * at),
            price: estimate(3 * BUDGETS + 2 * at + 1),
        };
        Ok(Curves {
            budget: sweep.budgets.iter().enumerate().map(budget).collect(),
            cap: sweep.caps.iter().enumerate().map(cap).collect(),
        })
    }
}
