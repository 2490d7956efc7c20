//! What every file format is turned into: chunks of rows, held column by column.

use crate::error::Result;
use crate::place::Places;
use crate::{Error, ErrorKind, Place, limits};

/// Why a cell cannot be read. It only matters if its column has a role.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "only this crate tells them apart")]
pub enum Flaw {
    Encoding,
    TooLong,
    Type,
    TooMuchText,
    Formula,
    Merged,
}

impl Flaw {
    pub(crate) fn error(self, column: &str, place: Place) -> Error {
        let (problem, remedy) = match self {
            Flaw::Encoding => (
                "has bytes that are not valid text".to_owned(),
                "name the file's encoding with `encoding`, such as windows-1251 or shift_jis, or save it as UTF-8",
            ),
            Flaw::TooLong => {
                (format!("has a cell over the limit of {} KiB", limits::CELL_BYTES >> 10), "shorten the cell")
            }
            Flaw::Type => {
                ("has a value that is not a number, text or date".to_owned(), "convert the column or choose another")
            }
            Flaw::TooMuchText => (
                format!("passes the limit of {} MiB of text in 65,536 rows", limits::CHUNK_TEXT_BYTES >> 20),
                "shorten its cells",
            ),
            Flaw::Formula => (
                "has a formula that was never calculated".to_owned(),
                "open the workbook in a spreadsheet program, and save it",
            ),
            Flaw::Merged => {
                ("is merged with the column to its left".to_owned(), "unmerge the cells, and give each its value")
            }
        };
        ErrorKind::cell(column, place, problem, remedy)
    }
}

/// One cell as its file stores it. Booleans and dates come as the text that a CSV file would hold.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Cell<'a> {
    Empty,
    Number(f64),
    Integer(i64),
    Text(&'a str),
    /// Seconds since 1970. Only a raw row has these.
    Time(i64),
    Flawed(Flaw),
}

/// How to give the timestamps of Parquet and Arrow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Times {
    AsText,
    AsSeconds,
}

#[derive(Debug, Clone, Copy)]
enum Slot {
    Empty,
    Number(f64),
    Integer(i64),
    Text { start: usize, length: u32 },
    Time(i64),
    Flawed(Flaw),
}

/// A run of cells that share one text buffer.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    slots: Vec<Slot>,
    text: String,
}

impl Cells {
    pub(crate) fn with_capacity(rows: usize) -> Cells {
        Cells { slots: Vec::with_capacity(rows), text: String::new() }
    }

    #[inline]
    pub(crate) fn push(&mut self, cell: Cell<'_>) {
        self.slots.push(match cell {
            Cell::Empty => Slot::Empty,
            Cell::Number(number) => Slot::Number(number),
            Cell::Integer(integer) => Slot::Integer(integer),
            Cell::Time(seconds) => Slot::Time(seconds),
            Cell::Flawed(flaw) => Slot::Flawed(flaw),
            Cell::Text(text) if text.len() > limits::CELL_BYTES => Slot::Flawed(Flaw::TooLong),
            Cell::Text(_) if self.text.len() > limits::CHUNK_TEXT_BYTES => Slot::Flawed(Flaw::TooMuchText),
            Cell::Text(text) => {
                let start = self.text.len();
                self.text.push_str(text);
                Slot::Text { start, length: text.len() as u32 }
            }
        });
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.slots.len()).map(|row| self.get(row))
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> Cell<'_> {
        match self.slots[row] {
            Slot::Empty => Cell::Empty,
            Slot::Number(number) => Cell::Number(number),
            Slot::Integer(integer) => Cell::Integer(integer),
            Slot::Time(seconds) => Cell::Time(seconds),
            Slot::Flawed(flaw) => Cell::Flawed(flaw),
            Slot::Text { start, length } => Cell::Text(&self.text[start..start + length as usize]),
        }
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
    /// Sentences on anything assumed in reading these rows. Other chunks may repeat them.
    pub(crate) notes: Vec<String>,
}

/// Adds the notes that are new.
pub(crate) fn add_notes(notes: &mut Vec<String>, more: impl IntoIterator<Item = String>) {
    for note in more {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
}

pub(crate) type Chunks = Box<dyn Iterator<Item = Result<Chunk>> + Send>;

impl Chunk {
    pub(crate) fn new(columns: usize) -> Chunk {
        Chunk {
            columns: (0..columns).map(|_| Cells::with_capacity(Chunk::capacity(columns))).collect(),
            ..Chunk::default()
        }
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
