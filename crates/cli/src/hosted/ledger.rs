//! A ledger's jobs. Each connects to the file afresh.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::finished::Finished;
use crate::flags::warn_of_flags;
use crate::ledger::Ledger;
use crate::saving::{REPORT, write_export};
use crate::table::{Format, Outputs, Table};
use crate::{Job, SavedPolicy, Settings};

/// What is asked of a ledger.
#[derive(Deserialize)]
#[serde(tag = "task", rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs, reason = "each is named after the method that it serves")]
pub enum Task {
    Open { policy: String },
    Connect,
    Decide,
    DecideOne { person: Map<String, Value>, confirm: bool },
    Record,
    RecordOne { person: Map<String, Value> },
    Find { id: String },
    Status,
    Export { out: PathBuf },
}

impl Task {
    /// The job whose settings it takes.
    pub(super) fn job(&self) -> Job {
        match self {
            Task::Open { .. } => Job::Open,
            Task::Decide => Job::Decide,
            _ => Job::Record,
        }
    }

    pub(super) fn perform(&self, path: &Path, table: impl FnOnce() -> Result<(Table, Settings)>) -> Result<Finished> {
        let of_json = |json: Value| Finished::default().with_results(json.to_string(), String::new());
        Ok(match self {
            Task::Open { policy } => {
                let (like, settings) = table()?;
                let (_, opening) = Ledger::open(path, &SavedPolicy::from_json(policy)?, &like, &settings)?;
                Finished::new(&opening.warnings).with_results(opening.to_json()?, opening.summary())
            }
            Task::Connect => Ledger::connect(path).map(|_| Finished::default())?,
            Task::Decide => {
                let (table, settings) = table()?;
                let answers = Ledger::connect(path)?.decide(&table, &settings)?;
                Finished { columns: answers.columns(), ..Finished::new(&answers.warnings) }
            }
            Task::DecideOne { person, confirm } => of_json(Ledger::connect(path)?.decide_one(person, *confirm)?),
            Task::Record | Task::RecordOne { .. } => {
                let mut ledger = Ledger::connect(path)?;
                let recorded = match self {
                    Task::RecordOne { person } => ledger.record_objects(std::slice::from_ref(person))?,
                    _ => table().and_then(|(table, settings)| Ok(ledger.record(&table, &settings)?))?,
                };
                Finished::new(&recorded.warnings).with_results(recorded.to_json()?, recorded.summary())
            }
            Task::Find { id } => of_json(Ledger::connect(path)?.find(id)?),
            Task::Status => {
                let mut status = Ledger::connect(path)?.status()?;
                let finished = Finished::new(&status.warnings);
                warn_of_flags(&mut status.warnings);
                finished.with_results(status.to_json()?, status.summary()).with_file(REPORT, status.to_html())
            }
            Task::Export { out } => {
                let format = Format::of_path(out).ok_or_else(|| anyhow!("end the name {out:?} in .parquet or .csv"))?;
                let export = Ledger::connect(path)?.export()?;
                write_export(&export, (out, format), Outputs::protecting([path]))?;
                Finished::new(&export.warnings).with_results(serde_json::to_string(&export.settings)?, String::new())
            }
        })
    }
}
