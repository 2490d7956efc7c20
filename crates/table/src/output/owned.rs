//! An output table held in memory, for another language to take.

use std::io::Write;

use super::writer::{TableWriter, Typed, Values};
use crate::error::Result;

/// One column of a table that has been made.
#[derive(Debug, Clone, PartialEq)]
pub struct OwnedColumn {
    /// Its name.
    pub name: String,
    /// Its cells.
    pub values: OwnedValues,
}

/// A column's cells.
#[derive(Debug, Clone, PartialEq)]
pub enum OwnedValues {
    /// NaN is missing.
    Numbers(Vec<f64>),
    /// Whole numbers, none of them missing.
    Integers(Vec<i64>),
    /// The empty string is missing.
    Text(Vec<String>),
}

impl OwnedColumn {
    /// A column of text. It holds numbers instead if every cell is one that is written in the plainest way, or is empty.
    pub fn of_texts(name: &str, texts: Vec<String>) -> OwnedColumn {
        let integer = |text: &String| text.parse().ok().filter(|own: &i64| own.to_string() == *text);
        let number = |text: &String| match text.as_str() {
            "" => Some(f64::NAN),
            _ => text.parse().ok().filter(|own: &f64| own.is_finite() && own.to_string() == *text),
        };
        let integers = texts.iter().map(integer).collect::<Option<_>>().map(OwnedValues::Integers);
        let numbers = integers.or_else(|| texts.iter().map(number).collect::<Option<_>>().map(OwnedValues::Numbers));
        OwnedColumn { name: name.to_owned(), values: numbers.unwrap_or(OwnedValues::Text(texts)) }
    }

    /// Adds a batch to a table, whose columns the first batch sets.
    pub fn append(table: &mut Vec<OwnedColumn>, batch: &[(&str, Values<'_>)]) {
        for (at, (name, values)) in batch.iter().enumerate() {
            let more = OwnedValues::of(*values);
            match (table.get_mut(at).map(|column| &mut column.values), more) {
                (Some(OwnedValues::Numbers(all)), OwnedValues::Numbers(more)) => all.extend(more),
                (Some(OwnedValues::Integers(all)), OwnedValues::Integers(more)) => all.extend(more),
                (Some(OwnedValues::Text(all)), OwnedValues::Text(more)) => all.extend(more),
                (_, values) => table.push(OwnedColumn { name: (*name).to_owned(), values }),
            }
        }
    }

    /// Writes a table as one batch.
    pub fn write(table: &[OwnedColumn], writer: &mut TableWriter<impl Write>) -> Result<()> {
        let words = Vec::from_iter(table.iter().map(|column| match &column.values {
            OwnedValues::Text(all) => all.iter().map(String::as_str).collect(),
            _ => Vec::new(),
        }));
        let mut columns = Vec::new();
        for (OwnedColumn { name, values }, words) in table.iter().zip(&words) {
            let values = match values {
                OwnedValues::Numbers(all) => Values::Numbers(all),
                OwnedValues::Integers(all) => Values::Integers(all),
                OwnedValues::Text(_) => Values::Text(words),
            };
            columns.push((name.as_str(), values));
        }
        writer.write(&columns)
    }
}

impl OwnedValues {
    fn of(values: Values<'_>) -> OwnedValues {
        let (rows, typed) = values.typed();
        match typed {
            Typed::Numbers(get) => OwnedValues::Numbers((0..rows).map(|row| get(row).unwrap_or(f64::NAN)).collect()),
            Typed::Integers(get) => match (0..rows).map(&get).collect() {
                Some(all) => OwnedValues::Integers(all),
                None => {
                    OwnedValues::Numbers((0..rows).map(|row| get(row).map_or(f64::NAN, |own| own as f64)).collect())
                }
            },
            Typed::Text(get) => OwnedValues::Text((0..rows).map(|row| get(row).unwrap_or_default().into()).collect()),
        }
    }
}
