//! What a ledger stores. These types' fields are part of its format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::plan::Quota;
use crate::results::Answer;

/// Some columns of one person, as plain text. A missing value is empty.
pub type Values = BTreeMap<String, String>;

/// A ledger's terms, which never change.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Charter {
    /// As they were given, with the policy by its own name.
    pub(super) settings: Settings,
    pub(super) switched_off: Vec<String>,
    /// The study's settings, with the decision and the outcome as they are recorded here.
    pub(super) roles: Settings,
    pub(super) id: String,
    /// The study's columns that the reference people have.
    pub(super) columns: Vec<String>,
    pub(super) sites: Vec<String>,
    pub(super) quotas: Vec<Quota>,
    /// The start and the end, in days since 1970.
    pub(super) period: Option<[f64; 2]>,
    /// People like those expected.
    pub(super) reference: Vec<Values>,
}

/// One decision.
#[derive(Debug, Clone)]
pub struct Entry {
    /// The id, however it was written.
    pub key: String,
    /// What was answered.
    pub answer: Answer,
    /// What was known of the person.
    pub inputs: Values,
    /// What the answer came from.
    pub workings: Workings,
}

/// Each list has a value for each option.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Workings {
    /// In days since 1970.
    pub(super) arrived: f64,
    /// None if the policy did without it, and it was not given.
    pub(super) group: Option<usize>,
    pub(super) site: Option<usize>,
    pub(super) is_required: bool,
    pub(super) chances: Vec<f64>,
    pub(super) benefits: Vec<f64>,
    pub(super) costs: Vec<f64>,
    pub(super) interval: Option<[f64; 2]>,
    pub(super) assigned: Option<usize>,
}

/// A decision, with the latest value of each column that was recorded afterwards.
#[derive(Debug, Clone)]
pub struct Case {
    /// The decision.
    pub entry: Entry,
    /// The records.
    pub recorded: Values,
}

impl Charter {
    pub(super) fn expected(&self) -> usize {
        self.settings.expect.unwrap_or(1)
    }

    pub(super) fn explore(&self) -> f64 {
        self.settings.explore.unwrap_or(0.0)
    }

    /// The share of the period that is gone at a time, if there are dates. A date without a time stands for its noon.
    pub(super) fn share_gone(&self, time: f64) -> Option<f64> {
        let time = if time.fract() == 0.0 { time + 0.5 } else { time };
        self.period.map(|[start, end]| ((time - start) / (end - start)).clamp(0.0, 1.0))
    }
}

impl Workings {
    pub(super) fn chance(&self) -> f64 {
        self.chances.iter().sum::<f64>().min(1.0)
    }
}
