//! From Arrow arrays to cells.

use polars_arrow::array::{
    Array, BinaryArray, BinaryViewArray, BooleanArray, DictionaryArray, DictionaryKey, FixedSizeBinaryArray,
    PrimitiveArray, Utf8Array, Utf8ViewArray,
};
use polars_arrow::datatypes::{ArrowDataType as Type, IntegerType, TimeUnit};
use polars_arrow::types::NativeType;

use super::typed::{SECONDS_IN_A_DAY, as_text, push_decimal, push_moment, push_uuid};
use crate::cells::{Cell, Cells, Flaw, Times};

/// Adds the cell at one index of an array.
pub(super) type Push<'a> = Box<dyn Fn(usize, &mut Cells) + 'a>;

/// Lists, records and very wide decimals can have no role, and polars fails on some, so they are never decoded.
pub(super) fn is_skipped(dtype: &Type) -> bool {
    match dtype.to_storage() {
        Type::List(_) | Type::LargeList(_) | Type::FixedSizeList(..) | Type::Struct(_) | Type::Map(..) => true,
        Type::Union(_) | Type::Decimal256(..) => true,
        Type::Decimal(precision, _) => *precision > 38,
        _ => false,
    }
}

pub(super) fn pusher(array: &dyn Array, times: Times) -> Push<'_> {
    let seconds = (times == Times::AsSeconds).then(|| seconds(array)).flatten();
    seconds.or_else(|| typed_pusher(array)).unwrap_or_else(|| {
        Box::new(|index, cells| cells.push(if array.is_null(index) { Cell::Empty } else { Cell::Flawed(Flaw::Type) }))
    })
}

fn typed_pusher(array: &dyn Array) -> Option<Push<'_>> {
    match *array.dtype().to_storage() {
        Type::Null => Some(Box::new(|_, cells| cells.push(Cell::Empty))),
        Type::Boolean => each(array, |array: &BooleanArray, index, cells| {
            cells.push(Cell::Text(if array.value(index) { "true" } else { "false" }));
        }),
        Type::Int8 => decimals::<i8>(array, 0),
        Type::Int16 => decimals::<i16>(array, 0),
        Type::Int32 => decimals::<i32>(array, 0),
        Type::Int64 => decimals::<i64>(array, 0),
        Type::Int128 => decimals::<i128>(array, 0),
        Type::UInt8 => decimals::<u8>(array, 0),
        Type::UInt16 => decimals::<u16>(array, 0),
        Type::UInt32 => decimals::<u32>(array, 0),
        Type::UInt64 => decimals::<u64>(array, 0),
        Type::Decimal(_, scale) => decimals::<i128>(array, scale),
        Type::Decimal32(_, scale) => decimals::<i32>(array, scale),
        Type::Decimal64(_, scale) => decimals::<i64>(array, scale),
        Type::Float16 => floats::<polars::prelude::pf16>(array),
        Type::Float32 => floats::<f32>(array),
        Type::Float64 => floats::<f64>(array),
        Type::Utf8View => each(array, |array: &Utf8ViewArray, index, cells| cells.push(Cell::Text(array.value(index)))),
        Type::Utf8 => each(array, |array: &Utf8Array<i32>, index, cells| cells.push(Cell::Text(array.value(index)))),
        Type::LargeUtf8 => {
            each(array, |array: &Utf8Array<i64>, index, cells| cells.push(Cell::Text(array.value(index))))
        }
        Type::BinaryView => {
            each(array, |array: &BinaryViewArray, index, cells| cells.push(as_text(array.value(index))))
        }
        Type::Binary => each(array, |array: &BinaryArray<i32>, index, cells| cells.push(as_text(array.value(index)))),
        Type::LargeBinary => {
            each(array, |array: &BinaryArray<i64>, index, cells| cells.push(as_text(array.value(index))))
        }
        Type::FixedSizeBinary(16) => each(array, |array: &FixedSizeBinaryArray, index, cells| {
            push_uuid(array.value(index).try_into().unwrap_or(&[0; 16]), cells);
        }),
        Type::Date32 => moments::<i32>(array, SECONDS_IN_A_DAY, 1),
        Type::Date64 => moments::<i64>(array, 1, 1_000),
        Type::Timestamp(unit, _) => moments::<i64>(array, 1, ticks_per_second(unit)),
        Type::Dictionary(key, ..) => match key {
            IntegerType::Int8 => dictionary::<i8>(array),
            IntegerType::Int16 => dictionary::<i16>(array),
            IntegerType::Int32 => dictionary::<i32>(array),
            IntegerType::Int64 => dictionary::<i64>(array),
            IntegerType::UInt8 => dictionary::<u8>(array),
            IntegerType::UInt16 => dictionary::<u16>(array),
            IntegerType::UInt32 => dictionary::<u32>(array),
            IntegerType::UInt64 => dictionary::<u64>(array),
            _ => None,
        },
        _ => None,
    }
}

/// Calls `push` for the cells that are not null.
fn each<'a, A: Array>(array: &'a dyn Array, push: impl Fn(&A, usize, &mut Cells) + 'a) -> Option<Push<'a>> {
    let (typed, validity) = (array.as_any().downcast_ref::<A>()?, array.validity());
    Some(Box::new(move |index, cells| match validity {
        Some(validity) if !validity.get_bit(index) => cells.push(Cell::Empty),
        _ => push(typed, index, cells),
    }))
}

fn floats<T: NativeType + Into<f64>>(array: &dyn Array) -> Option<Push<'_>> {
    each(array, |array: &PrimitiveArray<T>, index, cells| cells.push(Cell::Number(array.value(index).into())))
}

fn decimals<T: NativeType + Into<i128>>(array: &dyn Array, scale: usize) -> Option<Push<'_>> {
    let scale = u32::try_from(scale).ok()?;
    each(array, move |array: &PrimitiveArray<T>, index, cells| push_decimal(array.value(index).into(), scale, cells))
}

fn seconds(array: &dyn Array) -> Option<Push<'_>> {
    let Type::Timestamp(unit, _) = *array.dtype().to_storage() else { return None };
    each(array, move |array: &PrimitiveArray<i64>, index, cells| {
        cells.push(Cell::Time(array.value(index).div_euclid(ticks_per_second(unit))));
    })
}

fn ticks_per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

/// Dates and times in UTC. `ticks` of the array's unit make `seconds` seconds.
fn moments<T: NativeType + Into<i64>>(array: &dyn Array, seconds: i64, ticks: i64) -> Option<Push<'_>> {
    each(array, move |array: &PrimitiveArray<T>, index, cells| {
        let value: i64 = array.value(index).into();
        push_moment((value * seconds).div_euclid(ticks), cells);
    })
}

fn dictionary<K: DictionaryKey>(array: &dyn Array) -> Option<Push<'_>> {
    let values = pusher(array.as_any().downcast_ref::<DictionaryArray<K>>()?.values().as_ref(), Times::AsText);
    each(array, move |array: &DictionaryArray<K>, index, cells| values(array.key_value(index), cells))
}
