//! Splits delimited text into records, and knows the line on which each starts.

use std::io::{self, Read};

use csv::{ByteRecord, ReaderBuilder, Terminator};
use memchr::memchr;

use super::decode::Coding;
use super::file::SharedFile;
use crate::error::Result;
use crate::values::{number, spelling};
use crate::{ErrorKind, Place, limits};

const BUFFER: usize = 1 << 16;

/// Gives text with `\n` at the end of every line, the last included.
struct Lines {
    bytes: Box<dyn Read + Send>,
    after_return: bool,
    closed: bool,
    /// Whether the parser asked for more after the last line, as it does only inside a quote or at the end.
    drained: bool,
    /// The bytes given since the current record began.
    given: usize,
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.given > limits::ROW_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        while !self.closed && !buffer.is_empty() {
            let mut length = self.bytes.read(buffer)?;
            if length == 0 {
                (self.closed, buffer[0]) = (true, b'\n');
                return Ok(1);
            }
            if self.after_return || memchr(b'\r', &buffer[..length]).is_some() {
                length = self.unify(&mut buffer[..length]);
            }
            if length > 0 {
                self.given += length;
                return Ok(length);
            }
        }
        self.drained = self.closed;
        Ok(0)
    }
}

impl Lines {
    fn unify(&mut self, bytes: &mut [u8]) -> usize {
        let mut length = 0;
        for index in 0..bytes.len() {
            let byte = bytes[index];
            bytes[length] = if byte == b'\r' { b'\n' } else { byte };
            length += usize::from(!(self.after_return && byte == b'\n'));
            self.after_return = byte == b'\r';
        }
        length
    }
}

/// How fields are set apart.
#[derive(Debug, Clone, Copy)]
pub(super) struct Dialect {
    pub(super) delimiter: u8,
    /// Whether a backslash comes before a quote within a field, as R's `write.table` has it.
    pub(super) has_escapes: bool,
    /// Whether a run of spaces is one delimiter.
    pub(super) is_aligned: bool,
}

/// The records of a file, without its empty rows.
pub(super) struct Records {
    reader: csv::Reader<Lines>,
    coding: Coding,
    delimiter: u8,
    is_aligned: bool,
    pub(super) record: ByteRecord,
    /// The line on which the record starts, from 1.
    pub(super) line: usize,
}

impl Records {
    pub(super) fn new(
        file: &SharedFile,
        coding: Coding,
        Dialect { delimiter, has_escapes, is_aligned }: Dialect,
    ) -> Records {
        let lines = Lines { bytes: coding.bytes(file), after_return: false, closed: false, drained: false, given: 0 };
        let reader = ReaderBuilder::new()
            .delimiter(delimiter)
            .terminator(Terminator::Any(b'\n'))
            .escape(has_escapes.then_some(b'\\'))
            .has_headers(false)
            .flexible(true)
            .buffer_capacity(BUFFER)
            .from_reader(lines);
        Records { reader, coding, delimiter, is_aligned, record: ByteRecord::new(), line: 0 }
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.reader.position().byte()
    }

    /// Moves to the next record, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        self.reader.get_mut().given = 0;
        loop {
            let before = self.reader.position().line() as usize;
            match self.reader.read_byte_record(&mut self.record).map_err(csv::Error::into_kind) {
                Ok(false) => return Ok(false),
                Ok(true) => {}
                Err(csv::ErrorKind::Io(error)) if error.kind() != io::ErrorKind::FileTooLarge => {
                    return Err(self.coding.error(error));
                }
                Err(_) => {
                    let (what, limit) =
                        (format!("the row at line {before}"), format!("{} MiB", limits::ROW_BYTES >> 20));
                    return Err(ErrorKind::limit(what, limit, "check for a quote that is never closed"));
                }
            }
            let after = self.reader.position().line() as usize;
            let breaks = if after > before + 1 { count(self.record.as_slice(), b'\n') } else { 0 };
            if self.reader.get_ref().drained {
                let line = after - count(self.record.as_slice(), b'\n');
                return Err(ErrorKind::OpenQuote { place: Place::Line(line) }.into());
            }
            self.line = after - 1 - breaks;
            if breaks > 0 && self.has_swallowed_rows() {
                return Err(ErrorKind::OpenQuote { place: Place::Line(self.line) }.into());
            }
            if !self.is_blank() {
                self.unquote_after_spaces();
                return Ok(true);
            }
        }
    }

    /// Two stray quotes in one column enclose the end of one row, any whole rows, and the start of another.
    /// Those have numbers where the record around them does, which a note with as many commas has not.
    fn has_swallowed_rows(&self) -> bool {
        let width = self.record.len();
        let is_number = |field: &[u8]| str::from_utf8(field).is_ok_and(|text| number::is_number(spelling::trim(text)));
        let is_word = |field: &[u8]| {
            !is_number(field) && !str::from_utf8(field).is_ok_and(|text| spelling::is_missing(spelling::trim(text)))
        };
        let swallows = |(column, field): (usize, &[u8])| {
            let lines = Vec::from_iter(field.split(|&byte| byte == b'\n'));
            let is_part_of_a_row = |(at, line): (usize, &&[u8])| {
                let (first, end) =
                    (if at == 0 { column } else { 0 }, if at + 1 == lines.len() { column + 1 } else { width });
                let cells = || line.split(|&byte| byte == self.delimiter).zip(first..);
                cells().count() == end - first
                    && !cells().any(|(cell, own)| own != column && is_number(&self.record[own]) && is_word(cell))
            };
            lines.len() > 1 && lines.iter().enumerate().all(is_part_of_a_row)
        };
        width > 2 && self.record.iter().enumerate().any(swallows)
    }

    fn is_blank(&self) -> bool {
        let bytes = self.record.as_slice();
        // Old DOS programs end a file with 0x1a.
        bytes == [0x1a]
            || !bytes.iter().any(u8::is_ascii_graphic)
                && str::from_utf8(bytes).is_ok_and(|text| spelling::trim(text).is_empty())
    }

    /// In `a, "b, c"` the parser takes the quotes for text, since a space comes first.
    fn unquote_after_spaces(&mut self) {
        let opens = |field: &[u8]| field.starts_with(b" ") && field.trim_ascii_start().starts_with(b"\"");
        if memchr(b'"', self.record.as_slice()).is_none() || !self.record.iter().any(opens) {
            return;
        }
        let (mut mended, mut fields) = (ByteRecord::new(), self.record.iter());
        while let Some(field) = fields.next() {
            if !opens(field) {
                mended.push_field(field);
                continue;
            }
            let mut joined = field.trim_ascii_start().to_vec();
            let mut quotes = count(field, b'"');
            while quotes % 2 == 1 {
                let Some(piece) = fields.next() else { return };
                joined.push(self.delimiter);
                joined.extend_from_slice(piece);
                quotes += count(piece, b'"');
            }
            let Some(inner) = joined[1..].trim_ascii_end().strip_suffix(b"\"") else { return };
            let mut second_quote = false;
            let single = inner.iter().filter(|&&byte| {
                let skip = second_quote && byte == b'"';
                second_quote = !second_quote && byte == b'"';
                !skip
            });
            mended.push_field(&single.copied().collect::<Vec<u8>>());
        }
        self.record = mended;
    }

    /// Drops the empty fields that runs of spaces leave between aligned columns.
    pub(super) fn squeeze(&mut self) {
        if self.is_aligned {
            self.record = self.record.iter().filter(|field| !field.is_empty()).collect();
        }
    }
}

fn count(bytes: &[u8], wanted: u8) -> usize {
    bytes.iter().filter(|&&byte| byte == wanted).count()
}
