//! What reading some parts found, in a form that adds up.

use std::collections::{BTreeMap, BTreeSet};

use benefair_table::Batches;
use serde::{Deserialize, Serialize};

use super::super::cautions;
use crate::deploy::drift::{Drift, Seen};
use crate::deploy::saved::Contents;
use crate::results::words::count;
use crate::results::{Warning, WarningCode};
use crate::warnings::{sentence, uncounted_members};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Account {
    rows_read: usize,
    pub(super) people: usize,
    drift: Seen,
    notes: BTreeSet<String>,
    /// For each fault and column, the rows that have it and an example.
    faults: BTreeMap<(Fault, String), (usize, String)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Fault {
    LeftOut,
    Wild { are_missing: bool },
    Unseen,
}

impl Account {
    pub(super) fn new(batches: &Batches, drift: Drift) -> Account {
        let tally = batches.tally();
        let mut account = Account {
            rows_read: tally.rows_read,
            people: tally.rows_used,
            drift: drift.seen,
            notes: batches.notes().iter().cloned().collect(),
            faults: BTreeMap::new(),
        };
        tally.left_out.iter().for_each(|own| account.note(Fault::LeftOut, &own.column, own.rows, ""));
        for own in batches.wild_values() {
            account.note(Fault::Wild { are_missing: own.are_missing }, &own.column, own.rows, &own.example);
        }
        batches.unseen_levels().iter().for_each(|own| account.note(Fault::Unseen, &own.column, own.rows, &own.example));
        account
    }

    fn note(&mut self, fault: Fault, column: &str, rows: usize, example: &str) {
        self.faults.entry((fault, column.to_owned())).or_insert_with(|| (0, example.to_owned())).0 += rows;
    }

    pub(super) fn add(&mut self, other: Account) {
        self.rows_read += other.rows_read;
        self.people += other.people;
        self.notes.extend(other.notes);
        other.faults.iter().for_each(|((fault, column), (rows, example))| self.note(*fault, column, *rows, example));
        self.drift.add(other.drift);
    }

    pub(super) fn warnings(&self, saved: &Contents, keep_wild: &[String]) -> Vec<Warning> {
        let drift = Drift { profiles: &saved.profiles, seen: self.drift.clone() };
        let unseen = |name: &str| self.faults.get(&(Fault::Unseen, name.to_owned())).map_or(0, |(rows, _)| *rows);
        let mut warnings = cautions::of_drift(saved, &drift, keep_wild, unseen);
        warnings.extend(self.notes.iter().map(|note| Warning::new(WarningCode::Reading, sentence(note))));
        warnings.extend(uncounted_members(saved.schema.limits(), self.rows_read - self.people));
        warnings.extend(cautions::of_the_study(saved));
        for ((fault, column), (rows, example)) in &self.faults {
            let (some, all) = (count(*rows), count(self.rows_read));
            warnings.push(match fault {
                Fault::LeftOut => Warning::new(
                    WarningCode::RowsDropped,
                    format!("There is no decision for {some} of {all} rows, which have no usable value in {column:?}."),
                ),
                Fault::Wild { are_missing } => {
                    let (fate, aim) =
                        if *are_missing { ("count as missing", "use") } else { ("are used as written", "confirm") };
                    let message = format!(
                        "Column {column:?} has values far outside the rest, such as {example}. They {fate} \
                         (rows affected: {some}). Correct them, or name the column in `keep-wild` to {aim} them."
                    );
                    Warning::new(WarningCode::WildValues, message)
                }
                Fault::Unseen => cautions::unseen_levels(column, example, *rows),
            });
        }
        warnings
    }
}
