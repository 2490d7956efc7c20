//! What there is to share out.

use benefair_cohort::Status;
use serde::{Deserialize, Serialize};

use crate::{Counted, Error, Menu, Shortfall};

/// Limits that all hold at once. Without costs, to spend is to treat.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Supply {
    /// The mean spending allowed.
    pub per_person: Option<f64>,
    /// With costs, the share of the people who can be treated.
    pub treated: Option<f64>,
    /// Each option's places, as a share of the people. Empty if the options have none of their own.
    pub by_option: Vec<f64>,
    /// The mean spending allowed among each site's people. Empty for one pool.
    pub by_site: Vec<f64>,
    /// Whether those are shares treated, though there are costs.
    pub sites_count_people: bool,
}

/// The whole places in a share of some people.
pub fn whole_places(share: f64, people: usize) -> usize {
    (share * people as f64 * (1.0 + 1e-12)) as usize
}

impl Supply {
    /// One budget.
    pub fn per_person(amount: f64) -> Supply {
        Supply { per_person: Some(amount), ..Supply::default() }
    }

    /// Places for each option.
    pub fn by_option(shares: Vec<f64>) -> Supply {
        Supply { by_option: shares, ..Supply::default() }
    }

    /// The budget, if there is no other limit.
    pub fn only_budget(&self) -> Option<f64> {
        self.per_person.filter(|_| self.by_site.is_empty() && self.shared().len() == 1)
    }

    /// The limits on everyone together, each per person.
    pub(crate) fn shared(&self) -> Vec<(Counted, f64)> {
        let of_options = self.by_option.iter().enumerate().map(|(option, &share)| (Counted::PlacesIn(option), share));
        let spending = self.per_person.map(|amount| (Counted::Spending, amount));
        spending.into_iter().chain(self.treated.map(|share| (Counted::People, share))).chain(of_options).collect()
    }

    /// The limits that Algorithm 1 keeps by itself: each site's, or else the one budget.
    pub(crate) fn kept_by_thresholds(&self) -> &[f64] {
        if self.by_site.is_empty() { self.per_person.as_slice() } else { &self.by_site }
    }

    /// The other limits, which need prices.
    pub(crate) fn kept_by_prices(&self) -> Vec<(Counted, f64)> {
        self.shared().split_off(usize::from(self.by_site.is_empty() && self.per_person.is_some()))
    }

    pub(crate) fn counted_at_sites(&self) -> Counted {
        if self.sites_count_people { Counted::People } else { Counted::Spending }
    }

    /// The same amounts, with the sites' limits made one.
    pub fn in_one_pool(&self, menu: &Menu) -> Supply {
        let mut pooled = Supply { by_site: Vec::new(), sites_count_people: false, ..self.clone() };
        if !self.by_site.is_empty() {
            let total = menu.sampling.mean(|person| self.by_site[menu.limits.site_of(person)]);
            let limit = if self.sites_count_people { &mut pooled.treated } else { &mut pooled.per_person };
            let most = if menu.has_costs() && !self.sites_count_people { f64::MAX } else { 1.0 };
            *limit = Some(limit.unwrap_or(most).min(total));
        }
        pooled
    }

    /// Roughly what is left, in one pool, for each of those whom a policy is free to choose.
    pub fn left_to_choose(&self, menu: &Menu) -> Supply {
        let (limits, sampling, pooled) = (menu.limits, &menu.sampling, self.in_one_pool(menu));
        let cheapest =
            |person: usize| (0..menu.options()).map(|option| menu.cost(option, person)).fold(f64::MAX, f64::min);
        let of_required = |value: &dyn Fn(usize) -> f64| {
            sampling.mean(|person| f64::from(limits.status_of(person).must_be_treated()) * value(person))
        };
        let (free, required) =
            (sampling.mean(|person| f64::from(limits.status_of(person) == Status::Free)), of_required(&|_| 1.0));
        let left = |amount: f64, used: f64, most: f64| ((amount - used).max(0.0) / free).min(most);
        Supply {
            per_person: pooled
                .per_person
                .map(|amount| left(amount, of_required(&cheapest), if menu.has_costs() { f64::MAX } else { 1.0 })),
            treated: pooled.treated.map(|share| left(share, required, 1.0)),
            by_option: pooled
                .by_option
                .iter()
                .map(|&share| left(share, required / menu.options() as f64, 1.0))
                .collect(),
            ..pooled
        }
    }

    /// The options' places together, if each has its own and spending is counted in places.
    pub(crate) fn places_in_all(&self, menu: &Menu) -> Option<f64> {
        (!self.by_option.is_empty() && !menu.has_costs()).then(|| self.by_option.iter().sum())
    }

    /// The most that can be spent per person, as far as the limits say it.
    pub fn total(&self, menu: &Menu) -> f64 {
        let places = self.places_in_all(menu);
        self.in_one_pool(menu).per_person.into_iter().chain(places).reduce(f64::min).unwrap_or_else(|| menu.full_cost())
    }

    /// Every limit in proportion, for another total.
    pub(crate) fn scaled(&self, menu: &Menu, budget: f64) -> Supply {
        let total = self.total(menu);
        let scaled = |amount: &f64| if total > 0.0 { amount / total * budget } else { budget };
        Supply {
            per_person: self.per_person.as_ref().map(scaled),
            treated: self.treated.as_ref().map(scaled),
            by_option: self.by_option.iter().map(scaled).collect(),
            by_site: self.by_site.iter().map(scaled).collect(),
            sites_count_people: self.sites_count_people,
        }
    }

    pub(super) fn check(&self, menu: &Menu) -> Result<(), Error> {
        let most = if menu.has_costs() { f64::MAX } else { 1.0 };
        if let Some(amount) = self.per_person.filter(|amount| !(0.0..=most).contains(amount)) {
            return Err(Error::Budget(amount.to_string()));
        }
        if ![0, menu.options()].contains(&self.by_option.len()) {
            return Err(Error::Options { found: self.by_option.len(), options: menu.options() });
        }
        let sites = menu.limits.sites.iter().max().map_or(0, |&last| last as usize + 1);
        if sites > self.by_site.len() || (sites == 0 && !self.by_site.is_empty()) { Err(Error::Sites) } else { Ok(()) }
    }

    /// The first limit that those who must be treated pass, under these chances, by more than rounding error.
    pub(super) fn shortfall(&self, menu: &Menu, chances: &[Vec<f64>]) -> Option<Shortfall> {
        let used = |counted: Counted, person: usize| {
            let of_option =
                |option: usize| chances[option][person] * counted.of(option, 1.0, menu.cost(option, person));
            let weight = menu.sampling.weight(person) * f64::from(menu.limits.status_of(person).must_be_treated());
            weight * (0..menu.options()).map(of_option).sum::<f64>()
        };
        let mut sites = vec![[0.0; 2]; self.by_site.len()];
        for (person, &site) in menu.limits.sites.iter().enumerate() {
            let [needed, limit] = &mut sites[site as usize];
            *needed += used(self.counted_at_sites(), person);
            *limit += menu.sampling.weight(person) * self.by_site[site as usize];
        }
        let of_site = |(site, amounts)| Shortfall { site: Some(site), counted: self.counted_at_sites(), amounts };
        let of_everyone = |(counted, limit): (Counted, f64)| {
            let needed = (0..menu.people()).map(|person| used(counted, person)).sum();
            Shortfall { site: None, counted, amounts: [needed, limit * menu.people() as f64] }
        };
        let all = sites.into_iter().enumerate().map(of_site).chain(self.shared().into_iter().map(of_everyone));
        let mut passed = all.filter(|Shortfall { amounts: [needed, limit], .. }| {
            *needed > limit * (1.0 + 1e-6) + 1e-6 * menu.full_cost()
        });
        let mut first = passed.next()?;
        // The solver spreads the excess over the options, and one of them can take it all.
        let is_of_an_option = |own: &Shortfall| matches!(own.counted, Counted::PlacesIn(_));
        if is_of_an_option(&first) {
            first.amounts[0] += passed
                .filter(is_of_an_option)
                .map(|Shortfall { amounts: [needed, limit], .. }| needed - limit)
                .sum::<f64>();
        }
        Some(first)
    }
}
