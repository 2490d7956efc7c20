//! What a sheet shows that its stored values do not. Rows count from 1, and columns from 0.

use std::ops::Range;

use super::datum::{Datum, Filled};
use crate::cells::Flaw;
use crate::error::Result;
use crate::limits;

/// A row and a column.
pub(super) type Position = (usize, usize);

/// Each list is in the order of the rows.
#[derive(Default)]
pub(super) struct Features {
    pub(super) hidden: Vec<Range<usize>>,
    pub(super) merged: Vec<Merged>,
    /// Formulas that were never worked out.
    pub(super) uncalculated: Vec<Position>,
}

#[derive(Clone, Copy)]
pub(super) struct Merged {
    pub(super) first: Position,
    pub(super) last: Position,
}

impl Features {
    pub(super) fn is_hidden(&self, row: usize) -> bool {
        self.hidden.get(self.hidden.partition_point(|rows| rows.end <= row)).is_some_and(|rows| rows.contains(&row))
    }

    /// The first row below the header at which a cell of this column is merged with those under it.
    pub(super) fn first_merged_down(&self, column: usize, header_row: usize) -> Option<usize> {
        let is_such = |merged: &&Merged| {
            merged.first.1 == column && header_row < merged.first.0 && merged.first.0 < merged.last.0
        };
        self.merged.iter().find(is_such).map(|merged| merged.first.0)
    }

    /// A visitor that shows `visit` each row as a reader sees it. A merged cell's value is in each of its rows. Its
    /// further columns have no value of their own, nor has an uncalculated formula.
    pub(super) fn restoring(
        &self,
        mut visit: impl FnMut(usize, &Filled) -> Result<bool>,
    ) -> impl FnMut(usize, &mut Filled) -> Result<bool> {
        let (mut waiting, mut open) = (self.merged.iter().peekable(), Vec::<(Merged, Datum)>::new());
        move |row, filled| {
            while let Some(merged) = waiting.next_if(|merged| merged.first.0 <= row) {
                let own =
                    filled.binary_search_by_key(&merged.first.1, |cell| cell.0).ok().filter(|_| merged.first.0 == row);
                open.extend(own.map(|at| (*merged, filled[at].1.clone().into_owned())));
            }
            open.retain(|(merged, _)| row <= merged.last.0);
            // A title or a footnote is the only cell in its row.
            let is_alone = filled.len() == 1;
            for (merged, datum) in &open {
                set(filled, merged.first.1, datum.clone());
                for column in (merged.first.1 + 1..=merged.last.1.min(limits::COLUMNS)).filter(|_| !is_alone) {
                    set(filled, column, Datum::Flawed(Flaw::Merged));
                }
            }
            let start = self.uncalculated.partition_point(|position| position.0 < row);
            for &(_, column) in self.uncalculated[start..].iter().take_while(|position| position.0 == row) {
                set(filled, column, Datum::Flawed(Flaw::Formula));
            }
            visit(row, filled)
        }
    }
}

fn set<'a>(filled: &mut Filled<'a>, column: usize, datum: Datum<'a>) {
    match filled.binary_search_by_key(&column, |cell| cell.0) {
        Ok(at) => filled[at].1 = datum,
        Err(at) => filled.insert(at, (column, datum)),
    }
}
