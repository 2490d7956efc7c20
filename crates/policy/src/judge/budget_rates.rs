//! Whom the policies would treat at each budget of the curves.

use serde::{Deserialize, Serialize};

use super::resampled::{Limits, SortedPeople};
use crate::build::boundary::Spent;
use crate::build::folds::Among;
use crate::{Allotments, Curves, Error, Menu, Pool, Recipe, Rule, Terms, any_option};

/// Each group's share that is treated at one budget, the reference group's first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetRates {
    /// As in the curves.
    pub budget: f64,
    /// Under `bf`.
    pub bf: Vec<f64>,
    /// Under `cf`. Empty without counterfactual benefits.
    pub cf: Vec<f64>,
}

impl Curves {
    /// The rates at each of the curves' budgets, for the menu that the policies were `built` on.
    #[doc(hidden)]
    pub fn rates(&self, built: &Allotments, menu: &Menu) -> Result<Vec<BudgetRates>, Error> {
        let budgets = Vec::from_iter(self.budget.iter().map(|point| point.budget));
        if let Some(pool) = Pool::of(menu) {
            return Ok(in_one_sort(&pool, budgets, built.terms.percentiles));
        }
        let rates = |rule: Rule| {
            let chances = any_option(&rule.chances(menu)?);
            let of_group = |group| menu.sampling.mean_among(|row| menu.groups.of(row) == group, |row| chances[row]);
            Ok::<_, Error>((0..menu.groups.count()).map(|group| of_group(group).unwrap_or(0.0)).collect())
        };
        let at_budget = |budget: f64| {
            let terms = Terms { supply: built.terms.supply.scaled(menu, budget), ..built.terms.clone() };
            let everyone = terms.builder(menu, Among::Everyone);
            let [bf, cf] =
                [Recipe::BF, Recipe::CF].map(|recipe| everyone.rule(&recipe, None).map_or(Ok(Vec::new()), rates));
            Ok(BudgetRates { budget, bf: bf?, cf: cf? })
        };
        budgets.into_iter().map(at_budget).collect()
    }
}

fn in_one_sort(pool: &Pool, budgets: Vec<f64>, percentiles: bool) -> Vec<BudgetRates> {
    let rows = Vec::from_iter(0..pool.groups().len());
    let weights = Vec::from_iter(rows.iter().map(|&row| pool.sampling().weight(row)));
    let mut sizes = [0.0; 2];
    pool.groups().iter().zip(&weights).for_each(|(group, weight)| sizes[group.index()] += weight);
    let limits = Limits { budgets, own: 0, caps: Vec::new() };
    let spending = SortedPeople::new(pool, &rows, &vec![0.0; rows.len()], percentiles).spend(&weights, &limits);
    let rates = |spent: &Spent| spent.by_group.iter().zip(sizes).map(|(treated, size)| treated.weight / size).collect();
    let at_budget = |(at, &budget): (usize, &f64)| BudgetRates {
        budget,
        bf: rates(&spending.bf[at]),
        cf: pool.counterfactual().map_or(Vec::new(), |_| rates(&spending.cf[at])),
    };
    limits.budgets.iter().enumerate().map(at_budget).collect()
}
