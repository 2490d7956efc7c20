//! The people with the lowest lots. A blind cap takes many passes to find its prices, so it finds them among these.

use benefair_policy::{Allotment, Recipe, Terms};
use serde::{Deserialize, Serialize};

use super::super::kept::Kept;
use crate::Error;

/// With no more people than this the prices are exact. With more, an expected gap is off by about half a point.
const MOST_PEOPLE: usize = 50_000;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Sample {
    people: Kept,
    lots: Vec<f64>,
}

impl Sample {
    pub(super) fn of(people: &Kept, lots: &[f64]) -> Sample {
        let mut rows = Vec::from_iter(0..lots.len());
        rows.sort_by(|&a, &b| lots[a].total_cmp(&lots[b]));
        rows.truncate(MOST_PEOPLE);
        Sample { people: people.select(&rows), lots: rows.iter().map(|&row| lots[row]).collect() }
    }

    pub(super) fn add(&mut self, other: Sample) {
        if !other.lots.is_empty() {
            self.people.extend(other.people);
            self.lots.extend(other.lots);
            *self = Sample::of(&self.people, &self.lots);
        }
    }

    /// The policies for these people, without their chances.
    pub(super) fn policies(&self, recipes: &[Recipe], terms: &Terms, groups: usize) -> Result<Vec<Allotment>, Error> {
        let built = terms.allot(recipes, &self.people.menu(groups, &self.people.sampling()?, &[])?)?;
        Ok(built.policies.into_iter().map(|policy| Allotment { chances: Vec::new(), ..policy }).collect())
    }
}
