//! Each way of sharing, as the rows of a programme. Every row is scaled to about 1.

use super::amounts::{Amounts, View};
use super::market::Market;
use super::mixture::Mixture;
use super::programme::{Candidate, Programme, Row};
use crate::build::blur::Blur;
use crate::build::cap::{Cap, Standing};
use crate::build::scores::Scores;
use crate::{Counted, Supply};

/// A row that is passed by less than this is kept.
const SLACK: f64 = 1e-9;

/// Finds the prices for some people under one supply.
pub(in crate::build) struct Goals<'a> {
    market: Market<'a>,
    supply: &'a Supply,
    /// Each group's share of everyone, and the groups that have anyone.
    sizes: Vec<f64>,
    peopled: Vec<usize>,
    /// The size of a benefit, the least that anyone could get, and the size of spending per person.
    scale: f64,
    least_benefit: f64,
    full_cost: f64,
    /// The rule that no price bends.
    unpriced: Candidate,
}

/// A programme that keeps the supply, or passes it as little as can be. Its goal's own rows come first.
struct Started<'a> {
    programme: Programme<'a>,
    overuse: usize,
}

impl<'a> Goals<'a> {
    pub(in crate::build) fn new(
        scores: &'a Scores<'a>,
        cases: &[usize],
        supply: &'a Supply,
        blur: &Blur,
        view: View,
    ) -> Goals<'a> {
        let market = Market::new(scores, cases, blur, view);
        let ((scale, least_benefit), sizes) = (market.benefit_range(), market.sizes());
        Goals {
            unpriced: Candidate::at(market.amounts([1.0, 0.0, 0.0]), &market, supply.kept_by_thresholds()),
            peopled: (0..sizes.len()).filter(|&group| sizes[group] > 0.0).collect(),
            full_cost: Some(scores.menu.full_cost()).filter(|&cost| cost > 0.0).unwrap_or(1.0),
            market,
            supply,
            sizes,
            scale,
            least_benefit,
        }
    }

    /// The most good.
    pub(in crate::build) fn most_good(&self) -> Mixture {
        let Started { mut programme, overuse } = self.start(Vec::new());
        programme.shrink(overuse);
        let mut prices = programme.maximise(&self.gain(), f64::INFINITY);
        // A limit that is not reached has no price. A row's slack is the variable with its number.
        prices
            .iter_mut()
            .enumerate()
            .for_each(|(row, price)| *price *= f64::from(programme.simplex.amount(row) <= SLACK));
        let shown = programme.priced_by(&self.gain(), &prices).rule;
        let of_option = |option: usize| 0.0 - shown.prices.places[option];
        let option_prices = (0..self.supply.by_option.len()).map(of_option).collect();
        Mixture { option_prices, thresholds: shown.thresholds, ..self.mixture(&programme) }
    }

    /// Whether any limit holds back some good.
    pub(in crate::build) fn is_scarce(&self, most_good: &Mixture) -> bool {
        let unlimited = self.gain().dot(&self.unlimited());
        let mut reached = self.market.amounts([0.0; 3]);
        for (share, part) in &most_good.parts {
            reached.add(*share, &self.market.totals(&self.market.steps(&part.prices), &part.thresholds));
        }
        unlimited - self.gain().dot(&reached) > SLACK
    }

    /// The most good for which every group's spending per member lies within the cap of one floor. None if the `plain`
    /// chances, which are for the same cases, meet the cap already.
    ///
    /// Unless the cap is strict, a group in which everyone has their best option may lie below the floor. The groups reach
    /// that point in a known order, so there is one programme for each number of them, and the best is taken.
    pub(in crate::build) fn capped(&self, cap: Cap, plain: &[f64]) -> Option<Mixture> {
        let (plain, most) = (self.totals_of(plain), self.unlimited().spending);
        let standing = |&group: &usize| Standing {
            size: self.sizes[group],
            eligible: most[group],
            treated: plain.spending[group],
        };
        let is_blind = self.market.view.is_blind;
        if (Cap { strict: cap.strict || is_blind, ..cap }).is_met_by(self.peopled.iter().map(standing)) {
            return None;
        }
        if is_blind && !cap.strict {
            // It must spend as much as the plain ranking, and may then miss the cap.
            let weights = self.market.amounts([0.0, -1.0 / self.full_cost, 0.0]);
            return Some(self.within_band(cap, &self.peopled, vec![Row { limit: weights.dot(&plain), weights }])?.1);
        }
        let (mut order, most) = (self.peopled.clone(), |group: usize| most[group] / self.sizes[group]);
        order.sort_by(|&a, &b| most(a).total_cmp(&most(b)));
        let is_affordable = |&sated: &usize| {
            let needed = order.iter().map(|&group| self.sizes[group] * most(group).min(most(order[sated - 1])));
            !cap.strict && needed.sum::<f64>() <= self.most_spending() + SLACK * self.full_cost
        };
        let with_sated = |sated: usize| {
            let full =
                |&group: &usize| Row { weights: self.spending_of(group, -1.0), limit: -most(group) / self.full_cost };
            self.within_band(cap, &order[sated..], order[..sated].iter().map(full).collect())
        };
        let solved = [0].into_iter().chain((1..order.len()).take_while(is_affordable)).map_while(with_sated);
        // Each has how far it misses the cap, and its gain.
        let is_better = |new: [f64; 2], old: [f64; 2]| {
            new[0] < old[0] - SLACK || (new[0] < old[0] + SLACK && new[1] > old[1] + SLACK)
        };
        Some(solved.reduce(|old, new| if is_better(new.0, old.0) { new } else { old })?.1)
    }

    /// The `floored` groups lie above the floor, and every group within the cap of it. None if the `demands` cannot be met.
    fn within_band(&self, cap: Cap, floored: &[usize], demands: Vec<Row>) -> Option<([f64; 2], Mixture)> {
        let under_top = self
            .peopled
            .iter()
            .map(|&group| Row { weights: self.spending_of(group, 1.0), limit: cap.gap / self.full_cost });
        let over_floor = floored.iter().map(|&group| Row { weights: self.spending_of(group, -1.0), limit: 0.0 });
        let (tops, bands) = (self.peopled.len(), self.peopled.len() + floored.len());
        let demanded = Vec::from_iter(bands..bands + demands.len());
        let Started { mut programme, overuse } = self.start(under_top.chain(over_floor).chain(demands).collect());
        let [excess, unmet] = [Vec::from_iter(0..tops), demanded].map(|rows| programme.simplex.relax(&rows));
        programme.add_variable(|row| if row < tops { -1.0 } else { f64::from(row < bands) });
        programme.shrink(overuse);
        if programme.shrink(unmet) > SLACK {
            return None;
        }
        let missed = programme.shrink(excess);
        programme.maximise(&self.gain(), f64::INFINITY);
        Some(([missed, self.gain().dot(&programme.mixed().1)], self.mixture(&programme)))
    }

    /// Raises the least gain per member as far as it can go, holds there the groups that stop it, and goes on with the rest.
    pub(in crate::build) fn max_min(&self) -> Mixture {
        let over_level = |&group: &usize| {
            let mut weights = self.market.amounts([0.0; 3]);
            weights.benefit[group] = -1.0 / (self.sizes[group] * self.scale);
            Row { weights, limit: -self.least_benefit / self.scale }
        };
        let Started { mut programme, overuse } = self.start(self.peopled.iter().map(over_level).collect());
        programme.shrink(overuse);
        let mut rising = Vec::from_iter(0..self.peopled.len());
        while !rising.is_empty() {
            let level = programme.add_variable(|row| f64::from(rising.contains(&row)));
            programme.simplex.set_worth(level, 1.0);
            let prices = programme.maximise(&self.market.amounts([0.0; 3]), f64::INFINITY);
            programme.simplex.freeze(level);
            // A group with a price stops the level. Small prices may be what is left of the search's error.
            let highest = rising.iter().map(|&row| prices[row]).fold(0.0, f64::max);
            rising.retain(|&row| prices[row] < highest / 100.0);
        }
        self.mixture(&programme)
    }

    fn start(&self, mut rows: Vec<Row>) -> Started<'_> {
        let first = rows.len();
        for (counted, limit) in self.supply.kept_by_prices() {
            let unit = if counted == Counted::Spending { self.full_cost } else { 1.0 };
            let mut weights = self.market.amounts([0.0, f64::from(counted == Counted::Spending) / unit, 0.0]);
            weights.places.iter_mut().enumerate().for_each(|(option, weight)| *weight = counted.of(option, 1.0, 0.0));
            rows.push(Row { weights, limit: limit / unit });
        }
        let of_supply = Vec::from_iter(first..rows.len());
        let given = (self.supply.kept_by_thresholds(), self.scale);
        let mut programme = Programme::new(&self.market, given, rows, self.unpriced.clone());
        Started { overuse: programme.simplex.relax(&of_supply), programme }
    }

    fn mixture(&self, programme: &Programme) -> Mixture {
        Mixture {
            view: self.market.view.clone(),
            parts: programme.mixed().0,
            option_prices: Vec::new(),
            thresholds: Vec::new(),
        }
    }

    fn gain(&self) -> Amounts {
        self.market.amounts([1.0 / self.scale, 0.0, 0.0])
    }

    /// One group's spending per member, times the `sign`.
    fn spending_of(&self, group: usize, sign: f64) -> Amounts {
        let mut weights = self.market.amounts([0.0; 3]);
        weights.spending[group] = sign / (self.sizes[group] * self.full_cost);
        weights
    }

    /// The totals if everyone had their best option.
    fn unlimited(&self) -> Amounts {
        self.market.totals(&self.market.steps(&self.unpriced.rule.prices), &[])
    }

    /// A bound on the spending per person among these people.
    fn most_spending(&self) -> f64 {
        let at_sites = self.supply.by_site.iter().copied().reduce(f64::max).filter(|_| !self.supply.sites_count_people);
        let places = self.supply.places_in_all(self.market.scores.menu);
        [self.supply.per_person, at_sites, places].into_iter().flatten().fold(f64::INFINITY, f64::min)
    }

    fn totals_of(&self, chances: &[f64]) -> Amounts {
        let (mut totals, options) = (self.market.amounts([0.0; 3]), self.market.options);
        for (entry, chance) in chances.iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
            self.market.count((entry / options, entry % options, chance / self.market.weight), &mut totals);
        }
        totals
    }
}
