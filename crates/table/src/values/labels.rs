use std::cmp::Reverse;
use std::collections::HashMap;

use super::spelling;

/// A column as categories.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    /// Each level's name, in the order of [`spelling::order`].
    pub(crate) names: Vec<String>,
    /// Each level's [`spelling::key`].
    pub(crate) keys: Vec<String>,
    /// Each row's level, or [`Labels::MISSING`].
    pub(crate) codes: Vec<u32>,
    /// A spelling that differs from its level's name by more than spaces, and that name.
    pub(crate) merged: Option<(String, String)>,
}

impl Labels {
    pub(crate) const MISSING: u32 = u32::MAX;

    /// Each row's level as a covariate holds it.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.codes.iter().map(|&code| if code == Labels::MISSING { f64::NAN } else { f64::from(code) }).collect()
    }

    /// Merges spellings of one value. `codes` index `spellings`, each of which has its count.
    ///
    /// A level takes its commonest spelling, so neither names nor order depend on the order of rows.
    pub(crate) fn merge(spellings: &[(String, usize)], mut codes: Vec<u32>) -> Labels {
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
