//! Columns in and out. Numbers travel as the bytes of 64-bit values, so that no frame library is needed.

use benefair::table::{MemoryColumn, OwnedColumn, OwnedValues};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::arrow;

/// `benefair._columns.Incoming`.
#[derive(FromPyObject)]
pub(crate) struct Incoming<'py> {
    name: String,
    kind: String,
    values: Bound<'py, PyAny>,
    missing: Bound<'py, PyBytes>,
    words: Vec<String>,
}

/// A name, a kind, and bytes or a list of text.
pub(crate) type Outgoing<'py> = (String, String, Bound<'py, PyAny>);

fn eights<'a>(values: &'a Bound<'_, PyAny>) -> PyResult<impl Iterator<Item = [u8; 8]> + 'a> {
    Ok(values.cast::<PyBytes>()?.as_bytes().as_chunks().0.iter().copied())
}

pub(crate) fn read(given: Vec<Incoming<'_>>) -> PyResult<Vec<MemoryColumn>> {
    let mut columns = Vec::new();
    for Incoming { name, kind, values, missing, words } in given {
        let (integers, missing) = (|| eights(&values).map(|all| all.map(i64::from_ne_bytes)), missing.as_bytes());
        let unless_missing =
            |(row, value): (usize, i64)| missing.get(row).is_none_or(|&flag| flag == 0).then_some(value);
        let mut column = match kind.as_str() {
            "numbers" => MemoryColumn::numbers(eights(&values)?.map(f64::from_ne_bytes).collect()),
            "integers" => MemoryColumn::integers(integers()?.enumerate().map(unless_missing)),
            "moments" => MemoryColumn::moments(integers()?.enumerate().map(unless_missing)),
            "text" | "category" => MemoryColumn::text(integers()?, &words),
            "arrow" => arrow::column(&values)?,
            "table" => {
                columns.extend(arrow::table(&values)?);
                continue;
            }
            _ => MemoryColumn::arrow(Vec::new()),
        };
        column.is_category |= kind == "category";
        columns.push(column.named(&name));
    }
    Ok(columns)
}

pub(crate) fn to_python(py: Python<'_>, columns: Vec<OwnedColumn>) -> PyResult<Vec<Outgoing<'_>>> {
    let bytes = |all: Vec<[u8; 8]>| PyBytes::new(py, all.as_flattened()).into_any();
    let convert = |OwnedColumn { name, values }| {
        let (kind, values) = match values {
            OwnedValues::Numbers(all) => ("numbers", bytes(all.into_iter().map(f64::to_ne_bytes).collect())),
            OwnedValues::Integers(all) => ("integers", bytes(all.into_iter().map(i64::to_ne_bytes).collect())),
            OwnedValues::Text(all) => {
                ("text", PyList::new(py, all.iter().map(|text| (!text.is_empty()).then_some(text)))?.into_any())
            }
        };
        Ok((name, kind.to_owned(), values))
    };
    columns.into_iter().map(convert).collect()
}

pub(crate) fn from_python(columns: Vec<Outgoing<'_>>) -> PyResult<Vec<OwnedColumn>> {
    let convert = |(name, kind, values): Outgoing<'_>| {
        let values = match kind.as_str() {
            "numbers" => OwnedValues::Numbers(eights(&values)?.map(f64::from_ne_bytes).collect()),
            "integers" => OwnedValues::Integers(eights(&values)?.map(i64::from_ne_bytes).collect()),
            "text" => OwnedValues::Text(
                values.extract::<Vec<Option<String>>>()?.into_iter().map(Option::unwrap_or_default).collect(),
            ),
            other => return Err(PyTypeError::new_err(format!("no column is of the kind {other:?}"))),
        };
        Ok(OwnedColumn { name, values })
    };
    columns.into_iter().map(convert).collect()
}
