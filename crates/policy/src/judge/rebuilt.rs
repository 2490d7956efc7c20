//! The curves for any groups, options and costs. The policies are rebuilt within each fold at each point, and the
//! intervals come from influence functions, with those policies held fixed.

use benefair_cohort::{Estimate, Folds};

use crate::build::cap::Cap;
use crate::build::folds::{WithinFolds, held_out};
use crate::{
    Allotments, BudgetPoint, CapPoint, Chances, Curves, Error, Evaluation, Menu, Recipe, Score, Sharing, Terms,
};

const BUDGETS: usize = 10;
const CAPS: usize = 5;

impl Evaluation<'_> {
    /// Sweeps the budget and the cap around some policies, of which `bf` is the first, given a menu of out-of-fold benefits.
    ///
    /// A point's budget is spending per person. The places of options and of sites stay in proportion.
    #[doc(hidden)]
    pub fn rebuilt_curves(&self, built: &Allotments, menu: &Menu, folds: &Folds) -> Result<Curves, Error> {
        let (rows, bf, full) = (held_out(menu, folds)?, &built.policies[0].chances, menu.full_cost());
        let gain = |chances: Chances| self.gain_of(&chances);

        let at_budget = |step: usize| {
            let budget = full * step as f64 / BUDGETS as f64;
            let terms = Terms { supply: built.terms.supply.scaled(menu, budget), ..built.terms.clone() };
            let within = WithinFolds::new(&terms, menu, folds, &rows)?;
            Ok::<_, Error>(BudgetPoint {
                budget,
                bf: gain(within.chances(&Recipe::BF, None)?)?,
                cf: built.get("cf").map(|_| gain(within.chances(&Recipe::CF, None)?)).transpose()?,
                lottery: match menu.limits.is_empty() {
                    true => self.lottery(menu, bf, budget)?,
                    false => gain(within.chances(&lottery_like(menu, bf), None)?)?,
                },
            })
        };

        let own = WithinFolds::new(&built.terms, menu, folds, &rows)?;
        let (uncapped, widest) = (own.chances(&Recipe::BF, None)?, menu.spread(bf));
        let cap = |step: usize| Cap::new(widest * step as f64 / CAPS as f64, built.terms.strict, full);
        let at_cap = |cap: Cap| {
            let ut = own.chances(&Recipe::UT, Some(cap))?;
            Ok::<_, Error>(CapPoint { cap: cap.gap, price: self.difference_of(&uncapped, &ut)?, gain: gain(ut)? })
        };
        Ok(Curves {
            budget: (1..=BUDGETS).map(at_budget).collect::<Result<_, _>>()?,
            cap: (0..=if widest > cap(0).slack { CAPS } else { 0 }).map(cap).map(at_cap).collect::<Result<_, _>>()?,
        })
    }

    /// One more policy's gain at each of those budgets. `in_fold` gives its recipe without one fold's outcomes.
    #[doc(hidden)]
    pub fn gain_by_budget(
        &self,
        terms: &Terms,
        menu: &Menu,
        folds: &Folds,
        in_fold: impl Fn(usize) -> Recipe + Sync,
    ) -> Result<Vec<(f64, Estimate)>, Error> {
        let full = menu.full_cost();
        let at_budget = |step: usize| {
            let budget = full * step as f64 / BUDGETS as f64;
            Ok((budget, self.gain_of(&terms.out_of_fold_at(budget, menu, folds, &in_fold)?)?))
        };
        (1..=BUDGETS).map(at_budget).collect()
    }

    /// The gain of spending the budget by lot, on the options in the proportions that `bf` gives them.
    fn lottery(&self, menu: &Menu, bf: &[Vec<f64>], budget: f64) -> Result<Estimate, Error> {
        let mix = proportions(menu, bf);
        let at_rate = |rate: f64| -> Chances {
            let chance = |option: usize, row| rate * mix[option] * f64::from(menu.is_open(option, row));
            (0..mix.len()).map(|option| (0..menu.people()).map(|row| chance(option, row)).collect()).collect()
        };
        let everyone = at_rate(1.0);
        let cost = menu.sampling.mean(|row| menu.spent_on(&everyone, row));
        self.gain_of(&if cost > budget { at_rate(budget / cost) } else { everyone })
    }
}

/// A lottery that keeps to the limits, and prefers the options as `bf` does.
fn lottery_like(menu: &Menu, bf: &[Vec<f64>]) -> Recipe {
    let costs =
        (0..menu.options()).filter(|_| menu.has_costs()).map(|option| menu.sampling.mean(|row| menu.cost(option, row)));
    Recipe::new("", Score::Average { benefits: proportions(menu, bf), costs: costs.collect() }, Sharing::OneThreshold)
}

/// How often each option is given, as shares that add up to 1. They are equal if none is given.
fn proportions(menu: &Menu, chances: &[Vec<f64>]) -> Vec<f64> {
    let amounts = Vec::from_iter(chances.iter().map(|chances| menu.sampling.mean(|row| chances[row])));
    let total: f64 = amounts.iter().sum();
    amounts.iter().map(|amount| if total > 0.0 { amount / total } else { 1.0 / amounts.len() as f64 }).collect()
}
