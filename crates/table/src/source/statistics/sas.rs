//! SAS's `.sas7bdat`, with the value labels of a `.sas7bcat` catalogue beside it.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sas7bdat::catalog::normalize_format_name;
use sas7bdat::{CellValue, ColumnMeta, Dataset, RowIndex, RowSelection, ValueKey, ValueLabel};

use super::clock::{Clock, push_number};
use crate::cells::{Cell, Cells, Chunk, Chunks, Flaw, Times};
use crate::error::Result;
use crate::source::file::SharedFile;
use crate::source::format::{Heading, Rows, Source};
use crate::source::guard::guarded;
use crate::source::packing::check_rows;
use crate::values::{ValueLabels, number};
use crate::{Error, ErrorKind, Place, ReadOptions};

const FORMAT: &str = "SAS";

struct Sas(Arc<Dataset>);

fn error(error: sas7bdat::Error) -> Error {
    match error {
        sas7bdat::Error::Unsupported(_) => ErrorKind::unsupported(FORMAT, format!("a rare feature ({error})")),
        error => ErrorKind::damaged(FORMAT, error),
    }
}

pub(in crate::source) fn open(file: SharedFile, options: &ReadOptions) -> Result<Source> {
    options.allow_only(&["--decimal"], "a SAS file")?;
    let mut dataset = guarded(FORMAT, || {
        file.path().map_or_else(|| Dataset::from_reader(file.rewound()), Dataset::open).map_err(error)
    })?;
    check_rows(dataset.metadata().row_count, file.length())?;
    let mut heading = Heading::default();
    if let Some(catalogue) = file.path().and_then(catalogue_beside)
        && guarded(FORMAT, || dataset.attach_catalog(&catalogue).map_err(error)).is_err()
    {
        heading.notes.push(format!(
            "the catalogue {catalogue:?} cannot be read, so values have their codes and not their labels"
        ));
    }
    for column in dataset.columns() {
        heading.add_column(&column.name, column.label.as_deref().unwrap_or_default(), value_labels(&dataset, column));
    }
    Ok(Source { heading, rows: Box::new(Sas(Arc::new(dataset))) })
}

fn catalogue_beside(path: &Path) -> Option<PathBuf> {
    [path.with_extension("sas7bcat"), path.with_file_name("formats.sas7bcat")].into_iter().find(|path| path.is_file())
}

fn value_labels(dataset: &Dataset, column: &ColumnMeta) -> Option<Arc<ValueLabels>> {
    let set = dataset.metadata().label_sets.get(&normalize_format_name(column.format.as_deref()?))?;
    let labelled = |ValueLabel { key, label }: &ValueLabel| match key {
        ValueKey::Numeric(code) => Some((number::spell(*code), label.clone())),
        ValueKey::Integer(code) => Some((code.to_string(), label.clone())),
        ValueKey::String(code) => Some((code.clone(), label.clone())),
        ValueKey::Tagged(_) => None,
    };
    Some(Arc::new(set.labels.iter().filter_map(labelled).collect()))
}

impl Rows for Sas {
    fn chunks(&self, columns: &[usize], _: Times) -> Result<Chunks> {
        let (dataset, step, width) = (self.0.clone(), Chunk::capacity(columns.len()), columns.len());
        let projection = columns.iter().fold(dataset.projection(), |projection, &column| projection.column_idx(column));
        let (projection, mut passed) = (projection.build().map_err(error)?, 0);
        let clocks = Vec::from_iter(
            columns.iter().map(|&column| dataset.columns()[column].format.as_deref().and_then(Clock::of_sas)),
        );
        let starts = (0..dataset.metadata().row_count).step_by(step);
        let mut read = move |start: u64| {
            let (mut chunk, end) = (Chunk::new(width), dataset.metadata().row_count.min(start + step as u64));
            let scan = dataset
                .scan()
                .with_projection(&projection)
                .select(RowSelection::Range { start: RowIndex(start), end: RowIndex(end) });
            let visited = scan.visit_rows(|row| {
                row.iter()
                    .zip(&clocks)
                    .zip(&mut chunk.columns)
                    .for_each(|((value, &clock), cells)| push(value, clock, cells));
                chunk.end_row(Place::Row(passed));
                passed += 1;
                Ok(ControlFlow::Continue(()))
            });
            visited.map_err(error)?;
            let metadata = dataset.metadata();
            if end == metadata.row_count && (passed as u64) < end.saturating_sub(metadata.deleted_row_count) {
                return Err(ErrorKind::damaged(FORMAT, format!("it holds {passed} of its {end} rows")));
            }
            Ok(chunk)
        };
        Ok(Box::new(starts.map(move |start| guarded(FORMAT, || read(start)))))
    }
}

/// A date with a fraction comes as a plain number, so it needs its column's `clock`.
fn push(value: &CellValue, clock: Option<Clock>, cells: &mut Cells) {
    match *value {
        CellValue::Null => cells.push(Cell::Empty),
        CellValue::Int32(integer) => cells.push(Cell::Integer(integer.into())),
        CellValue::Int64(integer) => cells.push(Cell::Integer(integer)),
        CellValue::Float64(number) => push_number(number, clock, cells),
        CellValue::Str(text) => cells.push(Cell::Text(text)),
        CellValue::Bytes(_) => cells.push(Cell::Flawed(Flaw::Type)),
        CellValue::Date(date) => push_number(date.days_since_sas_epoch.into(), Some(Clock::DAYS_FROM_1960), cells),
        CellValue::DateTime(moment) => {
            push_number(moment.seconds_since_sas_epoch as f64, Some(Clock::SECONDS_FROM_1960), cells)
        }
        CellValue::Time(time) => cells.push(Cell::Integer(time.seconds_since_midnight.into())),
    }
}
