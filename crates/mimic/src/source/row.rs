//! One row of a table, read the same way whatever the file's format.

use std::path::{Path, PathBuf};

use super::{Column, Table};
use crate::Error;
use crate::time::{self, Time};

#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    /// Empty for a missing value.
    Text(&'a [u8]),
    Integer(i64),
    Float(f64),
    Time(Time),
}

impl Cell<'_> {
    pub(super) const MISSING: Cell<'static> = Cell::Text(b"");
}

/// A row as its format holds it.
pub(super) trait Cells {
    fn cell(&self, position: usize) -> Cell<'_>;
}

/// Where a file keeps the columns that are needed.
pub(super) struct Header {
    pub(super) path: PathBuf,
    positions: [Option<usize>; Column::COUNT],
}

impl Header {
    /// Matches `names` without regard to case, since some releases and converters capitalise them.
    pub(super) fn new(path: &Path, table: Table, names: &[String]) -> Result<Header, Error> {
        let mut positions = [None; Column::COUNT];
        for &column in table.columns() {
            let position = names.iter().position(|name| name.trim().eq_ignore_ascii_case(column.name()));
            if position.is_none() && !column.is_optional() {
                return Err(Error::MissingColumn { path: path.to_owned(), column: column.name() });
            }
            positions[column as usize] = position;
        }
        Ok(Header { path: path.to_owned(), positions })
    }

    pub(super) fn uses(&self, position: usize) -> bool {
        self.positions.contains(&Some(position))
    }
}

/// Cells are parsed on request, because most rows are dismissed on their item id alone.
pub(crate) struct Row<'a> {
    pub(super) header: &'a Header,
    pub(super) number: u64,
    pub(super) cells: &'a dyn Cells,
}

impl Row<'_> {
    fn cell(&self, column: Column) -> Cell<'_> {
        match self.header.positions[column as usize].map_or(Cell::MISSING, |position| self.cells.cell(position)) {
            Cell::Text(text) => Cell::Text(text.trim_ascii()),
            cell => cell,
        }
    }

    pub(crate) fn integer(&self, column: Column) -> Result<i64, Error> {
        let integer = match self.cell(column) {
            Cell::Integer(integer) => Some(integer),
            Cell::Text(text) => digits(text),
            _ => None,
        };
        // pandas writes a column of ids with gaps as floats.
        let whole = || self.number(column).filter(|number| number.fract() == 0.0 && number.abs() < 9e15);
        integer.or_else(|| whole().map(|number| number as i64)).ok_or_else(|| self.invalid(column, "a whole number"))
    }

    pub(crate) fn optional_integer(&self, column: Column) -> Result<Option<i64>, Error> {
        match self.cell(column) {
            Cell::Text(b"" | b"NA" | b"NULL") => Ok(None),
            Cell::Float(number) if number.is_nan() => Ok(None),
            _ => self.integer(column).map(Some),
        }
    }

    /// The cell's value if that is a finite number.
    pub(crate) fn number(&self, column: Column) -> Option<f64> {
        let number = match self.cell(column) {
            Cell::Text(text) => std::str::from_utf8(text).ok()?.parse().ok()?,
            Cell::Integer(integer) => integer as f64,
            Cell::Float(number) => number,
            Cell::Time(_) => return None,
        };
        number.is_finite().then_some(number)
    }

    pub(crate) fn time(&self, column: Column) -> Result<Time, Error> {
        let time = match self.cell(column) {
            Cell::Text(text) => time::parse(text),
            Cell::Time(time) => Some(time),
            _ => None,
        };
        time.ok_or_else(|| self.invalid(column, "a time such as 2150-03-01 08:00:00"))
    }

    /// Empty if the cell holds no text, or the word that R or SQL writes for none.
    pub(crate) fn text(&self, column: Column) -> &str {
        match self.cell(column) {
            Cell::Text(b"NA" | b"NULL") => "",
            Cell::Text(text) => std::str::from_utf8(text).unwrap_or("\u{fffd}"),
            _ => "",
        }
    }

    /// Whether the row is an order that was replaced before it was carried out.
    pub(crate) fn is_rewritten(&self) -> bool {
        self.text(Column::Status).eq_ignore_ascii_case("Rewritten")
    }

    pub(crate) fn duplicate(&self, column: Column, id: i64) -> Error {
        Error::Duplicate { path: self.header.path.clone(), row: self.number, column: column.name(), id }
    }

    #[cold]
    fn invalid(&self, column: Column, expected: &'static str) -> Error {
        let value = match self.cell(column) {
            Cell::Text(text) => String::from_utf8_lossy(text).chars().take(60).collect(),
            Cell::Integer(integer) | Cell::Time(integer) => integer.to_string(),
            Cell::Float(number) => number.to_string(),
        };
        Error::Value { path: self.header.path.clone(), row: self.number, column: column.name(), value, expected }
    }
}

/// Up to 18 decimal digits, which cannot overflow.
fn digits(text: &[u8]) -> Option<i64> {
    if text.is_empty() || text.len() > 18 {
        return None;
    }
    text.iter().try_fold(0, |number, digit| digit.is_ascii_digit().then(|| number * 10 + i64::from(digit - b'0')))
}
