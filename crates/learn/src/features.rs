use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use benefair_cohort::{Covariate, Kind};
use rayon::prelude::*;
use serde::{Deserialize, Serialize, Serializer};

use crate::Error;
use crate::basis::{Scale, Spline, Terms};
use crate::bins::Bins;

/// Rows are scored this many at a time, so that a block stays in the processor's cache.
pub(crate) const BLOCK: usize = 512;
/// Quantiles come from at most this many evenly spaced rows.
const QUANTILE_ROWS: usize = 200_000;
const ROWS_FOR_FINE_SPLINES: usize = 20_000;
/// A column's rarer levels are told apart by the trees alone, as are more of them if there are many such columns.
const MOST_INDICATORS: usize = 64;
const MOST_INDICATORS_IN_ALL: usize = 1_000;
/// A wider basis gets no splines, because the ridge's cost grows with the cube of its width.
const MOST_TERMS_WITH_SPLINES: usize = 600;

/// The bins and basis functions learned from some columns. Save it with the functions fitted on it. Cloning is cheap.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Coding")]
pub struct Encoder {
    #[serde(serialize_with = "as_list")]
    pub(crate) bins: Arc<[Bins]>,
    /// Each with its column. The splines come last.
    #[serde(serialize_with = "as_list")]
    pub(crate) terms: Arc<[(usize, Terms)]>,
}

fn as_list<T: Serialize, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    items.serialize(serializer)
}

#[derive(Deserialize)]
struct Coding {
    bins: Vec<Bins>,
    terms: Vec<(usize, Terms)>,
}

impl TryFrom<Coding> for Encoder {
    type Error = Error;

    fn try_from(Coding { bins, terms }: Coding) -> Result<Encoder, Error> {
        let valid = !bins.is_empty()
            && bins.iter().all(Bins::is_valid)
            && terms.iter().all(|(column, terms)| *column < bins.len() && terms.is_valid());
        valid
            .then_some(Encoder { bins: bins.into(), terms: terms.into() })
            .ok_or(Error::Damaged("a column's coding is not valid"))
    }
}

impl Encoder {
    fn fit(columns: &[Covariate], fine_from: usize) -> Encoder {
        let categorical = columns.iter().filter(|column| *column.kind() != Kind::Numeric).count();
        let indicators = (MOST_INDICATORS_IN_ALL / categorical.max(1)).clamp(1, MOST_INDICATORS);
        let (bins, terms): (Vec<Bins>, Vec<Vec<Terms>>) =
            columns.par_iter().map(|column| code(column, fine_from, indicators)).unzip();
        let numbered = |(column, terms): (usize, Vec<Terms>)| terms.into_iter().map(move |terms| (column, terms));
        let mut terms: Vec<(usize, Terms)> = terms.into_iter().enumerate().flat_map(numbered).collect();
        terms.sort_by_key(|(_, terms)| terms.is_spline());
        if terms.iter().map(|(_, terms)| terms.len()).sum::<usize>() > MOST_TERMS_WITH_SPLINES {
            terms.retain(|(_, terms)| !terms.is_spline());
        }
        Encoder { bins: bins.into(), terms: terms.into() }
    }

    /// Encodes other rows of the same columns, given in the same order and with the same level indices.
    pub fn encode(&self, columns: Vec<Covariate>) -> Result<Features, Error> {
        Features::encoded(self.clone(), columns)
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.bins.len()
    }

    /// The basis, with or without its splines.
    pub(crate) fn basis(&self, splines: bool) -> impl Iterator<Item = &Terms> {
        self.terms.iter().map(|(_, terms)| terms).filter(move |terms| splines || !terms.is_spline())
    }

    pub(crate) fn width(&self, splines: bool) -> usize {
        self.basis(splines).map(Terms::len).sum()
    }
}

/// A column with at least `fine_from` values gets a fine spline.
fn code(column: &Covariate, fine_from: usize, indicators: usize) -> (Bins, Vec<Terms>) {
    let values = column.values();
    let present = || values.iter().copied().filter(|value| !value.is_nan());
    let count = present().count();
    let mut terms = Vec::new();
    if 0 < count && count < values.len() {
        terms.push(Terms::Missing(1.0 - count as f64 / values.len() as f64));
    }
    // Two levels are coded like a 0/1 column, so that either spelling gives the same fit.
    if let Kind::Categorical(levels) = column.kind()
        && levels.len() > 2
    {
        let mut counts = vec![0; levels.len()];
        present().for_each(|level| counts[level as usize] += 1);
        let mut by_frequency: Vec<usize> = (0..levels.len()).filter(|&level| counts[level] > 0).collect();
        by_frequency.sort_by_key(|&level| std::cmp::Reverse(counts[level]));
        if by_frequency.len() > 1 {
            terms.push(Terms::indicators(&by_frequency[..indicators.min(by_frequency.len())], &counts));
        }
        return (Bins::unordered(&by_frequency, levels.len()), terms);
    }
    // Sorting comes before thinning: evenly spaced rows of a patterned file could miss whole values.
    let mut sorted: Vec<f64> = present().collect();
    sorted.sort_unstable_by(f64::total_cmp);
    if count > QUANTILE_ROWS {
        sorted = (0..QUANTILE_ROWS).map(|at| sorted[at * (count - 1) / (QUANTILE_ROWS - 1)]).collect();
    }
    if let Some(scale) = Scale::fit(&sorted) {
        terms.push(Terms::Linear(scale));
        terms.extend(Spline::fit(&sorted, scale, count >= fine_from).map(Terms::Spline));
    }
    (Bins::ordered(&sorted), terms)
}

/// Columns encoded for learning and prediction.
#[derive(Debug, Clone)]
pub struct Features {
    encoder: Encoder,
    columns: Vec<Covariate>,
    /// Each column's bins, from when a tree first needs them.
    bins: Arc<OnceLock<Vec<Vec<u8>>>>,
}

impl Features {
    /// The most columns that a model may have.
    pub const MAX_COLUMNS: usize = 2_001;

    /// Learns an encoding from the columns and applies it to them.
    pub fn new(columns: Vec<Covariate>) -> Result<Features, Error> {
        if !(1..=Features::MAX_COLUMNS).contains(&columns.len()) {
            return Err(Error::Columns { found: columns.len(), max: Features::MAX_COLUMNS });
        }
        Features::encoded(Encoder::fit(&columns, ROWS_FOR_FINE_SPLINES), columns)
    }

    /// One column, which can afford a fine spline however short it is.
    pub(crate) fn line(column: Covariate) -> Result<Features, Error> {
        let columns = vec![column];
        Features::encoded(Encoder::fit(&columns, 0), columns)
    }

    fn encoded(encoder: Encoder, columns: Vec<Covariate>) -> Result<Features, Error> {
        if columns.len() != encoder.columns() {
            return Err(Error::OtherColumns { found: columns.len(), expected: encoder.columns() });
        }
        for column in &columns {
            let what = format!("column {:?}", column.name());
            benefair_cohort::Error::check_length(&what, column.values().len(), columns[0].values().len())?;
        }
        Ok(Features { encoder, columns, bins: Arc::default() })
    }

    /// The encoding, for use on other rows.
    pub fn encoder(&self) -> &Encoder {
        &self.encoder
    }

    /// The columns, as they were given.
    #[doc(hidden)]
    pub fn columns(&self) -> &[Covariate] {
        &self.columns
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns[0].values().len()
    }

    pub(crate) fn bins(&self, rows: &[usize]) -> Vec<Vec<u8>> {
        let binned =
            |(column, bins): (&Covariate, &Bins)| column.values().iter().map(|&value| bins.of(value)).collect();
        // One thread does it all. While it waited for others, it could take up a job that needs the same bins.
        let all = self.bins.get_or_init(|| self.columns.iter().zip(&*self.encoder.bins).map(binned).collect());
        all.iter().map(|column| rows.iter().map(|&row| column[row]).collect()).collect()
    }

    /// Writes the first basis terms of `rows`, which are not empty, one whole term after another, until `out` is full.
    pub(crate) fn fill_basis(&self, rows: &[usize], mut out: &mut [f64]) {
        let mut values = vec![0.0; rows.len()];
        for (column, terms) in &*self.encoder.terms {
            let Some(part) = out.split_off_mut(..terms.len() * rows.len()) else { break };
            let column = self.columns[*column].values();
            values.iter_mut().zip(rows).for_each(|(value, &row)| *value = column[row]);
            terms.fill(&values, part);
        }
    }

    /// The number of linear terms: one for each number, each common level and each column with gaps.
    #[doc(hidden)]
    pub fn linear_terms(&self) -> usize {
        self.encoder.width(false)
    }

    /// The number of those and of the splines' terms.
    #[doc(hidden)]
    pub fn all_terms(&self) -> usize {
        self.encoder.width(true)
    }

    /// Writes one linear term of the basis at `rows`, which are not empty.
    #[doc(hidden)]
    pub fn fill_term(&self, mut term: usize, rows: &[usize], out: &mut [f64]) {
        for (column, terms) in &*self.encoder.terms {
            if term < terms.len() {
                let column = self.columns[*column].values();
                return terms.only(term).fill(&Vec::from_iter(rows.iter().map(|&row| column[row])), out);
            }
            term -= terms.len();
        }
    }

    pub(crate) fn block<'a>(&'a self, rows: &'a [usize]) -> Block<'a> {
        Block {
            features: self,
            rows,
            linear_terms: self.linear_terms(),
            bins: OnceCell::new(),
            bases: Default::default(),
            shared: RefCell::default(),
        }
    }
}

/// A few rows, whose bins and basis are worked out when a function first needs them.
pub(crate) struct Block<'a> {
    pub(crate) features: &'a Features,
    pub(crate) rows: &'a [usize],
    linear_terms: usize,
    bins: OnceCell<Vec<Vec<u8>>>,
    /// Without the splines, and with them.
    bases: [OnceCell<Vec<f64>>; 2],
    /// The values of functions that may recur within the one being scored, by their addresses.
    pub(crate) shared: RefCell<BTreeMap<usize, Rc<Vec<f64>>>>,
}

impl Block<'_> {
    pub(crate) fn bins(&self) -> &[Vec<u8>] {
        self.bins.get_or_init(|| self.features.bins(self.rows))
    }

    /// One slice per term, for at least the first `needed`.
    pub(crate) fn basis(&self, needed: usize) -> impl Iterator<Item = &[f64]> {
        let splines = needed > self.linear_terms;
        let fill = || {
            let mut basis = vec![0.0; self.features.encoder.width(splines) * self.rows.len()];
            self.features.fill_basis(self.rows, &mut basis);
            basis
        };
        self.bases[usize::from(splines)].get_or_init(fill).chunks(self.rows.len())
    }
}
