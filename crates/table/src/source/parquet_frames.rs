//! Decodes Parquet to polars' own arrays, a stretch of rows at a time, for `Table::frames`.
//!
//! polars' own reader maps the whole file, whose pages then count as memory in use, and its decoding
//! threads can panic out of reach. This reads one column of one row group at a time.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use polars::prelude::{ArrayRef, ArrowDataType, ArrowField, PolarsResult, polars_err};
use polars_parquet::parquet::page::CompressedPage;
use polars_parquet::read::{
    BasicDecompressor, FileMetadata, Filter, PageReader, RowGroupMetadata, column_iter_to_arrays, infer_schema,
    read_metadata,
};
use rayon::prelude::*;

use super::arrow::is_skipped;
use super::file::SharedFile;
use super::guard::guarded;
use super::stretch::{Stretch, Stretches};
use crate::ErrorKind;
use crate::error::Result;

pub(super) const FORMAT: &str = "Parquet";
/// The cells decoded at once. A longer row group is read again for each stretch.
const STRETCH_CELLS: usize = 6 << 20;
/// Columns are decoded in parallel only while they are this small in the file.
const PARALLEL_BYTES: usize = 32 << 20;

pub(super) struct Parquet {
    file: SharedFile,
    metadata: FileMetadata,
    pub(super) fields: Vec<ArrowField>,
}

impl Parquet {
    pub(super) fn open(file: SharedFile) -> Result<Parquet> {
        let read = || -> PolarsResult<_> {
            let metadata = read_metadata(&mut file.rewound())?;
            Ok((infer_schema(&metadata)?, metadata))
        };
        let (schema, metadata) = guarded(FORMAT, || read().map_err(|error| ErrorKind::damaged(FORMAT, error)))?;
        let rows = metadata.row_groups.iter().try_fold(0_usize, |rows, group| rows.checked_add(group.num_rows()));
        if rows != Some(metadata.num_rows) {
            return Err(ErrorKind::damaged(FORMAT, "its row counts disagree"));
        }
        // A categorical's pages need not all use its dictionary, and polars decodes those that do not only as text.
        let plain = |field: &ArrowField| match &field.dtype {
            ArrowDataType::Dictionary(_, values, _) => {
                ArrowField::new(field.name.clone(), (**values).clone(), field.is_nullable)
            }
            _ => field.clone(),
        };
        Ok(Parquet { fields: schema.iter_values().map(plain).collect(), file, metadata })
    }

    pub(super) fn stretches(self: Arc<Parquet>, columns: Vec<usize>) -> Stretches {
        let longest = (STRETCH_CELLS / columns.len().max(1)).max(1);
        let lengths: Vec<usize> = self.metadata.row_groups.iter().map(RowGroupMetadata::num_rows).collect();
        let ranges = lengths.into_iter().enumerate().flat_map(move |(group, rows)| {
            let step = rows.div_ceil(rows.div_ceil(longest).max(1)).max(1);
            (0..rows).step_by(step).map(move |start| (group, start..rows.min(start + step)))
        });
        Box::new(ranges.map(move |(group, rows)| self.stretch(&self.metadata.row_groups[group], &columns, rows)))
    }

    fn stretch(&self, group: &RowGroupMetadata, columns: &[usize], rows: Range<usize>) -> Result<Stretch> {
        let decode = |&column: &usize| {
            let arrays = || self.decode(group, &self.fields[column], rows.clone());
            guarded(FORMAT, || arrays().map_err(|error| ErrorKind::damaged(FORMAT, error)))
        };
        let size = |&column: &usize| {
            let chunks = group.columns_under_root_iter(&self.fields[column].name).into_iter().flatten();
            chunks.map(|chunk| chunk.compressed_size() as usize).fold(0, usize::saturating_add)
        };
        let at_once = (PARALLEL_BYTES / columns.iter().map(size).max().unwrap_or(0).max(1)).max(1);
        let columns = columns.chunks(at_once).flat_map(|some| some.par_iter().map(decode).collect::<Vec<_>>());
        Ok(Stretch { rows: rows.len(), columns: columns.collect::<Result<_>>()? })
    }

    fn decode(&self, group: &RowGroupMetadata, field: &ArrowField, rows: Range<usize>) -> PolarsResult<Vec<ArrayRef>> {
        if is_skipped(&field.dtype) {
            return Ok(Vec::new());
        }
        let mut chunks = group.columns_under_root_iter(&field.name).into_iter().flatten();
        let chunk = chunks.next().ok_or_else(|| polars_err!(ComputeError: "a row group lacks a column"))?;
        let range = chunk.byte_range();
        if range.start > range.end || range.end > self.file.length() {
            return Err(polars_err!(ComputeError: "a column lies outside the file"));
        }
        let (mut file, mut bytes) = (self.file.rewound(), vec![0; (range.end - range.start) as usize]);
        file.seek(SeekFrom::Start(range.start))?;
        file.read_exact(&mut bytes)?;

        let bytes = Cursor::new(bytes.into());
        let pages = || PageReader::new(Cursor::clone(&bytes), chunk, Vec::new(), i32::MAX as usize);
        check_pages(pages(), group.num_rows())?;
        let physical = &chunk.descriptor().descriptor.primitive_type;
        let pages = vec![BasicDecompressor::new(pages(), Vec::new())];
        let (arrays, _) =
            column_iter_to_arrays(pages, vec![physical], field.clone(), Some(Filter::Range(rows.clone())))?;
        if arrays.iter().map(|array| array.len()).sum::<usize>() != rows.len() {
            return Err(polars_err!(ComputeError: "a column is shorter than its row group"));
        }
        Ok(arrays)
    }
}

/// polars allocates by a page's count of values, and a failed allocation cannot be caught.
fn check_pages(mut pages: PageReader, rows: usize) -> PolarsResult<()> {
    pages.read_dict()?;
    let mut values = 0_usize;
    for page in pages {
        if let CompressedPage::Data(page) = page? {
            values = values.saturating_add(page.num_values());
        }
    }
    if values == rows { Ok(()) } else { Err(polars_err!(ComputeError: "a column's pages do not add up to its rows")) }
}
