//! What a policy keeps of its study's rows as a whole, to check later tables against.

use std::collections::HashSet;
use std::hash::Hasher;

use benefair_cohort::{Cohort, Kind, People};
use fnv::FnvHasher;
use serde::{Deserialize, Serialize};

use super::drift::Profile;

/// A sum mixes at least this many people on average, so that it says little of whether any one was studied.
const PEOPLE_PER_SUM: usize = 8;
const MOST_SUMS: usize = 1_024;
/// Where more of the rows than this repeat another, new people would too.
const MOST_ALIKE: f64 = 0.01;
/// A share of new people may match by chance, and an estimate may err by some standard errors.
const BY_CHANCE: f64 = 0.05;
const SURPRISE: f64 = 4.5;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trace {
    /// A count sketch (Charikar, Chen and Farach-Colton): each distinct row adds 1 or −1 to one sum, both by its hash.
    sums: Vec<i64>,
    /// How an outcome that is an amount was spread, with higher as better.
    pub(crate) outcome: Option<Profile>,
}

impl Trace {
    pub(crate) fn new(cohort: &Cohort) -> Trace {
        let (rows, people) = (hashes(cohort.people()), cohort.outcomes().len());
        let are_distinct = rows.len() as f64 >= (1.0 - MOST_ALIKE) * people as f64;
        let size = if are_distinct { (people / PEOPLE_PER_SUM).min(MOST_SUMS) } else { 0 };
        Trace { sums: sums(&rows, size), outcome: outcome(cohort) }
    }

    /// About what share of these people were in the study, if some clearly were.
    pub(crate) fn share_studied(&self, people: &People) -> Option<f64> {
        let rows = hashes(people);
        let new = sums(&rows, self.sums.len());
        let product = |a: &[i64], b: &[i64]| a.iter().zip(b).map(|(&a, &b)| a as f64 * b as f64).sum::<f64>();
        let error = (product(&self.sums, &self.sums) * product(&new, &new) / new.len().max(1) as f64).sqrt();
        let (shared, all) = (product(&self.sums, &new), rows.len() as f64);
        (shared > BY_CHANCE * all + SURPRISE * error).then(|| (shared / all).min(1.0))
    }

    /// How many times as widely these people's outcomes are spread as the study's.
    pub(crate) fn spread_of(&self, cohort: &Cohort) -> Option<f64> {
        Some(outcome(cohort)?.spread() / self.outcome.as_ref()?.spread()).filter(|own| own.is_normal())
    }
}

fn outcome(cohort: &Cohort) -> Option<Profile> {
    let is_an_amount = cohort.follow_up().is_none() && cohort.binary_outcome().is_none();
    is_an_amount.then(|| Profile::of_numbers(cohort.known_only().outcomes()))
}

/// Of each distinct row of covariates. They are part of the format.
fn hashes(people: &People) -> HashSet<u64> {
    let columns = people.covariates();
    let of_row = |row: usize| {
        let mut hash = FnvHasher::default();
        for column in &columns {
            match (column.values()[row], column.kind()) {
                (value, _) if value.is_nan() => hash.write(&[0]),
                (level, Kind::Categorical(levels)) => hash.write(levels[level as usize].as_bytes()),
                (value, _) => hash.write(&(value as f32).to_le_bytes()),
            }
        }
        // FNV's last bytes hardly reach its high bits.
        (hash.finish() ^ (hash.finish() >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    (0..people.len()).map(of_row).collect()
}

fn sums(rows: &HashSet<u64>, size: usize) -> Vec<i64> {
    let mut sums = vec![0; size];
    for &hash in rows.iter().filter(|_| size > 0) {
        sums[(hash << 1 >> 33) as usize % size] += if hash >> 63 == 0 { 1 } else { -1 };
    }
    sums
}
