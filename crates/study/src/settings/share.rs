use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::written::{Written, fraction};

/// A budget as a share of the people.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Share {
    /// The share that the current decisions treat.
    Current,
    /// This share, above 0 and at most 1.
    Of(f64),
}

impl Written for Option<Share> {}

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
