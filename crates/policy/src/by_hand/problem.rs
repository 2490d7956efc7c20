//! The people to be sorted into tiers, and what any tiers of them would gain.

use crate::{Error, Menu, Recipe, Terms};

/// One way to put a column's values in order.
#[derive(Debug, Clone)]
pub struct Scale {
    /// Each person's rank, from 0.
    pub ranks: Vec<u8>,
    /// How many ranks there are.
    pub count: usize,
}

/// People's benefits and costs, and the budget.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(super) options: usize,
    /// For each person, their weight and then, times that weight, each option's benefit and cost in turn.
    amounts: Vec<f64>,
    pub(super) budget: f64,
}

/// What some tiers gain, and the benefit per unit of cost at which the budget runs out.
pub(super) struct Served {
    pub(super) gain: f64,
    pub(super) price: f64,
}

impl Problem {
    /// Options that have their own places are taken to share one budget, in which each costs its price under `bf`.
    /// The people are the menu's in these rows, in one pool.
    pub fn new(menu: &Menu, rows: &[usize], terms: &Terms) -> Result<Problem, Error> {
        let (options, mut prices) = (menu.options(), Vec::new());
        let supply = &terms.supply;
        let per_person = match supply.per_person.filter(|_| menu.has_costs() || supply.by_option.is_empty()) {
            // Places beside the money count as what they would cost.
            Some(amount) => {
                let places = supply.treated.into_iter().chain(supply.by_option.iter().copied().reduce(|a, b| a + b));
                places.map(|share| share * menu.full_cost()).fold(amount, f64::min)
            }
            None => {
                let built = Terms { strict: false, ..terms.clone() }.allot(&[Recipe::BF], menu)?;
                let rule = &built.policies[0].rule;
                let of_a_place = rule.site_threshold(0).map_or(0.0, |threshold| threshold.benefit);
                prices.extend(rule.prices().unwrap_or_default().iter().map(|price| price + of_a_place));
                let used = built.policies[0].chances.iter().map(|chances| menu.sampling.mean(|row| chances[row]));
                prices.iter().zip(used).map(|(price, share)| price * share).sum()
            }
        };
        let mut amounts = Vec::with_capacity(rows.len() * (1 + 2 * options));
        for &row in rows {
            let weight = menu.sampling.weight(row);
            amounts.push(weight);
            for option in 0..options {
                let cost = prices.get(option).copied().unwrap_or_else(|| menu.cost(option, row));
                let counts = weight * f64::from(menu.is_open(option, row));
                amounts.extend([counts * menu.benefits[option][row], counts * cost]);
            }
        }
        let weight: f64 = amounts.iter().step_by(1 + 2 * options).sum();
        Ok(Problem { options, amounts, budget: per_person * weight })
    }

    /// The length of one person's amounts, and so of a tier's.
    pub(super) fn width(&self) -> usize {
        1 + 2 * self.options
    }

    pub(super) fn people(&self) -> usize {
        self.amounts.len() / self.width()
    }

    #[inline]
    pub(super) fn of(&self, row: usize) -> &[f64] {
        &self.amounts[row * self.width()..][..self.width()]
    }

    /// The amounts of `count` tiers, laid end to end, from each member's row and tier.
    pub(super) fn tiers(&self, count: usize, members: impl Iterator<Item = (usize, usize)>) -> Vec<f64> {
        let mut tiers = vec![0.0; count * self.width()];
        if self.options == 1 {
            // The searches spend most of their time here, and a fixed width lets the loop be unrolled.
            let (sums, amounts) = (tiers.as_chunks_mut::<3>().0, self.amounts.as_chunks::<3>().0);
            members.for_each(|(row, tier)| add(&mut sums[tier], &amounts[row]));
        } else {
            members.for_each(|(row, tier)| add(&mut tiers[tier * self.width()..], self.of(row)));
        }
        tiers
    }

    /// What an option does for a person or a tier, less its cost at this price.
    #[inline]
    pub(super) fn surplus(amounts: &[f64], option: usize, price: f64) -> f64 {
        amounts[1 + 2 * option] - price * amounts[2 + 2 * option]
    }

    /// The option of the greatest surplus, if any has one.
    pub(super) fn choice(&self, amounts: &[f64], price: f64) -> Option<usize> {
        let surplus = |option: usize| Problem::surplus(amounts, option, price);
        (0..self.options).filter(|&option| surplus(option) > 0.0).max_by(|&a, &b| surplus(a).total_cmp(&surplus(b)))
    }

    pub(super) fn gain(&self, tiers: &[f64]) -> f64 {
        self.serve(tiers, self.budget).gain
    }

    /// The gain when everyone is in one tier.
    pub(super) fn gain_by_lot(&self) -> f64 {
        self.gain(&self.tiers(1, (0..self.people()).map(|row| (row, 0))))
    }

    /// The price at which this budget would run out if each person were a tier.
    pub(super) fn price(&self, budget: f64) -> f64 {
        self.serve(&self.amounts, budget).price
    }

    /// Algorithm 1 on the tiers' upgrades, in a form that is quick for a few of them.
    pub(super) fn serve(&self, tiers: &[f64], mut budget: f64) -> Served {
        let mut upgrades = Vec::with_capacity(tiers.len() / 2);
        for tier in tiers.chunks(self.width()) {
            let (mut benefit, mut cost) = (0.0, 0.0);
            loop {
                let steps = tier[1..].chunks(2).map(|own| (own[0] - benefit, (own[1] - cost).max(0.0)));
                let better =
                    steps.filter(|&(more, _)| more > 1e-12 * benefit).map(|(more, extra)| (more / extra, more, extra));
                let Some(step) = better.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))) else { break };
                (benefit, cost) = (benefit + step.1, cost + step.2);
                upgrades.push(step);
            }
        }
        upgrades.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut gain = 0.0;
        for (ratio, benefit, cost) in upgrades {
            if cost > budget {
                return Served { gain: gain + ratio * budget, price: ratio };
            }
            (gain, budget) = (gain + benefit, budget - cost);
        }
        Served { gain, price: 0.0 }
    }
}

#[inline]
pub(super) fn add(sums: &mut [f64], amounts: &[f64]) {
    sums.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
}
