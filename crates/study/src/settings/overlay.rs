//! Settings made from others: some of them, or a study's under those that were given later.

use super::Settings;
use crate::error::{Error, refuse};

/// Giving any of the first leaves the study's value of each of the second without meaning.
const REPLACED: [(&[&str], &[&str]); 4] = [
    (&["treated", "untreated", "options", "doses"], &["treated", "untreated", "options", "doses"]),
    (&["good", "bad", "lower-is-better"], &["good", "bad", "lower-is-better"]),
    (&["outcome"], &["time", "event", "horizon", "measure"]),
    (&["time", "event"], &["outcome"]),
];

fn of_table(table: toml::Table) -> Result<Settings, Error> {
    table.try_into().or_else(|error: toml::de::Error| refuse(error.message()))
}

impl Settings {
    /// Those whose keys pass a test.
    pub(crate) fn only(&self, is_kept: impl Fn(&str) -> bool) -> Result<Settings, Error> {
        let mut table = self.to_table()?;
        table.retain(|key, _| is_kept(key));
        let switched_off = self.switched_off.iter().filter(|key| is_kept(key)).cloned().collect();
        Ok(Settings { switched_off, ..of_table(table)? })
    }

    /// These, but for what the `given` ones say.
    pub(crate) fn under(&self, given: &Settings) -> Result<Settings, Error> {
        let (mut table, later) = (self.to_table()?, given.to_table()?);
        let is_given = |key: &&str| later.contains_key(*key) || given.switched_off.iter().any(|off| off == key);
        for (_, replaced) in REPLACED.into_iter().filter(|(keys, _)| keys.iter().any(is_given)) {
            table.retain(|key, _| !replaced.contains(&key));
        }
        table.extend(later);
        of_table(table)
    }
}
