//! The people on whom the policy is built afresh at each arrival: some like those expected, and the latest who came.

use benefair_cohort::{Sampling, Status};
use benefair_policy::{Allotment, Chances, Menu, Score, Terms};
use benefair_table::Batch;

use super::charter::{Charter, Values};
use super::programme::Programme;
use super::stock::Totals;
use crate::Error;
use crate::deploy::apply::kept::Kept;
use crate::deploy::scorer::Scored;
use crate::results::decisions::Intervals;

/// The reference people weigh as much as this many arrivals, or as many as the second for each site.
const WORTH: [usize; 2] = [100, 20];
/// The oldest arrivals leave the pool this many at a time.
const STEP: usize = 250;

/// It can be made again from a ledger's entries at any time.
#[derive(Default)]
pub struct Pool {
    kept: Kept,
    /// Who is clearly harmed by every option, and so takes no part in the lots.
    is_harmed: Vec<bool>,
    /// The number of arrivals before the first that it holds.
    first: usize,
}

/// The policy as it stands for the pool's last person.
pub(super) struct Solved {
    /// None if nobody can be chosen beside those who must be treated.
    pub(super) policy: Option<Allotment>,
    /// For each option, their chance under that policy, and with the lots mixed in.
    pub(super) chances: [Vec<f64>; 2],
}

impl Charter {
    /// The most reference people that are kept, and the fewest arrivals.
    pub(super) fn pool_size(sites: usize) -> usize {
        (40 * sites).clamp(1_000, 10_000)
    }
}

impl Programme {
    /// A pool for after so many arrivals, and the number of those that it already holds or need not. The `old` one is kept
    /// if it will do.
    pub fn pool(&self, old: Option<Pool>, arrivals: usize) -> Result<(Pool, usize), Error> {
        let first = arrivals.saturating_sub(Charter::pool_size(self.charter.sites.len())) / STEP * STEP;
        let held = |pool: &Pool| first + pool.kept.people() - self.charter.reference.len();
        if let Some(pool) = old.filter(|pool| pool.first == first && held(pool) <= arrivals) {
            let held = held(&pool);
            return Ok((pool, held));
        }
        let mut pool = Pool { first, ..Pool::default() };
        self.add_stored(&mut pool, &self.charter.reference)?;
        Ok((pool, first))
    }

    /// Adds people who were decided for earlier.
    pub fn add_stored(&self, pool: &mut Pool, people: &[Values]) -> Result<(), Error> {
        for batch in self.batches_of(people.iter())? {
            let batch = self.saved.priced(batch)?;
            let (scored, intervals) = self.saved.score(&batch.people)?;
            self.add(pool, &batch, scored, intervals.as_ref());
        }
        Ok(())
    }

    pub(super) fn add(&self, pool: &mut Pool, batch: &Batch, mut scored: Scored, intervals: Option<&Intervals>) {
        let best = |row: usize| scored.benefits.iter().map(|own| own[row]).fold(f64::MIN, f64::max);
        pool.is_harmed
            .extend((0..batch.rows.len()).map(|row| intervals.map_or(best(row), |[_, high]| high[row]) < 0.0));
        if self.recipes.iter().all(|recipe| recipe.score != Score::CounterfactualBenefit) {
            scored.counterfactual.clear();
        }
        pool.kept.add(scored, batch);
    }

    /// Builds the policy for the pool's last person, who arrives at this time and site.
    pub(super) fn solve(
        &self,
        pool: &mut Pool,
        totals: &Totals,
        time: f64,
        site: Option<usize>,
    ) -> Result<Solved, Error> {
        let to_come = totals.still_expected(&self.charter, time);
        self.with_policy(pool, totals, (to_come, site), |menu, policy, is_harmed| {
            let (last, nothing) = (menu.people() - 1, vec![0.0; menu.options()]);
            let own = |chances: &Chances| Vec::from_iter(chances.iter().map(|own| own[last]));
            let mixed = |chances: &Chances| Lots::new(menu, chances, is_harmed).mixed(self.charter.explore(), last);
            let chances = policy
                .as_ref()
                .map_or([nothing.clone(), nothing], |policy| [own(&policy.chances), mixed(&policy.chances)]);
            Solved { policy, chances }
        })
    }

    pub(super) fn with_policy<T>(
        &self,
        pool: &mut Pool,
        totals: &Totals,
        (to_come, site): (f64, Option<usize>),
        look: impl FnOnce(&Menu, Option<Allotment>, &[bool]) -> T,
    ) -> Result<T, Error> {
        let (reference, people) = (self.charter.reference.len(), pool.kept.people());
        let worth = WORTH[0].max(WORTH[1] * self.charter.sites.len()) as f64 / reference as f64;
        let stands_for = (pool.first + people - reference) as f64 / (people - reference).max(1) as f64;
        let weights = Vec::from_iter((0..people).map(|row| if row < reference { worth } else { stands_for }));
        let mut joined = pool.kept.joined()?;
        joined.circumstances.sites = joined.circumstances.sites.after(&self.charter.sites);
        let menu =
            pool.kept.menu(self.saved.schema.groups(), &Sampling::uniform(people).with_weights(&weights)?, &joined)?;

        use benefair_policy::Error::{CapOutOfReach, Shortfall};
        let terms = self.rationing.with(totals.supply(&self.charter, &menu, to_come, site));
        let built = match terms.allot(&self.recipes, &menu) {
            Err(CapOutOfReach(_)) => Terms { strict: false, ..terms }.allot(&self.recipes, &menu),
            built => built,
        };
        let policy = match built {
            Err(Shortfall(_)) => None,
            built => built?.policies.pop(),
        };
        Ok(look(&menu, policy, &pool.is_harmed))
    }
}

/// A lottery for the very places that a policy fills, at each site, among those whom it may choose and who are not clearly harmed.
pub(super) struct Lots<'a> {
    menu: &'a Menu<'a>,
    chances: &'a Chances,
    is_harmed: &'a [bool],
    /// For each site, the chance of each option.
    rates: Vec<Vec<f64>>,
}

impl<'a> Lots<'a> {
    pub(super) fn new(menu: &'a Menu<'a>, chances: &'a Chances, is_harmed: &'a [bool]) -> Lots<'a> {
        let (limits, mut lots) = (menu.limits(), Lots { menu, chances, is_harmed, rates: Vec::new() });
        let sites = limits.sites.iter().max().map_or(1, |&last| last as usize + 1);
        // For each site and option: the people and the money, under the policy and if all who take part got it.
        let mut sums = vec![vec![[0.0; 4]; menu.options()]; sites];
        for person in (0..menu.people()).filter(|&person| limits.status_of(person) == Status::Free) {
            for (option, sums) in sums[limits.site_of(person)].iter_mut().enumerate() {
                let (chosen, open, cost) =
                    (chances[option][person], f64::from(lots.takes_part(option, person)), menu.cost(option, person));
                let own = [chosen, open, chosen * cost, open * cost];
                sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += menu.sampling().weight(person) * own);
            }
        }
        let rate = |&[chosen, open, spent, cost]: &[f64; 4]| {
            if open > 0.0 { f64::min(chosen / open, spent / cost) } else { 0.0 }
        };
        for site in sums {
            let total = site.iter().map(rate).sum::<f64>().max(1.0);
            lots.rates.push(site.iter().map(|own| rate(own) / total).collect());
        }
        lots
    }

    fn takes_part(&self, option: usize, person: usize) -> bool {
        !self.is_harmed[person] && self.menu.is_open(option, person)
    }

    /// One person's chance of each option, if this share of the places goes by lot.
    pub(super) fn mixed(&self, share: f64, person: usize) -> Vec<f64> {
        let limits = self.menu.limits();
        let share = if limits.status_of(person) == Status::Free { share } else { 0.0 };
        let by_lot =
            |option: usize| f64::from(self.takes_part(option, person)) * self.rates[limits.site_of(person)][option];
        self.chances
            .iter()
            .enumerate()
            .map(|(option, own)| own[person] + share * (by_lot(option) - own[person]))
            .collect()
    }
}
