//! Parquet, Arrow IPC and `DataFrame`s: the formats that come as Arrow arrays.

use std::fmt;
use std::io::BufReader;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use polars::prelude::{ArrayRef, ArrowField, CompatLevel, DataFrame, PolarsError, PolarsResult, Series, polars_err};
use polars_arrow::io::ipc::read as ipc;
use polars_arrow::record_batch::RecordBatch;

use super::arrow::{is_skipped, pusher};
use super::file::SharedFile;
use super::guard::guarded;
use super::ipc_claims::{self, FORMAT as IPC};
use super::parquet_frames::{self as parquet, Parquet};
use super::stretch::{Stretch, Stretches};
use crate::cells::{Cell, Cells, Chunk, Chunks, Flaw, Times};
use crate::error::Result;
use crate::{ErrorKind, Place, ReadOptions};

#[derive(Clone)]
pub(crate) struct Columnar {
    fields: Vec<ArrowField>,
    store: Store,
}

#[derive(Clone)]
enum Store {
    Parquet(Arc<Parquet>),
    Ipc { file: Arc<SharedFile>, stream: bool },
    Frame(DataFrame),
    Arrays { rows: usize, columns: Vec<Vec<ArrayRef>> },
}

impl Columnar {
    fn new(fields: Vec<ArrowField>, store: Store) -> Columnar {
        Columnar { fields, store }
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.fields.iter().map(|field| field.name.to_string()).collect()
    }

    pub(super) fn parquet(file: SharedFile) -> Result<Columnar> {
        let parquet = Parquet::open(file)?;
        Ok(Columnar::new(parquet.fields.clone(), Store::Parquet(Arc::new(parquet))))
    }

    pub(super) fn ipc(file: SharedFile, stream: bool, options: &ReadOptions) -> Result<Columnar> {
        options.allow_only(&["--decimal"], "an Arrow IPC file")?;
        guarded(IPC, || ipc_claims::check(&file, stream))?;
        let (fields, _) = checked(IPC, || open_ipc(&file, stream, None))?;
        Ok(Columnar::new(fields, Store::Ipc { file: Arc::new(file), stream }))
    }

    pub(crate) fn from_frame(frame: &DataFrame, options: &ReadOptions) -> Result<Columnar> {
        options.allow_only(&["--decimal"], "a DataFrame")?;
        let fields = frame.columns().iter().map(|column| column.field().to_arrow(CompatLevel::newest()));
        Ok(Columnar::new(fields.collect(), Store::Frame(frame.clone())))
    }

    /// Columns that are short, or have no arrays, are unreadable from there on.
    pub(super) fn from_arrays(rows: usize, columns: Vec<Vec<ArrayRef>>) -> Columnar {
        Columnar::new(Vec::new(), Store::Arrays { rows, columns })
    }

    fn format(&self) -> &'static str {
        if matches!(self.store, Store::Parquet(_)) { parquet::FORMAT } else { IPC }
    }

    fn stretches(&self, columns: &[usize]) -> Result<Stretches> {
        match &self.store {
            Store::Parquet(parquet) => Ok(parquet.clone().stretches(columns.to_vec())),
            Store::Ipc { file, stream } => {
                let mut sorted = columns.to_vec();
                sorted.retain(|&column| !is_skipped(&self.fields[column].dtype));
                sorted.sort_unstable();
                let order: Vec<Option<usize>> =
                    columns.iter().map(|column| sorted.binary_search(column).ok()).collect();
                let (_, mut batches) = checked(IPC, || open_ipc(file, *stream, Some(sorted)))?;
                let mut next = move || {
                    let stretch = |batch: RecordBatch| Stretch {
                        rows: batch.height(),
                        columns: order
                            .iter()
                            .map(|at| at.iter().map(|&at| batch.arrays()[at].clone()).collect())
                            .collect(),
                    };
                    Ok(batches.next().transpose()?.map(stretch))
                };
                Ok(Box::new(std::iter::from_fn(move || checked(IPC, &mut next).transpose())))
            }
            Store::Frame(frame) => {
                let arrays = |&column: &usize| {
                    let series = frame.columns()[column].as_materialized_series();
                    (0..series.n_chunks()).map(|chunk| series.to_arrow(chunk, CompatLevel::newest())).collect()
                };
                let stretch = Stretch { rows: frame.height(), columns: columns.iter().map(arrays).collect() };
                Ok(Box::new(std::iter::once(Ok(stretch))))
            }
            Store::Arrays { rows, columns: all } => {
                let stretch = Stretch { rows: *rows, columns: columns.iter().map(|&at| all[at].clone()).collect() };
                Ok(Box::new(std::iter::once(Ok(stretch))))
            }
        }
    }

    pub(super) fn cells(&self, columns: &[usize], times: Times) -> Result<Chunks> {
        let (capacity, format, mut next_row) = (Chunk::capacity(columns.len()), self.format(), 0);
        let split = move |stretch: Result<Stretch>| -> Chunks {
            let stretch = match stretch {
                Ok(stretch) => stretch,
                Err(error) => return Box::new(std::iter::once(Err(error))),
            };
            let first_row = next_row;
            next_row += stretch.rows;
            Box::new((0..stretch.rows).step_by(capacity).map(move |start| {
                let rows = start..stretch.rows.min(start + capacity);
                let columns =
                    guarded(format, || Ok(stretch.columns.iter().map(|arrays| cells(arrays, &rows, times)).collect()))?;
                let mut chunk = Chunk { rows: rows.len(), columns, ..Chunk::default() };
                chunk.places.push(0, Place::Row(first_row + start));
                Ok(chunk)
            }))
        };
        Ok(Box::new(self.stretches(columns)?.flat_map(split)))
    }

    pub(crate) fn frames(&self, columns: &[usize], names: &[&str], path: Option<PathBuf>) -> Result<Frames> {
        if columns.iter().any(|&column| column >= self.fields.len()) {
            return Err(ErrorKind::unsupported(self.format(), "an index that pandas keeps outside the columns"));
        }
        let renamed =
            |(&column, name): (&usize, &&str)| ArrowField { name: (*name).into(), ..self.fields[column].clone() };
        let fields: Vec<ArrowField> = columns.iter().zip(names).map(renamed).collect();
        if let Some(field) = fields.iter().find(|field| is_skipped(&field.dtype)) {
            return Err(ErrorKind::column(
                &field.name,
                "holds lists, records or very wide decimals; convert it to plain values",
            ));
        }
        Ok(Frames { stretches: Some(self.stretches(columns)?), fields, format: self.format(), path })
    }
}

fn checked<T>(format: &'static str, job: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    let refusal = |error: PolarsError| match error.to_string().contains("delta dictionary") {
        true => ErrorKind::unsupported(format, "delta dictionaries"),
        false => ErrorKind::damaged(format, error),
    };
    guarded(format, || job().map_err(refusal))
}

type RecordBatches = Box<dyn Iterator<Item = PolarsResult<RecordBatch>> + Send>;

fn open_ipc(
    file: &SharedFile,
    stream: bool,
    columns: Option<Vec<usize>>,
) -> PolarsResult<(Vec<ArrowField>, RecordBatches)> {
    let mut reader = BufReader::new(file.rewound());
    if !stream {
        let metadata = ipc::read_file_metadata(&mut reader)?;

        let fields = metadata.schema.iter_values().cloned().collect();
        return Ok((fields, Box::new(ipc::FileReader::new(reader, metadata, columns, None))));
    }
    let metadata = ipc::read_stream_metadata(&mut reader)?;
    let fields = metadata.schema.iter_values().cloned().collect();
    let batches = ipc::StreamReader::new(reader, metadata, columns).map(|state| match state? {
        ipc::StreamState::Some(batch) => Ok(batch),
        ipc::StreamState::Waiting => Err(polars_err!(ComputeError: "the stream has no end marker")),
    });
    Ok((fields, Box::new(batches)))
}

fn cells(arrays: &[ArrayRef], rows: &Range<usize>, times: Times) -> Cells {
    let (mut cells, mut offset) = (Cells::default(), 0);
    for array in arrays {
        let wanted = rows.start.saturating_sub(offset)..rows.end.saturating_sub(offset).min(array.len());
        if !wanted.is_empty() {
            let push = pusher(array.as_ref(), times);
            wanted.for_each(|index| push(index, &mut cells));
        }
        offset += array.len();
    }
    (offset.max(rows.start)..rows.end).for_each(|_| cells.push(Cell::Flawed(Flaw::Type)));
    cells
}

/// An iterator over a file's rows as `DataFrame`s, which ends at the first error. See [`Table::frames`](crate::Table::frames).
pub struct Frames {
    stretches: Option<Stretches>,
    fields: Vec<ArrowField>,
    format: &'static str,
    path: Option<PathBuf>,
}

impl Iterator for Frames {
    type Item = Result<DataFrame>;

    fn next(&mut self) -> Option<Result<DataFrame>> {
        let frame = self.stretches.as_mut()?.next()?.and_then(|stretch| {
            let columns =
                self.fields.iter().zip(stretch.columns).map(|column| Series::try_from(column).map(Into::into));
            checked(self.format, || DataFrame::new(stretch.rows, columns.collect::<PolarsResult<_>>()?))
        });
        if frame.is_err() {
            self.stretches = None;
        }
        Some(frame.map_err(|error| error.in_file(self.path.as_deref())))
    }
}

impl fmt::Debug for Frames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frames").field("path", &self.path).finish_non_exhaustive()
    }
}
