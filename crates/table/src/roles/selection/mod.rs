//! The steps that every use of a table shares: read the columns, leave rows out, and build the people.

mod finishing;
mod reading;
mod wild;

use std::collections::HashMap;

use benefair_cohort::{Costs, Covariate, People, Sampling};
pub(crate) use finishing::check_weights;

use super::covariates::Advice;
use super::groups::Combinations;
use super::limits::Written;
use super::split::{Pair, Split};
use crate::error::Result;
use crate::ids::IdColumn;
use crate::place::{Place, Places};
use crate::values::Column;
use crate::{Circumstances, ErrorKind, Origin, Reason, Roles, Schema, Table, Tally, WildValues};

/// The columns with a role, and the rows still in use.
pub(super) struct Selection<'a> {
    table: &'a Table,
    roles: Roles,
    columns: HashMap<String, Column>,
    ids: Option<IdColumn>,
    pub(super) limits: Written,
    places: Places,
    kept: Vec<bool>,
    /// The rows that the user left out on purpose, by not listing their group or decision.
    unwanted: Vec<bool>,
    /// The protected columns and the decision, for every row.
    sides: Vec<Covariate>,
    wild: Vec<WildValues>,
    tally: Tally,
    notes: Vec<String>,
    labels: Vec<(String, String)>,
    decimal_comma: bool,
}

/// What every use of a table gets.
pub(super) struct Selected {
    pub(super) people: People,
    pub(super) sampling: Sampling,
    pub(super) schema: Schema,
    pub(super) origin: Origin,
    pub(super) places: Places,
    pub(super) costs: Option<Costs>,
    pub(super) propensities: Vec<Vec<f64>>,
    /// Those who are ineligible or required, and to whom a trial gave no chance of the other decision.
    pub(super) without_chance: Vec<usize>,
    pub(super) circumstances: Circumstances,
}

/// The protected column as two sides, or the protected columns as any number of groups.
pub(super) enum Division {
    Two(Split),
    Many(Combinations),
}

impl Selection<'_> {
    pub(super) fn is_categorical(&self, name: &str) -> bool {
        self.table.categorical.iter().any(|&position| self.table.names()[position] == name)
    }

    pub(super) fn all_rows(&self) -> std::ops::Range<usize> {
        0..self.tally.rows_read
    }

    pub(super) fn note(&mut self, note: Option<String>) {
        self.notes.extend(note);
    }

    pub(super) fn is_kept(&self, row: usize) -> bool {
        self.kept[row]
    }

    pub(super) fn place(&self, row: usize) -> Place {
        self.places.of(row)
    }

    pub(super) fn take(&mut self, name: &str) -> Result<Column> {
        self.columns.remove(name).ok_or_else(|| ErrorKind::DuplicateColumn { name: name.to_owned() }.into())
    }

    /// Takes a column of amounts, and leaves out the rows in which it is missing or a wild code.
    pub(super) fn require_amounts(&mut self, name: &str, reason: Reason) -> Result<Column> {
        let column = self.take_amounts(name)?;
        self.keep_present(&column, reason);
        Ok(column)
    }

    pub(super) fn take_amounts(&mut self, name: &str) -> Result<Column> {
        let mut column = self.take(name)?;
        self.remove_wild_codes(&mut column);
        Ok(column)
    }

    pub(super) fn leave_out(&mut self, reason: Reason, column: &str, fails: impl Fn(usize) -> bool) {
        self.tally.leave_out(&mut self.kept, reason, column, fails);
    }

    pub(super) fn keep_present(&mut self, column: &Column, reason: Reason) {
        self.tally.leave_out(&mut self.kept, reason, &column.name, |row| column.is_missing(row));
    }

    pub(super) fn keep_listed(&mut self, column: &str, split: &Split, pair: &Pair) {
        self.tally.leave_out(&mut self.kept, pair.missing, column, |row| split.is_missing(row));
        self.tally.leave_out(&mut self.kept, pair.unlisted, column, |row| split.side(row).is_none());
    }

    /// The same for the groups or the decision, where a row that is not listed is not wanted.
    pub(super) fn keep_wanted(&mut self, column: &str, split: &Split, pair: &Pair) {
        self.keep_listed(column, split, pair);
        self.note(split.note_on_rest(column, pair));
        let sides: Vec<Option<bool>> = self.all_rows().map(|row| split.side(row)).collect();
        self.all_rows().for_each(|row| self.unwanted[row] |= sides[row].is_none() && !split.is_missing(row));
        self.sides
            .extend(Covariate::numeric(column, sides.iter().map(|side| side.map_or(f64::NAN, f64::from)).collect()));
    }

    fn advice(&self, name: &str) -> Advice {
        Advice {
            // The numbers of a cluster, a site or a unit are labels.
            is_categorical: self.is_categorical(name)
                || self.roles.cluster.as_deref() == Some(name)
                || self.roles.limits.are_labels(name),
            keeps_wild: self.table.keeps_wild(name),
            date_order: self.table.date_order,
        }
    }
}
