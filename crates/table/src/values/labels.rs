use std::cmp::Reverse;
use std::collections::HashMap;

use super::{ValueLabels, spelling};

/// A column as categories.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    /// Each level's name, in the order of [`spelling::order`].
    pub(crate) names: Vec<String>,
    /// Each level's [`spelling::key`].
    pub(crate) keys: Vec<String>,
    /// Each row's level, or [`Labels::MISSING`].
    pub(crate) codes: Vec<u32>,
    /// If the column has value labels, the key of each labelled code, with its level.
    pub(crate) aliases: Vec<(String, usize)>,
    /// A spelling that differs from its level's name by more than spaces, and that name.
    pub(crate) merged: Option<(String, String)>,
}

impl Labels {
    pub(crate) const MISSING: u32 = u32::MAX;

    /// Each row's level as a covariate holds it.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.codes.iter().map(|&code| if code == Labels::MISSING { f64::NAN } else { f64::from(code) }).collect()
    }

    /// The level of a value, or else of a code.
    pub(crate) fn level_of(&self, key: &str) -> Option<usize> {
        let of_code = || self.aliases.iter().find(|(code, _)| code == key).map(|&(_, level)| level);
        let position = |key: &str| self.keys.iter().position(|known| known == key);
        position(key).or_else(of_code).or_else(|| position(&spelling::twin(key)?))
    }

    /// The same as `merge`, with each code's label in its place.
    pub(super) fn merge_labelled(spellings: &[(String, usize)], codes: Vec<u32>, value_labels: &ValueLabels) -> Labels {
        let labelled = |(code, count): &(String, usize)| (value_labels.of(code).unwrap_or(code).to_owned(), *count);
        let mut labels = Labels::merge(&Vec::from_iter(spellings.iter().map(labelled)), codes);
        let alias = |(code, _): &(String, usize)| {
            Some((spelling::key(code), labels.level_of(&spelling::key(value_labels.of(code)?))?))
        };
        labels.aliases = spellings.iter().filter_map(alias).collect();
        labels
    }

    /// Merges spellings of one value. `codes` index `spellings`, each of which has its count.
    ///
    /// A level takes its commonest spelling, so neither names nor order depend on the order of rows.
    pub(crate) fn merge(spellings: &[(String, usize)], mut codes: Vec<u32>) -> Labels {
        let spellings = Vec::from_iter(spellings.iter().map(|(text, count)| (spelling::as_meant(text), *count)));
        let mut levels: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, (text, _)) in spellings.iter().enumerate().filter(|(_, (_, count))| *count > 0) {
            levels.entry(spelling::key(text)).or_default().push(index);
        }
        let mut levels: Vec<_> = levels.into_iter().collect();
        levels.sort_by(|a, b| spelling::order(&a.0, &b.0));

        let mut labels = Labels::default();
        let mut level_of = vec![Labels::MISSING; spellings.len()];
        for (level, (key, members)) in levels.into_iter().enumerate() {
            let mut names: Vec<_> =
                members.iter().map(|&at| (Reverse(spellings[at].1), name(&spellings[at].0))).collect();
            names.sort();
            let chosen = names[0].1.clone();
            let other = names.into_iter().find(|(_, name)| *name != chosen);
            labels.merged = labels.merged.or(other.map(|(_, other)| (other, chosen.clone())));
            members.iter().for_each(|&at| level_of[at] = level as u32);
            labels.names.push(chosen);
            labels.keys.push(key);
        }
        codes.iter_mut().filter(|code| **code != Labels::MISSING).for_each(|code| *code = level_of[*code as usize]);
        Labels { codes, ..labels }
    }
}

/// Each format has its own case for true and false, which must not show in the results.
fn name(text: &str) -> String {
    if spelling::truth(text).is_some() { text.to_ascii_lowercase() } else { spelling::tidy(text) }
}
