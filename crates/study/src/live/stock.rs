//! What is left of each limit, and how much of it each person still to come can have.

use benefair_cohort::Status;
use benefair_policy::{Menu, Supply};
use serde::{Deserialize, Serialize};

use super::charter::{Charter, Workings};
use super::programme::Programme;
use crate::plan::Quota;
use crate::results::LimitStatus;

/// The count that was expected weighs as much as this share of the period.
const TRUST_IN_THE_PLAN: f64 = 0.1;
/// Room is kept for this many standard deviations more of those who must be treated than are expected.
const RESERVE: f64 = 3.0;

/// Sums over a ledger's entries, which it stores beside them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    /// The number of decisions.
    pub arrivals: usize,
    /// Those of them that came before the period began.
    pub(super) early: usize,
    /// The two latest times of arrival, in days since 1970, the latest last. One alone may be a slip.
    pub(super) latest: [f64; 2],
    /// Whether the last one's time was stated, so that the clock may not be the ledger's.
    pub(super) is_stated: bool,
    /// Of each limit. Empty at first.
    used: Vec<f64>,
}

/// A day is allowed for time zones.
pub(super) fn is_in_the_future(time: f64, now: f64) -> bool {
    time > now + 1.0
}

impl Quota {
    /// What giving an option takes of it.
    pub(super) fn takes(&self, site: Option<usize>, option: usize, cost: f64) -> f64 {
        let concerns = self.site.is_none_or(|own| Some(own) == site) && self.option.is_none_or(|own| own == option);
        f64::from(concerns) * if self.is_money { cost } else { 1.0 }
    }
}

impl Totals {
    /// Counts someone who came at this time.
    pub(super) fn arrive(&mut self, charter: &Charter, time: f64, is_stated: bool) {
        self.early += usize::from(charter.period.is_some_and(|[start, _]| time < start));
        self.latest = match self.latest {
            _ if self.arrivals == 0 => [f64::MIN, time],
            [before, last] => [before.max(time.min(last)), time.max(last)],
        };
        (self.arrivals, self.is_stated) = (self.arrivals + 1, is_stated);
    }

    /// Forgets any dates in the future, once someone comes at a real time.
    pub(super) fn return_to(&mut self, now: f64, time: f64) {
        if !is_in_the_future(time, now) {
            self.latest = self.latest.map(|own| if is_in_the_future(own, now) { time } else { own });
        }
    }

    /// Counts an option as given, or with `times` of −1 as taken back.
    pub(super) fn give(&mut self, charter: &Charter, workings: &Workings, option: Option<usize>, times: f64) {
        self.used.resize(charter.quotas.len(), 0.0);
        let Some(option) = option else { return };
        for (used, quota) in self.used.iter_mut().zip(&charter.quotas) {
            *used += times * quota.takes(workings.site, option, workings.costs[option]);
        }
    }

    pub(super) fn left<'a>(&'a self, charter: &'a Charter) -> impl Iterator<Item = (&'a Quota, f64)> {
        charter.quotas.iter().enumerate().map(|(at, quota)| (quota, quota.total - self.used.get(at).unwrap_or(&0.0)))
    }

    pub(super) fn has_room(&self, charter: &Charter, site: Option<usize>, option: usize, cost: f64) -> bool {
        let fits =
            |(quota, left): (&Quota, f64)| quota.takes(site, option, cost) <= left.max(0.0) + 1e-12 * quota.total;
        self.left(charter).all(fits)
    }

    /// How many are expected after someone who arrives at this time.
    pub(super) fn still_expected(&self, charter: &Charter, time: f64) -> f64 {
        let (expected, seen, early) = (charter.expected() as f64, self.arrivals as f64, self.early as f64);
        match charter.share_gone(time.max(self.latest[0])) {
            Some(gone) => {
                (1.0 - gone) * (TRUST_IN_THE_PLAN * (expected - early).max(0.0) + seen - early)
                    / (TRUST_IN_THE_PLAN + gone)
            }
            None => (expected - seen - 1.0).max(0.0),
        }
    }

    /// What is left for each of so many people who are still to come, and for one at a site who is here. They are like the
    /// people on the menu.
    pub(super) fn supply(&self, charter: &Charter, menu: &Menu, to_come: f64, here: Option<usize>) -> Supply {
        let mut supply = Supply::default();
        let demands = Demand::by_site(menu, charter.sites.len());
        let in_all = demands.iter().fold(Demand::default(), Demand::plus);
        for (quota, left) in self.left(charter) {
            let demand = quota.site.map_or(&in_all, |site| &demands[site]);
            let (coming, is_here) =
                (to_come * demand.weight / in_all.weight, quota.site.is_none() || quota.site == here);
            let [mean, square] = demand.of_required(quota, menu.options());
            let spare = left - RESERVE * (coming * square).sqrt();
            // Those who must be treated are never refused by the pace, but only when nothing is left.
            let each = (spare / (coming + f64::from(is_here)).max(1.0)).max(mean * (1.0 + 1e-5));
            let each = if quota.is_money { each } else { each.min(1.0) };
            match (quota.site, quota.option) {
                (Some(_), _) => {
                    supply.by_site.push(each);
                    supply.sites_count_people = menu.has_costs() && !quota.is_money;
                }
                (_, Some(_)) => supply.by_option.push(each),
                _ if quota.is_money || !menu.has_costs() => supply.per_person = Some(each),
                _ => supply.treated = Some(each),
            }
        }
        supply
    }
}

/// Weighted sums over some people.
#[derive(Clone, Default)]
struct Demand {
    weight: f64,
    /// Over those who must be treated: of 1, of their cheapest option's cost, and of its square.
    required: [f64; 3],
}

impl Demand {
    fn by_site(menu: &Menu, sites: usize) -> Vec<Demand> {
        let (mut all, limits) = (vec![Demand::default(); sites.max(1)], menu.limits());
        for person in 0..menu.people() {
            let (own, weight) = (&mut all[limits.site_of(person)], menu.sampling().weight(person));
            own.weight += weight;
            if limits.status_of(person) == Status::Required {
                let open = (0..menu.options()).filter(|&option| menu.is_open(option, person));
                let cost = open.map(|option| menu.cost(option, person)).reduce(f64::min).unwrap_or(0.0);
                own.required.iter_mut().zip([1.0, cost, cost * cost]).for_each(|(sum, own)| *sum += weight * own);
            }
        }
        all
    }

    fn plus(self, other: &Demand) -> Demand {
        Demand {
            weight: self.weight + other.weight,
            required: [0, 1, 2].map(|at| self.required[at] + other.required[at]),
        }
    }

    /// The mean of what those who must be treated take of a limit, and of its square, per person. They spread over the options.
    fn of_required(&self, quota: &Quota, options: usize) -> [f64; 2] {
        let [people, cost, square] = self.required.map(|sum| if self.weight > 0.0 { sum / self.weight } else { 0.0 });
        let share = if quota.option.is_some() { people / options as f64 } else { people };
        if quota.is_money { [cost, square] } else { [share, share] }
    }
}

impl Programme {
    /// Each limit, with what is left of it.
    pub(super) fn limits(&self, totals: &Totals) -> Vec<LimitStatus> {
        let describe = |(quota, left): (&Quota, f64)| LimitStatus {
            site: quota.site.map(|site| self.charter.sites[site].clone()),
            option: quota.option.and_then(|option| self.saved.options.get(option).cloned()),
            is_money: quota.is_money,
            total: quota.total,
            left: if left.abs() <= 1e-9 * quota.total { 0.0 } else { left },
        };
        totals.left(&self.charter).map(describe).collect()
    }
}

/// The sums of the totals and of what is left, and whether they are money, for each kind of limit: on everyone, on the sites
/// and on the options.
pub(super) fn by_kind(limits: &[LimitStatus]) -> Vec<(bool, [f64; 2])> {
    let kind = |own: &LimitStatus| (own.is_money, own.site.is_some(), own.option.is_some());
    let sums =
        |alike: &[LimitStatus]| [alike.iter().map(|own| own.total).sum(), alike.iter().map(|own| own.left).sum()];
    limits.chunk_by(|a, b| kind(a) == kind(b)).map(|alike| (alike[0].is_money, sums(alike))).collect()
}

/// Of the kind of limit that is nearest its end.
pub(super) fn share_used(limits: &[LimitStatus]) -> f64 {
    by_kind(limits)
        .into_iter()
        .filter(|(_, [total, _])| *total > 0.0)
        .map(|(_, [total, left])| 1.0 - left / total)
        .fold(0.0, f64::max)
}
