//! Limits that come with the names of their sites or options: in a list, or in a table of their own.

use std::collections::HashMap;

use benefair_table::{Labelled, ReadOptions, Table};

use super::limits::pair;
use crate::error::{Error, refuse};

pub(super) struct NamedLimits {
    /// The setting that gave them.
    pub(super) key: &'static str,
    /// Each name as it was written and its amount, by the name's key.
    left: HashMap<String, (String, f64)>,
}

impl NamedLimits {
    /// In a table, the names are in the column that is called as the sites' is, or else in the first.
    pub(super) fn read(key: &'static str, written: &[String], places_by: Option<&str>) -> Result<NamedLimits, Error> {
        let listed = |own: &String| match pair(own) {
            Some((name, Some(amount))) => Ok((name.to_owned(), amount)),
            _ => refuse(format!("`{key}` lists {own:?}; write each limit as NAME=NUMBER, such as north=10")),
        };
        let pairs = match written {
            [path] if !path.contains('=') => {
                Table::open(path, &ReadOptions::default())?.named_amounts(places_by, key)?
            }
            _ => written.iter().map(listed).collect::<Result<_, _>>()?,
        };
        let mut left = HashMap::new();
        for (name, amount) in pairs {
            if amount < 0.0 || (key == "places" && amount.fract() != 0.0) {
                let kind = if key == "places" { "a whole number" } else { "an amount" };
                return refuse(format!("`{key}` gives {name:?} {amount}; give {kind} from 0 up"));
            }
            if let Some((name, _)) = left.insert(Labelled::key(&name), (name, amount)) {
                return refuse(format!("`{key}` names {name:?} twice; give it one limit"));
            }
        }
        Ok(NamedLimits { key, left })
    }

    /// Takes out each name's amount, if it has one.
    pub(super) fn take(&mut self, names: &[String]) -> Vec<Option<f64>> {
        names.iter().map(|name| Some(self.left.remove(&Labelled::key(name))?.1)).collect()
    }

    /// The names that were not taken, in order.
    pub(super) fn left(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.left.values().map(|(name, _)| name.as_str()));
        names.sort_unstable();
        names
    }
}
