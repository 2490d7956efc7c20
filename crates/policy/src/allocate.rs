//! Builds the policies for a pool.

use benefair_cohort::Seed;

use crate::benefit_fair::threshold;
use crate::boundary::Sorted;
use crate::cap::{Cap, GAP_SLACK};
use crate::causally_fair::Population;
use crate::{Budget, Error, Policy, Pool, Threshold};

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
        let assign = |policy: Policy| Assignment::new(policy, pool, budget);
        let gap = |assignment: &Assignment| pool.gap(&assignment.probabilities);

        let everyone = Population::new(pool, None, budget, self.percentiles);
        let bf = assign(everyone.bf())?;
        let cf = everyone.cf().map(assign).transpose()?;
        // Step 5 of Algorithm 3: unless a cap is given, it is the gap under `cf`.
        let cap = self.max_gap.or(cf.as_ref().map(gap));
        if self.strict && cap.is_none() {
            return Err(Error::NoCap);
        }
        let ut = cap.map(|gap| assign(everyone.ut(Cap { gap, strict: self.strict }))).transpose()?;
        Ok(Allocation {
            budget,
            scarce: everyone.is_scarce(),
            cap,
            gap_above_cap: ut.as_ref().zip(cap).is_some_and(|(ut, cap)| gap(ut) > cap + 2.0 * GAP_SLACK),
            bf,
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
        let distribution = self.distribution(None);
        let mut sorted = Sorted::of(&distribution);
        let people = self.groups().len() as f64;
        let at = |budget: &Budget| {
            Ok(threshold(&mut sorted, budget.share_of(self.sampling())? * people, distribution.floor))
        };
        budgets.iter().map(at).collect()
    }
}

impl Assignment {
    fn new(policy: Policy, pool: &Pool, budget: f64) -> Result<Assignment, Error> {
        let whole_places = (budget * pool.groups().len() as f64 * (1.0 + 1e-12)) as usize;
        let places = pool.sampling().weights().is_none().then_some(whole_places);
        Ok(Assignment { policy, probabilities: policy.probabilities(pool)?, places })
    }

    /// Turns the chances into decisions, never giving out more than the places.
    ///
    /// Each person keeps their chance, up to a dropped fraction of a place, and each group gets its
    /// expected number of places to within one.
    pub fn draw(&self, pool: &Pool, seed: Seed) -> Result<Vec<bool>, Error> {
        pool.check_probabilities(&self.probabilities)?;
        Ok(crate::draw::draw(&self.probabilities, pool.groups(), self.places, seed))
    }
}
