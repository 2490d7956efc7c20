//! Shares one budget, of places or of money. Each threshold comes from Algorithm 1, which also shares out ties.

use super::blur::Blur;
use super::boundary::Sorted;
use super::cap::{Cap, Standing};
use super::causally_fair::Solver;
use super::frontier::{self, Frontier};
use super::percentiles::Percentiles;
use super::rule::Test;
use super::scores::{Claims, Members};
use super::spending::{spend, spend_blurred};
use crate::Threshold;

pub(crate) struct ByBudget<C> {
    claims: C,
    budget: f64,
    percentiles: Percentiles,
    /// Algorithm 1's threshold for everyone.
    common: Threshold,
}

impl<C: Claims> Solver for ByBudget<C> {
    fn is_scarce(&self) -> bool {
        self.common.benefit > 0.0
    }

    fn one_threshold(&self) -> Test {
        Test::Thresholds(vec![self.common; self.claims.group_count()])
    }

    fn capped(&self, cap: Cap) -> Test {
        let groups = self.claims.groups();
        let standings = Vec::from_iter(groups.iter().map(|group| self.standing(group)));
        // Step 6 of Algorithm 3: one threshold stands if it meets the cap. Step 7: if not, budget moves to those behind.
        let budgets = match standings[..] {
            [x0, x1] => cap.group_budgets([x0, x1]).map(Vec::from),
            _ if cap.is_met_by(standings.iter().copied()) => None,
            _ => Some(frontier::within_cap(&self.frontiers(&groups), &mut self.sorted(), self.budget, cap)),
        };
        // Step 8: each group spends its own budget in order of benefit.
        budgets.map_or_else(|| self.one_threshold(), |budgets| self.by_group(groups, budgets))
    }

    fn capped_blind(&self, _: Cap) -> Option<Test> {
        None
    }

    fn max_min(&self) -> Test {
        if !self.is_scarce() {
            return self.one_threshold();
        }
        let groups = self.claims.groups();
        let budgets = frontier::max_min(&self.frontiers(&groups), self.budget);
        self.by_group(groups, budgets)
    }

    fn graded(&self, error: f64) -> (Test, Blur) {
        let everyone = self.claims.everyone();
        let claims = (0..everyone.benefits.len()).filter(|&claim| everyone.benefits[claim] > everyone.floor);
        let rate = self.budget / claims.map(|claim| everyone.weight(claim)).sum::<f64>();
        let blur = Blur::new(error, self.common.benefit, Blur::COPIES, rate);
        let threshold = spend_blurred(self.budget, &everyone, &blur);
        (Test::Thresholds(vec![threshold; self.claims.group_count()]), blur)
    }
}

impl<C: Claims> ByBudget<C> {
    /// The budget is `per_person` times the people's weight.
    pub(crate) fn new(claims: C, per_person: f64, in_percentiles: bool) -> ByBudget<C> {
        let (budget, benefits) = (per_person * claims.size(), claims.everyone());
        let percentiles = Percentiles::if_asked(in_percentiles, &benefits);
        let common = spend(budget, benefits, &percentiles);
        ByBudget { claims, budget, percentiles, common }
    }

    fn by_group(&self, groups: Vec<Members>, budgets: Vec<f64>) -> Test {
        let own = |(group, budget): (Members, f64)| spend(budget, group.benefits, &self.percentiles);
        Test::Thresholds(groups.into_iter().zip(budgets).map(own).collect())
    }

    fn standing(&self, Members { size, benefits }: &Members) -> Standing {
        let mut standing = Standing { size: *size, ..Standing::default() };
        for (entry, &benefit) in benefits.benefits.iter().enumerate() {
            standing.eligible += benefits.weight(entry) * f64::from(benefit > benefits.floor);
            standing.treated += benefits.weight(entry) * self.common.chance(benefit);
        }
        standing
    }

    fn frontiers(&self, groups: &[Members]) -> Vec<Frontier> {
        let frontier = |(group, free): (&Members, f64)| {
            Frontier::new(group.size, &self.percentiles.coarsen(group.benefits.clone()), free)
        };
        groups.iter().zip(self.claims.free_benefits()).map(frontier).collect()
    }

    fn sorted(&self) -> Sorted {
        Sorted::of(&self.percentiles.coarsen(self.claims.everyone()))
    }
}
