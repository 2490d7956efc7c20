use std::collections::{HashMap, HashSet};

use benefair_cohort::LARGEST;

use super::amounts::is_bound;
use super::date::Written;
use super::number::{self, Reading};
use super::{Conventions, DateStyle, Labels, Reader, Value, ValueLabels, Verdict, Words, spelling};
use crate::cells::{Cell, Cells};
use crate::error::{Result, quoted};
use crate::place::Places;
use crate::{DateOrder, Decimal, Error, ErrorKind, Place, limits};

const NO_WORD: u32 = u32::MAX;

/// One row of a [`Column`]. A number is held as its bits, so that entries can be hashed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    Missing,
    Number(u64),
    Word(u32),
}

/// A column's values, before its role says whether they are numbers or categories.
///
/// Each list grows only when a value of its kind comes, so a column of one kind pays for one list.
#[derive(Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    reader: Reader,
    rows: usize,
    numbers: Vec<f64>,
    codes: Vec<u32>,
    words: Words,
    pub(crate) gaps: Gaps,
}

/// How a column's missing values were written.
#[derive(Debug, Default)]
pub(crate) struct Gaps {
    pub(crate) empty: usize,
    pub(crate) written_na: usize,
    first_error: Option<(String, Place)>,
}

impl Gaps {
    fn see(&mut self, cell: Cell, place: impl Fn() -> Place) {
        match if let Cell::Text(text) = cell { spelling::trim(text) } else { "" } {
            "" => self.empty += 1,
            "NA" => self.written_na += 1,
            text if self.first_error.is_none() && spelling::is_spreadsheet_error(text) => {
                self.first_error = Some((text.to_owned(), place()))
            }
            _ => {}
        }
    }
}

impl Column {
    /// `labels` says that the column is known to hold categories.
    pub(crate) fn new(name: &str, conventions: &Conventions, labels: bool) -> Column {
        let reader = Reader::new(conventions, labels);
        Column {
            name: name.to_owned(),
            reader,
            rows: 0,
            numbers: Vec::new(),
            codes: Vec::new(),
            words: Words::default(),
            gaps: Gaps::default(),
        }
    }

    pub(crate) fn extend(&mut self, cells: &Cells, places: &Places) -> Result<()> {
        for (index, value) in self.reader.values(cells).enumerate() {
            match value.map_err(|flaw| flaw.error(&self.name, places.of(index)))? {
                Value::Missing => self.gaps.see(cells.get(index), || places.of(index)),
                Value::Number(number) => {
                    self.numbers.resize(self.rows, f64::NAN);
                    self.numbers.push(number);
                }
                Value::Word(word) => {
                    self.codes.resize(self.rows, NO_WORD);
                    self.codes.push(self.words.code(&word));
                }
            }
            self.rows += 1;
        }
        Ok(())
    }

    /// Forgets the rows, and keeps what they showed of the decimal mark.
    pub(crate) fn clear(&mut self) {
        (self.rows, self.numbers, self.codes, self.words) = Default::default();
    }

    pub(crate) fn has_decimal_comma(&self) -> bool {
        self.reader.decimal() == Some(Decimal::Comma)
    }

    pub(crate) fn words(&self) -> &Words {
        &self.words
    }

    pub(crate) fn entry(&self, row: usize) -> Entry {
        match (self.numbers.get(row), self.codes.get(row)) {
            (Some(number), _) if !number.is_nan() => Entry::Number(number.to_bits()),
            (_, Some(&code)) if code != NO_WORD => Entry::Word(code),
            _ => Entry::Missing,
        }
    }

    pub(crate) fn is_missing(&self, row: usize) -> bool {
        self.entry(row) == Entry::Missing
    }

    /// The rows that hold a number, each with it.
    pub(crate) fn written_numbers(&self) -> impl Iterator<Item = (usize, f64)> {
        self.numbers.iter().copied().enumerate().filter(|(_, number)| number.is_finite())
    }

    /// Forgets the number in one of those rows.
    pub(crate) fn make_missing(&mut self, row: usize) {
        self.numbers[row] = f64::NAN;
    }

    pub(crate) fn note_on_errors(&self) -> Option<String> {
        let (error, place) = self.gaps.first_error.as_ref()?;
        Some(format!(
            "column {} has spreadsheet errors, such as {} on {place}; they count as missing",
            quoted(&self.name),
            quoted(error)
        ))
    }

    pub(crate) fn value_labels(&self) -> Option<&ValueLabels> {
        self.reader.value_labels()
    }

    /// If the column has value labels: its numbers that have one, rising, and whether they are most of its numbers.
    pub(crate) fn labelled_numbers(&self) -> Option<(Vec<(f64, &str)>, bool)> {
        let labels = self.value_labels()?;
        let mut distinct = Vec::from_iter(self.written_numbers().map(|(_, number)| number));
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        let labelled =
            Vec::from_iter(distinct.iter().filter_map(|&code| Some((code, labels.of(&number::spell(code))?))));
        let are_most = 2 * labelled.len() > distinct.len();
        Some((labelled, are_most))
    }

    pub(crate) fn verdict(&self, rows: impl Iterator<Item = usize>) -> Verdict {
        if self.labelled_numbers().is_some_and(|(_, are_most)| are_most) {
            return Verdict::Categories;
        }
        if self.words.len() == 0 {
            return Verdict::Numbers;
        }
        let (mut counts, mut number_cells, mut distinct) = (vec![0; self.words.len()], 0, HashSet::new());
        let mut inexact = false;
        for row in rows {
            match self.entry(row) {
                Entry::Missing => {}
                Entry::Word(code) => counts[code as usize] += 1,
                Entry::Number(bits) => {
                    number_cells += 1;
                    inexact |= f64::from_bits(bits).abs() >= number::INEXACT;
                    if distinct.len() <= self.words.len() {
                        distinct.insert(bits);
                    }
                }
            }
        }
        match self.words.verdict(&counts, number_cells, distinct.len()) {
            // Long codes were rounded as numbers; `categorical` keeps their digits.
            Verdict::Categories if inexact => Verdict::Mixed,
            verdict => verdict,
        }
    }

    /// The rows as categories, unless there are more than `limit`.
    pub(crate) fn labels(&self, rows: impl Iterator<Item = usize>, limit: usize) -> Option<Labels> {
        let mut spellings: Vec<(String, usize)> = self.words.iter().map(|word| (word.to_owned(), 0)).collect();
        let mut numbers = HashMap::new();
        let mut codes = Vec::with_capacity(rows.size_hint().0);
        for row in rows {
            let code = match self.entry(row) {
                Entry::Missing => Labels::MISSING,
                Entry::Word(code) => code,
                Entry::Number(_) if numbers.len() > limit => return None,
                Entry::Number(bits) => *numbers.entry(bits).or_insert_with(|| {
                    spellings.push((number::spell(f64::from_bits(bits)), 0));
                    spellings.len() as u32 - 1
                }),
            };
            if let Some((_, count)) = spellings.get_mut(code as usize) {
                *count += 1;
            }
            codes.push(code);
        }
        let labels = match self.value_labels() {
            Some(value_labels) => Labels::merge_labelled(&spellings, codes, value_labels),
            None => Labels::merge(&spellings, codes),
        };
        Some(labels).filter(|labels| labels.names.len() <= limit)
    }

    pub(crate) fn levels(&self, rows: impl Iterator<Item = usize>) -> Result<Labels> {
        self.labels(rows, limits::LEVELS).ok_or_else(|| ErrorKind::too_many_levels(&self.name))
    }

    /// The rows as finite numbers, with NaN for missing. `otherwise` is a further remedy for a stray word.
    pub(crate) fn numbers(&self, rows: &[usize], places: &Places, otherwise: &str) -> Result<Vec<f64>> {
        let truths: Vec<Option<f64>> = self.words.iter().map(spelling::truth).collect();
        let mut numbers = Vec::with_capacity(rows.len());
        for &row in rows {
            numbers.push(match self.entry(row) {
                Entry::Missing => f64::NAN,
                Entry::Number(bits) if f64::from_bits(bits).abs() <= LARGEST => f64::from_bits(bits),
                Entry::Number(bits) => {
                    let problem = match f64::from_bits(bits) {
                        number if number.is_finite() => format!("has {number:e}, which is too large to compute with,"),
                        _ => "has an infinite value".to_owned(),
                    };
                    return Err(ErrorKind::cell(&self.name, places.of(row), problem, "correct it or empty the cell"));
                }
                Entry::Word(code) => truths[code as usize].ok_or_else(|| self.stray(code, row, places, otherwise))?,
            });
        }
        Ok(numbers)
    }

    pub(crate) fn date_style(&self, order: Option<DateOrder>) -> DateStyle {
        DateStyle::of(&Vec::from_iter(self.words.iter().filter_map(Written::parse)), order)
    }

    /// The rows as days, with NaN for missing. `otherwise` is a further remedy for a stray value.
    pub(crate) fn days(&self, rows: &[usize], places: &Places, style: DateStyle, otherwise: &str) -> Result<Vec<f64>> {
        let days: Vec<Option<f64>> = self.words.iter().map(|word| Written::parse(word)?.days(style)).collect();
        let refuse = |text: &str, row: usize| {
            let (problem, remedy) = not_a_day(text, style, otherwise);
            ErrorKind::cell(&self.name, places.of(row), format!("has {}, {problem},", quoted(text)), remedy)
        };
        let day = |&row: &usize| match self.entry(row) {
            Entry::Missing => Ok(f64::NAN),
            Entry::Number(bits) => Err(refuse(&number::spell(f64::from_bits(bits)), row)),
            Entry::Word(code) => days[code as usize].ok_or_else(|| refuse(self.words.get(code), row)),
        };
        rows.iter().map(day).collect()
    }

    fn stray(&self, code: u32, row: usize, places: &Places, otherwise: &str) -> Error {
        let word = self.words.get(code);
        let shown = quoted(word);
        let infinite = ["inf", "infinity", "∞"].contains(&word.trim_start_matches(['-', '+']).to_lowercase().as_str());
        let (problem, remedy) = match (number::reading(word), self.reader.decimal()) {
            (Reading::Ambiguous, _) => (
                format!("has {shown}, which may hold a decimal mark or a thousands separator,"),
                "say which mark is the decimal one with `decimal=point` or `decimal=comma`".to_owned(),
            ),
            (Reading::Only(mark, _), Some(decimal)) => (
                format!("is read with a decimal {decimal} but has {shown}"),
                format!("write every number the same way, or use `decimal={mark}`"),
            ),
            _ if is_bound(word) => (
                format!("has {shown}, which is a bound and not a number,"),
                "put a number in the place of each such bound, such as the bound itself; to blank them would lose the extremes".to_owned(),
            ),
            _ if infinite => (format!("has the infinite value {shown}"), "correct it or empty the cell".to_owned()),
            _ => (
                format!("has {shown}, which is not a number,"),
                format!("correct it, or list it in `missing` if it means missing{otherwise}"),
            ),
        };
        ErrorKind::cell(&self.name, places.of(row), problem, remedy)
    }
}

/// What is wrong with a text in a column of dates, and the remedy.
fn not_a_day(text: &str, style: DateStyle, otherwise: &str) -> (String, String) {
    match (Written::parse(text).is_some_and(|date| date.needs_order()), style.order) {
        (true, None) => (
            "a date whose day and month cannot be told apart".to_owned(),
            format!("give their order with `date-order=dmy`, mdy or ymd, or write dates like 2021-02-04{otherwise}"),
        ),
        (true, Some(order)) => (
            format!("which is not a date in the order {order}"),
            "correct it, or give another order with `date-order`".to_owned(),
        ),
        (false, _) => (
            "which is not a date".to_owned(),
            format!("write it like 2021-02-04, or list it in `missing` if it means missing{otherwise}"),
        ),
    }
}
