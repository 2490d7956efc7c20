//! One Parquet file.

use std::sync::Arc;

use benefair_cohort::in_order;
use parquet::column::reader::get_column_reader;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use rayon::prelude::*;
use serde::Deserialize;

use super::claims::{CheckedFile, CheckedPages};
use super::columns::{self, Decoder};
use crate::cells::{Cell, Cells, Chunk, Chunks, Flaw, Times};
use crate::error::Result;
use crate::source::file::SharedFile;
use crate::source::guard::guarded;
use crate::source::packing::check_rows;
use crate::{Error, ErrorKind};

const FORMAT: &str = "Parquet";

pub(super) struct Part {
    pub(super) file: SharedFile,
    metadata: ParquetMetaData,
    pub(super) index: Option<RangeIndex>,
}

/// An index that pandas keeps only in the metadata.
#[derive(Deserialize)]
pub(super) struct RangeIndex {
    pub(super) name: String,
    start: i64,
    step: i64,
}

/// Where a column's cells come from.
pub(super) enum Wanted {
    Stored(usize),
    Index,
    /// The value in a folder's name.
    Constant(String),
}

fn error(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => {
            cause.downcast::<Error>().map_or_else(|cause| ErrorKind::damaged(FORMAT, cause), |own| *own)
        }
        ParquetError::NYI(feature) => ErrorKind::unsupported(FORMAT, format!("a rare feature ({feature})")),
        // Dremio gave a field of its own the number that the standard later gave to another.
        ParquetError::General(problem) if problem.starts_with("Expected list element type") => {
            ErrorKind::unsupported(FORMAT, "fields in its metadata that depart from the standard")
        }
        error if error.to_string().to_lowercase().contains("encrypt") => ErrorKind::unsupported(FORMAT, "encryption"),
        error => ErrorKind::damaged(FORMAT, error),
    }
}

impl Part {
    pub(super) fn open(file: SharedFile) -> Result<Part> {
        let metadata = guarded(FORMAT, || {
            ParquetMetaDataReader::new().parse_and_finish(&CheckedFile(file.rewound())).map_err(error)
        })?;
        let rows =
            metadata.row_groups().iter().map(|group| group.num_rows().cast_unsigned()).fold(0, u64::saturating_add);
        check_rows(rows, file.length())?;
        let mut part = Part { file, metadata, index: None };
        part.index = part.range_index(rows).filter(|index| !part.names().contains(&index.name));
        Ok(part)
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.metadata.file_metadata().schema().get_fields().iter().map(|field| field.name().to_owned()).collect()
    }

    /// It no longer holds if another program has since changed the rows.
    fn range_index(&self, rows: u64) -> Option<RangeIndex> {
        let pandas = self.metadata.file_metadata().key_value_metadata()?.iter().find(|entry| entry.key == "pandas")?;
        let described: serde_json::Value = serde_json::from_str(pandas.value.as_ref()?).ok()?;
        let range = described.pointer("/index_columns/0")?;
        let index = RangeIndex::deserialize(range).ok()?;
        let length = (range["stop"].as_f64()? - index.start as f64) / index.step as f64;
        (length.ceil() == rows as f64).then_some(index)
    }

    /// The chunks' rows are not yet numbered.
    pub(super) fn chunks(self: Arc<Part>, wanted: Vec<Wanted>, times: Times) -> Chunks {
        let (mut group, mut left, mut passed, mut decoders) = (0, 0, 0, Vec::new());
        let mut next = move || {
            while left == 0 {
                let Some(metadata) = self.metadata.row_groups().get(group) else { return Ok(None) };
                left = metadata.num_rows() as usize;
                let decoder = |wanted: &Wanted| self.decoder(wanted, group, passed, times).map_err(error);
                decoders = wanted.iter().filter(|_| left > 0).map(decoder).collect::<Result<_>>()?;
                (group, passed) = (group + 1, passed + left);
            }
            let rows = left.min(Chunk::capacity(wanted.len()));
            left -= rows;
            // The last read asks for one more, which must not be there.
            let read = |decoder: &mut Decoder| guarded(FORMAT, || decode(decoder, rows, rows + usize::from(left == 0)));
            let columns = in_order(decoders.par_iter_mut().map(read))?;
            Ok(Some(Chunk { rows, columns, ..Chunk::default() }))
        };
        Box::new(std::iter::from_fn(move || guarded(FORMAT, &mut next).transpose()))
    }

    /// `passed` rows come before the row group.
    fn decoder(&self, wanted: &Wanted, group: usize, passed: usize, times: Times) -> parquet::errors::Result<Decoder> {
        let (schema, metadata) = (self.metadata.file_metadata().schema_descr(), self.metadata.row_group(group));
        let rows = metadata.num_rows() as usize;
        let position = match wanted {
            Wanted::Stored(position) => *position,
            Wanted::Constant(value) => {
                let value = value.clone();
                return Ok(made(rows, move |_, cells| cells.push(Cell::Text(&value))));
            }
            Wanted::Index => {
                let (start, step) = self.index.as_ref().map_or((0, 1), |index| (index.start, index.step));
                return Ok(made(rows, move |row, cells| {
                    cells.push(Cell::Integer(start + step * (passed + row) as i64))
                }));
            }
        };
        let is_plain =
            |&leaf: &usize| schema.column(leaf).path().parts().len() == 1 && schema.column(leaf).max_rep_level() == 0;
        let Some(leaf) =
            (0..schema.num_columns()).find(|&leaf| schema.get_column_root_idx(leaf) == position).filter(is_plain)
        else {
            return Ok(made(rows, |_, cells| cells.push(Cell::Flawed(Flaw::Type))));
        };
        let pages =
            SerializedPageReader::new(Arc::new(CheckedFile(self.file.rewound())), metadata.column(leaf), rows, None)?;
        Ok(columns::decoder(
            get_column_reader(schema.column(leaf), Box::new(CheckedPages(pages))),
            &schema.column(leaf),
            times,
        ))
    }
}

/// A column that is not stored, from the cell of each of its rows.
fn made(rows: usize, push: impl Fn(usize, &mut Cells) + Send + 'static) -> Decoder {
    let mut rest = 0..rows;
    Box::new(move |most, cells| Ok(rest.by_ref().take(most).map(|row| push(row, cells)).count()))
}

fn decode(decoder: &mut Decoder, expected: usize, asked: usize) -> Result<Cells> {
    let mut cells = Cells::with_capacity(expected);
    match decoder(asked, &mut cells).map_err(error)? {
        found if found == expected => Ok(cells),
        _ => Err(ErrorKind::damaged(FORMAT, "a column's pages do not add up to its rows")),
    }
}
