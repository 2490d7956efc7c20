//! Finds the table in a workbook: xlsx, xls or ods.

mod book;
mod datum;
mod features;
mod ods;
mod xlsx;
mod xml;

use std::sync::{Mutex, PoisonError};

use self::book::Book;
pub(super) use self::book::Kind;
use self::datum::{Datum, Filled};
use self::features::Features;
use super::archive::too_large;
use super::file::SharedFile;
use super::format::{Heading, Rows, Source};
use super::guard::guarded;
use super::layout::{self, Row, SAMPLE_ROWS, Totals};
use crate::cells::{Cell, Chunk, Chunks, Times};
use crate::error::{Result, counted, quoted, suggestion};
use crate::values::{Conventions, Evidence, spelling};
use crate::{ErrorKind, Place, ReadOptions, limits};

struct Sheet {
    book: Mutex<Book>,
    name: String,
    features: Features,
    /// The last row of the header.
    header_row: usize,
    names: Vec<String>,
}

pub(super) fn open(file: SharedFile, kind: Kind, options: &ReadOptions) -> Result<Source> {
    guarded(kind.name(), || {
        options.allow_only(&["--decimal", "--sheet", "--header-row"], "a workbook")?;
        let mut book = Book::open(file, kind)?;
        let name = choose_sheet(&mut book, options.sheet.as_deref())?;
        let features = book.features(&name)?;
        let (mut rows, mut texts) = (Vec::new(), Vec::new());
        let sample = |number: usize, filled: &Filled| {
            if number >= options.header_row.unwrap_or(1) {
                let mut cells =
                    vec![String::new(); filled.last().map_or(0, |(column, _)| column + 1).min(limits::COLUMNS + 1)];
                for (column, datum) in filled.iter().filter(|(column, _)| *column <= limits::COLUMNS) {
                    cells[*column] = datum.brief();
                    texts.extend(matches!(datum, Datum::Text(_)).then(|| datum.brief()));
                }
                rows.push(Row { number, cells });
            }
            Ok(rows.len() < SAMPLE_ROWS)
        };
        book.scan(&name, features.restoring(sample))?;

        let at = layout::header(&rows, options.header_row)?;
        let mut heading = Heading {
            names: rows[at].cells.clone(),
            conventions: Conventions {
                evidence: Evidence::of(texts.iter().map(String::as_str)),
                ..Conventions::default()
            },
            advice: "; if those are not the names, set `header-row` or `sheet`",
            ..Heading::default()
        };
        let header_row = layout::pass_labels(&rows[at..], Place::SheetRow, &mut heading);
        let names = heading.names.clone();
        Ok(Source { heading, rows: Box::new(Sheet { book: Mutex::new(book), name, features, header_row, names }) })
    })
}

impl Rows for Sheet {
    /// A sheet has at most about a million rows, so its wanted columns are read whole.
    fn chunks(&self, columns: &[usize], _: Times) -> Result<Chunks> {
        let (mut chunks, mut hidden) = (vec![Chunk::new(columns.len())], Vec::new());
        let (mut totals, mut cells, mut bytes) = (Totals::default(), 0, 0);
        let first_column = self.names.iter().position(|name| !name.is_empty()).unwrap_or(0);
        let read_row = |number: usize, filled: &Filled| {
            if number <= self.header_row {
                return Ok(true);
            }
            let at = |column: usize| filled.binary_search_by_key(&column, |cell| cell.0).ok().map(|at| &filled[at].1);
            totals.see(at(first_column).map(Datum::brief).unwrap_or_default().as_bytes(), Place::SheetRow(number));
            hidden.extend(self.features.is_hidden(number).then_some(number));
            if chunks[chunks.len() - 1].rows == Chunk::capacity(columns.len()) {
                chunks.push(Chunk::new(columns.len()));
            }
            let last = chunks.len() - 1;
            for (cells, &column) in chunks[last].columns.iter_mut().zip(columns) {
                let before = cells.text().len();
                cells.push(at(column).map_or(Cell::Empty, Datum::cell));
                bytes += (cells.text().len() - before) as u64;
            }
            chunks[last].end_row(Place::SheetRow(number));
            cells += columns.len();
            if cells > limits::WORKBOOK_CELLS {
                return Err(ErrorKind::limit("the number of cells", limits::WORKBOOK_CELLS, "save the sheet as CSV"));
            }
            // One shared string can stand in every cell.
            if bytes > limits::WORKBOOK_BYTES { Err(too_large()) } else { Ok(true) }
        };
        let mut book = self.book.lock().unwrap_or_else(PoisonError::into_inner);
        guarded(book.kind.name(), || book.scan(&self.name, self.features.restoring(read_row)))?;
        totals.check()?;
        chunks[0].notes = self.notes(columns, &hidden);
        Ok(Box::new(chunks.into_iter().filter(|chunk| chunk.rows > 0).map(Ok)))
    }
}

impl Sheet {
    fn notes(&self, columns: &[usize], hidden: &[usize]) -> Vec<String> {
        let of_hidden = hidden.first().map(|&first| {
            let (rows, first) = (counted(hidden.len(), "hidden row"), Place::SheetRow(first));
            format!("{rows}, from {first}, count like any other; if a filter is to leave them out, copy the visible rows to a new sheet")
        });
        let of_merged = columns.iter().filter_map(|&column| {
            let first = Place::SheetRow(self.features.first_merged_down(column, self.header_row)?);
            Some(format!(
                "column {} has merged cells, from {first}; each of their rows takes the cell's value",
                quoted(&self.names[column])
            ))
        });
        of_hidden.into_iter().chain(of_merged).collect()
    }
}

/// The sheet asked for, or else the only visible one that holds a table: two rows of two cells or more.
fn choose_sheet(book: &mut Book, given: Option<&str>) -> Result<String> {
    let (names, visibility): (Vec<String>, Vec<bool>) = book.sheets().into_iter().unzip();
    if let Some(given) = given {
        let by_position = || names.get(given.parse::<usize>().ok()?.checked_sub(1)?);
        let found = names.iter().find(|name| spelling::fold(name) == spelling::fold(given)).or_else(by_position);
        return found.cloned().ok_or_else(|| {
            let problem =
                format!("is {}, but there is no such sheet; {}", quoted(given), suggestion(given, &names, "sheets"));
            ErrorKind::setting("--sheet", problem)
        });
    }
    let (mut sheets, mut others) = (Vec::new(), Vec::new());
    for (name, _) in names.iter().zip(visibility).filter(|(_, is_visible)| *is_visible) {
        let (mut rows, mut wide_rows) = (0, 0);
        book.scan(name, |_, filled| {
            rows += 1;
            wide_rows += usize::from(filled.len() > 1);
            Ok(wide_rows < 2 && rows < SAMPLE_ROWS)
        })?;
        if wide_rows == 2 { &mut sheets } else { &mut others }.extend((rows > 0).then(|| name.clone()));
    }
    let sheets = if sheets.is_empty() { others } else { sheets };
    match &sheets[..] {
        [] => Err(ErrorKind::Empty.into()),
        [only] => Ok(only.clone()),
        _ => Err(ErrorKind::WhichSheet { sheets }.into()),
    }
}
