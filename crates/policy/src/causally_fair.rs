//! Algorithm 3: the policies that remove an unfair pathway (`cf`) or cap the gap (`ut`). Also the max-min policy.
//!
//! Step 1, the benefits Δ and Δ_C, is the menu. Step 5, the cap that `cf` implies, is in `Terms::allot`.
//! Each threshold comes from Algorithm 1, which also shares out ties. With costs, read spending for rates.

use crate::benefit_fair::threshold;
use crate::boundary::{Selection, Sorted};
use crate::cap::{Cap, Standing};
use crate::cases::Cases;
use crate::distribution::Distribution;
use crate::frontier::{self, Frontier};
use crate::percentiles::Percentiles;
use crate::rule::Test;
use crate::{Menu, Ranking, Rule, Threshold};

/// People who share one budget: everyone, or one fold.
pub(crate) struct Population<'a> {
    cases: Cases<'a>,
    /// None for everyone.
    rows: Option<&'a [usize]>,
    budget: f64,
    in_percentiles: bool,
    percentiles: Percentiles,
    /// Algorithm 1's threshold on the benefit.
    benefit_fair: Threshold,
}

impl Population<'_> {
    pub(crate) fn bf(&self) -> Rule {
        self.common(Ranking::Benefit, self.benefit_fair)
    }

    /// None without counterfactual benefits.
    pub(crate) fn cf(&self) -> Option<Rule> {
        let copies = Cases::counterfactual(self.cases.menu)?;
        // Step 2: without scarcity nobody who benefits is passed over, so there is no unfairness to remove.
        if !self.is_scarce() {
            return Some(self.bf());
        }
        // Steps 3 and 4: spend the budget in order of the counterfactual benefit.
        let counterfactual = copies.distribution(self.rows);
        let percentiles = Percentiles::if_asked(self.in_percentiles, &counterfactual);
        Some(self.common(Ranking::CounterfactualBenefit, spend(self.budget, counterfactual, &percentiles)))
    }

    pub(crate) fn ut(&self, cap: Cap) -> Rule {
        let groups = self.groups();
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
        let groups = self.groups();
        let budgets = frontier::max_min(&self.frontiers(&groups), self.budget);
        self.by_group(groups, budgets)
    }

    /// Whether P(Δ > 0) > b.
    pub(crate) fn is_scarce(&self) -> bool {
        self.benefit_fair.benefit > 0.0
    }
}

/// One group's part of a population.
struct Members<'a> {
    people: Vec<usize>,
    size: f64,
    benefits: Distribution<'a>,
}

impl<'a> Population<'a> {
    /// The budget is `per_person` times the people's weight.
    pub(crate) fn new(
        menu: &'a Menu<'a>,
        rows: Option<&'a [usize]>,
        per_person: f64,
        in_percentiles: bool,
    ) -> Population<'a> {
        let cases = Cases::factual(menu);
        let budget = per_person * rows.map_or(menu.people() as f64, |rows| weight_of(menu, rows));
        let benefits = cases.distribution(rows);
        let percentiles = Percentiles::if_asked(in_percentiles, &benefits);
        let benefit_fair = spend(budget, benefits, &percentiles);
        Population { cases, rows, budget, in_percentiles, percentiles, benefit_fair }
    }

    fn common(&self, ranks_by: Ranking, threshold: Threshold) -> Rule {
        Rule { ranks_by, test: Test::Thresholds(vec![threshold; self.cases.menu.groups.count()]) }
    }

    fn by_group(&self, groups: Vec<Members>, budgets: Vec<f64>) -> Rule {
        let own = |(group, budget): (Members, f64)| spend(budget, group.benefits, &self.percentiles);
        Rule { ranks_by: Ranking::Benefit, test: Test::Thresholds(groups.into_iter().zip(budgets).map(own).collect()) }
    }

    fn groups(&self) -> Vec<Members<'a>> {
        let menu = self.cases.menu;
        let mut groups = vec![Vec::new(); menu.groups.count()];
        self.cases.of(self.rows).into_iter().for_each(|person| groups[menu.groups.of(person)].push(person));
        let members = |people: Vec<usize>| Members {
            size: weight_of(menu, &people),
            benefits: self.cases.distribution(Some(&people)),
            people,
        };
        groups.into_iter().map(members).collect()
    }

    fn standing(&self, Members { size, benefits, .. }: &Members) -> Standing {
        let mut standing = Standing { size: *size, ..Standing::default() };
        for (entry, &benefit) in benefits.benefits.iter().enumerate() {
            standing.eligible += benefits.weight(entry) * f64::from(benefit > benefits.floor);
            standing.treated += benefits.weight(entry) * self.benefit_fair.chance(benefit);
        }
        standing
    }

    fn frontiers(&self, groups: &[Members]) -> Vec<Frontier> {
        let frontier = |group: &Members| {
            let benefits = self.percentiles.coarsen(group.benefits.clone());
            Frontier::new(group.size, &benefits, self.cases.free_benefit(&group.people))
        };
        groups.iter().map(frontier).collect()
    }

    fn sorted(&self) -> Sorted {
        Sorted::of(&self.percentiles.coarsen(self.cases.distribution(self.rows)))
    }
}

fn weight_of(menu: &Menu, people: &[usize]) -> f64 {
    people.iter().map(|&person| menu.sampling.weight(person)).sum()
}

/// Algorithm 1.
fn spend(budget: f64, benefits: Distribution, percentiles: &Percentiles) -> Threshold {
    let distribution = &percentiles.coarsen(benefits);
    percentiles.widen(threshold(&mut Selection { distribution }, budget, distribution.floor))
}
