//! From one column of one row group to cells.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{DataType, Int96};
use parquet::errors::Result;
use parquet::schema::types::ColumnDescriptor;

use crate::cells::{Cell, Cells, Flaw, Times};
use crate::source::typed::{SECONDS_IN_A_DAY, as_text, push_decimal, push_moment, push_uuid};

/// Adds up to so many further cells, and tells how many there were.
pub(super) type Decoder = Box<dyn FnMut(usize, &mut Cells) -> Result<usize> + Send>;

/// What a column's stored integers or bytes stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: u32 },
    Days,
    Ticks { per_second: i64, times: Times },
    Half,
    Unusable,
}

impl Meaning {
    fn of(column: &ColumnDescriptor, times: Times) -> Meaning {
        let ticks = |per_second| Meaning::Ticks { per_second, times };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) => match stamp.unit {
                TimeUnit::MILLIS => ticks(1_000),
                TimeUnit::MICROS => ticks(1_000_000),
                TimeUnit::NANOS => ticks(1_000_000_000),
            },
            (_, ConvertedType::TIMESTAMP_MILLIS) => ticks(1_000),
            (_, ConvertedType::TIMESTAMP_MICROS) => ticks(1_000_000),
            (_, ConvertedType::DATE) => Meaning::Days,
            (_, ConvertedType::DECIMAL) => Meaning::Decimal { scale: column.type_scale().unsigned_abs() },
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Meaning::Unsigned,
            (Some(LogicalType::Float16), _) => Meaning::Half,
            (Some(LogicalType::Time(_) | LogicalType::Geometry(_) | LogicalType::Geography(_)), _)
            | (_, ConvertedType::TIME_MILLIS | ConvertedType::TIME_MICROS | ConvertedType::INTERVAL) => {
                Meaning::Unusable
            }
            _ => Meaning::Plain,
        }
    }

    /// `unsigned` is the same bits read without a sign.
    fn push_integer(self, value: i64, unsigned: u64, cells: &mut Cells) {
        match self {
            Meaning::Plain => cells.push(Cell::Integer(value)),
            Meaning::Unsigned => push_decimal(unsigned.into(), 0, cells),
            Meaning::Decimal { scale } => push_decimal(value.into(), scale, cells),
            Meaning::Days => push_moment(value.saturating_mul(SECONDS_IN_A_DAY), cells),
            Meaning::Ticks { per_second, times: Times::AsText } => push_moment(value.div_euclid(per_second), cells),
            Meaning::Ticks { per_second, .. } => cells.push(Cell::Time(value.div_euclid(per_second))),
            Meaning::Half | Meaning::Unusable => cells.push(Cell::Flawed(Flaw::Type)),
        }
    }

    fn push_bytes(self, bytes: &[u8], cells: &mut Cells) {
        match (self, bytes) {
            (Meaning::Plain, _) => cells.push(as_text(bytes)),
            (Meaning::Half, &[low, high]) => cells.push(Cell::Number(half::f16::from_le_bytes([low, high]).into())),
            (Meaning::Decimal { scale }, _) if let Some(units) = big_endian(bytes) => push_decimal(units, scale, cells),
            _ => cells.push(Cell::Flawed(Flaw::Type)),
        }
    }
}

/// None if it does not fit.
fn big_endian(bytes: &[u8]) -> Option<i128> {
    let (&first, rest) = bytes.split_first()?;
    rest.iter()
        .try_fold(i128::from(first.cast_signed()), |units, &byte| units.checked_mul(256)?.checked_add(byte.into()))
}

pub(super) fn decoder(reader: ColumnReader, column: &ColumnDescriptor, times: Times) -> Decoder {
    let (meaning, present) = (Meaning::of(column, times), column.max_def_level());
    match reader {
        ColumnReader::BoolColumnReader(reader) => {
            each(reader, present, |&truth, cells| cells.push(Cell::Text(if truth { "true" } else { "false" })))
        }
        ColumnReader::Int32ColumnReader(reader) => each(reader, present, move |&value, cells| {
            meaning.push_integer(value.into(), value.cast_unsigned().into(), cells)
        }),
        ColumnReader::Int64ColumnReader(reader) => {
            each(reader, present, move |&value, cells| meaning.push_integer(value, value.cast_unsigned(), cells))
        }
        // Spark's and Impala's timestamps.
        ColumnReader::Int96ColumnReader(reader) => each(reader, present, move |stamp: &Int96, cells| {
            Meaning::Ticks { per_second: 1, times }.push_integer(stamp.to_seconds(), 0, cells);
        }),
        ColumnReader::FloatColumnReader(reader) => {
            each(reader, present, |&value, cells| cells.push(Cell::Number(value.into())))
        }
        ColumnReader::DoubleColumnReader(reader) => {
            each(reader, present, |&value, cells| cells.push(Cell::Number(value)))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            each(reader, present, move |bytes, cells| meaning.push_bytes(bytes.data(), cells))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            each(reader, present, move |bytes, cells| match (meaning, bytes.data().try_into()) {
                (Meaning::Plain, Ok(uuid)) => push_uuid(uuid, cells),
                _ => meaning.push_bytes(bytes.data(), cells),
            })
        }
    }
}

/// A cell has a value if its level is `present`. A column that cannot be null stores no levels.
fn each<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    present: i16,
    push: impl Fn(&T::T, &mut Cells) + Send + 'static,
) -> Decoder {
    Box::new(move |most, cells| {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(most, Some(&mut levels), None, &mut values)?;
        levels.resize(rows, present);
        let mut values = values.iter();
        for level in levels {
            match (level == present).then(|| values.next()).flatten() {
                Some(value) => push(value, cells),
                None => cells.push(Cell::Empty),
            }
        }
        Ok(rows)
    })
}
