//! Finds new people's levels and groups among a study's.

use std::collections::HashMap;

use crate::ErrorKind;
use crate::error::{Result, listed, quoted};
use crate::place::Places;
use crate::schema::{Grouping, Protected};
use crate::values::{Column, Entry, number, spelling};

/// A study's levels by their keys.
pub(crate) struct Lookup(HashMap<String, usize>);

impl Lookup {
    pub(crate) fn new(levels: &[String]) -> Lookup {
        Lookup(levels.iter().map(|level| spelling::key(level)).zip(0..).collect())
    }

    /// Each row's level, and the rows that have a value which is not a level.
    pub(crate) fn levels(
        &self,
        column: &Column,
        rows: impl Iterator<Item = usize>,
    ) -> (Vec<Option<usize>>, Vec<usize>) {
        let (mut known, mut unseen) = (HashMap::new(), Vec::new());
        let level = |row| {
            let entry = Some(column.entry(row)).filter(|entry| *entry != Entry::Missing)?;
            let level = *known.entry(entry).or_insert_with(|| {
                // The study may have had a code's label, or the code itself.
                let code = spelt(column, entry);
                let label = column.value_labels().and_then(|labels| labels.of(&code));
                let twin = spelling::twin(&code);
                label
                    .into_iter()
                    .chain([&*code])
                    .chain(twin.as_deref())
                    .find_map(|value| self.0.get(&spelling::key(value)).copied())
            });
            unseen.extend(level.is_none().then_some(row));
            level
        };
        (rows.map(level).collect(), unseen)
    }
}

pub(crate) fn spelt(column: &Column, entry: Entry) -> String {
    match entry {
        Entry::Missing => String::new(),
        Entry::Number(bits) => number::spell(f64::from_bits(bits)),
        Entry::Word(code) => column.words().get(code).to_owned(),
    }
}

/// A study's groups by their values.
pub(crate) struct GroupLookup {
    /// For each protected column, the values that are in a group, and a lookup of those and the ones left out.
    columns: Vec<(Vec<String>, Lookup)>,
    groups: HashMap<Vec<usize>, u8>,
    /// The group of a combination that the study never saw.
    pooled: Option<u8>,
    pub(crate) count: usize,
}

impl GroupLookup {
    pub(crate) fn new(protected: &Protected) -> GroupLookup {
        let Grouping { columns, groups, is_last_pooled } = protected.grouping();
        let mut known = vec![Vec::new(); columns.len()];
        let mut level = |(column, value): (usize, &String)| {
            let values: &mut Vec<String> = &mut known[column];
            values.iter().position(|known| known == value).unwrap_or_else(|| {
                values.push(value.clone());
                values.len() - 1
            })
        };
        let mut of_levels = HashMap::new();
        for (group, combinations) in groups.iter().enumerate() {
            of_levels.extend(
                combinations.iter().map(|values| (values.iter().enumerate().map(&mut level).collect(), group as u8)),
            );
        }
        let with_lookup =
            |values: Vec<String>| (values.clone(), Lookup::new(&[values, protected.neither.clone()].concat()));
        let (count, columns) = (groups.len(), known.into_iter().map(with_lookup).collect());
        GroupLookup { columns, groups: of_levels, pooled: is_last_pooled.then_some(count as u8 - 1), count }
    }

    /// The number of protected columns.
    pub(crate) fn columns(&self) -> usize {
        self.columns.len()
    }

    /// Each row's group, unless a value is missing or the study left it out.
    pub(crate) fn groups(&self, columns: &[Column], rows: usize, places: &Places) -> Result<Vec<Option<u8>>> {
        let mut levels = Vec::new();
        for (column, (known, lookup)) in columns.iter().zip(&self.columns) {
            let (found, unseen) = lookup.levels(column, 0..rows);
            if let Some(&row) = unseen.first() {
                let problem =
                    format!("has {}, a group that the study never saw,", quoted(&spelt(column, column.entry(row))));
                let remedy = format!("the policy knows {}, so correct the value or remove the row", listed(known));
                return Err(ErrorKind::cell(&column.name, places.of(row), problem, remedy));
            }
            levels.push(Vec::from_iter(found.into_iter().map(|level| level.filter(|&level| level < known.len()))));
        }
        let mut combination = Vec::new();
        let group = |row: usize| {
            combination.clear();
            combination.extend(levels.iter().map_while(|levels| levels[row]));
            if combination.len() < levels.len() {
                return Ok(None);
            }
            self.groups.get(&combination).copied().or(self.pooled).map(Some).ok_or_else(|| {
                let values = Vec::from_iter(columns.iter().map(|column| spelt(column, column.entry(row))));
                let problem = format!("has the combination of {}, a group that the study never saw,", listed(&values));
                ErrorKind::cell(&columns[0].name, places.of(row), problem, "correct the values or remove the row")
            })
        };
        (0..rows).map(group).collect()
    }
}
