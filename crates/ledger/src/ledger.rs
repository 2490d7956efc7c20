//! Each thing that is asked of a ledger is one transaction.

use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use benefair_cohort::{checkpoint, report_progress};
use benefair_study::live::{Arrival, Case, Export, Pool, Programme, Records, Totals};
use benefair_study::results::{Answer, Answers, Opening, Recorded, Status};
use benefair_study::{SavedPolicy, Settings};
use benefair_table::Table;
use rusqlite::{Connection, Transaction, TransactionBehavior};
use serde_json::{Map, Value};

use crate::error::{Error, Fault};
use crate::file;
use crate::store::Store;

/// A connection to a ledger's file.
pub struct Ledger {
    path: PathBuf,
    connection: Connection,
    programme: Programme,
    /// As of the last decisions that were committed here.
    pool: Option<Pool>,
}

/// In days since 1970, to the second.
fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() as f64 / 86_400.0
}

impl Ledger {
    /// Makes a new ledger for a policy. `like` has people like those expected. The settings need a limit and `expect`.
    pub fn open(
        path: impl AsRef<Path>,
        policy: &SavedPolicy,
        like: &Table,
        settings: &Settings,
    ) -> Result<(Ledger, Opening), Error> {
        let path = path.as_ref();
        file::check_free(path)?;
        let ((programme, opening), policy) = (Programme::open(policy, like, settings)?, policy.to_json()?);
        file::create(path, |connection| Store(connection).begin(&policy, programme.charter()))
            .map_err(|fault| fault.of(path))?;
        Ok((Ledger::connect(path)?, opening))
    }

    /// Connects to a ledger that is there. One that is damaged or newer is refused, and left as it was.
    pub fn connect(path: impl AsRef<Path>) -> Result<Ledger, Error> {
        let path = path.as_ref();
        let connect = || {
            let connection = file::connect(path)?;
            let ((policy, charter), _) = (Store(&connection).terms()?, Store(&connection).totals()?);
            let programme = SavedPolicy::from_json(&policy).and_then(|policy| Programme::new(&policy, charter));
            let programme = programme.map_err(|error| match error {
                benefair_study::Error::DamagedPolicy(fault) => Fault::Damaged(fault),
                other => other.into(),
            })?;
            file::accept(&connection)?;
            Ok(Ledger { path: path.to_owned(), connection, programme, pool: None })
        };
        connect().map_err(|fault: Fault| fault.of(path))
    }

    /// Does some work on the file as it stands at one moment, and commits it whole or not at all.
    fn within<T>(
        &self,
        behavior: TransactionBehavior,
        work: impl FnOnce(&Store) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let whole = || {
            let transaction = Transaction::new_unchecked(&self.connection, behavior)?;
            let done = work(&Store(&transaction))?;
            transaction.commit()?;
            Ok(done)
        };
        whole().map_err(|fault: Fault| fault.of(&self.path))
    }

    /// Decides for each row, in the order of any times of arrival. An id that was decided before gets the same answer, or an
    /// error if its values differ.
    pub fn decide(&mut self, table: &Table, settings: &Settings) -> Result<Answers, Error> {
        let arrivals = self.programme.arrivals(table, settings, now())?;
        let (answers, repeated, totals) = self.enter(&arrivals.people)?;
        Ok(self.programme.answers(answers, repeated, &totals, arrivals.warnings))
    }

    /// The same for one person as a JSON object. An implausible value is refused unless it `is_confirmed`.
    #[doc(hidden)]
    pub fn decide_one(&mut self, person: &Map<String, Value>, is_confirmed: bool) -> Result<Value, Error> {
        let (arrival, doubt) = self.programme.arrival(person)?;
        let is_implausible = doubt.is_some();
        if let Some(doubt) = doubt.filter(|_| !is_confirmed && self.case(&arrival.key).is_err()) {
            return Err(doubt.into());
        }
        let (answers, ..) = self.enter(&[arrival])?;
        // Any other connection would read that value back as missing, and later chances must not depend on who decides.
        if is_implausible {
            self.pool = None;
        }
        Ok(self.programme.answer(&answers[0]))
    }

    /// The answers, how many of them are not new, and the totals afterwards.
    fn enter(&mut self, people: &[Arrival]) -> Result<(Vec<Answer>, usize, Totals), Error> {
        let (mut kept, programme) = (self.pool.take(), &self.programme);
        let mut order = Vec::from_iter(0..people.len());
        order.sort_by(|&a, &b| people[a].time.unwrap_or(0.0).total_cmp(&people[b].time.unwrap_or(0.0)));
        let mut is_ahead = false;
        let done = self.within(TransactionBehavior::Immediate, |store| {
            let (mut totals, mut answers, mut repeated) = (store.totals()?, vec![None; people.len()], 0);
            for (done, &at) in order.iter().enumerate() {
                checkpoint();
                report_progress("Deciding", done as u64, Some(people.len() as u64));
                if let Some((_, Case { entry, .. })) = store.case(&people[at].key)? {
                    if let Some(column) = people[at].differs_from(&entry) {
                        return Err(Error::Changed { id: entry.key.clone(), column: column.to_owned() }.into());
                    }
                    (answers[at], repeated) = (Some(entry.answer), repeated + 1);
                    continue;
                }
                let respelt = store.alike_but_for_zeros(&people[at].key)?;
                if let Some(entry) = respelt.into_iter().find(|entry| people[at].differs_from(entry).is_none()) {
                    return Err(Error::Respelt { id: people[at].key.clone(), earlier: entry.key }.into());
                }
                let (mut pool, held) = programme.pool(kept.take(), totals.arrivals)?;
                programme.add_stored(&mut pool, &store.inputs_after(held)?)?;
                let luck = getrandom::u64().map_err(|error| std::io::Error::other(error.to_string()))?;
                let entry = programme.decide(&people[at], &mut pool, &mut totals, (now(), luck))?;
                store.add_entry(totals.arrivals, &entry)?;
                (answers[at], kept, is_ahead) = (Some(entry.answer), Some(pool), true);
            }
            if is_ahead {
                store.set_totals(&totals)?;
            }
            Ok((answers.into_iter().flatten().collect(), repeated, totals))
        });
        self.pool = kept.filter(|_| done.is_ok() || !is_ahead);
        done
    }

    /// Records what was given, how people fared, or both. A later record of a column corrects an earlier one, which is kept.
    pub fn record(&mut self, table: &Table, settings: &Settings) -> Result<Recorded, Error> {
        self.add(&self.programme.records(table, settings)?)
    }

    /// The same from JSON objects.
    #[doc(hidden)]
    pub fn record_objects(&mut self, objects: &[Map<String, Value>]) -> Result<Recorded, Error> {
        self.add(&self.programme.records_of(objects)?)
    }

    fn add(&self, records: &Records) -> Result<Recorded, Error> {
        self.within(TransactionBehavior::Immediate, |store| {
            let (mut totals, mut counts) = (store.totals()?, Recorded::default());
            counts.warnings.clone_from(&records.warnings);
            for record in &records.rows {
                checkpoint();
                let (number, mut case) = store.case(&record.key)?.ok_or_else(|| Error::Unknown(record.key.clone()))?;
                match self.programme.record(record, &mut case, &mut totals) {
                    (new, _) if new.is_empty() => counts.unchanged += 1,
                    (new, is_a_correction) => {
                        store.add_record(number, &new)?;
                        (counts.recorded, counts.corrected) =
                            (counts.recorded + 1, counts.corrected + usize::from(is_a_correction));
                    }
                }
            }
            store.set_totals(&totals)?;
            Ok(self.programme.recorded(counts, &totals))
        })
    }

    fn case(&self, key: &str) -> Result<Case, Error> {
        self.within(TransactionBehavior::Deferred, |store| {
            Ok(store.case(key)?.ok_or_else(|| Error::Unknown(key.to_owned()))?.1)
        })
    }

    /// An earlier decision, with its explanation and its records.
    #[doc(hidden)]
    pub fn find(&self, id: &str) -> Result<Value, Error> {
        Ok(self.programme.explained(&self.case(&self.programme.key(id)?)?)?)
    }

    fn everything(&self) -> Result<(Vec<Case>, Totals), Error> {
        self.within(TransactionBehavior::Deferred, |store| Ok((store.cases()?, store.totals()?)))
    }

    /// How the places go, and whether the policy still works.
    pub fn status(&self) -> Result<Status, Error> {
        let (cases, totals) = self.everything()?;
        Ok(self.programme.status(&cases, &totals, now())?)
    }

    /// Every arrival as a table, with the settings that refit a policy on it.
    #[doc(hidden)]
    pub fn export(&self) -> Result<Export, Error> {
        let (cases, totals) = self.everything()?;
        Ok(self.programme.export(&cases, &totals, now())?)
    }

    /// The fields that a page asks for.
    #[doc(hidden)]
    pub fn form(&self) -> Value {
        self.programme.form()
    }
}
