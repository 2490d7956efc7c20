//! A table with a row for each estimate, after some columns that say which it is.

use benefair_cohort::Estimate;
use benefair_table::{OwnedColumn, OwnedValues};

const FIGURES: [&str; 4] = ["estimate", "std_error", "low", "high"];

/// An estimate, its standard error and its interval. NaN is an empty cell.
pub(super) type Figures = [f64; 4];

pub(super) fn estimated(own: &Estimate) -> Figures {
    [own.estimate, own.std_error, own.low, own.high]
}

/// A figure that has no sampling error to report.
pub(super) fn plain(value: f64) -> Figures {
    [value, f64::NAN, f64::NAN, f64::NAN]
}

pub(super) struct Long<const KEYS: usize> {
    names: [&'static str; KEYS],
    rows: Vec<([String; KEYS], Figures)>,
}

impl<const KEYS: usize> Long<KEYS> {
    pub(super) fn new(names: [&'static str; KEYS]) -> Long<KEYS> {
        Long { names, rows: Vec::new() }
    }

    /// What was not estimated has no row.
    pub(super) fn add(&mut self, keys: [&str; KEYS], figures: impl Into<Option<Figures>>) {
        self.rows.extend(figures.into().map(|figures| (keys.map(str::to_owned), figures)));
    }

    pub(super) fn columns(self) -> Vec<OwnedColumn> {
        let keys = (0..KEYS).map(|at| text(self.names[at], self.rows.iter().map(|(keys, _)| keys[at].clone())));
        let figures = (0..4).map(|at| numbers(FIGURES[at], self.rows.iter().map(|(_, figures)| figures[at])));
        keys.chain(figures).collect()
    }
}

pub(super) fn text(name: &str, cells: impl Iterator<Item = String>) -> OwnedColumn {
    OwnedColumn { name: name.to_owned(), values: OwnedValues::Text(cells.collect()) }
}

pub(super) fn numbers(name: &str, cells: impl Iterator<Item = f64>) -> OwnedColumn {
    OwnedColumn { name: name.to_owned(), values: OwnedValues::Numbers(cells.collect()) }
}
