use std::borrow::Cow;
use std::fmt::{self, Write as _};
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};

use benefair_cohort::{Covariate, Kind};
use polars::io::parquet::write::{BatchedWriter, KeyValueMetadata};
use polars::prelude::{
    DataFrame, DataType, ParquetCompression, ParquetWriter, PolarsResult, Series, StatisticsOptions,
};
use polars_arrow::array::{Array, MutableBinaryViewArray, PrimitiveArray};
use serde::{Deserialize, Serialize};

use crate::error::{Result, quoted};
use crate::values::number;
use crate::{Decimal, Error, ErrorKind, Ids};

const ROW_GROUP: usize = 1 << 18;

/// The format of a written table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Parquet, compressed with Snappy.
    #[default]
    Parquet,
    /// Comma-separated UTF-8.
    Csv,
}

impl Format {
    /// The usual file extension, without its dot.
    pub fn extension(self) -> &'static str {
        ["parquet", "csv"][self as usize]
    }

    /// The format that a path's extension names, if any.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Format> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Format> {
        let found =
            [Format::Parquet, Format::Csv].into_iter().find(|format| format.extension().eq_ignore_ascii_case(text));
        found.ok_or_else(|| ErrorKind::setting("--format", format!("must be parquet or csv, not {}", quoted(text))))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.extension())
    }
}

/// One column of a batch to write.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Values<'a> {
    /// Numbers, with NaN for missing.
    Numbers(&'a [f64]),
    /// Integers.
    Integers(&'a [i64]),
    /// Integers, some of them missing.
    OptionalIntegers(&'a [Option<i64>]),
    /// Row numbers, written as integers.
    Rows(&'a [usize]),
    /// Written as the integers 0 and 1.
    Flags(&'a [bool]),
    /// Text, with the empty string for missing.
    Text(&'a [&'a str]),
    /// Ids, as integers or text as they came.
    Ids(&'a Ids),
    /// A covariate's numbers, or the names of its levels.
    Covariate(&'a Covariate),
}

/// A column as one of the three types written. `None` is a missing value.
pub(super) enum Typed<'a> {
    Numbers(Box<dyn Fn(usize) -> Option<f64> + 'a>),
    Integers(Box<dyn Fn(usize) -> Option<i64> + 'a>),
    Text(Box<dyn Fn(usize) -> Option<Cow<'a, str>> + 'a>),
}

impl<'a> Values<'a> {
    /// The column's length and its cells.
    pub(super) fn typed(self) -> (usize, Typed<'a>) {
        match self {
            Values::Numbers(all) => (all.len(), Typed::Numbers(Box::new(|row| Some(all[row]).filter(|x| !x.is_nan())))),
            Values::Integers(all) => (all.len(), Typed::Integers(Box::new(|row| Some(all[row])))),
            Values::OptionalIntegers(all) => (all.len(), Typed::Integers(Box::new(|row| all[row]))),
            Values::Rows(all) => (all.len(), Typed::Integers(Box::new(|row| Some(all[row] as i64)))),
            Values::Flags(all) => (all.len(), Typed::Integers(Box::new(|row| Some(all[row].into())))),
            Values::Text(all) => {
                (all.len(), Typed::Text(Box::new(|row| (!all[row].is_empty()).then(|| all[row].into()))))
            }
            Values::Ids(ids) => match ids.integers() {
                Some(all) => Values::Integers(all).typed(),
                None => (ids.len(), Typed::Text(Box::new(|row| Some(ids.text(row))))),
            },
            Values::Covariate(covariate) => match (covariate.kind(), covariate.values()) {
                (Kind::Categorical(levels), codes) => {
                    let level =
                        |row: usize| (!codes[row].is_nan()).then(|| levels[codes[row] as usize].as_str().into());
                    (codes.len(), Typed::Text(Box::new(level)))
                }
                (_, numbers) => Values::Numbers(numbers).typed(),
            },
        }
    }
}

impl Typed<'_> {
    fn data_type(&self) -> DataType {
        match self {
            Typed::Numbers(_) => DataType::Float64,
            Typed::Integers(_) => DataType::Int64,
            Typed::Text(_) => DataType::String,
        }
    }

    fn array(&self, rows: Range<usize>) -> Box<dyn Array> {
        match self {
            Typed::Numbers(get) => rows.map(get).collect::<PrimitiveArray<f64>>().boxed(),
            Typed::Integers(get) => rows.map(get).collect::<PrimitiveArray<i64>>().boxed(),
            Typed::Text(get) => {
                let mut array = MutableBinaryViewArray::<str>::with_capacity(rows.len());
                rows.for_each(|row| array.push(get(row).as_deref()));
                array.freeze().boxed()
            }
        }
    }

    fn spell(&self, row: usize, cell: &mut String) -> fmt::Result {
        match self {
            Typed::Numbers(get) => get(row).map_or(Ok(()), |value| cell.write_str(&number::spell(value))),
            Typed::Integers(get) => get(row).map_or(Ok(()), |value| write!(cell, "{value}")),
            Typed::Text(get) => get(row).map_or(Ok(()), |text| cell.write_str(&without_formula(&text))),
        }
    }
}

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
fn without_formula(text: &str) -> Cow<'_, str> {
    let start = text.trim_start().chars().next().map(crate::values::number::narrow);
    let formula = matches!(start, Some('=' | '+' | '-' | '@')) || text.starts_with(['\t', '\r', '\n']);
    if formula && number::parse(text, Decimal::Point).is_none() { format!("'{text}").into() } else { text.into() }
}

/// Writes a table batch by batch. The bytes depend only on the batches, never on the number of threads.
///
/// ```
/// use benefair_table::{Format, TableWriter, Values};
///
/// let mut writer = TableWriter::new(Vec::new(), Format::Csv);
/// writer.write(&[("row", Values::Rows(&[0, 1])), ("benefit", Values::Numbers(&[-0.5, f64::NAN]))])?;
/// assert_eq!(writer.finish()?, b"row,benefit\n0,-0.5\n1,\n");
/// # Ok::<(), benefair_table::Error>(())
/// ```
pub struct TableWriter<W: Write> {
    out: W,
    format: Format,
    /// The names and types of the first batch.
    header: Option<Vec<(String, DataType)>>,
    parquet: Option<BatchedWriter<Pending>>,
    pending: Pending,
    run: Option<String>,
}

/// Bytes on their way to the caller's writer, which polars would otherwise keep and whose errors it would reword.
#[derive(Clone, Default)]
struct Pending(Arc<Mutex<Vec<u8>>>);

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<W: Write> TableWriter<W> {
    /// A writer that has written nothing yet.
    pub fn new(out: W, format: Format) -> TableWriter<W> {
        TableWriter { out, format, header: None, parquet: None, pending: Pending::default(), run: None }
    }

    /// Names the run that the table is of, in Parquet's metadata. CSV has no room for it.
    #[doc(hidden)]
    pub fn of_run(self, run: Option<&str>) -> TableWriter<W> {
        TableWriter { run: run.map(str::to_owned), ..self }
    }

    /// Writes named columns of equal length, which may be zero. Every batch has the names and types of the first.
    pub fn write(&mut self, columns: &[(&str, Values<'_>)]) -> Result<()> {
        let names: Vec<&str> = columns.iter().map(|(name, _)| *name).collect();
        let (lengths, typed): (Vec<usize>, Vec<Typed>) = columns.iter().map(|(_, values)| values.typed()).unzip();
        let rows = *lengths.first().ok_or_else(|| failure("it has no columns"))?;
        if let Some(at) = (0..names.len()).find(|&at| names[..at].contains(&names[at])) {
            return Err(failure(format!("two columns would be named {}; rename the input's", quoted(names[at]))));
        }
        if let Some(at) = lengths.iter().position(|&length| length != rows) {
            return Err(failure(format!("column {} has {} values for {rows} rows", quoted(names[at]), lengths[at])));
        }
        let header: Vec<_> =
            names.iter().zip(&typed).map(|(name, column)| (name.to_string(), column.data_type())).collect();
        let mut first = self.header.is_none();
        if *self.header.get_or_insert_with(|| header.clone()) != header {
            return Err(failure("a batch's columns differ from the first batch's"));
        }
        for start in (0..rows.max(1)).step_by(ROW_GROUP) {
            let rows = start..rows.min(start + ROW_GROUP);
            match self.format {
                Format::Parquet => self.encode_parquet(&names, &typed, rows).map_err(failure)?,
                Format::Csv => self.encode_csv(first.then_some(&names[..]), &typed, rows).map_err(failure)?,
            }
            first = false;
            self.drain()?;
        }
        Ok(())
    }

    /// Completes the table, flushes the writer and hands it back. At least one batch must have been written.
    pub fn finish(mut self) -> Result<W> {
        if self.header.is_none() {
            return Err(failure("it has no columns"));
        }
        self.parquet.take().map(|parquet| parquet.finish()).transpose().map_err(failure)?;
        self.drain()?;
        self.out.flush().map_err(ErrorKind::Write)?;
        Ok(self.out)
    }

    fn encode_parquet(&mut self, names: &[&str], columns: &[Typed], rows: Range<usize>) -> PolarsResult<()> {
        let series = |(name, column): (&&str, &Typed)| Series::from_arrow((*name).into(), column.array(rows.clone()));
        let columns =
            names.iter().zip(columns).map(|column| series(column).map(Into::into)).collect::<PolarsResult<_>>()?;
        let frame = DataFrame::new(rows.len(), columns)?;
        let named = |run: String| KeyValueMetadata::from_static(vec![("benefair_run".to_owned(), run)]);
        let writer = match self.parquet.take() {
            Some(writer) => writer,
            None => ParquetWriter::new(self.pending.clone())
                .with_compression(ParquetCompression::Snappy)
                .with_statistics(StatisticsOptions::empty())
                .with_key_value_metadata(self.run.clone().map(named))
                .set_parallel(false)
                .batched(frame.schema())?,
        };
        self.parquet.insert(writer).write_batch(&frame)
    }

    fn encode_csv(&mut self, header: Option<&[&str]>, columns: &[Typed], rows: Range<usize>) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(&mut self.pending);
        if let Some(names) = header {
            writer.write_record(names.iter().map(|name| without_formula(name).into_owned()))?;
        }
        let mut cell = String::new();
        for row in rows {
            for column in columns {
                cell.clear();
                column.spell(row, &mut cell).map_err(io::Error::other)?;
                writer.write_field(&cell)?;
            }
            writer.write_record(None::<&[u8]>)?;
        }
        writer.flush()
    }

    fn drain(&mut self) -> Result<()> {
        let bytes = std::mem::take(&mut *self.pending.0.lock().unwrap_or_else(PoisonError::into_inner));
        Ok(self.out.write_all(&bytes).map_err(ErrorKind::Write)?)
    }
}

impl<W: Write> fmt::Debug for TableWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableWriter")
            .field("format", &self.format)
            .field("header", &self.header)
            .finish_non_exhaustive()
    }
}

fn failure(problem: impl fmt::Display) -> Error {
    ErrorKind::Output(problem.to_string()).into()
}
