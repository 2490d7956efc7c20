//! Finds the table among the titles and totals that people put around it.

use super::format::Heading;
use crate::error::Result;
use crate::values::{number, spelling};
use crate::{ErrorKind, Place};

/// The rows in which the header, the delimiter and the decimal mark are looked for.
pub(super) const SAMPLE_ROWS: usize = 500;

/// A row near the top of a file, with trimmed cells. It is not empty.
#[derive(Debug)]
pub(super) struct Row {
    /// Its line or sheet row, from 1.
    pub(super) number: usize,
    pub(super) cells: Vec<String>,
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The position of the header among `rows`, which start at `header_row` if that is given.
pub(super) fn header(rows: &[Row], header_row: Option<usize>) -> Result<usize> {
    match (header_row, rows.first()) {
        (Some(0), _) => Err(ErrorKind::setting("--header-row", "counts from 1")),
        (Some(given), Some(first)) if first.number == given => Ok(0),
        (Some(given), _) => {
            Err(ErrorKind::setting("--header-row", format!("is {given}, but no row with names starts there")))
        }
        (None, None) => Err(ErrorKind::Empty.into()),
        (None, Some(_)) => Ok(likeliest_header(rows)),
    }
}

/// The first row that is over half full, unless a row of words just below it names more columns.
fn likeliest_header(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().map(|row| filled(&row.cells)).collect();
    widths.sort_unstable();
    // Not quite the widest, so that one overlong line cannot hide the header.
    let wide = widths[(widths.len() * 9 / 10).min(widths.len() - 1)];
    // An index column has no name, so the first cell counts as filled and is left out of comparisons.
    let named = |index: usize| filled(rows[index].cells.get(1..).unwrap_or_default());
    let first = (0..rows.len()).find(|&index| 2 * (1 + named(index)) > wide).unwrap_or(0);
    let all_words = |index: &usize| !rows[*index].cells.iter().any(|cell| number::is_number(cell));
    let below = (first + 1..rows.len()).take(20).filter(all_words);
    below.fold(first, |best, index| if named(index) > named(best) { index } else { best })
}

/// Passes over the rows of labels that survey tools write below the names, and returns the header's last row.
/// `rows` start at the names.
pub(super) fn pass_labels(rows: &[Row], place: fn(usize) -> Place, heading: &mut Heading) -> usize {
    let mut last = rows[0].number;
    for (at, row) in rows.iter().enumerate().skip(1).take(2).take_while(|&(at, row)| is_of_labels(row, &rows[at + 1..]))
    {
        last = row.number;
        heading
            .notes
            .push(format!("{} holds labels below the column names, and is not counted as a person", place(last)));
        let labels = row.cells.iter().cloned().enumerate().filter(|(_, label)| at == 1 && !label.is_empty());
        heading.labels.extend(labels);
    }
    last
}

/// Whether the row is nearly full, has words over columns of numbers, and has nothing that any row below has.
fn is_of_labels(row: &Row, below: &[Row]) -> bool {
    let column =
        |at: usize| below.iter().filter_map(move |row| row.cells.get(at)).filter(|cell| !spelling::is_missing(cell));
    let is_numeric = |at: usize| {
        let numbers = column(at).filter(|cell| number::is_number(cell)).count();
        numbers >= 5 && numbers + 1 >= column(at).count()
    };
    let words = || row.cells.iter().enumerate().filter(|(_, cell)| !spelling::is_missing(cell));
    5 * words().count() >= 4 * row.cells.len()
        && words().all(|(at, cell)| !number::is_number(cell) && column(at).all(|other| other != cell))
        && words().any(|(at, _)| is_numeric(at))
}

/// Watches the first column for a last row of totals.
#[derive(Debug, Default)]
pub(super) struct Totals {
    rows: usize,
    seen: usize,
    last: Option<Place>,
}

impl Totals {
    pub(super) fn see(&mut self, first_cell: &[u8], place: Place) {
        let label = first_cell.trim_ascii();
        let label = label.strip_suffix(b":").unwrap_or(label);
        let is_total =
            ["total", "totals", "grand total", "sum"].iter().any(|word| word.as_bytes().eq_ignore_ascii_case(label));
        self.rows += 1;
        self.seen += usize::from(is_total);
        self.last = is_total.then_some(place);
    }

    /// A word that other rows have too is a category, as in a total or partial hip replacement.
    pub(super) fn check(&self) -> Result<()> {
        match self.last {
            Some(place) if self.seen == 1 && self.rows > 2 => Err(ErrorKind::Totals { place }.into()),
            _ => Ok(()),
        }
    }
}
