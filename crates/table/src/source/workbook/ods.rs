//! An ods book's hidden rows and merged cells, and the size that it has once its repeats are spread.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};

use super::features::{Features, Merged};
use super::xml::{self, attribute};
use crate::error::Result;
use crate::source::archive::{self, too_large};
use crate::source::file::SharedFile;
use crate::{Error, ErrorKind, limits};

/// What has been seen of a book, and of its current sheet.
#[derive(Default)]
struct Scan {
    sheets: HashMap<String, Features>,
    sheet: String,
    /// The first and the last of the rows that the current element stands for.
    rows: (usize, usize),
    next_column: usize,
    /// How many cells the current one stands for.
    copies: usize,
    /// The rows and columns up to the last that has a value.
    extent: (usize, usize),
    earlier_cells: usize,
    bytes: usize,
}

pub(super) fn too_many_cells() -> Error {
    ErrorKind::limit("the number of cells", limits::HELD_WORKBOOK_CELLS, "save the sheet as CSV or xlsx")
}

pub(super) fn features(file: &SharedFile) -> Result<HashMap<String, Features>> {
    let mut scan = Scan::default();
    xml::read(&mut archive::read(file)?, "content.xml", "ods", |event| {
        let length = match event {
            Event::Start(element) => scan.open(element),
            Event::Text(text) => text.len(),
            _ => 0,
        };
        scan.bytes = scan.bytes.saturating_add(length.saturating_mul(scan.copies));
        match () {
            _ if scan.cells() > limits::HELD_WORKBOOK_CELLS => Err(too_many_cells()),
            // The book's text is held twice.
            _ if scan.bytes as u64 > limits::WORKBOOK_BYTES / 2 => Err(too_large()),
            _ => Ok(()),
        }
    })?;
    Ok(scan.sheets)
}

fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|count| count.parse::<u32>().ok()).map_or(1, |count| count.max(1) as usize)
}

impl Scan {
    fn cells(&self) -> usize {
        self.earlier_cells.saturating_add(self.extent.0.saturating_mul(self.extent.1))
    }

    fn features(&mut self) -> &mut Features {
        self.sheets.entry(self.sheet.clone()).or_default()
    }

    /// Returns the length of any text that the element itself holds.
    fn open(&mut self, element: &BytesStart) -> usize {
        match element.local_name().as_ref() {
            "table" => {
                self.sheet = attribute(element, "name").unwrap_or_default();
                (self.earlier_cells, self.extent, self.rows, self.copies) = (self.cells(), (0, 0), (0, 0), 0);
            }
            "table-row" => {
                let (first, last) = (self.rows.1 + 1, self.rows.1 + count(element, "number-rows-repeated"));
                (self.rows, self.next_column, self.copies) = ((first, last), 0, 0);
                if attribute(element, "visibility").is_some_and(|visibility| visibility != "visible") {
                    self.features().hidden.push(first..last + 1);
                }
            }
            "table-cell" | "covered-table-cell" => {
                self.open_cell(element);
                return attribute(element, "string-value").map_or(0, |text| text.len());
            }
            "s" => return count(element, "c"),
            _ => {}
        }
        0
    }

    fn open_cell(&mut self, element: &BytesStart) {
        let (first, columns) = ((self.rows.0, self.next_column), count(element, "number-columns-repeated"));
        self.next_column += columns;
        self.copies = columns.saturating_mul(self.rows.1 + 1 - self.rows.0);
        if ["value-type", "value", "string-value", "date-value", "boolean-value"]
            .iter()
            .any(|name| attribute(element, name).is_some())
        {
            self.extent = (self.rows.1, self.extent.1.max(self.next_column));
        }
        let last = (
            first.0 + count(element, "number-rows-spanned") - 1,
            first.1 + count(element, "number-columns-spanned") - 1,
        );
        if last != first {
            self.features().merged.push(Merged { first, last });
        }
    }
}
