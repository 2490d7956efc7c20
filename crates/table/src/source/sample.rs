//! Tries ways of splitting the top of a text file, and keeps the one that its rows agree on best.

use std::collections::{BTreeMap, HashSet};

use memchr::memmem;

use super::decode::{Coding, western};
use super::file::SharedFile;
use super::layout::{Row, SAMPLE_ROWS};
use super::records::{Dialect, Records};
use crate::values::spelling;
use crate::{Error, limits};

pub(super) const SAMPLE_BYTES: u64 = 1 << 20;

pub(super) struct Top<'a> {
    pub(super) file: &'a SharedFile,
    pub(super) coding: Coding,
    /// The text's first bytes.
    pub(super) head: &'a [u8],
    pub(super) first_line: usize,
}

/// The top of the file as one dialect splits it, up to any error.
pub(super) struct Sample {
    pub(super) dialect: Dialect,
    pub(super) rows: Vec<Row>,
    pub(super) error: Option<Error>,
}

impl Sample {
    /// How many rows have the commonest width above 1, and that width.
    fn fit(&self) -> (usize, usize) {
        let mut counts = BTreeMap::new();
        self.rows
            .iter()
            .filter(|row| row.cells.len() > 1)
            .for_each(|row| *counts.entry(row.cells.len()).or_insert(0) += 1);
        counts.into_iter().map(|(width, rows)| (rows, width)).max().unwrap_or_default()
    }
}

impl Top<'_> {
    pub(super) fn best(&self) -> Sample {
        // Decimal commas can split every row but the header evenly, so a comma has to fit strictly better.
        let mut best = self.split_by(b'\t');
        for sample in [b';', b'|', b','].map(|delimiter| self.split_by(delimiter)) {
            if sample.fit() > best.fit() || best.fit().0 == 0 {
                best = sample;
            }
        }
        // Spaces occur in any text, so they separate fields only if they split into more than the others do.
        let spaces = self.split_by(b' ');
        let ((rows, width), (best_rows, best_width)) = (spaces.fit(), best.fit());
        let mostly = 2 * rows > spaces.rows.len();
        if mostly && rows > best_rows && (width > best_width || 2 * best_rows <= rows) { spaces } else { best }
    }

    pub(super) fn split_by(&self, delimiter: u8) -> Sample {
        let has = |bytes: &[u8]| memmem::find(self.head, bytes).is_some();
        // Squeezing would lose an empty text, which only a file that is not aligned would quote.
        let is_aligned = delimiter == b' ' && !(has(b" \"\" ") || has(b" \"\"\n") || has(b" \"\"\r"));
        let plain = self.read(Dialect { delimiter, has_escapes: false, is_aligned });
        let may_have_escapes = has(b"\\\"") || self.has_row_names(&plain.rows, delimiter) && !has(b"\\");
        let escaped = may_have_escapes.then(|| self.read(Dialect { has_escapes: true, ..plain.dialect }));
        escaped
            .filter(|escaped| escaped.fit().0 > plain.fit().0 || self.has_row_names(&escaped.rows, delimiter))
            .unwrap_or(plain)
    }

    fn read(&self, dialect: Dialect) -> Sample {
        let (mut records, mut rows, mut start) = (Records::new(self.file, self.coding, dialect), Vec::new(), 0);
        while rows.len() < SAMPLE_ROWS && (rows.len() < 3 || records.bytes_read() - start < SAMPLE_BYTES) {
            match records.advance() {
                Ok(true) if records.line < self.first_line => start = records.bytes_read(),
                Ok(true) => {
                    records.squeeze();
                    let text = |field| spelling::trim(&western(field)).to_owned();
                    let cells = records.record.iter().take(limits::COLUMNS + 1).map(text).collect();
                    rows.push(Row { number: records.line, cells });
                }
                ended => return Sample { dialect, rows, error: ended.err() },
            }
        }
        Sample { dialect, rows, error: None }
    }

    /// R's `write.table` starts each row with a distinct name, and leaves that column out of the header.
    ///
    /// With commas an unquoted decimal comma would look the same, so there the names must be quoted.
    pub(super) fn has_row_names(&self, rows: &[Row], delimiter: u8) -> bool {
        let Some((header, body)) = rows.split_first().filter(|(_, body)| body.len() > 1) else { return false };
        let is_quoted = |row: &Row| {
            self.head.split(|&byte| byte == b'\n').nth(row.number - 1).is_some_and(|line| line.starts_with(b"\""))
        };
        let mut names = HashSet::new();
        body.iter().all(|row| row.cells.len() == header.cells.len() + 1 && names.insert(&row.cells[0]))
            && body.iter().any(|row| row.cells.last().is_some_and(|cell| !cell.is_empty()))
            && (delimiter != b',' || is_quoted(header) && is_quoted(&body[0]))
    }
}
