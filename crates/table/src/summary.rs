//! Lists what each column holds.

use std::collections::HashMap;
use std::fmt;

use rayon::prelude::*;

use crate::cells::Cells;
use crate::error::Result;
use crate::source::Heading;
use crate::values::{Labels, Reader, Value, ValueLabels, Verdict, Words, number};
use crate::{ErrorKind, MemoryColumn, ReadOptions, Table, limits};

/// How a column would be read as a confounder or mediator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// Numbers, or true and false.
    Numbers,
    /// Categories.
    Categories,
    /// Numbers with words or units, which need `missing`, `decimal`, `categorical` or a correction.
    Mixed,
    /// Dates, which are read as days.
    Dates,
    /// Text with more distinct values than categories may have.
    Text,
    /// Missing in every row.
    Empty,
    /// Lists, bytes, overlong cells or text in an unknown encoding.
    Unreadable,
}

impl fmt::Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["numbers", "categories", "numbers and words", "dates", "text", "empty", "unreadable"][*self as usize])
    }
}

/// What one column holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ColumnSummary {
    /// Its name.
    pub name: String,
    /// Its longer name, if the file has one.
    pub label: Option<String>,
    /// Its type.
    pub kind: ColumnType,
    /// The number of data rows.
    pub rows: usize,
    /// The rows in which it is missing.
    pub missing: usize,
    /// The least and greatest of its numbers, if it has any.
    pub range: Option<(f64, f64)>,
    /// Its distinct values in order, numbers included, unless there are more than [`limits::LEVELS`].
    pub levels: Option<Vec<String>>,
}

impl MemoryColumn {
    /// Whether it is a category whose levels would be taken for numbers or dates. Two levels read alike either way.
    pub fn holds_codes(&self) -> bool {
        let summary = || Table::from_columns(std::slice::from_ref(self), &ReadOptions::default())?.summary();
        let is_misread = |column: &ColumnSummary| {
            matches!(column.kind, ColumnType::Numbers | ColumnType::Mixed | ColumnType::Dates)
                && column.levels.as_ref().is_none_or(|levels| levels.len() > 2)
        };
        self.is_category && summary().is_ok_and(|columns| columns.iter().any(is_misread))
    }
}

impl Table {
    /// Reads every row and describes every column. No column is too odd to be listed.
    pub fn summary(&self) -> Result<Vec<ColumnSummary>> {
        self.in_file(|| {
            let positions: Vec<usize> = (0..self.names().len()).collect();
            let profile = |position| {
                let categorical = self.categorical.contains(position);
                (
                    Reader::new(&self.conventions_of(*position), categorical),
                    Profile { categorical, ..Profile::default() },
                )
            };
            let mut profiles: Vec<_> = positions.iter().map(profile).collect();
            let mut rows = 0;
            for chunk in self.chunks(&positions)? {
                let chunk = chunk?;
                profiles
                    .par_iter_mut()
                    .zip(&chunk.columns)
                    .for_each(|((reader, profile), cells)| profile.add(reader, cells));
                rows += chunk.rows;
            }
            if rows == 0 {
                return Err(ErrorKind::Empty.into());
            }
            let Heading { names: written, labels, .. } = self.heading();
            // A separator at the end of each row leaves a column with neither a name nor a value.
            let real = profiles
                .iter()
                .enumerate()
                .filter(|(at, (_, profile))| !written[*at].is_empty() || profile.missing < rows);
            let summary = |(at, (reader, profile)): (usize, &(Reader, Profile))| ColumnSummary {
                label: labels.get(&at).cloned(),
                ..profile.summary(&self.names()[at], rows, reader.value_labels())
            };
            Ok(real.map(summary).collect())
        })
    }
}

/// Counts for one column. It stops noting new values past the limit, so its size is bounded.
#[derive(Default)]
struct Profile {
    categorical: bool,
    unreadable: bool,
    missing: usize,
    range: Option<(f64, f64)>,
    number_cells: usize,
    numbers: HashMap<u64, usize>,
    words: Words,
    word_counts: Vec<usize>,
}

impl Profile {
    const SPELLINGS: usize = 2 * limits::LEVELS;

    fn add(&mut self, reader: &mut Reader, cells: &Cells) {
        for value in reader.values(cells) {
            match value {
                Err(_) => self.unreadable = true,
                Ok(Value::Missing) => self.missing += 1,
                Ok(Value::Number(number)) => {
                    let (low, high) = self.range.unwrap_or((number, number));
                    self.range = Some((low.min(number), high.max(number)));
                    if self.numbers.len() <= limits::LEVELS && self.words.len() <= Profile::SPELLINGS {
                        self.number_cells += 1;
                        *self.numbers.entry(number.to_bits()).or_default() += 1;
                    }
                }
                Ok(Value::Word(word)) if self.words.len() <= Profile::SPELLINGS => {
                    let code = self.words.code(&word) as usize;
                    self.word_counts.resize(self.words.len(), 0);
                    self.word_counts[code] += 1;
                }
                Ok(Value::Word(_)) => {}
            }
        }
    }

    fn summary(&self, name: &str, rows: usize, labels: Option<&ValueLabels>) -> ColumnSummary {
        let words = self.words.iter().map(str::to_owned).zip(self.word_counts.iter().copied());
        let numbers = self.numbers.iter().map(|(&bits, &count)| (number::spell(f64::from_bits(bits)), count));
        let label = |code: &str| labels.and_then(|labels| labels.of(code)).map(str::to_owned);
        let is_labelled = 2 * numbers.clone().filter(|(code, _)| label(code).is_some()).count() > self.numbers.len();
        let spellings = words.chain(numbers).map(|(code, count)| (label(&code).unwrap_or(code), count));
        let names = Labels::merge(&Vec::from_iter(spellings), Vec::new()).names;
        let levels = (names.len() <= limits::LEVELS && self.words.len() <= Profile::SPELLINGS).then_some(names);
        let verdict = match self.categorical || is_labelled {
            true => Verdict::Categories,
            false => self.words.verdict(&self.word_counts, self.number_cells, self.numbers.len()),
        };
        let kind = match verdict {
            _ if self.unreadable => ColumnType::Unreadable,
            _ if self.missing == rows => ColumnType::Empty,
            Verdict::Numbers => ColumnType::Numbers,
            Verdict::Mixed | Verdict::Amounts => ColumnType::Mixed,
            Verdict::Dates => ColumnType::Dates,
            Verdict::Categories if levels.is_some() => ColumnType::Categories,
            Verdict::Categories => ColumnType::Text,
        };
        ColumnSummary {
            name: name.to_owned(),
            label: None,
            kind,
            rows,
            missing: self.missing,
            range: self.range,
            levels,
        }
    }
}
