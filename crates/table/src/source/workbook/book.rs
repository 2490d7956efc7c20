//! The three kinds of workbook, read row by row.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::BufReader;

use calamine::{Ods, OdsError, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, XlsOptions, Xlsx};

use super::datum::{Datum, Filled};
use super::features::{Features, Merged};
use super::{ods, xlsx};
use crate::error::Result;
use crate::source::file::SharedFile;
use crate::{Error, ErrorKind, limits};

#[derive(Debug, Clone, Copy)]
pub(in crate::source) enum Kind {
    Xlsx,
    Xls,
    Ods,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        ["xlsx", "xls", "ods"][self as usize]
    }

    fn damaged(self, detail: impl Display) -> Error {
        ErrorKind::damaged(self.name(), detail)
    }
}

pub(super) struct Book {
    pub(super) kind: Kind,
    file: SharedFile,
    sheets: Sheets<BufReader<SharedFile>>,
    /// Of each sheet of an ods file.
    features: HashMap<String, Features>,
}

impl Book {
    pub(super) fn open(file: SharedFile, kind: Kind) -> Result<Book> {
        let (bytes, mut features) = (BufReader::new(file.rewound()), HashMap::new());
        let sheets = match kind {
            Kind::Xlsx => Sheets::Xlsx(Xlsx::new(bytes).map_err(|error| kind.damaged(error))?),
            Kind::Xls => Sheets::Xls(open_xls(&file)?),
            Kind::Ods => {
                // This comes first because it also refuses a book too large to hold.
                features = ods::features(&file)?;
                Sheets::Ods(Ods::new(bytes).map_err(|error| match error {
                    OdsError::Password => ErrorKind::unsupported("ods", "a password"),
                    OdsError::InvalidMime(_) => ErrorKind::Format { found: "a document that is no spreadsheet" }.into(),
                    error => kind.damaged(error),
                })?)
            }
        };
        Ok(Book { kind, file, sheets, features })
    }

    /// Each sheet's name, and whether it is visible.
    pub(super) fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.sheets.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    pub(super) fn features(&mut self, sheet: &str) -> Result<Features> {
        let mut features = match &self.sheets {
            Sheets::Xlsx(_) => xlsx::features(&self.file, sheet)?,
            Sheets::Xls(book) => {
                let areas = book.merge_cells_by_sheet_name(sheet).unwrap_or_default().into_iter();
                let corner = |(row, column): (u32, u32)| (row as usize + 1, column as usize);
                Features {
                    merged: areas.map(|area| Merged { first: corner(area.start), last: corner(area.end) }).collect(),
                    ..Features::default()
                }
            }
            _ => self.features.remove(sheet).unwrap_or_default(),
        };
        features.merged.sort_unstable_by_key(|merged| merged.first);
        Ok(features)
    }

    /// Gives `visit` the number and the filled cells of each row that has any, for as long as it returns true.
    pub(super) fn scan(&mut self, sheet: &str, visit: impl FnMut(usize, &mut Filled) -> Result<bool>) -> Result<()> {
        let kind = self.kind;
        if let Sheets::Xlsx(book) = &mut self.sheets {
            let mut reader = book.worksheet_cells_reader(sheet).map_err(|error| kind.damaged(error))?;
            let cells = std::iter::from_fn(|| reader.next_cell().transpose()).map(|cell| {
                let cell = cell.map_err(|error| kind.damaged(error))?;
                Ok((cell.get_position().0 as usize, cell.get_position().1 as usize, Datum::streamed(cell.get_value())))
            });
            return in_rows(kind, cells, visit);
        }
        let range = self.sheets.worksheet_range(sheet).map_err(|error| kind.damaged(error))?;
        let (top, left) = range.start().unwrap_or_default();
        let cells = range
            .used_cells()
            .map(|(row, column, data)| Ok((top as usize + row, left as usize + column, Datum::held(data))));
        in_rows(kind, cells, visit)
    }
}

/// An encrypted xlsx file is stored in the same kind of container.
fn open_xls(file: &SharedFile) -> Result<Xls<BufReader<SharedFile>>> {
    let mut options = XlsOptions::default();
    options.max_cells = limits::HELD_WORKBOOK_CELLS;
    Xls::new_with_options(BufReader::new(file.rewound()), options).map_err(|error| match error {
        XlsError::Password => ErrorKind::unsupported("xls", "a password"),
        XlsError::CellLimitExceeded { .. } => ods::too_many_cells(),
        _ if matches!(Xlsx::new(BufReader::new(file.rewound())), Err(calamine::XlsxError::Password)) => {
            ErrorKind::unsupported("xlsx", "a password")
        }
        error => Kind::Xls.damaged(error),
    })
}

/// `cells` have their row and column, from 0.
fn in_rows<'a>(
    kind: Kind,
    cells: impl Iterator<Item = Result<(usize, usize, Option<Datum<'a>>)>>,
    mut visit: impl FnMut(usize, &mut Filled) -> Result<bool>,
) -> Result<()> {
    let (mut current, mut filled) = (0, Filled::new());
    for cell in cells {
        let (row, column, datum) = cell?;
        if row < current || row == current && filled.last().is_some_and(|last| last.0 >= column) {
            return Err(kind.damaged("its cells are out of order"));
        }
        if row > current && !filled.is_empty() {
            if !visit(current + 1, &mut filled)? {
                return Ok(());
            }
            filled.clear();
        }
        current = row;
        filled.extend(datum.map(|datum| (column, datum)));
    }
    if filled.is_empty() { Ok(()) } else { visit(current + 1, &mut filled).map(drop) }
}
