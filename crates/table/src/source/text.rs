//! Delimited text.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::io::Read;

use super::decode::{Coding, western};
use super::file::SharedFile;
use super::layout::{self, Row, SAMPLE_ROWS, Totals};
use super::records::Records;
use crate::cells::{Cell, Chunk, Chunks, Flaw};
use crate::error::Result;
use crate::values::{Conventions, Evidence, spelling};
use crate::{Error, ErrorKind, Place, ReadOptions, limits};

const SAMPLE_BYTES: u64 = 1 << 20;
/// A chunk ends early once its rows have had this much text.
const CHUNK_BYTES: u64 = 16 << 20;

pub(crate) struct Text {
    file: SharedFile,
    coding: Coding,
    delimiter: u8,
    header_line: usize,
    /// The fields that a row must have. Those past it are unnamed and may be left off.
    required: usize,
    pub(super) names: Vec<String>,
    pub(super) conventions: Conventions,
}

/// The top of the file as one delimiter splits it, up to any error.
struct Sample {
    delimiter: u8,
    rows: Vec<Row>,
    error: Option<Error>,
}

impl Sample {
    fn read(file: &SharedFile, coding: Coding, delimiter: u8, first_line: usize) -> Sample {
        let (mut records, mut rows, mut start) = (Records::new(file, coding, delimiter), Vec::new(), 0);
        while rows.len() < SAMPLE_ROWS && (rows.len() < 3 || records.bytes_read() - start < SAMPLE_BYTES) {
            match records.advance() {
                Ok(true) if records.line < first_line => start = records.bytes_read(),
                Ok(true) => {
                    records.squeeze();
                    let text = |field| spelling::trim(&western(field)).to_owned();
                    let cells = records.record.iter().take(limits::COLUMNS + 1).map(text).collect();
                    rows.push(Row { number: records.line, cells });
                }
                ended => return Sample { delimiter, rows, error: ended.err() },
            }
        }
        Sample { delimiter, rows, error: None }
    }

    /// How many rows have the commonest width above 1, and that width.
    fn fit(&self) -> (usize, usize) {
        let mut counts = BTreeMap::new();
        self.rows
            .iter()
            .filter(|row| row.cells.len() > 1)
            .for_each(|row| *counts.entry(row.cells.len()).or_insert(0) += 1);
        counts.into_iter().map(|(width, rows)| (rows, width)).max().unwrap_or_default()
    }

    /// The sample whose rows agree best on a width.
    fn best(file: &SharedFile, coding: Coding, first_line: usize) -> Sample {
        let read = |delimiter| Sample::read(file, coding, delimiter, first_line);
        // Decimal commas can split every row but the header evenly, so a comma has to fit strictly better.
        let mut best = read(b'\t');
        for sample in [b';', b'|', b','].map(read) {
            if sample.fit() > best.fit() || best.fit().0 == 0 {
                best = sample;
            }
        }
        // Spaces occur in any text, so they separate fields only if they split into more than the others do.
        let spaces = read(b' ');
        let ((rows, width), (best_rows, best_width)) = (spaces.fit(), best.fit());
        let mostly = 2 * rows > spaces.rows.len();
        if mostly && rows > best_rows && (width > best_width || 2 * best_rows <= rows) { spaces } else { best }
    }
}

impl Text {
    pub(super) fn open(file: SharedFile, gzip: bool, options: &ReadOptions) -> Result<Text> {
        options.allow_only(&["--delimiter", "--decimal", "--encoding", "--header-row"], "a text file")?;
        let coding = Coding::detect(&file, gzip, options.encoding.as_deref())?;
        let declared = declared_delimiter(&file, coding);
        let first_line = options.header_row.unwrap_or(1 + usize::from(declared.is_some()));
        let Sample { delimiter, rows, error } = match options.delimiter.map(|given| given.0).or(declared) {
            Some(delimiter) => Sample::read(&file, coding, delimiter, first_line),
            None => Sample::best(&file, coding, first_line),
        };
        if let Some(error) = error {
            return Err(error);
        }
        let at = layout::header(&rows, options.header_row)?;
        let (header, body) = (&rows[at], &rows[at + 1..]);
        let mut names = header.cells.clone();
        if has_row_names(header, body, delimiter) {
            names.insert(0, String::new());
        }
        let conventions = Conventions {
            evidence: Evidence::of(body.iter().flat_map(|row| &row.cells).map(String::as_str)),
            doubt_point: delimiter == b';',
            doubt_comma: delimiter == b',',
            ..Conventions::default()
        };
        let required = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        Ok(Text { file, coding, delimiter, header_line: header.number, required, names, conventions })
    }

    pub(super) fn chunks(&self, columns: &[usize]) -> Result<Chunks> {
        let mut records = Records::new(&self.file, self.coding, self.delimiter);
        while records.line < self.header_line && records.advance()? {}
        let mut scan = Scan {
            records,
            coding: self.coding,
            columns: columns.to_vec(),
            required: self.required,
            width: self.names.len(),
            first_width: None,
            totals: Totals::default(),
        };
        Ok(Box::new(std::iter::from_fn(move || scan.chunk().transpose())))
    }
}

/// Excel's `sep=;` line.
fn declared_delimiter(file: &SharedFile, coding: Coding) -> Option<u8> {
    let mut head = Vec::new();
    coding.bytes(file).take(12).read_to_end(&mut head).ok()?;
    match head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&head) {
        [b's', b'e', b'p', b'=', delimiter, b'\r' | b'\n', ..]
        | [b'"', b's', b'e', b'p', b'=', delimiter, b'"', b'\r' | b'\n', ..] => Some(*delimiter),
        _ => None,
    }
}

/// R's `write.table` starts each row with a distinct name, and leaves that column out of the header.
///
/// With commas, an unquoted decimal comma would look the same, so there the rows stay an error.
fn has_row_names(header: &Row, body: &[Row], delimiter: u8) -> bool {
    let mut names = HashSet::new();
    delimiter != b','
        && body.len() > 1
        && body.iter().all(|row| row.cells.len() == header.cells.len() + 1 && names.insert(&row.cells[0]))
        && body.iter().any(|row| row.cells.last().is_some_and(|cell| !cell.is_empty()))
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
            for (cells, &column) in chunk.columns.iter_mut().zip(&self.columns) {
                let text = self.coding.text(record.get(column).unwrap_or_default());
                chunk.guessed_encoding |= matches!(text, Some(Cow::Owned(_)));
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
            let problem = format!("{place} has {found} fields like the header, but the rows above it have {usual}");
            return Err(ErrorKind::damaged("text", problem));
        }
        Err(ErrorKind::Ragged { place, found, expected: self.width }.into())
    }
}
