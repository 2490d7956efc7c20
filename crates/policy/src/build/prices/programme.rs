//! The small programme that mixes rules, and the search for further ones.

use benefair_cohort::checkpoint;

use super::amounts::Amounts;
use super::market::Market;
use super::mixture::Priced;
use super::simplex::{Simplex, dot};

/// The search ends once no rule could add this much, where a typical benefit counts as 1.
const CLOSE_ENOUGH: f64 = 1e-10;
/// It also ends if rounding error has kept the distance to the bound from halving for this many rules per row.
const PATIENCE: usize = 30;
/// The programme's own prices swing widely, so the next are taken this far towards the best so far (Wentges's smoothing).
const STEADYING: f64 = 0.8;
/// A rule with a smaller share of the mixture is rounding error.
const LEAST_SHARE: f64 = 1e-12;

/// A weighted sum of the totals, and the most that it may be.
pub(super) struct Row {
    pub(super) weights: Amounts,
    pub(super) limit: f64,
}

/// A rule, with what it comes to.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) rule: Priced,
    pub(super) totals: Amounts,
}

impl Candidate {
    /// `budgets` are those that thresholds keep.
    pub(super) fn at(prices: Amounts, market: &Market, budgets: &[f64]) -> Candidate {
        checkpoint();
        let steps = market.steps(&prices);
        let thresholds = market.thresholds(&steps, budgets);
        Candidate { totals: market.totals(&steps, &thresholds), rule: Priced { prices, thresholds } }
    }
}

/// Each variable moves a share of the mixture from the first rule to another. A last row keeps those shares within 1.
pub(super) struct Programme<'a> {
    market: &'a Market<'a>,
    budgets: &'a [f64],
    /// The size of a benefit, in which the rules' prices are given.
    scale: f64,
    rows: Vec<Row>,
    pub(super) simplex: Simplex,
    first: Candidate,
    others: Vec<(usize, Candidate)>,
}

impl<'a> Programme<'a> {
    pub(super) fn new(
        market: &'a Market<'a>,
        (budgets, scale): (&'a [f64], f64),
        rows: Vec<Row>,
        first: Candidate,
    ) -> Programme<'a> {
        let limits = rows.iter().map(|row| row.limit - row.weights.dot(&first.totals)).chain([1.0]).collect();
        Programme { market, budgets, scale, rows, simplex: Simplex::new(limits), first, others: Vec::new() }
    }

    /// Adds a variable that takes `uses(row)` from each row.
    pub(super) fn add_variable(&mut self, uses: impl Fn(usize) -> f64) -> usize {
        self.simplex.add((0..self.rows.len()).map(uses).chain([0.0]).collect(), 0.0)
    }

    /// Makes a variable that relaxes some rows as small as it can be, and holds it there. Returns its amount.
    pub(super) fn shrink(&mut self, variable: usize) -> f64 {
        if self.simplex.amount(variable) > CLOSE_ENOUGH {
            self.simplex.set_worth(variable, -1.0);
            self.maximise(&self.market.amounts([0.0; 3]), 0.0);
        }
        self.simplex.freeze(variable)
    }

    /// Seeks the greatest sum of the totals, weighted by the `goal`, and the variables' own worths. It stops early if that
    /// reaches the `most` that it could be. Returns each row's price.
    pub(super) fn maximise(&mut self, goal: &Amounts, most: f64) -> Vec<f64> {
        let start = goal.dot(&self.first.totals);
        self.others.iter().for_each(|(variable, own)| self.simplex.set_worth(*variable, goal.dot(&own.totals) - start));
        self.simplex.nudge();
        self.simplex.solve();
        // Any prices give a bound on the worth. The best are those with the lowest.
        let (mut best, mut bound, mut steadying) = (self.simplex.prices(), f64::INFINITY, STEADYING);
        let (mut to_halve, mut waited) = (f64::INFINITY, 0);
        loop {
            let distance = bound.min(most) - self.simplex.worth();
            (to_halve, waited) = if distance < to_halve / 2.0 { (distance, 0) } else { (to_halve, waited + 1) };
            if distance <= CLOSE_ENOUGH || waited > PATIENCE * (self.rows.len() + 1) {
                break;
            }
            let own = self.simplex.prices();
            let tried =
                Vec::from_iter(own.iter().zip(&best).map(|(own, best)| (own + steadying * (best - own)).max(0.0)));
            let next = self.priced_by(goal, &tried);
            let more = |row: &Row| row.weights.dot(&next.totals) - row.weights.dot(&self.first.totals);
            let (mut uses, worth) = (Vec::from_iter(self.rows.iter().map(more)), goal.dot(&next.totals) - start);
            let next_bound = dot(&tried[..uses.len()], self.simplex.limits()) + (worth - dot(&tried, &uses)).max(0.0);
            if next_bound < bound {
                (best, bound) = (tried, next_bound);
            }
            uses.push(1.0);
            let variable = (worth - dot(&own, &uses) > CLOSE_ENOUGH).then(|| self.simplex.add(uses, worth));
            self.others.extend(variable.map(|variable| (variable, next)));
            self.simplex.solve();
            // If the steadied prices found nothing of use, the programme's own must settle whether anything is left.
            match self.simplex.prices() == own {
                true if steadying == 0.0 => break,
                true => steadying = 0.0,
                false => steadying = STEADYING,
            }
        }
        self.simplex.settle();
        best.truncate(self.rows.len());
        best
    }

    /// The best rule if each row is charged at its price in place of being kept.
    pub(super) fn priced_by(&self, goal: &Amounts, row_prices: &[f64]) -> Candidate {
        let mut prices = self.market.amounts([0.0; 3]);
        prices.add(self.scale, goal);
        self.rows.iter().zip(row_prices).for_each(|(row, price)| prices.add(-price * self.scale, &row.weights));
        Candidate::at(prices, self.market, self.budgets)
    }

    /// The rules of the mixture with their shares, and what they come to together.
    pub(super) fn mixed(&self) -> (Vec<(f64, Priced)>, Amounts) {
        let others = self.others.iter().map(|(variable, own)| (self.simplex.amount(*variable), own));
        let first = (self.simplex.amount(self.rows.len()), &self.first);
        let parts = Vec::from_iter([first].into_iter().chain(others).filter(|(share, _)| *share > LEAST_SHARE));
        let (whole, mut totals) = (parts.iter().map(|(share, _)| share).sum::<f64>(), self.market.amounts([0.0; 3]));
        parts.iter().for_each(|(share, own)| totals.add(share / whole, &own.totals));
        (parts.into_iter().map(|(share, own)| (share / whole, own.rule.clone())).collect(), totals)
    }
}
