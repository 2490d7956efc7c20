use std::fmt;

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
