//! Results as JSON.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;
use crate::results::words::is_hidden;
use crate::results::{
    AllocationResults, Answers, ApplyResults, DecompositionResults, EvaluationResults, Explanation, FORMAT, Opening,
    Recorded, Results, Status,
};

/// JSON escapes only the oldest control characters; this escapes the rest, which a terminal also obeys.
pub(crate) fn inert(json: &str) -> String {
    let mut text = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if c != '\n' && is_hidden(c) { text += &format!("\\u{:04x}", u32::from(c)) } else { text.push(c) }
    }
    text + "\n"
}

/// JSON would write a NaN as a bare null, so the text is read back and compared.
fn write<T: Serialize + DeserializeOwned + PartialEq>(results: &T) -> Result<String, Error> {
    let json = serde_json::to_string_pretty(results).ok();
    let faithful = json.filter(|json| serde_json::from_str::<T>(json).is_ok_and(|read| read == *results));
    faithful.map(|json| inert(&json)).ok_or(Error::NotFinite)
}

fn read<T: DeserializeOwned>(json: &str) -> Result<T, Error> {
    let value: serde_json::Value =
        serde_json::from_str(json).map_err(|error| Error::DamagedResults(error.to_string()))?;
    match value.get("format").and_then(serde_json::Value::as_u64) {
        Some(found) if found > FORMAT => Err(Error::NewerFormat { found, known: FORMAT }),
        // The text keeps the order of the groups and options, which the value has lost.
        _ => serde_json::from_str(json).map_err(|error| Error::DamagedResults(error.to_string())),
    }
}

macro_rules! implement_json {
    ($($results:ty),*) => {$(
        impl $results {
            /// The results as JSON text. It is an error for any number not to be finite.
            pub fn to_json(&self) -> Result<String, Error> {
                write(self)
            }

            /// Reads results that this or an earlier release wrote.
            pub fn from_json(json: &str) -> Result<Self, Error> {
                read(json)
            }
        }
    )*};
}
implement_json!(
    Results,
    AllocationResults,
    DecompositionResults,
    ApplyResults,
    Explanation,
    EvaluationResults,
    Opening,
    Answers,
    Recorded,
    Status
);
