//! What every file format is turned into: chunks of rows, held column by column.

use std::fmt;

use crate::error::Result;
use crate::{Error, ErrorKind, limits};

/// Where a row is in the input, in the terms that its user would look for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of a text file, from 1.
    Line(usize),
    /// A row of a sheet, from 1.
    SheetRow(usize),
    /// A row of Parquet, Arrow IPC or a `DataFrame`, from 0.
    Row(usize),
}

impl Place {
    fn after(self, rows: usize) -> Place {
        match self {
            Place::Line(line) => Place::Line(line + rows),
            Place::SheetRow(row) => Place::SheetRow(row + rows),
            Place::Row(row) => Place::Row(row + rows),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Line(line) => write!(f, "line {line}"),
            Place::SheetRow(row) => write!(f, "sheet row {row}"),
            Place::Row(row) => write!(f, "row {row} (counting from 0)"),
        }
    }
}

/// The place of each row. Only a row that does not directly follow the one before is stored.
#[derive(Debug, Default)]
pub(crate) struct Places(Vec<(usize, Place)>);

impl Places {
    pub(crate) fn push(&mut self, row: usize, place: Place) {
        if self.0.last().is_none_or(|&(start, at)| at.after(row - start) != place) {
            self.0.push((row, place));
        }
    }

    pub(crate) fn append(&mut self, first_row: usize, other: &Places) {
        other.0.iter().for_each(|&(row, place)| self.push(first_row + row, place));
    }

    pub(crate) fn of(&self, row: usize) -> Place {
        let before = &self.0[..self.0.partition_point(|&(start, _)| start <= row)];
        before.last().map_or(Place::Row(row), |&(start, place)| place.after(row - start))
    }
}

/// Why a cell cannot be read. It only matters if its column has a role.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flaw {
    Encoding,
    TooLong,
    Type,
}

impl Flaw {
    pub(crate) fn error(self, column: &str, place: Place) -> Error {
        let (problem, remedy) = match self {
            Flaw::Encoding => (
                "has bytes that are not valid text".to_owned(),
                "name the file's encoding with --encoding, such as windows-1251 or shift_jis, or save it as UTF-8",
            ),
            Flaw::TooLong => {
                (format!("has a cell over the limit of {} KiB", limits::CELL_BYTES >> 10), "shorten the cell")
            }
            Flaw::Type => {
                ("has a value that is not a number, text or date".to_owned(), "convert the column or choose another")
            }
        };
        ErrorKind::cell(column, place, problem, remedy)
    }
}

/// One cell as its file stores it. Booleans and dates come as the text that a CSV file would hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell<'a> {
    Empty,
    Number(f64),
    Integer(i64),
    Text(&'a str),
    Flawed(Flaw),
}

#[derive(Debug, Clone, Copy)]
enum Slot {
    Empty,
    Number(f64),
    Integer(i64),
    Text { start: usize, length: u32 },
    Flawed(Flaw),
}

/// A run of cells that share one text buffer.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    slots: Vec<Slot>,
    text: String,
}

impl Cells {
    pub(crate) fn push(&mut self, cell: Cell<'_>) {
        self.slots.push(match cell {
            Cell::Empty => Slot::Empty,
            Cell::Number(number) => Slot::Number(number),
            Cell::Integer(integer) => Slot::Integer(integer),
            Cell::Flawed(flaw) => Slot::Flawed(flaw),
            Cell::Text(text) if text.len() > limits::CELL_BYTES => Slot::Flawed(Flaw::TooLong),
            Cell::Text(text) => {
                let start = self.text.len();
                self.text.push_str(text);
                Slot::Text { start, length: text.len() as u32 }
            }
        });
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        self.slots.iter().map(|slot| match *slot {
            Slot::Empty => Cell::Empty,
            Slot::Number(number) => Cell::Number(number),
            Slot::Integer(integer) => Cell::Integer(integer),
            Slot::Flawed(flaw) => Cell::Flawed(flaw),
            Slot::Text { start, length } => Cell::Text(&self.text[start..start + length as usize]),
        })
    }

    /// The text of every cell, end to end.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

/// Consecutive rows of the wanted columns.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) rows: usize,
    pub(crate) columns: Vec<Cells>,
    pub(crate) places: Places,
    /// Whether some text was not UTF-8 and was read as Windows-1252.
    pub(crate) guessed_encoding: bool,
}

pub(crate) type Chunks = Box<dyn Iterator<Item = Result<Chunk>> + Send>;

impl Chunk {
    pub(crate) fn new(columns: usize) -> Chunk {
        Chunk { columns: (0..columns).map(|_| Cells::default()).collect(), ..Chunk::default() }
    }

    /// The rows in a full chunk: about a million cells, however wide the table.
    pub(crate) fn capacity(columns: usize) -> usize {
        ((1 << 20) / columns.max(1)).clamp(1, 1 << 16)
    }

    pub(crate) fn end_row(&mut self, place: Place) {
        self.places.push(self.rows, place);
        self.rows += 1;
    }
}
