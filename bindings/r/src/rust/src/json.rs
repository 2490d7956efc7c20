//! R's lists and vectors as JSON, and back.

use indexmap::IndexMap;
use savvy::{NotAvailableValue, NullSexp, OwnedListSexp, Sexp, TypedSexp};
use serde::Deserialize;
use serde_json::Value;

/// Unlike serde_json's own, this keeps the order of groups and options.
#[derive(Deserialize)]
#[serde(untagged)]
pub(crate) enum Json {
    Null,
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Json>),
    Fields(IndexMap<String, Json>),
}

/// A list of numbers alone, or of text alone, becomes a vector.
pub(crate) fn to_r(json: &Json) -> savvy::Result<Sexp> {
    match json {
        Json::Null => Ok(NullSexp.into()),
        Json::Flag(flag) => (*flag).try_into(),
        Json::Number(number) => (*number).try_into(),
        Json::Text(text) => text.as_str().try_into(),
        Json::List(items) => {
            let numbers = items.iter().map(|item| if let Json::Number(own) = item { Some(*own) } else { None });
            let words = items.iter().map(|item| if let Json::Text(own) = item { Some(own.as_str()) } else { None });
            match (numbers.collect::<Option<Vec<_>>>(), words.collect::<Option<Vec<_>>>()) {
                (Some(numbers), None) => numbers.try_into(),
                (None, Some(words)) => words.try_into(),
                _ => {
                    let mut list = OwnedListSexp::new(items.len(), false)?;
                    items.iter().enumerate().try_for_each(|(at, item)| list.set_value(at, to_r(item)?))?;
                    list.into()
                }
            }
        }
        Json::Fields(fields) => {
            let mut list = OwnedListSexp::new(fields.len(), true)?;
            fields
                .iter()
                .enumerate()
                .try_for_each(|(at, (name, value))| list.set_name_and_value(at, name, to_r(value)?))?;
            list.into()
        }
    }
}

/// A vector of one is its value, and a list with names is an object.
pub(crate) fn from_r(value: Sexp) -> Value {
    let number = |&own: &f64| if own.is_finite() { Value::from(own) } else { own.to_string().into() };
    let mut values: Vec<Value> = match value.into_typed() {
        TypedSexp::Real(all) => all.iter().map(number).collect(),
        TypedSexp::Integer(all) => all.iter().map(|&own| if own.is_na() { "NA".into() } else { own.into() }).collect(),
        TypedSexp::Logical(all) => all.iter().map(Value::from).collect(),
        TypedSexp::String(all) => all.iter().map(Value::from).collect(),
        TypedSexp::List(list) if list.names_iter().all(str::is_empty) && !list.is_empty() => {
            return list.values_iter().map(from_r).collect();
        }
        TypedSexp::List(list) => return list.iter().map(|(name, own)| (name, from_r(own))).collect(),
        _ => return Value::Null,
    };
    if values.len() == 1 { values.remove(0) } else { values.into() }
}
