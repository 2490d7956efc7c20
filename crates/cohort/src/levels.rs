//! A column as a handful of levels, and whether some value differs between them.

use crate::{Covariate, Kind, Sampling, normal_tail};

const TENTHS: usize = 10;
/// Cuts are found from at most about this many evenly spaced values.
const MOST_SORTED: usize = 20_000;
/// A column of numbers may be codes for categories if it has at most this many values, each in a few rows.
const MOST_CODES: usize = 1_000;
const ROWS_PER_CODE: usize = 4;

/// Each row's level. A missing value is a level of its own.
#[derive(Debug, Clone)]
pub struct Levels {
    of_row: Vec<usize>,
    count: usize,
}

/// How much a value's mean differs between levels, beyond what chance would give.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Association {
    /// The variance of the levels' means.
    pub variance: f64,
    /// That variance as a share of the value's own.
    pub share: f64,
    /// The chance of so much if every level had the same mean.
    pub p_value: f64,
}

/// Sums over the independent units in one level: of their weights w, and of their weighted values t.
#[derive(Clone, Copy, Default)]
struct Moments {
    w: f64,
    w2: f64,
    t: f64,
    t2: f64,
    t4: f64,
}

impl Levels {
    /// A category's own levels, or the tenths of a column of numbers.
    pub fn of(column: &Covariate) -> Levels {
        if let Kind::Categorical(names) = column.kind() {
            return Levels::new(column.values(), names.len(), |value| value as usize);
        }
        let sorted = sorted_sample(column.values());
        let mut cuts: Vec<f64> = sorted.chunk_by(|a, b| a == b).map(|tie| tie[0]).take(TENTHS + 1).collect();
        if cuts.len() > TENTHS {
            cuts = (1..TENTHS).map(|tenth| sorted[tenth * sorted.len() / TENTHS]).collect();
            cuts.dedup();
        }
        Levels::cut(column.values(), &cuts)
    }

    /// Each distinct number as a level, if the numbers could be codes for more than ten categories.
    pub fn as_codes(column: &Covariate) -> Option<Levels> {
        let mut codes = sorted_sample(column.values());
        let most = MOST_CODES.min(codes.len() / ROWS_PER_CODE);
        codes.dedup();
        let could_be_codes = (TENTHS + 1..=most).contains(&codes.len()) && codes.iter().all(|code| code.fract() == 0.0);
        (could_be_codes && *column.kind() == Kind::Numeric).then(|| Levels::cut(column.values(), &codes))
    }

    /// The clusters as levels.
    pub fn of_clusters(sampling: &Sampling) -> Levels {
        Levels { of_row: (0..sampling.rows()).map(|row| sampling.unit(row)).collect(), count: sampling.units() }
    }

    fn cut(values: &[f64], cuts: &[f64]) -> Levels {
        Levels::new(values, cuts.len() + 1, |value| cuts.partition_point(|&cut| cut < value))
    }

    fn new(values: &[f64], present: usize, level: impl Fn(f64) -> usize) -> Levels {
        let of_row = values.iter().map(|&value| if value.is_nan() { present } else { level(value) }).collect();
        Levels { of_row, count: present + 1 }
    }

    /// One row's level.
    #[inline]
    pub fn at(&self, row: usize) -> usize {
        self.of_row[row]
    }

    /// Each level's sum of `value(row)`.
    pub fn totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.count];
        self.of_row.iter().enumerate().for_each(|(row, &level)| totals[level] += value(row));
        totals
    }

    /// Whether `value(row)` differs between the levels.
    ///
    /// It multiplies the values of different units in the same level. Those products average zero if the levels are
    /// alike, however small the levels, however uneven the noise and however alike the rows of one cluster.
    pub fn association(&self, sampling: &Sampling, value: impl Fn(usize) -> f64) -> Association {
        let mean = sampling.mean(&value);
        let spread = sampling.mean(|row| (value(row) - mean).powi(2)).sqrt();
        if spread <= 1e-12 * mean.abs() {
            return Association { variance: 0.0, share: 0.0, p_value: 1.0 };
        }
        let (mut products, mut null_variance, mut null_deviations) = (0.0, 0.0, 0.0);
        for Moments { w, w2, t, t2, t4 } in self.moments(sampling, |row| (value(row) - mean) / spread) {
            let pairs = w * w - w2;
            if pairs > 1e-9 * w2 {
                let variance = 2.0 * (t2 * t2 - t4).max(0.0) * (w / pairs).powi(2);
                products += (t * t - t2) * w / pairs;
                null_variance += variance;
                null_deviations += variance.sqrt();
            }
        }
        let share = (products / sampling.rows() as f64).clamp(0.0, 1.0);
        let p_value = if null_variance > 0.0 {
            chi_squared_tail(products / null_variance.sqrt(), null_deviations.powi(2) / null_variance)
        } else {
            1.0
        };
        Association { variance: share * spread * spread, share, p_value }
    }

    fn moments(&self, sampling: &Sampling, value: impl Fn(usize) -> f64) -> Vec<Moments> {
        let cell = |&row: &usize| (sampling.unit(row), self.of_row[row]);
        let mut rows = Vec::from_iter(0..sampling.rows());
        rows.sort_by_key(cell);
        let mut moments = vec![Moments::default(); self.count];
        for rows in rows.chunk_by(|a, b| cell(a) == cell(b)) {
            let weight: f64 = rows.iter().map(|&row| sampling.weight(row)).sum();
            let total: f64 = rows.iter().map(|&row| sampling.weight(row) * value(row)).sum();
            let level = &mut moments[self.of_row[rows[0]]];
            level.w += weight;
            level.w2 += weight * weight;
            level.t += total;
            level.t2 += total.powi(2);
            level.t4 += total.powi(4);
        }
        moments
    }
}

fn sorted_sample(values: &[f64]) -> Vec<f64> {
    // The golden ratio keeps the sample from falling in with a pattern in the rows' order.
    let spread = |step: usize| values[((step as f64 * 0.618_033_988_749_895).fract() * values.len() as f64) as usize];
    let mut sample = if values.len() <= MOST_SORTED { values.to_vec() } else { (0..MOST_SORTED).map(spread).collect() };
    sample.retain(|value| !value.is_nan());
    sample.sort_unstable_by(f64::total_cmp);
    sample
}

/// The chance that chi-squared lies `z` standard deviations above its mean, by Wilson and Hilferty's cube root.
fn chi_squared_tail(z: f64, freedom: f64) -> f64 {
    let ratio = (1.0 + z * (2.0 / freedom).sqrt()).max(0.0);
    let variance = 2.0 / (9.0 * freedom);
    normal_tail((ratio.cbrt() - 1.0 + variance) / variance.sqrt())
}
