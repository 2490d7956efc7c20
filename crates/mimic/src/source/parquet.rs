//! Streams a Parquet file, whatever types its converter chose for the columns.

use std::fs::File;
use std::path::Path;

use benefair_table::{ReadOptions, Table};
use polars::prelude::{DataType, ParquetReader, PolarsResult, SerReader, Series, TimeUnit};
use polars_arrow::array::{Float64Array, Int32Array, Int64Array, StaticArray, Utf8ViewArray};

use super::row::{Cell, Cells, Header, Row};
use crate::Error;

pub(super) fn column_names(path: &Path) -> Result<Vec<String>, Error> {
    Ok(Table::open(path, &ReadOptions::default())?.names().to_vec())
}

/// Visits every row, and after each row group reports the share of the rows that have been read.
pub(super) fn scan(
    header: &Header,
    mut report: impl FnMut(f64),
    mut visit: impl FnMut(&Row) -> Result<(), Error>,
) -> Result<(), Error> {
    let table = Table::open(&header.path, &ReadOptions::default())?;
    let total = File::open(&header.path).ok().and_then(|file| ParquetReader::new(file).num_rows().ok());
    let wanted = table.names().iter().enumerate().filter(|(position, _)| header.uses(*position));
    let (positions, names): (Vec<usize>, Vec<&str>) = wanted.map(|(position, name)| (position, name.as_str())).unzip();
    let mut number = 0;
    for frame in table.frames(&names)? {
        let frame = frame?;
        let mut arrays: Vec<Option<Array>> = table.names().iter().map(|_| None).collect();
        for (&position, column) in positions.iter().zip(frame.columns()) {
            let array = Array::new(column.as_materialized_series()).map_err(|_| Error::ColumnType {
                path: header.path.clone(),
                column: column.name().to_string(),
                found: column.dtype().to_string(),
            })?;
            arrays[position] = Some(array);
        }
        for index in 0..frame.height() {
            number += 1;
            visit(&Row { header, number, cells: &Cursor { arrays: &arrays, index } })?;
        }
        report(total.map_or(0.0, |total| number as f64 / total.max(1) as f64));
    }
    Ok(())
}

enum Array {
    /// The usual type of an id, kept as it is because casting is slow.
    Narrow(Int32Array),
    Integers(Int64Array),
    Floats(Float64Array),
    Times {
        ticks: Int64Array,
        per_second: i64,
    },
    Text(Utf8ViewArray),
}

impl Array {
    fn new(series: &Series) -> PolarsResult<Array> {
        let integers = || -> PolarsResult<_> {
            Ok(series.to_physical_repr().cast(&DataType::Int64)?.i64()?.rechunk().downcast_as_array().clone())
        };
        Ok(match series.dtype() {
            DataType::Int32 => Array::Narrow(series.i32()?.rechunk().downcast_as_array().clone()),
            DataType::Datetime(unit, _) => {
                let per_second = match unit {
                    TimeUnit::Milliseconds => 1_000,
                    TimeUnit::Microseconds => 1_000_000,
                    TimeUnit::Nanoseconds => 1_000_000_000,
                };
                Array::Times { ticks: integers()?, per_second }
            }
            other if other.is_integer() => Array::Integers(integers()?),
            other if other.is_float() || other.is_decimal() => {
                Array::Floats(series.cast(&DataType::Float64)?.f64()?.rechunk().downcast_as_array().clone())
            }
            _ => Array::Text(series.cast(&DataType::String)?.str()?.rechunk().downcast_as_array().clone()),
        })
    }

    fn get(&self, index: usize) -> Option<Cell<'_>> {
        match self {
            Array::Narrow(array) => array.get(index).map(|integer| Cell::Integer(integer.into())),
            Array::Integers(array) => array.get(index).map(Cell::Integer),
            Array::Floats(array) => array.get(index).map(Cell::Float),
            Array::Times { ticks, per_second } => ticks.get(index).map(|tick| Cell::Time(tick.div_euclid(*per_second))),
            Array::Text(array) => array.get(index).map(|text| Cell::Text(text.as_bytes())),
        }
    }
}

struct Cursor<'a> {
    /// By position in the file; none for a column that is not needed.
    arrays: &'a [Option<Array>],
    index: usize,
}

impl Cells for Cursor<'_> {
    fn cell(&self, position: usize) -> Cell<'_> {
        self.arrays.get(position).and_then(|array| array.as_ref()?.get(self.index)).unwrap_or(Cell::MISSING)
    }
}
