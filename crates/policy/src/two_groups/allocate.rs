//! Builds the policies for a pool.

use benefair_cohort::Seed;

use crate::build::benefit_fair::threshold;
use crate::build::boundary::Sorted;
use crate::build::scores::Scores;
use crate::{Allotment, Allotments, Budget, Error, Policy, Pool, Recipe, Supply, Terms, Threshold, whole_places};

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
        let Allocator { budget, max_gap, strict, percentiles } = *self;
        let supply = Supply::per_person(budget.share_of(pool.sampling())?);
        let allotments = Terms { supply, max_gap, strict, percentiles }.allot(&Recipe::PAPER, &pool.menu)?;
        Allocation::of(allotments, pool)
    }
}

impl Allocation {
    /// The same policies as general ones that were built for this pool's people.
    #[doc(hidden)]
    pub fn of(allotments: Allotments, pool: &Pool) -> Result<Allocation, Error> {
        let Allotments { terms, scarce, mut policies } = allotments;
        let gap_above_cap = policies.iter().any(|policy| policy.misses_cap);
        let Terms { supply, max_gap: cap, strict, percentiles } = terms;
        let budget = supply.only_budget().ok_or(Error::OwnPlaces)?;
        let places = pool.sampling().weights().is_none().then(|| whole_places(budget, pool.groups().len()));
        let assign = |Allotment { rule, mut chances, .. }| {
            let policy = Policy::of(&rule).ok_or(Error::Threshold)?;
            Ok::<_, Error>(Assignment { policy, probabilities: chances.remove(0), places })
        };
        let [bf, cf, ut] =
            Recipe::PAPER.map(|recipe| policies.extract_if(.., |own| own.recipe == recipe).next().map(assign));
        let (bf, cf, ut) = (bf.ok_or(Error::Threshold)??, cf.transpose()?, ut.transpose()?);
        Ok(Allocation { budget, scarce, cap, gap_above_cap, bf, cf, ut, strict, percentiles })
    }

    pub(super) fn terms(&self) -> Terms {
        let Allocation { budget, cap, strict, percentiles, .. } = *self;
        Terms { supply: Supply::per_person(budget), max_gap: cap, strict, percentiles }
    }
}

impl Pool<'_> {
    /// Algorithm 1's threshold at each of many budgets, from one sort.
    pub fn thresholds(&self, budgets: &[Budget]) -> Result<Vec<Threshold>, Error> {
        let scores = Scores::factual(&self.menu);
        let distribution = scores.distribution(None);
        let mut sorted = Sorted::of(&distribution);
        let people = self.groups().len() as f64;
        let at = |budget: &Budget| {
            Ok(threshold(&mut sorted, budget.share_of(self.sampling())? * people, distribution.floor))
        };
        budgets.iter().map(at).collect()
    }
}

impl Assignment {
    /// Turns the chances into decisions, never giving out more than the places.
    ///
    /// Each person keeps their chance, up to a dropped fraction of a place, and each group gets its
    /// expected number of places to within one.
    pub fn draw(&self, pool: &Pool, seed: Seed) -> Result<Vec<bool>, Error> {
        pool.check_probabilities(&self.probabilities)?;
        Ok(crate::draw::systematic(&self.probabilities, pool.menu.groups, self.places, seed))
    }
}
