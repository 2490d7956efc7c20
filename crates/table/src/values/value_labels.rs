//! The labels that Stata, SPSS and SAS give to a column's codes.

use std::collections::HashMap;

use super::spelling;

/// Each label, by its code's [`spelling::key`].
#[derive(Debug, Default)]
pub(crate) struct ValueLabels(HashMap<String, String>);

impl ValueLabels {
    pub(crate) fn of(&self, code: &str) -> Option<&str> {
        self.0.get(&spelling::key(code)).map(String::as_str)
    }

    /// The keys of the codes whose label has one of these keys.
    pub(super) fn codes_labelled(&self, keys: &[String]) -> Vec<String> {
        self.0.iter().filter(|(_, label)| keys.contains(&spelling::key(label))).map(|(code, _)| code.clone()).collect()
    }
}

/// From codes, each with its label.
impl FromIterator<(String, String)> for ValueLabels {
    fn from_iter<T: IntoIterator<Item = (String, String)>>(pairs: T) -> ValueLabels {
        let pairs = pairs.into_iter().map(|(code, label)| (spelling::key(&code), spelling::tidy(&label)));
        ValueLabels(pairs.filter(|(_, label)| !label.is_empty()).collect())
    }
}
