//! Scores other than the benefit, which a menu carries for the policies that rank by them.

use benefair_cohort::Error as Data;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::build::distribution::checked_floor;

/// One further score. Every innermost list has a value for each person.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct OwnScore {
    /// What recipes call it.
    pub name: String,
    /// Each option's benefit, as far as the score can tell. A score that only orders people has one list, of values
    /// from 0 for the last to 1 for the first.
    pub values: Vec<Vec<f64>>,
    /// Each option's cost, as far as the score can tell. Empty if it may use people's own.
    pub costs: Vec<Vec<f64>>,
    /// Each group's share of the people whom the score cannot tell apart from this one. Only a blind cap needs them.
    pub groups: Vec<Vec<f64>>,
    /// For each option, who cannot have it, as far as the score can tell. Empty if everyone can have each.
    pub closed: Vec<Vec<bool>>,
    /// Whether that binds a flat lottery too, because no decision may know more of people than this score does.
    pub binds_the_lottery: bool,
    /// The score as a reader knows it, the highest first. NaN for someone who has none.
    pub shown: Vec<f64>,
    /// The outcome expected without treatment, if the score is made from it. Otherwise empty.
    pub untreated: Vec<f64>,
    /// If the values are each option's benefit at its worst, the same at its best. Otherwise empty.
    pub best: Vec<Vec<f64>>,
}

impl OwnScore {
    /// The name of a score whose one list is each person's priority.
    pub const PRIORITY: &'static str = "priority";

    /// Adds more people.
    pub fn extend(&mut self, more: OwnScore) {
        (self.name, self.binds_the_lottery) = (more.name, more.binds_the_lottery);
        append(&mut self.values, more.values);
        append(&mut self.costs, more.costs);
        append(&mut self.best, more.best);
        append(&mut self.groups, more.groups);
        append(&mut self.closed, more.closed);
        self.shown.extend(more.shown);
        self.untreated.extend(more.untreated);
    }

    /// The people in these rows, in this order.
    pub fn select(&self, rows: &[usize]) -> OwnScore {
        fn pick<T: Copy>(lists: &[Vec<T>], rows: &[usize]) -> Vec<Vec<T>> {
            lists.iter().map(|list| rows.iter().map(|&row| list[row]).collect()).collect()
        }
        OwnScore {
            name: self.name.clone(),
            binds_the_lottery: self.binds_the_lottery,
            values: pick(&self.values, rows),
            costs: pick(&self.costs, rows),
            best: pick(&self.best, rows),
            groups: pick(&self.groups, rows),
            closed: pick(&self.closed, rows),
            shown: rows.iter().map(|&row| self.shown[row]).collect(),
            untreated: rows.iter().filter_map(|&row| self.untreated.get(row).copied()).collect(),
        }
    }

    pub(crate) fn check(&self, people: usize, options: usize) -> Result<(), Error> {
        for (found, other) in [(self.values.len(), 1), (self.costs.len(), 0), (self.closed.len(), 0)] {
            if found != options && found != other {
                return Err(Error::Options { found, options });
            }
        }
        self.closed.iter().try_for_each(|list| Data::check_length("who can have an option", list.len(), people))?;
        for list in self.values.iter().chain(&self.costs).chain(&self.groups) {
            Data::check_length("the score", list.len(), people)?;
            checked_floor("the score", list)?;
        }
        Ok(())
    }
}

/// Adds to each list its match among the others.
pub fn append<T>(lists: &mut Vec<Vec<T>>, more: Vec<Vec<T>>) {
    lists.resize_with(more.len(), Vec::new);
    lists.iter_mut().zip(more).for_each(|(list, more)| list.extend(more));
}
