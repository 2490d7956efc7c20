//! Rows that are copies of each other, as after a bad join. Each copy would count as new evidence.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use benefair_cohort::{People, Sampling};
use rayon::prelude::*;

use crate::results::Warning;
use crate::results::WarningCode::RepeatedRows;
use crate::results::words::count;

/// Fewer copies than this share of the rows narrow no interval by much.
const NOTABLE_SHARE: f64 = 0.02;
const MOST_COPIES: usize = 50;
const STANDARD_ERRORS: f64 = 4.0;

/// A row as two fingerprints. Rows with the same ones are the same, but for a chance of 2⁻⁶⁴.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fingerprint {
    outcome: u64,
    rest: u64,
}

pub(super) fn fingerprints(people: &People, decisions: Option<&[bool]>, outcomes: &[f64]) -> Vec<Fingerprint> {
    let columns = people.features();
    let of_row = |row: usize| {
        let mut hasher = DefaultHasher::new();
        columns.iter().for_each(|column| column.values()[row].to_bits().hash(&mut hasher));
        decisions.map(|decisions| decisions[row]).hash(&mut hasher);
        Fingerprint { outcome: outcomes[row].to_bits(), rest: hasher.finish() }
    };
    (0..outcomes.len()).into_par_iter().map(of_row).collect()
}

pub(super) fn repeated_rows(rows: &[Fingerprint], sampling: &Sampling) -> Option<Warning> {
    // Copies within one cluster already count once.
    let counted = (0..rows.len()).filter(|&row| sampling.weight(row) > 0.0);
    let mut in_units: Vec<(Fingerprint, usize)> = counted.map(|row| (rows[row], sampling.unit(row))).collect();
    in_units.par_sort_unstable();
    in_units.dedup();
    let sorted: Vec<Fingerprint> = in_units.into_iter().map(|(row, _)| row).collect();

    let copies = sorted.len() - sorted.chunk_by(|a, b| a == b).count();
    let is_notable = copies as f64 > NOTABLE_SHARE * rows.len() as f64;
    (is_notable && (has_a_favourite_count(&sorted, sampling) || shares_rare_outcomes(&sorted))).then(|| {
        let message = format!(
            "{} of the {} rows repeat another in every column used, far more than chance explains. The intervals are then too \
             narrow, and the gains too high. Remove the copies, or name the column that identifies a person with `cluster`.",
            count(copies),
            count(rows.len())
        );
        Warning::new(RepeatedRows, message)
    })
}

/// Whether too many kinds of row occur exactly k times.
///
/// In a sample from any population, however few its kinds of row, the expected numbers f that occur k − 1, k and
/// k + 1 times obey k·f(k)² ≤ (k + 1)·f(k − 1)·f(k + 1), because each count is close to Poisson.
fn has_a_favourite_count(sorted: &[Fingerprint], sampling: &Sampling) -> bool {
    let mut kinds = [0.0_f64; MOST_COPIES + 2];
    for copies in sorted.chunk_by(|a, b| a == b).map(<[_]>::len).filter(|&copies| copies <= MOST_COPIES + 1) {
        kinds[copies] += 1.0;
    }
    // A kind occurs at most once in a cluster, so counts near the number of clusters are not Poisson.
    (2..=MOST_COPIES.min(sampling.units_with_weight() / 10)).any(|k| {
        // The root of a count has a standard error of one half.
        let [fewer, more] = [k - 1, k + 1].map(|k| kinds[k].sqrt() + STANDARD_ERRORS / 4.0);
        let own = (kinds[k].sqrt() - STANDARD_ERRORS / 2.0).max(0.0);
        k as f64 * own.powi(4) > 2.0 * (k + 1) as f64 * (fewer * more).powi(2)
    })
}

/// Whether rows with the same rare outcome are, far more often than other pairs, the same in all else too.
fn shares_rare_outcomes(sorted: &[Fingerprint]) -> bool {
    let pairs = |rows: usize| (rows * rows.saturating_sub(1) / 2) as f64;
    let mut alike: HashMap<u64, usize> = HashMap::new();
    sorted.iter().for_each(|row| *alike.entry(row.rest).or_default() += 1);
    let chance_of_alike = alike.values().map(|&rows| pairs(rows)).sum::<f64>() / pairs(sorted.len());

    let (mut same_outcome, mut same_row) = (0.0, 0.0);
    for rows in sorted.chunk_by(|a, b| a.outcome == b.outcome).filter(|rows| rows.len() <= MOST_COPIES) {
        // A value that was filled in for a kind of person, such as their mean, makes many equal rows among other people
        // of that kind. So such a heap counts as one pair, and only copies that resemble nobody else count in full.
        let copies = || rows.chunk_by(|a, b| a == b);
        let is_a_heap = copies().any(|copies| alike[&copies[0].rest] > copies.len());
        let weight = if is_a_heap { 1.0 / pairs(rows.len()).max(1.0) } else { 1.0 };
        same_outcome += weight * pairs(rows.len());
        same_row += weight * copies().map(|copies| pairs(copies.len())).sum::<f64>();
    }
    let expected = (same_outcome * chance_of_alike).min(same_outcome / 10.0);
    same_row > same_outcome / 20.0 && same_row > 5.0 * expected + 10.0 && same_row > NOTABLE_SHARE * sorted.len() as f64
}
