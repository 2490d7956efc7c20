//! The ways in which people write a setting: `"a,b"` or `["a", "b"]`, `0.3` or `"30%"`.

use std::collections::BTreeMap;
use std::str::FromStr;

use benefair_benefit::Learner;
use benefair_cohort::{Group, Measure, Pathway, parse_share};
use benefair_table::{DateOrder, Decimal, Delimiter};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::{Form, Key, MissingOutcomes};

/// A type that a setting can have. Its default means that the setting was not given.
pub(super) trait Written: Default + PartialEq + DeserializeOwned {
    /// Whether format 1 stores a setting of this type even when it was not given.
    const IS_ALWAYS_STORED: bool = false;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::deserialize(deserializer)
    }

    fn is_given(&self) -> bool {
        *self != Self::default()
    }
}

impl Written for Option<DateOrder> {}
impl Written for Option<Decimal> {}
impl Written for Option<Delimiter> {}
impl Written for Option<Group> {}
impl Written for Option<Learner> {}
impl Written for Option<Measure> {}
impl Written for Option<MissingOutcomes> {}
impl Written for Option<Pathway> {}

impl Written for bool {
    const IS_ALWAYS_STORED: bool = true;
}

impl Written for Vec<String> {
    const IS_ALWAYS_STORED: bool = true;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::Array(values) => values.into_iter().map(word).collect(),
            value => Ok(split(&word::<D::Error>(value)?)),
        }
    }
}

/// A table, or a list of `name=text`. In a table within the table, each name is led by the outer one and a colon.
impl Written for BTreeMap<String, String> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut pairs = BTreeMap::new();
        match Value::deserialize(deserializer)? {
            Value::Object(table) => {
                for (name, value) in table {
                    let Value::Object(inner) = value else {
                        pairs.insert(name, word(value)?);
                        continue;
                    };
                    for (own, text) in inner {
                        pairs.insert(format!("{name}:{own}"), word(text)?);
                    }
                }
            }
            list => {
                for pair in Vec::<String>::read(list).map_err(Error::custom)? {
                    let (name, text) = pair
                        .split_once('=')
                        .ok_or_else(|| Error::custom(format!("expected NAME=TEXT, not {pair:?}")))?;
                    pairs.insert(name.trim().to_owned(), text.trim().to_owned());
                }
            }
        }
        match pairs.iter().find(|(_, text)| text.trim().is_empty()) {
            Some((name, _)) => Err(Error::custom(format!("{name:?} has no text; fill it in, or leave it out"))),
            None => Ok(pairs),
        }
    }
}

impl Written for Vec<usize> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::<String>::read(deserializer)?.into_iter().map(|text| count(Value::String(text))).collect()
    }
}

impl Written for Option<String> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Option::<Value>::deserialize(deserializer)?.map(word::<D::Error>).transpose()? {
            Some(text) if text.is_empty() => Err(Error::custom("this is empty; fill it in, or leave the setting out")),
            text => Ok(text),
        }
    }
}

impl Written for Option<f64> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Option::<Value>::deserialize(deserializer)?;
        value.map(|value| fraction(value, "a share such as 0.1 or 10%")).transpose()
    }
}

impl Written for Option<usize> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Option::<Value>::deserialize(deserializer)?.map(count).transpose()
    }
}

impl Written for Option<u64> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Option::<Value>::deserialize(deserializer)?.map(count).transpose()
    }
}

/// The settings as written, with each value under the name of the field that takes it.
pub(super) fn sorted_into_fields<'de, D: Deserializer<'de>>(deserializer: D, keys: &[Key]) -> Result<Value, D::Error> {
    let mut fields = serde_json::Map::new();
    for (name, value) in BTreeMap::<String, Option<Value>>::deserialize(deserializer)? {
        let value = match value {
            None => continue,
            // TOML's nan and inf arrive as this.
            Some(Value::Null) => Value::from("nan"),
            Some(Value::Object(pairs)) if name == "priority" => Value::from(as_pairs::<D::Error>(pairs)?.join(",")),
            Some(Value::Object(pairs)) if ["places", "spend", "also"].contains(&name.as_str()) => {
                Value::from(as_pairs::<D::Error>(pairs)?)
            }
            Some(Value::Array(mut values)) if name == "places" && values.len() == 1 && !is_named(&values[0]) => {
                values.remove(0)
            }
            Some(Value::Array(values)) if name == "propensity" => {
                Value::from(values.into_iter().map(word).collect::<Result<Vec<_>, D::Error>>()?.join(","))
            }
            Some(value) => value,
        };
        let taker = keys.iter().find(|key| key.borrowed.is_some_and(|(older, takes)| older == name && takes(&value)));
        let is_amount = taker.is_none() && keys.iter().any(|key| key.name == name && key.form == Form::Amount);
        if is_amount && !word::<D::Error>(value.clone()).is_ok_and(|text| text.trim().parse().is_ok_and(f64::is_finite))
        {
            return Err(Error::custom(format!(
                "expected a number such as {}, not {value}",
                if name == "gamma" { 1.5 } else { 2500.0 }
            )));
        }
        fields.insert(taker.map_or(name, |key| key.field.clone()), value);
    }
    Ok(fields.into())
}

/// A table as a list of `name=value`. A name with no value stands alone.
fn as_pairs<E: Error>(table: serde_json::Map<String, Value>) -> Result<Vec<String>, E> {
    let pair = |(name, value): (String, Value)| {
        Ok(if value.is_null() { name } else { format!("{name}={}", word::<E>(value)?) })
    };
    if table.is_empty() {
        Err(E::custom("this is empty; fill it in, or leave the setting out"))
    } else {
        table.into_iter().map(pair).collect()
    }
}

/// Whether limits come with names, or as the path of a table.
pub(super) fn is_named(value: &Value) -> bool {
    let has_an_ending =
        |text: &str| text.rsplit_once('.').is_some_and(|(_, ending)| ending.starts_with(char::is_alphabetic));
    match value {
        Value::Array(values) => values.iter().any(is_named),
        _ => value.as_str().is_some_and(|text| text.contains('=') || has_an_ending(text)),
    }
}

pub(super) fn is_several(value: &Value) -> bool {
    value.as_array().is_some_and(|values| values.len() > 1) || value.as_str().is_some_and(|text| split(text).len() > 1)
}

pub(super) fn is_a_name(value: &Value) -> bool {
    !matches!(value.as_str(), Some("x0" | "x1"))
}

/// Text that starts as a number does is taken for a share, however badly written, unless it lists several.
pub(super) fn is_a_column(value: &Value) -> bool {
    let is_number = |text: &str| {
        text.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first)) || text.parse::<f64>().is_ok()
    };
    let is_share = |text: &String| parse_share(text).is_some_and(|share| share > 0.0 && share < 1.0);
    let lists_shares = |text: &str| is_several(value) && split(text).first().is_some_and(is_share);
    value.as_str().map(str::trim).is_some_and(|text| !text.is_empty() && (!is_number(text) || lists_shares(text)))
}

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

fn count<T: FromStr, E: Error>(value: Value) -> Result<T, E> {
    let number = word::<E>(value.clone()).ok().and_then(|text| text.trim().parse().ok());
    number.ok_or_else(|| E::custom(format!("expected a whole number without a sign, not {value}")))
}

pub(super) fn fraction<E: Error>(value: Value, expected: &str) -> Result<f64, E> {
    let text = word::<E>(value).map_err(|_| E::custom(format!("expected {expected}")))?;
    parse_share(&text).ok_or_else(|| E::custom(format!("expected {expected}, not {text:?}")))
}
