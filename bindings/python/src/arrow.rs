//! Arrays from any object with `__arrow_c_stream__`. They are shared, not copied.

use std::panic::{AssertUnwindSafe, catch_unwind};

use benefair::table::MemoryColumn;
use polars_arrow::array::{Array, StructArray};
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_arrow::ffi::{ArrowArrayStream, ArrowArrayStreamReader};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::Error;

/// One column. A type that cannot be imported leaves it unreadable, which matters only if it has a role.
pub(crate) fn column(source: &Bound<'_, PyAny>) -> PyResult<MemoryColumn> {
    Ok(MemoryColumn::arrow(import(source)?.map(|(_, arrays)| arrays).unwrap_or_default()))
}

/// The columns of a table.
pub(crate) fn table(source: &Bound<'_, PyAny>) -> PyResult<Vec<MemoryColumn>> {
    let refusal =
        |why: &str| Error::new_err(format!("this table cannot be read ({why}); convert it to pandas or pyarrow"));
    let (field, batches) = import(source)?.map_err(|why| refusal(&why))?;
    let ArrowDataType::Struct(fields) = field.dtype else { return Err(refusal("it is one column")) };
    let batches = Vec::from_iter(batches.iter().filter_map(|batch| batch.as_any().downcast_ref::<StructArray>()));
    let column = |(at, field): (usize, Field)| {
        MemoryColumn::arrow(batches.iter().map(|batch| batch.values()[at].clone()).collect()).named(&field.name)
    };
    Ok(fields.into_iter().enumerate().map(column).collect())
}

type Imported = Result<(Field, Vec<Box<dyn Array>>), String>;

fn import(source: &Bound<'_, PyAny>) -> PyResult<Imported> {
    let capsule = source.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?.cast::<ArrowArrayStream>();
    // SAFETY: a capsule of this name holds a stream. Leaving a released one in its place moves it out, as the protocol asks.
    let stream = Box::new(unsafe { pointer.replace(ArrowArrayStream::empty()) });
    let read = move || {
        // SAFETY: the producer promises that the stream follows Arrow's C interface.
        let mut reader = unsafe { ArrowArrayStreamReader::try_new(stream) }.map_err(|error| error.to_string())?;
        // SAFETY: the same promise covers its arrays.
        let arrays = std::iter::from_fn(|| unsafe { reader.next() }).collect::<Result<_, _>>();
        Ok((reader.field().clone(), arrays.map_err(|error| error.to_string())?))
    };
    Ok(catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err("it has a type that is not known".to_owned())))
}
