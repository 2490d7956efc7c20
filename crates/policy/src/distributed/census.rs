//! The policies, from counts of the people.

use serde::{Deserialize, Serialize};

use super::histogram::{Grid, Histogram, Total};
use crate::build::by_budget::ByBudget;
use crate::build::causally_fair::{Builder, Solver};
use crate::build::distribution::Distribution;
use crate::build::percentiles::Percentiles;
use crate::build::scores::{Claims, Members, Scores};
use crate::{Allotment, Allotments, Error, Menu, Recipe, Rule, Score, Sharing, Terms};

/// What each group's people would gain, and at what cost.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Census {
    /// The benefit's come first.
    by_score: Vec<(Score, Counts)>,
    /// The cost of giving each person their dearest option.
    full_cost: Total,
}

/// The people, counted by one score.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Counts {
    groups: Vec<Counted>,
    /// What a score must pass to count as positive.
    floor: f64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Counted {
    size: Total,
    free_benefit: Total,
    upgrades: Histogram,
}

impl Census {
    /// Counts the people of a menu, which has no weights of its own, by each score that the recipes use.
    pub fn of(menu: &Menu, recipes: &[Recipe], weight: impl Fn(usize) -> f64, grid: &Grid) -> Result<Census, Error> {
        let mut census = Census::default();
        for person in 0..menu.people() {
            let costs = (0..menu.options()).map(|option| menu.cost(option, person));
            census.full_cost += weight(person) * costs.fold(0.0, f64::max);
        }
        for score in [&Score::Benefit].into_iter().chain(recipes.iter().map(|recipe| &recipe.score)) {
            if census.counts(score).is_none() {
                let scores = Scores::new(menu, score).ok_or(Error::NoCounterfactual)?;
                census.by_score.push((score.clone(), Counts::of(&scores, &weight, grid)));
            }
        }
        Ok(census)
    }

    /// Adds other people, who were counted on the same grid.
    pub fn add(&mut self, other: &Census) {
        if self.by_score.is_empty() {
            return self.clone_from(other);
        }
        self.by_score.iter_mut().zip(&other.by_score).for_each(|((_, own), (_, other))| own.add(other));
        self.full_cost += other.full_cost;
    }

    /// The people's weight.
    pub fn weight(&self) -> f64 {
        self.counts(&Score::Benefit).map_or(0.0, |counts| counts.size())
    }

    fn counts(&self, score: &Score) -> Option<&Counts> {
        self.by_score.iter().find(|(own, _)| own == score).map(|(_, counts)| counts)
    }

    /// The policies, as [`Terms::allot`] builds them. They are exact unless a finer grid comes with them.
    pub fn settle(&self, recipes: &[Recipe], terms: &Terms, grid: &Grid) -> Result<(Allotments, Option<Grid>), Error> {
        let amount = terms.supply.only_budget().ok_or(Error::OwnPlaces)?;
        let mut groups = self.by_score.iter().take(1).flat_map(|(_, counts)| &counts.groups);
        if self.full_cost.is_lost() || groups.any(|group| group.size.is_lost() || group.free_benefit.is_lost()) {
            return Err(Error::TooLargeToSum);
        }
        let solver_for = Box::new(move |recipe: &Recipe| -> Option<Box<dyn Solver>> {
            Some(Box::new(ByBudget::new(self.counts(&recipe.score)?, amount, terms.percentiles)))
        });
        let by_benefit = solver_for(&Recipe::BF).ok_or(benefair_cohort::Error::NoWeight)?;
        let builder = Builder { terms, full_cost: self.full_cost.value() / self.weight(), by_benefit, solver_for };
        let spread = |rule: &Rule| self.counts(&rule.score).map_or(0.0, |counts| counts.spread(rule));
        let built = builder.algorithm_3(recipes, |_| Ok(Vec::new()), |policy| spread(&policy.rule))?;

        let mut doubtful = Vec::new();
        for (score, counts) in &self.by_score {
            let mut edges = Vec::new();
            for Allotment { recipe, rule, .. } in built.policies.iter().filter(|policy| policy.rule.score == *score) {
                // A blur's width rests on where the same score would stop without one.
                let sharp = Recipe { sharing: Sharing::OneThreshold, ..recipe.clone() };
                for rule in [rule].into_iter().chain(&builder.rule(&sharp, None).filter(|_| !rule.blur.is_none())) {
                    let ends = rule.thresholds().unwrap_or_default().iter().flat_map(|own| [own.low, own.high]);
                    edges.extend(ends.flat_map(|end| rule.blur.factors().iter().map(move |factor| end / factor)));
                }
            }
            edges.extend(Percentiles::if_asked(terms.percentiles, &counts.everyone()).edges());
            for group in &counts.groups {
                doubtful.extend(edges.iter().flat_map(|&edge| group.upgrades.mixed_around(edge)));
            }
        }
        Ok((built, grid.splitting(doubtful)))
    }
}

impl Counts {
    fn of(scores: &Scores, weight: impl Fn(usize) -> f64, grid: &Grid) -> Counts {
        let menu = scores.menu;
        let mut groups = vec![Counted::default(); menu.groups.count()];
        (0..menu.people()).for_each(|person| groups[menu.groups.of(person)].size += weight(person));
        for case in 0..scores.len() {
            let person = scores.person(case);
            let (group, weight) = (&mut groups[menu.groups.of(person)], scores.weight(case) * weight(person));
            if scores.is_yes_or_no() {
                group.upgrades.count(grid, scores.benefits(0)[case], weight);
                continue;
            }
            for upgrade in scores.upgrades(case) {
                if upgrade.ratio.is_finite() {
                    group.upgrades.count(grid, upgrade.ratio, weight * upgrade.cost);
                } else {
                    group.free_benefit += weight * upgrade.benefit;
                }
            }
        }
        Counts { groups, floor: if scores.is_yes_or_no() { scores.floor } else { 0.0 } }
    }

    fn add(&mut self, other: &Counts) {
        for (own, other) in self.groups.iter_mut().zip(&other.groups) {
            own.size += other.size;
            own.free_benefit += other.free_benefit;
            own.upgrades.add(&other.upgrades);
        }
        self.floor = self.floor.max(other.floor);
    }

    fn distribution(&self, groups: &[Counted]) -> Distribution<'static> {
        let (benefits, weights): (Vec<f64>, Vec<f64>) =
            groups.iter().flat_map(|group| group.upgrades.entries()).unzip();
        Distribution { benefits: benefits.into(), weights: Some(weights.into()), floor: self.floor }
    }

    /// The highest group's spending per person less the lowest's.
    fn spread(&self, rule: &Rule) -> f64 {
        let (mut least, mut most) = (f64::MAX, 0.0_f64);
        for (group, threshold) in self.groups.iter().zip(rule.thresholds().unwrap_or_default()) {
            let spent: f64 = group.upgrades.entries().map(|(ratio, cost)| cost * threshold.chance(ratio)).sum();
            if group.size.value() > 0.0 {
                (least, most) = (least.min(spent / group.size.value()), most.max(spent / group.size.value()));
            }
        }
        (most - least).max(0.0)
    }
}

impl Claims for &Counts {
    fn size(&self) -> f64 {
        self.groups.iter().map(|group| group.size.value()).sum()
    }

    fn everyone(&self) -> Distribution<'_> {
        self.distribution(&self.groups)
    }

    fn group_count(&self) -> usize {
        self.groups.len()
    }

    fn groups(&self) -> Vec<Members<'_>> {
        let members = |group: &Counted| Members {
            size: group.size.value(),
            benefits: self.distribution(std::slice::from_ref(group)),
        };
        self.groups.iter().map(members).collect()
    }

    fn free_benefits(&self) -> Vec<f64> {
        self.groups.iter().map(|group| group.free_benefit.value()).collect()
    }
}
