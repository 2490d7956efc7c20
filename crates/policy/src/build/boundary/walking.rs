use std::slice::Iter;

use benefair_cohort::Group;

use crate::build::benefit_fair::{Boundary, Search, Treated, algorithm_1};
use crate::build::distribution::{TOLERANCE, slack};

/// A person with a positive benefit, or one of their copies.
pub(crate) struct Entry {
    /// Which of the weights is the person's.
    pub(crate) person: u32,
    pub(crate) group: Group,
    /// The part of the person's weight that this entry carries.
    pub(crate) share: f64,
    pub(crate) benefit: f64,
    pub(crate) score: f64,
}

/// Entries from the greatest benefit down.
pub(crate) struct Order(Vec<Entry>);

/// The weight of some people, and the weighted sum of their scores.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Totals {
    pub(crate) weight: f64,
    pub(crate) score: f64,
}

/// Those who are treated, down to some benefit.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spent {
    pub(crate) by_group: [Totals; 2],
    /// The benefit at the boundary; 0 once everyone who benefits is treated.
    pub(crate) benefit: f64,
}

/// A search that goes on from where it last stopped, so its budgets must rise.
pub(crate) struct Walk<'a> {
    rest: Iter<'a, Entry>,
    weights: &'a [f64],
    /// The group whose budget it is, unless it is everyone's.
    group: Option<Group>,
    /// Those above the latest tie.
    above: Spent,
    /// The same, with that tie.
    through: Spent,
}

impl Order {
    pub(crate) fn new(mut entries: Vec<Entry>) -> Order {
        entries.sort_unstable_by(|a, b| b.benefit.total_cmp(&a.benefit));
        Order(entries)
    }

    pub(crate) fn walk<'a>(&'a self, weights: &'a [f64], group: Option<Group>) -> Walk<'a> {
        Walk { rest: self.0.iter(), weights, group, above: Spent::default(), through: Spent::default() }
    }
}

impl Totals {
    pub(crate) fn sum(parts: impl IntoIterator<Item = Totals>) -> Totals {
        let add =
            |sum: Totals, part: Totals| Totals { weight: sum.weight + part.weight, score: sum.score + part.score };
        parts.into_iter().fold(Totals::default(), add)
    }
}

impl Spent {
    pub(crate) fn in_all(&self) -> Totals {
        Totals::sum(self.by_group)
    }
}

impl Walk<'_> {
    /// Whom Algorithm 1 treats with this budget.
    pub(crate) fn spend(&mut self, budget: f64) -> Spent {
        let Treated::DownTo { boundary, chance } = algorithm_1(self, budget) else {
            return Spent { benefit: 0.0, ..self.through };
        };
        let treated = |above: f64, through: f64| above + chance * (through - above);
        let by_group = std::array::from_fn(|group| {
            let (above, through) = (self.above.by_group[group], self.through.by_group[group]);
            Totals { weight: treated(above.weight, through.weight), score: treated(above.score, through.score) }
        });
        Spent { by_group, benefit: boundary.benefit }
    }

    fn cost(&self, spent: &Spent) -> f64 {
        self.group.map_or_else(|| spent.in_all(), |group| spent.by_group[group.index()]).weight
    }

    /// Takes in the entries that are tied with the next, if any is left.
    fn pass_tie(&mut self) -> Option<()> {
        self.above = self.through;
        loop {
            let entry = self.rest.next()?;
            let weight = self.weights[entry.person as usize] * entry.share;
            // Adding zero to the other groups keeps the sums in registers, which indexing by the group would not.
            for (group, totals) in self.through.by_group.iter_mut().enumerate() {
                let weight = weight * f64::from(entry.group.index() == group);
                totals.weight += weight;
                totals.score += weight * entry.score;
            }
            if self.rest.as_slice().first().is_none_or(|next| next.benefit < entry.benefit * (1.0 - TOLERANCE)) {
                self.through.benefit = entry.benefit;
                return Some(());
            }
        }
    }
}

impl Search for Walk<'_> {
    fn boundary(&mut self, budget: f64) -> Option<Boundary> {
        while self.cost(&self.through) <= budget + slack(budget) {
            self.pass_tie()?;
        }
        let (above, through) = (self.cost(&self.above), self.cost(&self.through));
        Some(Boundary { benefit: self.through.benefit, above, at: through - above })
    }
}
