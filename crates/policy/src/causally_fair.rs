//! Algorithm 3: the policies that remove an unfair pathway (`cf`) or cap the gap (`ut`). Also the max-min policy.
//!
//! Step 1, the benefits Δ and Δ_C, is the menu. Step 5, the cap that `cf` implies, is in `Terms::allot`.
//! Each threshold comes from Algorithm 1, which also shares out ties. With costs, read spending for rates.

use crate::benefit_fair::threshold;
use crate::boundary::{Selection, Sorted};
use crate::cap::{Cap, Standing};
use crate::crowd::{Crowd, Members};
use crate::distribution::Distribution;
use crate::frontier::{self, Frontier};
use crate::percentiles::Percentiles;
use crate::rule::Test;
use crate::{Ranking, Rule, Threshold};

/// A crowd with its budget.
pub(crate) struct Population<C> {
    crowd: C,
    budget: f64,
    in_percentiles: bool,
    percentiles: Percentiles,
    /// Algorithm 1's threshold on the benefit.
    benefit_fair: Threshold,
}

impl<C: Crowd> Population<C> {
    pub(crate) fn bf(&self) -> Rule {
        self.common(Ranking::Benefit, self.benefit_fair)
    }

    /// None without counterfactual benefits.
    pub(crate) fn cf(&self) -> Option<Rule> {
        let counterfactual = self.crowd.counterfactual_benefits()?;
        // Step 2: without scarcity nobody who benefits is passed over, so there is no unfairness to remove.
        if !self.is_scarce() {
            return Some(self.bf());
        }
        // Steps 3 and 4: spend the budget in order of the counterfactual benefit.
        let percentiles = Percentiles::if_asked(self.in_percentiles, &counterfactual);
        Some(self.common(Ranking::CounterfactualBenefit, spend(self.budget, counterfactual, &percentiles)))
    }

    pub(crate) fn ut(&self, cap: Cap) -> Rule {
        let groups = self.crowd.groups();
        let standings = Vec::from_iter(groups.iter().map(|group| self.standing(group)));
        // Step 6: the benefit-fair policy stands if it meets the cap. Step 7: if not, budget moves to those behind.
        let budgets = match standings[..] {
            [x0, x1] => cap.group_budgets([x0, x1]).map(Vec::from),
            _ if cap.is_met_by(standings.iter().copied()) => None,
            _ => Some(frontier::within_cap(&self.frontiers(&groups), &mut self.sorted(), self.budget, cap)),
        };
        // Step 8: each group spends its own budget in order of benefit.
        budgets.map_or_else(|| self.bf(), |budgets| self.by_group(groups, budgets))
    }

    /// Does the most for the group that gains least.
    pub(crate) fn mm(&self) -> Rule {
        if !self.is_scarce() {
            return self.bf();
        }
        let groups = self.crowd.groups();
        let budgets = frontier::max_min(&self.frontiers(&groups), self.budget);
        self.by_group(groups, budgets)
    }

    /// Whether P(Δ > 0) > b.
    pub(crate) fn is_scarce(&self) -> bool {
        self.benefit_fair.benefit > 0.0
    }
}

impl<C: Crowd> Population<C> {
    /// The budget is `per_person` times the people's weight.
    pub(crate) fn new(crowd: C, per_person: f64, in_percentiles: bool) -> Population<C> {
        let (budget, benefits) = (per_person * crowd.size(), crowd.benefits());
        let percentiles = Percentiles::if_asked(in_percentiles, &benefits);
        let benefit_fair = spend(budget, benefits, &percentiles);
        Population { crowd, budget, in_percentiles, percentiles, benefit_fair }
    }

    fn common(&self, ranks_by: Ranking, threshold: Threshold) -> Rule {
        Rule { ranks_by, test: Test::Thresholds(vec![threshold; self.crowd.group_count()]) }
    }

    fn by_group(&self, groups: Vec<Members>, budgets: Vec<f64>) -> Rule {
        let own = |(group, budget): (Members, f64)| spend(budget, group.benefits, &self.percentiles);
        Rule { ranks_by: Ranking::Benefit, test: Test::Thresholds(groups.into_iter().zip(budgets).map(own).collect()) }
    }

    fn standing(&self, Members { size, benefits }: &Members) -> Standing {
        let mut standing = Standing { size: *size, ..Standing::default() };
        for (entry, &benefit) in benefits.benefits.iter().enumerate() {
            standing.eligible += benefits.weight(entry) * f64::from(benefit > benefits.floor);
            standing.treated += benefits.weight(entry) * self.benefit_fair.chance(benefit);
        }
        standing
    }

    fn frontiers(&self, groups: &[Members]) -> Vec<Frontier> {
        let frontier = |(group, free): (&Members, f64)| {
            Frontier::new(group.size, &self.percentiles.coarsen(group.benefits.clone()), free)
        };
        groups.iter().zip(self.crowd.free_benefits()).map(frontier).collect()
    }

    fn sorted(&self) -> Sorted {
        Sorted::of(&self.percentiles.coarsen(self.crowd.benefits()))
    }
}

/// Algorithm 1.
fn spend(budget: f64, benefits: Distribution, percentiles: &Percentiles) -> Threshold {
    let distribution = &percentiles.coarsen(benefits);
    percentiles.widen(threshold(&mut Selection { distribution }, budget, distribution.floor))
}
