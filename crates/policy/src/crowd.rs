//! All that Algorithms 1 and 3 need to know of some people.

use crate::Menu;
use crate::cases::Cases;
use crate::distribution::Distribution;

/// People who share one budget. A menu lists them one by one, and a census only counts them.
pub(crate) trait Crowd {
    /// Their weight.
    fn size(&self) -> f64;
    fn benefits(&self) -> Distribution<'_>;
    fn counterfactual_benefits(&self) -> Option<Distribution<'_>>;
    fn group_count(&self) -> usize;
    fn groups(&self) -> Vec<Members<'_>>;
    /// For each group, the benefit that it gets from free upgrades.
    fn free_benefits(&self) -> Vec<f64>;
}

/// One group's part of a crowd.
pub(crate) struct Members<'a> {
    pub(crate) size: f64,
    pub(crate) benefits: Distribution<'a>,
}

/// Everyone on a menu, or one fold.
pub(crate) struct Listed<'a> {
    cases: Cases<'a>,
    /// None for everyone.
    rows: Option<&'a [usize]>,
}

impl<'a> Listed<'a> {
    pub(crate) fn new(menu: &'a Menu<'a>, rows: Option<&'a [usize]>) -> Listed<'a> {
        Listed { cases: Cases::factual(menu), rows }
    }

    fn by_group(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.group_count()];
        self.cases.of(self.rows).into_iter().for_each(|person| groups[self.cases.menu.groups.of(person)].push(person));
        groups
    }

    fn weight_of(&self, people: &[usize]) -> f64 {
        people.iter().map(|&person| self.cases.menu.sampling.weight(person)).sum()
    }
}

impl Crowd for Listed<'_> {
    fn size(&self) -> f64 {
        self.rows.map_or(self.cases.menu.people() as f64, |rows| self.weight_of(rows))
    }

    fn benefits(&self) -> Distribution<'_> {
        self.cases.distribution(self.rows)
    }

    fn counterfactual_benefits(&self) -> Option<Distribution<'_>> {
        Some(Cases::counterfactual(self.cases.menu)?.distribution(self.rows))
    }

    fn group_count(&self) -> usize {
        self.cases.menu.groups.count()
    }

    fn groups(&self) -> Vec<Members<'_>> {
        let members = |people: Vec<usize>| Members {
            size: self.weight_of(&people),
            benefits: self.cases.distribution(Some(&people)),
        };
        self.by_group().into_iter().map(members).collect()
    }

    fn free_benefits(&self) -> Vec<f64> {
        self.by_group().iter().map(|people| self.cases.free_benefit(people)).collect()
    }
}
