//! Algorithms 1 and 3.

use benefair_cohort::{Folds, Group, Seed};

use crate::cap::{Cap, GAP_SLACK, Standing};
use crate::line::Line;
use crate::percentiles::Percentiles;
use crate::{Budget, Error, Policy, Pool, Ranking, Threshold};

/// The settings of an allocation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Allocator {
    budget: Budget,
    max_gap: Option<f64>,
    strict: bool,
    percentiles: bool,
}

/// The policies for one pool.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Allocation {
    /// The budget, as a share of the pool.
    pub budget: f64,
    /// Whether more people benefit than the budget covers. If not, no pathway is removed.
    pub scarce: bool,
    /// The cap on the gap that `ut` works to: the given one, or else the size of the gap under `cf`.
    pub cap: Option<f64>,
    /// Whether `ut` misses the cap, because everyone who benefits in the lagging group is already treated.
    pub gap_above_cap: bool,
    /// The benefit-fair policy.
    pub bf: Assignment,
    /// The causally benefit-fair policy, if the pool has counterfactual benefits.
    pub cf: Option<Assignment>,
    /// The utilitarian policy, if there is a cap.
    pub ut: Option<Assignment>,
    pub(crate) strict: bool,
    pub(crate) percentiles: bool,
}

/// A policy, and the chances that it gives the people of a pool.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// The rule.
    pub policy: Policy,
    /// Each person's chance of treatment.
    pub probabilities: Vec<f64>,
    /// The whole places in the budget. None with weights, when a draw meets the budget in expectation.
    pub places: Option<usize>,
}

/// Each person's chance under policies that were built without their outcome.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OutOfFold {
    /// Under `bf`.
    pub bf: Vec<f64>,
    /// Under `cf`.
    pub cf: Option<Vec<f64>>,
    /// Under `ut`.
    pub ut: Option<Vec<f64>>,
}

impl Allocator {
    /// An allocator with this budget.
    pub fn new(budget: Budget) -> Allocator {
        Allocator { budget, max_gap: None, strict: false, percentiles: false }
    }

    /// Caps the size of the gap between the groups' treatment rates under `ut`.
    pub fn max_gap(self, gap: f64) -> Allocator {
        Allocator { max_gap: Some(gap), ..self }
    }

    /// Has `ut` leave budget unspent rather than miss its cap.
    pub fn strict_gap(self, strict: bool) -> Allocator {
        Allocator { strict, ..self }
    }

    /// Counts benefits in the same percentile as equal.
    pub fn percentiles(self, percentiles: bool) -> Allocator {
        Allocator { percentiles, ..self }
    }

    /// Builds every policy that the pool and the settings allow.
    pub fn allocate(&self, pool: &Pool) -> Result<Allocation, Error> {
        let budget = self.budget.share_of(pool.sampling())?;
        if let Some(gap) = self.max_gap.filter(|gap| !(0.0..=1.0).contains(gap)) {
            return Err(Error::Cap(gap));
        }
        let people = pool.groups().len() as f64;
        let places = pool.sampling().weights().is_none().then_some((budget * people * (1.0 + 1e-12)) as usize);
        let assign =
            |policy: Policy| Ok::<_, Error>(Assignment { policy, probabilities: policy.probabilities(pool)?, places });
        let gap = |assignment: &Assignment| pool.gap(&assignment.probabilities);

        let round = Round::new(pool, None, budget, self.percentiles);
        let cf = round.cf().map(assign).transpose()?;
        let cap = self.max_gap.or(cf.as_ref().map(gap));
        if self.strict && cap.is_none() {
            return Err(Error::NoCap);
        }
        let ut = cap.map(|gap| assign(round.ut(Cap { gap, strict: self.strict }))).transpose()?;
        Ok(Allocation {
            budget,
            scarce: round.scarce(),
            cap,
            gap_above_cap: ut.as_ref().zip(cap).is_some_and(|(ut, cap)| gap(ut) > cap + 2.0 * GAP_SLACK),
            bf: assign(round.bf())?,
            cf,
            ut,
            strict: self.strict,
            percentiles: self.percentiles,
        })
    }
}

impl Pool<'_> {
    /// Algorithm 1's threshold at each of many budgets, from one sort.
    pub fn thresholds(&self, budgets: &[Budget]) -> Result<Vec<Threshold>, Error> {
        let ladder = self.line(None).ladder();
        let people = self.groups().len() as f64;
        budgets.iter().map(|budget| Ok(ladder.threshold(budget.share_of(self.sampling())? * people))).collect()
    }
}

impl Assignment {
    /// Turns the chances into decisions, never giving out more than the places.
    ///
    /// Each person keeps their chance, up to a dropped fraction of a place, and each group gets its
    /// expected number of places to within one.
    pub fn draw(&self, pool: &Pool, seed: Seed) -> Result<Vec<bool>, Error> {
        pool.check_probabilities(&self.probabilities)?;
        Ok(crate::draw::draw(&self.probabilities, pool.groups(), self.places, seed))
    }
}

impl Allocation {
    /// Rebuilds the policies within each fold, from a pool of out-of-fold benefits, on the same budget and cap.
    ///
    /// These are the chances to evaluate. One threshold over all folds would be biased, because it
    /// would favour the folds whose own outcomes were left out of an optimistic model.
    pub fn out_of_fold(&self, pool: &Pool, folds: &Folds) -> Result<OutOfFold, Error> {
        benefair_cohort::Error::check_length("the fold", folds.rows(), pool.groups().len())?;
        pool.check_probabilities(&self.bf.probabilities)?;
        let cap = self.cap.map(|gap| Cap { gap, strict: self.strict });
        let policies = folds.each(|fold| {
            let people = folds.held_out(fold);
            let round = Round::new(pool, Some(&people), self.budget, self.percentiles);
            Ok::<_, Error>([Some(round.bf()), round.cf(), cap.map(|cap| round.ut(cap))])
        })?;
        let rebuilt = |saved: &Assignment, at: usize| {
            // A policy that gives everyone the same chance has no ranking to overfit.
            if saved.probabilities.windows(2).all(|pair| pair[0] == pair[1]) {
                return Ok(saved.probabilities.clone());
            }
            let at = if saved.probabilities == self.bf.probabilities { 0 } else { at };
            let mut chances = vec![0.0; folds.rows()];
            for (fold, policies) in policies.iter().enumerate() {
                let all = policies[at].ok_or(Error::NoCounterfactual)?.probabilities(pool)?;
                (0..folds.rows()).filter(|&row| folds.of(row) == fold).for_each(|row| chances[row] = all[row]);
            }
            Ok::<_, Error>(chances)
        };
        Ok(OutOfFold {
            bf: rebuilt(&self.bf, 0)?,
            cf: self.cf.as_ref().map(|cf| rebuilt(cf, 1)).transpose()?,
            ut: self.ut.as_ref().map(|ut| rebuilt(ut, 2)).transpose()?,
        })
    }
}

/// One sharing-out of a budget, among everyone or within one fold.
struct Round<'a> {
    pool: &'a Pool<'a>,
    people: Option<&'a [usize]>,
    total: f64,
    budget: f64,
    coarsens: bool,
    percentiles: Percentiles,
    threshold: Threshold,
}

impl<'a> Round<'a> {
    fn new(pool: &'a Pool<'a>, people: Option<&'a [usize]>, share: f64, coarsens: bool) -> Round<'a> {
        let weight = |people: &[usize]| people.iter().map(|&person| pool.sampling().weight(person)).sum();
        let total = people.map_or(pool.groups().len() as f64, weight);
        let (percentiles, threshold) = rank(pool.line(people), share * total, total, coarsens);
        Round { pool, people, total, budget: share * total, coarsens, percentiles, threshold }
    }

    fn scarce(&self) -> bool {
        self.threshold.benefit > 0.0
    }

    fn bf(&self) -> Policy {
        Policy::common(Ranking::Benefit, self.threshold)
    }

    /// Without scarcity nobody who benefits is passed over, so there is no unfairness to remove.
    fn cf(&self) -> Option<Policy> {
        if !self.scarce() {
            return self.pool.counterfactual().map(|_| self.bf());
        }
        let (line, _) = self.pool.counterfactual_line(self.people)?;
        Some(Policy::common(Ranking::CounterfactualBenefit, rank(line, self.budget, self.total, self.coarsens).1))
    }

    fn ut(&self, cap: Cap) -> Policy {
        let groups = self.pool.groups();
        let lines = Group::BOTH.map(|group| {
            let members: Vec<usize> = match self.people {
                Some(people) => people.iter().copied().filter(|&person| groups[person] == group).collect(),
                None => (0..groups.len()).filter(|&person| groups[person] == group).collect(),
            };
            self.pool.line(Some(&members))
        });
        let standings = [0, 1].map(|at| {
            let (line, mut standing) = (&lines[at], Standing::default());
            for (at, &benefit) in line.benefits.iter().enumerate() {
                standing.size += line.weight(at);
                standing.eligible += line.weight(at) * f64::from(benefit > line.floor);
                standing.treated += line.weight(at) * self.threshold.chance(benefit);
            }
            standing
        });
        let Some(treated) = cap.apply(standings) else { return self.bf() };
        let threshold = |line, at: usize| {
            self.percentiles.widen(self.percentiles.coarsen(line).threshold(treated[at], standings[at].size))
        };
        let [x0, x1] = lines;
        Policy { ranks_by: Ranking::Benefit, x0: threshold(x0, 0), x1: threshold(x1, 1) }
    }
}

/// Algorithm 1, on percentiles if asked.
fn rank(line: Line, budget: f64, total: f64, coarsens: bool) -> (Percentiles, Threshold) {
    let percentiles = if coarsens { Percentiles::of(&line, total) } else { Percentiles::default() };
    let threshold = percentiles.widen(percentiles.coarsen(line).threshold(budget, total));
    (percentiles, threshold)
}
