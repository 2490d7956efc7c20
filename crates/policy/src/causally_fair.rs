//! Algorithm 3: the policies that remove an unfair pathway (`cf`) or cap the gap (`ut`).
//!
//! Step 1, the benefits Δ and Δ_C, is the pool. Step 5, the cap that `cf` implies, is in `Allocator::allocate`.
//! Each threshold comes from Algorithm 1, which also shares out ties.

use benefair_cohort::Group;

use crate::benefit_fair::threshold;
use crate::boundary::Selection;
use crate::cap::{Cap, Standing};
use crate::distribution::Distribution;
use crate::percentiles::Percentiles;
use crate::{Policy, Pool, Ranking, Threshold};

/// People who share one budget: a whole pool, or one fold of it.
pub(crate) struct Population<'a> {
    pool: &'a Pool<'a>,
    /// None for the whole pool.
    rows: Option<&'a [usize]>,
    weight: f64,
    budget: f64,
    in_percentiles: bool,
    percentiles: Percentiles,
    /// Algorithm 1's threshold on the benefit.
    benefit_fair: Threshold,
}

impl Population<'_> {
    pub(crate) fn bf(&self) -> Policy {
        Policy::common(Ranking::Benefit, self.benefit_fair)
    }

    /// None without counterfactual benefits.
    pub(crate) fn cf(&self) -> Option<Policy> {
        // Step 2: without scarcity nobody who benefits is passed over, so there is no unfairness to remove.
        if !self.is_scarce() {
            return self.pool.counterfactual().map(|_| self.bf());
        }
        // Steps 3 and 4: spend the budget in order of the counterfactual benefit.
        let (counterfactual, _) = self.pool.counterfactual_distribution(self.rows)?;
        let percentiles = Percentiles::if_asked(self.in_percentiles, &counterfactual, self.weight);
        let threshold = spend(self.budget, counterfactual, self.weight, &percentiles);
        Some(Policy::common(Ranking::CounterfactualBenefit, threshold))
    }

    pub(crate) fn ut(&self, cap: Cap) -> Policy {
        let [x0, x1] = Group::BOTH.map(|group| self.benefits_in(group));
        let standings = [self.standing(&x0), self.standing(&x1)];
        // Step 6: the benefit-fair policy stands if it meets the cap. Step 7: if not, budget moves to the group behind.
        let Some(budgets) = cap.group_budgets(standings) else { return self.bf() };
        // Step 8: each group spends its own budget in order of benefit.
        Policy {
            ranks_by: Ranking::Benefit,
            x0: spend(budgets[0], x0, standings[0].size, &self.percentiles),
            x1: spend(budgets[1], x1, standings[1].size, &self.percentiles),
        }
    }

    /// Whether P(Δ > 0) > b.
    pub(crate) fn is_scarce(&self) -> bool {
        self.benefit_fair.benefit > 0.0
    }
}

impl<'a> Population<'a> {
    /// The budget is `share` of the people's weight.
    pub(crate) fn new(
        pool: &'a Pool<'a>,
        rows: Option<&'a [usize]>,
        share: f64,
        in_percentiles: bool,
    ) -> Population<'a> {
        let weight_of = |rows: &[usize]| rows.iter().map(|&row| pool.sampling().weight(row)).sum();
        let weight = rows.map_or(pool.groups().len() as f64, weight_of);
        let (benefits, budget) = (pool.distribution(rows), share * weight);
        let percentiles = Percentiles::if_asked(in_percentiles, &benefits, weight);
        let benefit_fair = spend(budget, benefits, weight, &percentiles);
        Population { pool, rows, weight, budget, in_percentiles, percentiles, benefit_fair }
    }

    fn benefits_in(&self, group: Group) -> Distribution<'a> {
        let is_member = |&row: &usize| self.pool.groups()[row] == group;
        let members: Vec<usize> = match self.rows {
            Some(rows) => rows.iter().copied().filter(is_member).collect(),
            None => (0..self.pool.groups().len()).filter(is_member).collect(),
        };
        self.pool.distribution(Some(&members))
    }

    fn standing(&self, group: &Distribution) -> Standing {
        let mut standing = Standing::default();
        for (person, &benefit) in group.benefits.iter().enumerate() {
            let weight = group.weight(person);
            standing.size += weight;
            standing.eligible += weight * f64::from(benefit > group.floor);
            standing.treated += weight * self.benefit_fair.chance(benefit);
        }
        standing
    }
}

/// Algorithm 1 on benefits whose weights add up to `total`.
fn spend(budget: f64, benefits: Distribution, total: f64, percentiles: &Percentiles) -> Threshold {
    let distribution = &percentiles.coarsen(benefits);
    percentiles.widen(threshold(&mut Selection { distribution, total }, budget, distribution.floor))
}
