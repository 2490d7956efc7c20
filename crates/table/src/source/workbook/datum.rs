//! One filled cell of a sheet.

use std::borrow::Cow;

use calamine::{Data, DataRef, ExcelDateTime};

use crate::cells::{Cell, Flaw};
use crate::values::{number, spelling};

#[derive(Debug, Clone)]
pub(super) enum Datum<'a> {
    Number(f64),
    Integer(i64),
    Text(Cow<'a, str>),
    Flawed(Flaw),
}

/// A row's filled cells, each with its column from 0, in order.
pub(super) type Filled<'a> = Vec<(usize, Datum<'a>)>;

impl<'a> Datum<'a> {
    /// None if the cell is blank.
    pub(super) fn streamed(data: &DataRef<'a>) -> Option<Datum<'a>> {
        match data {
            DataRef::SharedString(text) => Datum::text(Cow::Borrowed(*text)),
            other => Datum::held(&other.clone().into()).map(Datum::into_owned),
        }
    }

    /// None if the cell is blank.
    pub(super) fn held(data: &'a Data) -> Option<Datum<'a>> {
        match data {
            Data::Empty => None,
            Data::Int(integer) => Some(Datum::Integer(*integer)),
            Data::Float(number) => Some(Datum::Number(*number)),
            Data::Bool(truth) => Datum::text(if *truth { "true" } else { "false" }.into()),
            Data::String(text) | Data::DateTimeIso(text) => Datum::text(text.into()),
            Data::Error(error) => Datum::text(error.to_string().into()),
            Data::DateTime(moment) if moment.is_datetime() => Datum::text(spelt(moment).into()),
            Data::DateTime(_) | Data::DurationIso(_) => Some(Datum::Flawed(Flaw::Type)),
        }
    }

    fn text(text: Cow<'a, str>) -> Option<Datum<'a>> {
        (!spelling::trim(&text).is_empty()).then_some(Datum::Text(text))
    }

    pub(super) fn into_owned(self) -> Datum<'static> {
        match self {
            Datum::Number(number) => Datum::Number(number),
            Datum::Integer(integer) => Datum::Integer(integer),
            Datum::Text(text) => Datum::Text(text.into_owned().into()),
            Datum::Flawed(flaw) => Datum::Flawed(flaw),
        }
    }

    pub(super) fn cell(&self) -> Cell<'_> {
        match self {
            Datum::Number(number) => Cell::Number(*number),
            Datum::Integer(integer) => Cell::Integer(*integer),
            Datum::Text(text) => Cell::Text(text),
            Datum::Flawed(flaw) => Cell::Flawed(*flaw),
        }
    }

    /// The text for finding the header and totals, where a long text's start is enough.
    pub(super) fn brief(&self) -> String {
        match self {
            Datum::Text(text) => spelling::trim(&text[..text.floor_char_boundary(1024)]).to_owned(),
            Datum::Number(value) => number::spell(*value),
            Datum::Integer(value) => value.to_string(),
            Datum::Flawed(_) => String::new(),
        }
    }
}

fn spelt(moment: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let text = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
    text.trim_end_matches(" 00:00:00").to_owned()
}
