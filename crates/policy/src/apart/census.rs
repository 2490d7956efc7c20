//! The policies, from counts of the people.

use serde::{Deserialize, Serialize};

use super::histogram::{Grid, Histogram, Total};
use crate::cap::Cap;
use crate::cases::Cases;
use crate::causally_fair::Population;
use crate::crowd::{Crowd, Members};
use crate::distribution::Distribution;
use crate::percentiles::Percentiles;
use crate::{Each, Error, Menu, Ranking, Rule, Supply, Terms};

const RANKINGS: [Ranking; 2] = [Ranking::Benefit, Ranking::CounterfactualBenefit];

/// What each group's people would gain, and at what cost.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Census {
    groups: Vec<Counted>,
    /// For each ranking, what a benefit must pass to count as positive.
    floors: [f64; 2],
    /// The cost of giving each person their dearest option.
    full_cost: Total,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Counted {
    size: Total,
    free_benefit: Total,
    /// One for each ranking.
    upgrades: [Histogram; 2],
}

/// The policies that a census gives.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Settled {
    /// The rules.
    pub rules: Each<Rule>,
    /// The cap that `ut` worked to.
    pub max_gap: f64,
    /// As in [`Allotments`](crate::Allotments).
    pub scarce: bool,
    /// Likewise.
    pub gap_above_cap: bool,
}

impl Census {
    /// Counts the people of a menu, which has counterfactual benefits and no weights of its own.
    pub fn of(menu: &Menu, weight: impl Fn(usize) -> f64, grid: &Grid) -> Result<Census, Error> {
        let mut census = Census { groups: vec![Counted::default(); menu.groups.count()], ..Census::default() };
        for person in 0..menu.people() {
            census.groups[menu.groups.of(person)].size += weight(person);
            let costs = (0..menu.options()).map(|option| menu.cost(option, person));
            census.full_cost += weight(person) * costs.fold(0.0, f64::max);
        }
        let rankings = [Cases::factual(menu), Cases::counterfactual(menu).ok_or(Error::NoCounterfactual)?];
        for (ranking, cases) in rankings.iter().enumerate() {
            census.floors[ranking] = if menu.is_yes_or_no() { cases.floor } else { 0.0 };
            for case in 0..cases.len() {
                let person = cases.person(case);
                let (group, weight) = (&mut census.groups[menu.groups.of(person)], cases.weight(case) * weight(person));
                if menu.is_yes_or_no() {
                    group.upgrades[ranking].count(grid, cases.benefits(0)[case], weight);
                    continue;
                }
                for upgrade in cases.upgrades(case) {
                    if upgrade.ratio.is_finite() {
                        group.upgrades[ranking].count(grid, upgrade.ratio, weight * upgrade.cost);
                    } else if RANKINGS[ranking] == Ranking::Benefit {
                        group.free_benefit += weight * upgrade.benefit;
                    }
                }
            }
        }
        Ok(census)
    }

    /// Adds other people, who were counted on the same grid.
    pub fn add(&mut self, other: &Census) {
        self.groups.resize_with(self.groups.len().max(other.groups.len()), Counted::default);
        for (own, other) in self.groups.iter_mut().zip(&other.groups) {
            own.size += other.size;
            own.free_benefit += other.free_benefit;
            own.upgrades.iter_mut().zip(&other.upgrades).for_each(|(own, other)| own.add(other));
        }
        self.floors = [0, 1].map(|ranking| self.floors[ranking].max(other.floors[ranking]));
        self.full_cost += other.full_cost;
    }

    /// The people's weight.
    pub fn weight(&self) -> f64 {
        self.groups.iter().map(|group| group.size.value()).sum()
    }

    /// The policies, as [`Terms::allot`] builds them. They are exact unless a finer grid comes with them.
    pub fn settle(&self, terms: &Terms, grid: &Grid) -> Result<(Settled, Option<Grid>), Error> {
        let Supply::PerPerson(amount) = terms.supply else { return Err(Error::OwnPlaces) };
        if self.full_cost.is_lost()
            || self.groups.iter().any(|group| group.size.is_lost() || group.free_benefit.is_lost())
        {
            return Err(Error::TooLargeToSum);
        }
        let everyone = Population::new(self, amount, terms.percentiles);
        let cf = everyone.cf().ok_or(Error::NoCounterfactual)?;
        let max_gap = terms.max_gap.unwrap_or_else(|| self.spread(&cf));
        let cap = Cap::new(max_gap, terms.strict, self.full_cost.value() / self.weight());
        let ut = everyone.ut(cap);
        let gap_above_cap = self.spread(&ut) > cap.gap + 2.0 * cap.slack;
        let rules = Each { bf: everyone.bf(), cf: Some(cf), ut: Some(ut), mm: terms.max_min.then(|| everyone.mm()) };

        let mut doubtful = Vec::new();
        for (ranking, ranks_by) in RANKINGS.into_iter().enumerate() {
            let own = rules.iter().filter(|(_, rule)| rule.ranks_by == ranks_by);
            let thresholds = own.flat_map(|(_, rule)| rule.thresholds().unwrap_or_default());
            let mut edges = Vec::from_iter(thresholds.flat_map(|threshold| [threshold.low, threshold.high]));
            edges.extend(Percentiles::if_asked(terms.percentiles, &self.distribution(ranking, &self.groups)).edges());
            for group in &self.groups {
                doubtful.extend(edges.iter().flat_map(|&edge| group.upgrades[ranking].mixed_around(edge)));
            }
        }
        Ok((Settled { rules, max_gap, scarce: everyone.is_scarce(), gap_above_cap }, grid.splitting(doubtful)))
    }

    fn distribution(&self, ranking: usize, groups: &[Counted]) -> Distribution<'static> {
        let (benefits, weights): (Vec<f64>, Vec<f64>) =
            groups.iter().flat_map(|group| group.upgrades[ranking].entries()).unzip();
        Distribution { benefits: benefits.into(), weights: Some(weights.into()), floor: self.floors[ranking] }
    }

    /// The highest group's spending per person less the lowest's.
    fn spread(&self, rule: &Rule) -> f64 {
        let ranking = usize::from(rule.ranks_by != Ranking::Benefit);
        let (mut least, mut most) = (f64::MAX, 0.0_f64);
        for (group, threshold) in self.groups.iter().zip(rule.thresholds().unwrap_or_default()) {
            let spent: f64 =
                group.upgrades[ranking].entries().map(|(ratio, cost)| cost * threshold.chance(ratio)).sum();
            if group.size.value() > 0.0 {
                (least, most) = (least.min(spent / group.size.value()), most.max(spent / group.size.value()));
            }
        }
        (most - least).max(0.0)
    }
}

impl Crowd for &Census {
    fn size(&self) -> f64 {
        self.weight()
    }

    fn benefits(&self) -> Distribution<'_> {
        self.distribution(0, &self.groups)
    }

    fn counterfactual_benefits(&self) -> Option<Distribution<'_>> {
        Some(self.distribution(1, &self.groups))
    }

    fn group_count(&self) -> usize {
        self.groups.len()
    }

    fn groups(&self) -> Vec<Members<'_>> {
        let members = |group: &Counted| Members {
            size: group.size.value(),
            benefits: self.distribution(0, std::slice::from_ref(group)),
        };
        self.groups.iter().map(members).collect()
    }

    fn free_benefits(&self) -> Vec<f64> {
        self.groups.iter().map(|group| group.free_benefit.value()).collect()
    }
}
