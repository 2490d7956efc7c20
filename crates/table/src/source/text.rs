//! Delimited text.

use std::borrow::Cow;
use std::io::Read;

use super::decode::{Coding, GUESSED_ENCODING};
use super::file::SharedFile;
use super::format::{Heading, Rows, Source};
use super::layout::{self, Totals};
use super::packing::Packing;
use super::records::{Dialect, Records};
use super::sample::{SAMPLE_BYTES, Sample, Top};
use crate::cells::{Cell, Chunk, Chunks, Flaw, Times};
use crate::error::Result;
use crate::values::{Conventions, Evidence};
use crate::{ErrorKind, Place, ReadOptions};

/// A chunk ends early once its rows have had this much text.
const CHUNK_BYTES: u64 = 16 << 20;

struct Text {
    file: SharedFile,
    coding: Coding,
    dialect: Dialect,
    /// The last line of the header.
    header_line: usize,
    /// The fields that a row must have. Those past it are unnamed and may be left off.
    required: usize,
    width: usize,
}

pub(super) fn open(file: SharedFile, packing: Packing, options: &ReadOptions) -> Result<Source> {
    options.allow_only(&["--delimiter", "--decimal", "--encoding", "--header-row"], "a text file")?;
    let coding = Coding::detect(&file, packing, options.encoding.as_deref())?;
    let mut head = Vec::new();
    coding.bytes(&file).take(SAMPLE_BYTES).read_to_end(&mut head).map_err(|error| coding.error(error))?;
    let declared = declared_delimiter(&head);
    let first_line = options.header_row.unwrap_or(1 + usize::from(declared.is_some()));
    let top = Top { file: &file, coding, head: &head, first_line };
    let Sample { dialect, rows, error } =
        options.delimiter.map(|given| given.0).or(declared).map_or_else(|| top.best(), |given| top.split_by(given));
    if let Some(error) = error {
        return Err(error);
    }
    let (at, delimiter) = (layout::header(&rows, options.header_row)?, dialect.delimiter);
    let (header, body) = (&rows[at], &rows[at + 1..]);
    let mut heading = Heading {
        names: header.cells.clone(),
        conventions: Conventions {
            evidence: Evidence::of(body.iter().flat_map(|row| &row.cells).map(String::as_str)),
            doubt_point: delimiter == b';',
            doubt_comma: delimiter == b',',
            ..Conventions::default()
        },
        is_all_text: true,
        advice: "; if those are not the names, set `header-row`, `delimiter` or `encoding`",
        ..Heading::default()
    };
    if top.has_row_names(&rows[at..], delimiter) {
        heading.names.insert(0, String::new());
    }
    let header_line = layout::pass_labels(&rows[at..], Place::Line, &mut heading);
    let required = heading.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    Ok(Source {
        rows: Box::new(Text { file, coding, dialect, header_line, required, width: heading.names.len() }),
        heading,
    })
}

impl Rows for Text {
    fn chunks(&self, columns: &[usize], _: Times) -> Result<Chunks> {
        let mut records = Records::new(&self.file, self.coding, self.dialect);
        while records.line < self.header_line && records.advance()? {}
        let mut scan = Scan {
            records,
            coding: self.coding,
            columns: columns.to_vec(),
            required: self.required,
            width: self.width,
            first_width: None,
            totals: Totals::default(),
        };
        Ok(Box::new(std::iter::from_fn(move || scan.chunk().transpose())))
    }
}

/// Excel's `sep=;` line.
fn declared_delimiter(head: &[u8]) -> Option<u8> {
    match head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head) {
        [b's', b'e', b'p', b'=', delimiter, b'\r' | b'\n', ..]
        | [b'"', b's', b'e', b'p', b'=', delimiter, b'"', b'\r' | b'\n', ..] => Some(*delimiter),
        _ => None,
    }
}

struct Scan {
    records: Records,
    coding: Coding,
    columns: Vec<usize>,
    required: usize,
    width: usize,
    first_width: Option<usize>,
    totals: Totals,
}

impl Scan {
    fn chunk(&mut self) -> Result<Option<Chunk>> {
        let (mut chunk, capacity) = (Chunk::new(self.columns.len()), Chunk::capacity(self.columns.len()));
        let end = self.records.bytes_read() + CHUNK_BYTES;
        while chunk.rows < capacity && self.records.bytes_read() < end {
            if !self.records.advance()? {
                self.totals.check()?;
                break;
            }
            let place = Place::Line(self.records.line);
            self.check_width(place)?;
            let record = &self.records.record;
            self.totals.see(record.get(0).unwrap_or_default(), place);
            // Most rows are valid as a whole, which is much quicker to check than cell by cell.
            let whole = self.coding.valid(record.as_slice());
            for (cells, &column) in chunk.columns.iter_mut().zip(&self.columns) {
                if let Some(text) = whole.and_then(|whole| whole.get(record.range(column)?)) {
                    cells.push(Cell::Text(text));
                    continue;
                }
                let text = self.coding.text(record.get(column).unwrap_or_default());
                if matches!(text, Some(Cow::Owned(_))) && chunk.notes.is_empty() {
                    chunk.notes.push(GUESSED_ENCODING.to_owned());
                }
                cells.push(text.as_deref().map_or(Cell::Flawed(Flaw::Encoding), Cell::Text));
            }
            chunk.end_row(place);
        }
        Ok((chunk.rows > 0).then_some(chunk))
    }

    /// Rows may end in empty fields that the header lacks, but only all alike: otherwise a stray delimiter
    /// in a row whose last cell is empty would shift its cells unnoticed.
    fn check_width(&mut self, place: Place) -> Result<()> {
        if self.records.record.len() != self.width {
            self.records.squeeze();
        }
        let record = &self.records.record;
        let found = record.len();
        let usual = *self.first_width.get_or_insert(found);
        let surplus_is_empty = || record.iter().skip(self.width).all(|field| field.trim_ascii().is_empty());
        if found == usual && found >= self.required && (found <= self.width || surplus_is_empty())
            || usual <= self.width && (self.required..=self.width).contains(&found)
        {
            return Ok(());
        }
        if found == self.width {
            let problem = format!(
                "{place} has {found} fields like the header, but the rows above it have {usual}; give every row as many"
            );
            return Err(ErrorKind::Layout(problem).into());
        }
        Err(ErrorKind::Ragged { place, found, expected: self.width }.into())
    }
}
