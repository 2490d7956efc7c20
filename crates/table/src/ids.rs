use std::borrow::Cow;

use crate::cells::{Cell, Cells};
use crate::error::{Result, quoted};
use crate::place::Places;
use crate::values::{number, spelling};
use crate::{Error, ErrorKind};

/// One id per person, as the input had it: integers stay integers, and text keeps its leading zeros.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ids {
    column: String,
    store: Store,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Store {
    Integers(Vec<i64>),
    /// The ids end to end, and where each ends.
    Text(String, Vec<usize>),
}

impl Ids {
    /// The name of the id column.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// The number of ids.
    pub fn len(&self) -> usize {
        match &self.store {
            Store::Integers(ids) => ids.len(),
            Store::Text(_, ends) => ends.len(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One id as text. The integer 7 and the text `7` give the same, so it can key a person's draw.
    ///
    /// # Panics
    /// If `index` is out of range.
    pub fn text(&self, index: usize) -> Cow<'_, str> {
        match &self.store {
            Store::Integers(ids) => ids[index].to_string().into(),
            Store::Text(text, ends) => text[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]].into(),
        }
    }

    /// What a person's lot is keyed on: their id, however a whole number was written.
    #[doc(hidden)]
    pub fn key(&self, index: usize) -> Cow<'_, str> {
        let text = self.text(index);
        let respelt = text.contains(['.', 'e']).then(|| whole_number(&text)).flatten();
        respelt.filter(|_| !text.starts_with('0')).map_or(text, |id| id.to_string().into())
    }

    /// Every id, if they are integers.
    pub fn integers(&self) -> Option<&[i64]> {
        if let Store::Integers(ids) = &self.store { Some(ids) } else { None }
    }

    /// The earliest id that repeats another, after that other.
    pub(crate) fn first_repeat(&self) -> Option<[usize; 2]> {
        let compare = |a: usize, b: usize| match &self.store {
            Store::Integers(ids) => ids[a].cmp(&ids[b]),
            Store::Text(..) => self.text(a).cmp(&self.text(b)),
        };
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
        let repeats = order.windows(2).filter(|pair| compare(pair[0], pair[1]).is_eq());
        repeats.min_by_key(|pair| pair[1]).map(|pair| [pair[0], pair[1]])
    }

    /// Refuses an id that two people share. `rows` gives each id's input row.
    pub(crate) fn check_distinct(&self, rows: &[usize], places: &Places) -> Result<()> {
        self.first_repeat().map_or(Ok(()), |pair| {
            let problem =
                format!("has the id {} on {} and again", quoted(&self.text(pair[0])), places.of(rows[pair[0]]));
            let remedy = "give each row its own id, or use `cluster` in place of `id` if a person has several rows";
            Err(ErrorKind::cell(&self.column, places.of(rows[pair[1]]), problem, remedy))
        })
    }
}

/// From `1001`, from `1001.0` as pandas writes it, or from `1e+05` as R does.
fn whole_number(text: &str) -> Option<i64> {
    match text.split_once('.') {
        _ if text.contains("e+") => {
            text.parse().ok().filter(|id: &f64| id.fract() == 0.0 && id.abs() < 1e15).map(|id| id as i64)
        }
        Some((whole, "0" | "00")) => whole.parse().ok(),
        _ => text.parse().ok(),
    }
}

/// Whether the text is like `1.23457E+11`, with fewer digits than the number has.
fn is_rounded(text: &str) -> bool {
    let Some((digits, exponent)) = text.split_once("E+") else { return false };
    let is_number = digits.len() > 2 && digits.replace(',', ".").parse::<f64>().is_ok();
    is_number && exponent.parse().is_ok_and(|exponent: usize| exponent + 2 > digits.len())
}

/// Gathers ids. They are integers until one is not.
#[derive(Debug)]
pub(crate) struct IdColumn {
    ids: Ids,
    missing: Vec<usize>,
    /// Whether the format tells text from numbers, so that the text `7` is to stay text.
    typed: bool,
}

impl IdColumn {
    pub(crate) fn new(column: &str, typed: bool, integers: bool) -> IdColumn {
        let store = if integers { Store::Integers(Vec::new()) } else { Store::Text(String::new(), Vec::new()) };
        IdColumn { ids: Ids { column: column.to_owned(), store }, missing: Vec::new(), typed }
    }

    pub(crate) fn holds_integers(&self) -> bool {
        self.ids.integers().is_some()
    }

    pub(crate) fn extend(&mut self, cells: &Cells, places: &Places) -> Result<()> {
        for (index, cell) in cells.iter().enumerate() {
            match cell {
                Cell::Flawed(flaw) => return Err(flaw.error(&self.ids.column, places.of(index))),
                Cell::Integer(id) | Cell::Time(id) => self.push_integer(id),
                Cell::Number(id) if id.fract() == 0.0 && id.abs() < number::INEXACT => self.push_integer(id as i64),
                Cell::Number(id) if !id.is_nan() => self.push_text(&number::spell(id)),
                Cell::Text(text) if !spelling::is_missing(spelling::trim(text)) => {
                    let text = spelling::trim(text);
                    if is_rounded(text) {
                        let problem = format!(
                            "has {}, an id that a spreadsheet rounded, so that others repeat it,",
                            quoted(text)
                        );
                        let remedy = "export the table again with the ids as text, or leave out `id`";
                        return Err(ErrorKind::cell(&self.ids.column, places.of(index), problem, remedy));
                    }
                    let plain = text == "0" || !text.trim_start_matches('-').starts_with(['0', '+']);
                    match whole_number(text) {
                        Some(id) if plain && !self.typed && self.holds_integers() => self.push_integer(id),
                        _ => self.push_text(text),
                    }
                }
                Cell::Empty | Cell::Number(_) | Cell::Text(_) => {
                    self.missing.push(self.ids.len());
                    self.push_integer(0);
                }
            }
        }
        Ok(())
    }

    fn push_integer(&mut self, id: i64) {
        match &mut self.ids.store {
            Store::Integers(ids) => ids.push(id),
            Store::Text(..) => self.push_text(&id.to_string()),
        }
    }

    fn push_text(&mut self, id: &str) {
        if let Store::Integers(ids) = &mut self.ids.store {
            let earlier = std::mem::take(ids);
            self.ids.store = Store::Text(String::new(), Vec::new());
            earlier.into_iter().for_each(|id| self.push_integer(id));
        }
        if let Store::Text(text, ends) = &mut self.ids.store {
            text.push_str(id);
            ends.push(text.len());
        }
    }

    /// The ids of these rows, which are in order and must each have one.
    pub(crate) fn select(self, rows: &[usize], places: &Places) -> Result<Ids> {
        if let Some(&row) = self.missing.iter().find(|row| rows.binary_search(row).is_ok()) {
            return Err(self.missing_id(places, row));
        }
        if rows.len() == self.ids.len() {
            return Ok(self.ids);
        }
        let mut chosen = IdColumn::new(&self.ids.column, self.typed, self.holds_integers());
        for &row in rows {
            match self.ids.integers() {
                Some(ids) => chosen.push_integer(ids[row]),
                None => chosen.push_text(&self.ids.text(row)),
            }
        }
        Ok(chosen.ids)
    }

    fn missing_id(&self, places: &Places, row: usize) -> Error {
        ErrorKind::cell(&self.ids.column, places.of(row), "has no id", "give each row an id, or leave out `id`")
    }
}
