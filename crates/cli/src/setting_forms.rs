//! The ways in which people write a setting: `"a,b"` or `["a", "b"]`, `0.3` or `"30%"`.

use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::Share;

fn word<E: Error>(value: Value) -> Result<String, E> {
    match value {
        Value::String(text) => Ok(text),
        Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
        _ => Err(E::custom("expected text in quotes, or a number")),
    }
}

/// Splits at commas; `\,` is a comma within a value.
fn split(text: &str) -> Vec<String> {
    let parts = text.replace("\\,", "\0");
    parts.split(',').map(|part| part.trim().replace('\0', ",")).filter(|part| !part.is_empty()).collect()
}

pub(crate) fn list<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::Array(values) => values.into_iter().map(word).collect(),
        value => Ok(split(&word::<D::Error>(value)?)),
    }
}

pub(crate) fn text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match Option::<Value>::deserialize(deserializer)?.map(word::<D::Error>).transpose()? {
        Some(text) if text.is_empty() => Err(D::Error::custom("this is empty; fill it in, or leave the setting out")),
        text => Ok(text),
    }
}

pub(crate) fn count<'de, D: Deserializer<'de>, T: FromStr>(deserializer: D) -> Result<Option<T>, D::Error> {
    let parse = |value: Value| {
        let number = word::<D::Error>(value.clone()).ok().and_then(|text| text.trim().parse().ok());
        number.ok_or_else(|| D::Error::custom(format!("expected a whole number from 0 up, not {value}")))
    };
    Option::<Value>::deserialize(deserializer)?.map(parse).transpose()
}

fn fraction<E: Error>(value: Value, expected: &str) -> Result<f64, E> {
    let text = word::<E>(value).map_err(|_| E::custom(format!("expected {expected}")))?;
    // An exponent, unlike a division, makes 33.3% the very number that 0.333 is.
    let number = text.trim().strip_suffix('%').map_or(text.clone(), |number| format!("{}e-2", number.trim()));
    let number = number.trim().parse::<f64>().ok().filter(|number| number.is_finite());
    number.ok_or_else(|| E::custom(format!("expected {expected}, not {text:?}")))
}

pub(crate) fn share<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    Option::<Value>::deserialize(deserializer)?.map(|value| fraction(value, "a share such as 0.1 or 10%")).transpose()
}

impl<'de> Deserialize<'de> for Share {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Share, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) if text.trim().eq_ignore_ascii_case("current") => Ok(Share::Current),
            value => fraction(value, "current, or a share such as 0.3 or 30%").map(Share::Of),
        }
    }
}

impl Serialize for Share {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Share::Current => serializer.serialize_str("current"),
            Share::Of(share) => serializer.serialize_f64(*share),
        }
    }
}
