//! The draw, from counts of the people: Rosén's Pareto order sampling.
//!
//! Someone with the chance p and the lot u has the priority odds(p) / odds(u), which passes 1 with the chance p. Each
//! group's cutoff is moved from 1 until the group gets its quota. People with equal chances keep them exactly, and the
//! others very nearly.

use benefair_cohort::{Received, Seed};
use serde::{Deserialize, Serialize};

use super::histogram::{Grid, Histogram, Total};
use crate::draw::lots::{self, pick};
use crate::{Error, Menu};

/// A chance this near 0 or 1 is rounding error.
const DUST: f64 = 1e-12;

/// What one policy's chances would spend in each group.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Entries(Vec<Entrants>);

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Entrants {
    certain: Total,
    /// The mean cost of the steps that are uncertain, and those steps' costs by priority.
    expected: Total,
    steps: Histogram,
}

/// For each group, the priority that an uncertain step must pass.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Cutoffs(Vec<f64>);

/// A step up to the options that cost a `price`.
struct Step {
    price: f64,
    extra_cost: f64,
    /// The chance of an option that costs at least this.
    chance: f64,
    /// Infinite if the step is certain.
    priority: f64,
}

/// A person's steps, from the cheapest.
fn steps(menu: &Menu, chances: &[Vec<f64>], person: usize, lot: f64) -> impl Iterator<Item = Step> {
    let possible = move || {
        let all = chances.iter().enumerate().map(move |(option, all)| (menu.cost(option, person), all[person]));
        all.filter(|&(_, chance)| chance > DUST)
    };
    let (mut paid, lot) = (None, lot.max(f64::EPSILON));
    std::iter::from_fn(move || {
        let dearer = possible().filter(|&(price, _)| paid.is_none_or(|paid| price > paid));
        let (price, chance) = dearer.reduce(|(least, total), (price, chance)| (least.min(price), total + chance))?;
        let priority = if chance >= 1.0 - DUST { f64::INFINITY } else { chance / (1.0 - chance) * (1.0 - lot) / lot };
        Some(Step { price, extra_cost: price - paid.replace(price).unwrap_or(0.0), chance, priority })
    })
}

impl Entries {
    /// Counts the people of a menu, each of whom has a lot from 0 to 1.
    pub fn of(menu: &Menu, chances: &[Vec<f64>], lots: &[f64], grid: &Grid) -> Entries {
        let mut groups = vec![Entrants::default(); menu.groups.count()];
        for (person, &lot) in lots.iter().enumerate() {
            let group = &mut groups[menu.groups.of(person)];
            for step in steps(menu, chances, person, lot) {
                if step.priority.is_finite() {
                    group.expected += step.chance * step.extra_cost;
                    group.steps.count(grid, step.priority, step.extra_cost);
                } else {
                    group.certain += step.extra_cost;
                }
            }
        }
        Entries(groups)
    }

    /// Adds other people, who were counted on the same grid.
    pub fn add(&mut self, other: &Entries) {
        self.0.resize_with(self.0.len().max(other.0.len()), Entrants::default);
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            own.certain += other.certain;
            own.expected += other.expected;
            own.steps.add(&other.steps);
        }
    }

    /// Cutoffs that spend what the chances do on average, and never more than the `ceiling`. They are exact unless a
    /// finer grid comes with them.
    pub fn settle(
        &self,
        ceiling: f64,
        has_costs: bool,
        seed: Seed,
        grid: &Grid,
    ) -> Result<(Cutoffs, Option<Grid>), Error> {
        let left = ceiling - self.0.iter().map(|group| group.certain.value()).sum::<f64>();
        let expected: f64 = self.0.iter().map(|group| group.expected.value()).sum();
        // A fraction of a place goes to one group or the next by lot.
        let start = if has_costs { 1e-9 * expected } else { lots::fraction(&mut seed.stream("draw", 0)) };
        let (mut due, mut spent) = (start, 0.0);
        let (mut cutoffs, mut doubtful) = (Vec::new(), Vec::new());
        for group in &self.0 {
            due += group.expected.value();
            let (quota, mut cutoff) = (due.min(left), 0.0);
            for (key, cell) in group.steps.cells().rev() {
                if spent + cell.weight.value() <= quota {
                    spent += cell.weight.value();
                    continue;
                }
                if cell.is_mixed() {
                    doubtful.push((key, cell));
                    spent = if has_costs { quota } else { quota.floor() };
                } else if !has_costs && spent + 1.0 <= quota && doubtful.is_empty() {
                    return Err(Error::SharedLot);
                }
                cutoff = cell.most;
                break;
            }
            cutoffs.push(cutoff);
        }
        Ok((Cutoffs(cutoffs), grid.splitting(doubtful)))
    }
}

impl Cutoffs {
    /// Decides for the people of a menu.
    pub fn draw(&self, menu: &Menu, chances: &[Vec<f64>], lots: &[f64]) -> Received {
        let decide = |(person, &lot): (usize, &f64)| {
            let cutoff = |step: &Step| if step.extra_cost > 0.0 { self.0[menu.groups.of(person)] } else { 1.0 };
            let price = steps(menu, chances, person, lot).filter(|step| step.priority > cutoff(step)).last()?.price;
            let at_price = |option: usize| {
                let chance = chances[option][person];
                if menu.cost(option, person) == price && chance > DUST { chance } else { 0.0 }
            };
            // The lot's later digits choose among options of one price.
            let total: f64 = (0..chances.len()).map(at_price).sum();
            pick((0..chances.len()).map(at_price), (lot * f64::from(1 << 26)).fract() * total)
        };
        Received::new(lots.iter().enumerate().map(decide), menu.options())
    }
}
