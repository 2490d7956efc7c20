//! xlsx workbooks.

use std::io::{self, BufReader, Read};
use std::sync::{Mutex, PoisonError};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::file::SharedFile;
use super::guard::guarded;
use super::layout::{self, Row, SAMPLE_ROWS, Totals};
use crate::cells::{Cell, Chunk, Chunks, Flaw};
use crate::error::{Result, quoted, suggestion};
use crate::values::{number, spelling};
use crate::{Error, ErrorKind, Place, ReadOptions, limits};

type Book = Xlsx<BufReader<SharedFile>>;

pub(crate) struct Workbook {
    book: Mutex<Book>,
    sheet: String,
    header_row: usize,
    pub(super) names: Vec<String>,
}

fn damaged(detail: impl std::fmt::Display) -> Error {
    ErrorKind::damaged("xlsx", detail)
}

impl Workbook {
    pub(super) fn open(file: SharedFile, options: &ReadOptions) -> Result<Workbook> {
        guarded("xlsx", || {
            check_archive(&file)?;
            options.allow_only(&["--decimal", "--sheet", "--header-row"], "a workbook")?;
            let mut book = Xlsx::new(BufReader::new(file)).map_err(damaged)?;
            let sheet = choose_sheet(&mut book, options.sheet.as_deref())?;
            let mut rows = Vec::new();
            scan(&mut book, &sheet, |number, filled| {
                if number >= options.header_row.unwrap_or(1) {
                    let width = filled.iter().map(|(column, _)| column + 1).max().unwrap_or(0).min(limits::COLUMNS + 1);
                    let mut cells = vec![String::new(); width];
                    filled
                        .iter()
                        .filter(|(column, _)| *column < width)
                        .for_each(|(column, data)| cells[*column] = text(data));
                    rows.push(Row { number, cells });
                }
                Ok(rows.len() < SAMPLE_ROWS)
            })?;
            let header = rows.swap_remove(layout::header(&rows, options.header_row)?);
            Ok(Workbook { book: Mutex::new(book), sheet, header_row: header.number, names: header.cells })
        })
    }

    /// A sheet has at most about a million rows, so its wanted columns are read whole.
    pub(super) fn chunks(&self, columns: &[usize]) -> Result<Chunks> {
        let (mut chunks, mut chunk) = (Vec::new(), Chunk::new(columns.len()));
        let (mut totals, mut cells, mut bytes) = (Totals::default(), 0, 0);
        let first_column = self.names.iter().position(|name| !name.is_empty()).unwrap_or(0);
        let mut book = self.book.lock().unwrap_or_else(PoisonError::into_inner);
        let read_row = |number: usize, filled: &[(usize, DataRef)]| {
            if number <= self.header_row {
                return Ok(true);
            }
            let at = |column: usize| filled.binary_search_by_key(&column, |cell| cell.0).ok().map(|at| &filled[at].1);
            totals.see(at(first_column).map(text).unwrap_or_default().as_bytes(), Place::SheetRow(number));
            for (cells, &column) in chunk.columns.iter_mut().zip(columns) {
                let before = cells.text().len();
                with_cell(at(column).unwrap_or(&DataRef::Empty), |cell| cells.push(cell));
                bytes += (cells.text().len() - before) as u64;
            }
            chunk.end_row(Place::SheetRow(number));
            if chunk.rows == Chunk::capacity(columns.len()) {
                chunks.push(Ok(std::mem::replace(&mut chunk, Chunk::new(columns.len()))));
            }
            cells += columns.len();
            if cells > limits::WORKBOOK_CELLS {
                return Err(ErrorKind::limit("the number of cells", limits::WORKBOOK_CELLS, "save the sheet as CSV"));
            }
            // One shared string can stand in every cell.
            if bytes > limits::WORKBOOK_BYTES { Err(too_large()) } else { Ok(true) }
        };
        guarded("xlsx", || scan(&mut book, &self.sheet, read_row))?;
        totals.check()?;
        chunks.extend((chunk.rows > 0).then_some(Ok(chunk)));
        Ok(Box::new(chunks.into_iter()))
    }
}

fn too_large() -> Error {
    let limit = format!("{} GiB", limits::WORKBOOK_BYTES >> 30);
    ErrorKind::limit("the decompressed workbook", limit, "save the sheet as CSV")
}

/// An archive can understate its size, so after the stated size the real one is measured.
fn check_archive(file: &SharedFile) -> Result<()> {
    let mut archive = zip::ZipArchive::new(BufReader::new(file.rewound())).map_err(damaged)?;
    if !archive.file_names_raw().any(|name| name.to_ascii_lowercase().ends_with(b"workbook.xml")) {
        return Err(ErrorKind::Format { found: "a zip archive that is not an xlsx workbook" }.into());
    }
    let mut left = limits::WORKBOOK_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        if entry.size() > left {
            return Err(too_large());
        }
        let size = io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The sheet asked for, or else the only visible one that holds a table: two rows of two cells or more.
fn choose_sheet(book: &mut Book, given: Option<&str>) -> Result<String> {
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (names, visibility): (Vec<String>, Vec<SheetVisible>) =
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible)).unzip();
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
    for (name, _) in names.iter().zip(visibility).filter(|(_, visibility)| *visibility == SheetVisible::Visible) {
        let (mut rows, mut wide_rows) = (0, 0);
        scan(book, name, |_, filled| {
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

/// Gives `visit` the number and the filled cells of each row that has any, for as long as it returns true.
fn scan(book: &mut Book, sheet: &str, mut visit: impl FnMut(usize, &[(usize, DataRef)]) -> Result<bool>) -> Result<()> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut number, mut filled) = (0, Vec::<(usize, DataRef)>::new());
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
        if row < number || row == number && filled.last().is_some_and(|last| last.0 >= column) {
            return Err(damaged("its cells are out of order"));
        }
        if row > number && !filled.is_empty() {
            if !visit(number, &filled)? {
                return Ok(());
            }
            filled.clear();
        }
        number = row;
        let blank = |cell: Cell| {
            matches!(cell, Cell::Empty) || matches!(cell, Cell::Text(text) if spelling::trim(text).is_empty())
        };
        if !with_cell(cell.get_value(), blank) {
            filled.push((column, cell.get_value().clone()));
        }
    }
    if filled.is_empty() { Ok(()) } else { visit(number, &filled).map(drop) }
}

fn with_cell<T>(data: &DataRef, take: impl FnOnce(Cell<'_>) -> T) -> T {
    match data {
        DataRef::Empty => take(Cell::Empty),
        DataRef::Int(integer) => take(Cell::Integer(*integer)),
        DataRef::Float(number) => take(Cell::Number(*number)),
        DataRef::Bool(truth) => take(Cell::Text(if *truth { "true" } else { "false" })),
        DataRef::SharedString(text) => take(Cell::Text(text)),
        DataRef::String(text) | DataRef::DateTimeIso(text) => take(Cell::Text(text)),
        DataRef::Error(error) => take(Cell::Text(&error.to_string())),
        DataRef::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let text = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            take(Cell::Text(text.strip_suffix(" 00:00:00").unwrap_or(&text)))
        }
        DataRef::DateTime(_) | DataRef::DurationIso(_) => take(Cell::Flawed(Flaw::Type)),
    }
}

/// A cell's text for finding the header and totals, where a long text's start is enough.
fn text(data: &DataRef) -> String {
    with_cell(data, |cell| match cell {
        Cell::Text(text) => spelling::trim(&text[..text.floor_char_boundary(1024)]).to_owned(),
        Cell::Number(value) => number::spell(value),
        Cell::Integer(value) => value.to_string(),
        Cell::Empty | Cell::Time(_) | Cell::Flawed(_) => String::new(),
    })
}
