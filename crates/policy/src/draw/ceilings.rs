//! What a draw may not pass, and what each decision takes from it.

use crate::{Counted, Menu, Supply, whole_places};

/// The limits on everyone together, and then each site's.
pub(super) struct Ceilings<'a> {
    menu: &'a Menu<'a>,
    shared: Vec<Counted>,
    at_sites: Option<Counted>,
    /// What is left of each.
    pub(super) left: Vec<f64>,
    /// For each person, the one who is drawn for them: the first of their unit, or else they themselves.
    pub(super) leaders: Vec<usize>,
    /// With units, for each leader: the members, and then what each option costs for them all.
    wholes: Vec<Vec<f64>>,
}

/// A count of people is whole. Weighted people have no count, and their limits are kept only on average.
pub(super) fn ceiling(per_person: f64, people: Option<usize>, is_money: bool) -> f64 {
    match people {
        None => f64::INFINITY,
        Some(people) if is_money => per_person * people as f64,
        Some(people) => whole_places(per_person, people) as f64,
    }
}

impl<'a> Ceilings<'a> {
    pub(super) fn new(menu: &'a Menu<'a>, supply: &Supply) -> Ceilings<'a> {
        let among = |people: usize, (counted, per_person): (Counted, f64)| {
            let is_money = counted == Counted::Spending && menu.has_costs();
            ceiling(per_person, menu.sampling.weights().is_none().then_some(people), is_money) * (1.0 + 1e-12)
        };
        let (mut sizes, at_sites) = (vec![0; supply.by_site.len()], supply.counted_at_sites());
        menu.limits.sites.iter().for_each(|&site| sizes[site as usize] += 1);
        let of_sites =
            sizes.into_iter().zip(&supply.by_site).map(|(people, &amount)| among(people, (at_sites, amount)));
        let left = supply.shared().into_iter().map(|limit| among(menu.people(), limit)).chain(of_sites).collect();

        let mut firsts = vec![None; menu.unit_count()];
        let leader = |person: usize| menu.unit_of(person).map_or(person, |unit| *firsts[unit].get_or_insert(person));
        let leaders = Vec::from_iter((0..menu.people()).map(leader));
        let mut wholes =
            vec![vec![0.0; menu.people()]; if menu.limits.units.is_empty() { 0 } else { 1 + menu.options() }];
        for (at, sums) in wholes.iter_mut().enumerate() {
            let own = |person: usize| at.checked_sub(1).map_or(1.0, |option| menu.cost(option, person));
            leaders.iter().enumerate().for_each(|(person, &leader)| sums[leader] += own(person));
        }
        let shared = supply.shared().into_iter().map(|(counted, _)| counted).collect();
        Ceilings { menu, shared, at_sites: (!supply.by_site.is_empty()).then_some(at_sites), left, leaders, wholes }
    }

    pub(super) fn shared(&self) -> usize {
        self.shared.len()
    }

    /// The limits that a leader's decision counts against: the shared ones, and then their site's.
    pub(super) fn of(&self, leader: usize) -> impl Iterator<Item = usize> + use<> {
        (0..self.shared()).chain(self.at_sites.map(|_| self.shared() + self.menu.limits.site_of(leader)))
    }

    /// What a decision takes from each of those.
    pub(super) fn uses(&self, leader: usize, decision: Option<usize>) -> Vec<f64> {
        let amount = |counted: &Counted, option: usize| match &self.wholes[..] {
            [] => counted.of(option, 1.0, self.menu.cost(option, leader)),
            [members, costs @ ..] => counted.of(option, members[leader], costs[option][leader]),
        };
        self.shared
            .iter()
            .chain(&self.at_sites)
            .map(|counted| decision.map_or(0.0, |option| amount(counted, option)))
            .collect()
    }

    /// Takes these amounts, so many times, from a leader's limits.
    pub(super) fn take(&mut self, leader: usize, uses: &[f64], times: f64) {
        self.of(leader).zip(uses).for_each(|(limit, used)| self.left[limit] -= times * used);
    }

    /// The limits that a decision would pass.
    pub(super) fn passed_by(&self, leader: usize, decision: Option<usize>) -> Vec<usize> {
        let uses = self.of(leader).zip(self.uses(leader, decision));
        uses.filter(|&(limit, used)| used != 0.0 && used > self.left[limit]).map(|(limit, _)| limit).collect()
    }
}
