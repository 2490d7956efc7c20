//! One row of a table, read the same way whatever the file's format.

use std::path::{Path, PathBuf};

use benefair_table::{Cell, RawRow};

use super::{Column, Table};
use crate::Error;
use crate::time::{self, Time};

/// Where a file keeps the columns that are needed.
pub(super) struct Header {
    pub(super) path: PathBuf,
    /// The needed columns' positions in the file.
    pub(super) positions: Vec<usize>,
    /// Each column's place among those.
    places: [Option<usize>; Column::COUNT],
}

impl Header {
    /// Matches `names` without regard to case, since some releases and converters capitalise them.
    pub(super) fn new(path: &Path, table: Table, names: &[String]) -> Result<Header, Error> {
        let (mut positions, mut places) = (Vec::new(), [None; Column::COUNT]);
        for &column in table.columns() {
            match names.iter().position(|name| name.eq_ignore_ascii_case(column.name())) {
                Some(position) => {
                    places[column as usize] = Some(positions.len());
                    positions.push(position);
                }
                None if column.is_optional() => {}
                None => return Err(Error::MissingColumn { path: path.to_owned(), column: column.name() }),
            }
        }
        Ok(Header { path: path.to_owned(), positions, places })
    }
}

/// Cells are parsed on request, because most rows are dismissed on their item id alone.
pub(crate) struct Row<'a> {
    pub(super) header: &'a Header,
    pub(super) number: u64,
    pub(super) cells: RawRow<'a>,
}

impl Row<'_> {
    /// A missing value is empty text.
    fn cell(&self, column: Column) -> Cell<'_> {
        match self.header.places[column as usize].map_or(Cell::Empty, |place| self.cells.cell(place)) {
            Cell::Empty => Cell::Text(""),
            Cell::Text(text) => Cell::Text(text.trim_ascii()),
            Cell::Flawed(_) => Cell::Text("\u{fffd}"),
            number => number,
        }
    }

    pub(crate) fn integer(&self, column: Column) -> Result<i64, Error> {
        let integer = match self.cell(column) {
            Cell::Integer(integer) => Some(integer),
            Cell::Text(text) => text.parse().ok(),
            _ => None,
        };
        // pandas writes a column of ids with gaps as floats.
        let whole = || self.number(column).filter(|number| number.fract() == 0.0 && number.abs() < 9e15);
        integer.or_else(|| whole().map(|number| number as i64)).ok_or_else(|| self.invalid(column, "a whole number"))
    }

    pub(crate) fn optional_integer(&self, column: Column) -> Result<Option<i64>, Error> {
        match self.cell(column) {
            Cell::Text("" | "NA" | "NULL") => Ok(None),
            Cell::Number(number) if number.is_nan() => Ok(None),
            _ => self.integer(column).map(Some),
        }
    }

    /// The cell's value if that is a finite number.
    pub(crate) fn number(&self, column: Column) -> Option<f64> {
        let number = match self.cell(column) {
            Cell::Text(text) => text.parse().ok()?,
            Cell::Integer(integer) => integer as f64,
            Cell::Number(number) => number,
            _ => return None,
        };
        number.is_finite().then_some(number)
    }

    pub(crate) fn time(&self, column: Column) -> Result<Time, Error> {
        let time = match self.cell(column) {
            Cell::Text(text) => time::parse(text.as_bytes()),
            Cell::Time(time) => Some(time),
            _ => None,
        };
        time.ok_or_else(|| self.invalid(column, "a time such as 2150-03-01 08:00:00"))
    }

    /// Empty if the cell holds no text, or the word that R or SQL writes for none.
    pub(crate) fn text(&self, column: Column) -> &str {
        match self.cell(column) {
            Cell::Text("NA" | "NULL") => "",
            Cell::Text(text) => text,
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
            Cell::Text(text) => text.chars().take(60).collect(),
            Cell::Integer(integer) | Cell::Time(integer) => integer.to_string(),
            Cell::Number(number) => number.to_string(),
            _ => String::new(),
        };
        Error::Value { path: self.header.path.clone(), row: self.number, column: column.name(), value, expected }
    }
}
