//! Streams a CSV file, gzipped or not.

use std::cell::Cell as Counter;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use csv::{ByteRecord, ErrorKind, Reader, ReaderBuilder};
use flate2::bufread::MultiGzDecoder;

use super::row::{Cell, Cells, Header, Row};
use crate::Error;

const BUFFER_BYTES: usize = 1 << 17;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
const ROWS_PER_REPORT: u64 = 1 << 16;
/// No real row comes near this. Without a limit, one unclosed quote would read the whole table into memory.
const LONGEST_ROW: u64 = 1 << 24;
/// Blank lines added after the text. They are skipped, unless a quote is still open and they land in its field.
const END_MARK: &[u8] = b"\n\r\r\n\n\r\r\n";
const OPEN_QUOTE: &str = "a quoted field never ends";

pub(super) fn column_names(path: &Path) -> Result<Vec<String>, Error> {
    let meters = Meters::default();
    let mut reader = open(path, &meters)?;
    let names = reader.byte_headers().map_err(|error| explain(path, 0, error))?;
    if names.is_empty() {
        return Err(Error::Damaged { path: path.to_owned(), detail: "it is empty".to_owned() });
    }
    Ok(names.iter().map(|name| String::from_utf8_lossy(name).into_owned()).collect())
}

/// Visits every row, and now and then reports how many bytes of the file have been read.
pub(super) fn scan(
    header: &Header,
    mut report: impl FnMut(u64),
    mut visit: impl FnMut(&Row) -> Result<(), Error>,
) -> Result<(), Error> {
    let meters = Meters::default();
    let mut reader = open(&header.path, &meters)?;
    let mut record = ByteRecord::new();
    let mut number = 1;
    while reader.read_byte_record(&mut record).map_err(|error| explain(&header.path, number, error))? {
        if record.as_slice().ends_with(END_MARK) {
            return Err(explain(&header.path, number, io::Error::other(OPEN_QUOTE).into()));
        }
        meters.row.set(0);
        visit(&Row { header, number, cells: &record })?;
        if number % ROWS_PER_REPORT == 0 {
            report(meters.file.get());
        }
        number += 1;
    }
    Ok(())
}

impl Cells for ByteRecord {
    fn cell(&self, position: usize) -> Cell<'_> {
        self.get(position).map_or(Cell::MISSING, Cell::Text)
    }
}

/// Goes by the first bytes, not the name, because browsers unpack downloads without renaming them.
fn open<'a>(path: &Path, meters: &'a Meters) -> Result<Reader<impl Read + use<'a>>, Error> {
    let unreadable = |cause| Error::Io { path: path.to_owned(), cause };
    let file = Metered { inner: File::open(path).map_err(unreadable)?, bytes: &meters.file, limit: u64::MAX };
    let mut file = BufReader::with_capacity(BUFFER_BYTES, file);
    let gzipped = file.fill_buf().map_err(unreadable)?.starts_with(&GZIP_MAGIC);
    let text: Box<dyn Read> = if gzipped { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let text = Metered { inner: text.chain(END_MARK), bytes: &meters.row, limit: LONGEST_ROW };
    Ok(ReaderBuilder::new().buffer_capacity(BUFFER_BYTES).from_reader(text))
}

fn explain(path: &Path, row: u64, error: csv::Error) -> Error {
    let path = path.to_owned();
    let message = error.to_string();
    let detail = match error.into_kind() {
        ErrorKind::Io(cause) if cause.raw_os_error().is_some() => return Error::Io { path, cause },
        ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
            format!("the archive ends after {} rows", row.saturating_sub(1))
        }
        ErrorKind::UnequalLengths { expected_len, len, .. } => {
            format!("row {row} has {len} fields and the header has {expected_len}")
        }
        _ => format!("{message} at row {row}"),
    };
    Error::Damaged { path, detail }
}

/// Bytes read from the file in all, and bytes of text since the last complete row.
#[derive(Default)]
struct Meters {
    file: Counter<u64>,
    row: Counter<u64>,
}

struct Metered<'a, R> {
    inner: R,
    bytes: &'a Counter<u64>,
    limit: u64,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes.get() > self.limit {
            return Err(io::Error::other(OPEN_QUOTE));
        }
        let count = self.inner.read(buffer)?;
        self.bytes.set(self.bytes.get() + count as u64);
        Ok(count)
    }
}
