//! Each job, from a request to plain data.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use benefair_study::front_end::FittedBenefit;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::data::Data;
use super::failure::Failure;
use super::finished::Finished;
use super::keywords;
use super::ledger::Task;
use super::spelling::as_keywords;
use crate::cohort::report_progress;
use crate::flags::{as_flags, warn_of_flags};
use crate::results::{AllocationResults, DecompositionResults, EvaluationResults, Results};
use crate::saving::{self, CARD, POLICY, REPORT, STUDY};
use crate::simulating::{MOST_ROWS, Simulated, load};
use crate::table::{OwnedColumn, Table};
use crate::{Job, Person, SavedPolicy, Settings, Study};

/// A job, with what it needs besides a table and keywords. A host writes it as JSON.
#[derive(Deserialize)]
#[serde(tag = "job", rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs, reason = "each is named after the function that it serves")]
pub enum Request {
    Run,
    Decompose,
    Allocate,
    Apply { policy: String },
    Explain { policy: String, person: Option<String>, row: Option<f64> },
    Simulate { model: PathBuf, rows: f64, truth: bool, set: BTreeMap<String, f64> },
    Evaluate { policy: String },
    Ledger { path: PathBuf, asked: Task },
    Fit,
    Predict { model: String },
    Score,
    Table { results: String, name: String },
    Describe { policy: String },
}

/// Does a job. Call it within [`watch`](super::watch).
pub fn perform(request: Request, keywords: Map<String, Value>, data: Data) -> Result<Finished, Failure> {
    let job = match &request {
        Request::Evaluate { .. } => Job::Evaluate,
        Request::Ledger { asked, .. } => asked.job(),
        Request::Run
        | Request::Fit
        | Request::Score
        | Request::Simulate { .. }
        | Request::Table { .. }
        | Request::Describe { .. } => Job::Run,
        Request::Decompose => Job::Decompose,
        Request::Allocate => Job::Allocate,
        Request::Apply { .. } | Request::Explain { .. } | Request::Predict { .. } => Job::Apply,
    };
    let settings = keywords::settings(job, keywords)?;
    let open = |data: Data| {
        report_progress("Reading the table", 0, None);
        let mut settings = settings.clone();
        Ok((data.open(&mut settings)?, settings))
    };
    let on_table = |data: Data, job: &dyn Fn(&Table, &Settings) -> Result<Finished>| {
        open(data).and_then(|(table, settings)| job(&table, &settings))
    };
    let finished = match request {
        Request::Evaluate { policy } => open(data).and_then(|(table, settings)| evaluate(&policy, table, &settings)),
        Request::Ledger { path, asked } => asked.perform(&path, || open(data)),
        Request::Run => on_table(data, &run),
        Request::Decompose => on_table(data, &decompose),
        Request::Allocate => on_table(data, &allocate),
        Request::Apply { policy } => on_table(data, &|table, settings| apply(&policy, table, settings)),
        Request::Explain { policy, person, row } => {
            on_table(data, &|table, settings| explain(&policy, table, settings, person.as_deref(), row))
        }
        Request::Fit => on_table(data, &fit),
        Request::Score => on_table(data, &score),
        Request::Table { results, name } => table(&results, &name),
        Request::Describe { policy } => describe(&policy),
        Request::Predict { model } => on_table(data, &|table, _| predict(&model, table)),
        Request::Simulate { model, rows, truth, set } => simulate(&model, rows, truth, &set, &settings),
    };
    finished.map_err(Failure::of)
}

/// The text of a saved policy, once it is known to be whole.
pub fn read_policy(path: &Path) -> Result<String, Failure> {
    saving::read_policy(path).map(|(_, text)| text).map_err(Failure::of)
}

/// The report of a study's `results.json`, for a notebook.
pub fn report(results: &str) -> Result<String, Failure> {
    let mut results = Results::from_json(results).map_err(Failure::of)?;
    results.warnings.iter_mut().for_each(|warning| warning.message = as_keywords(&warning.message));
    Ok(results.to_html())
}

fn run(table: &Table, settings: &Settings) -> Result<Finished> {
    let mut study = Study::run(table, settings, |_| {})?;
    let finished = Finished::new(&study.results.warnings);
    study.respell(as_flags);
    report_progress("Writing the results", 0, None);
    let Study { results, decisions, policy, scores, .. } = study;
    let mut finished = Finished { scores, ..finished }.with_results(results.to_json()?, results.summary());
    let files = [
        (REPORT, results.to_html()),
        (POLICY, policy.to_json()?),
        (STUDY, saving::heading() + &saving::run_line(results.run()) + &results.settings.to_toml()?),
    ];
    finished.files.extend(files.map(|(name, text)| (name.to_owned(), text)));
    finished.files.extend(results.to_card().map(|card| (CARD.to_owned(), card)));
    decisions.with_columns(|columns| OwnedColumn::append(&mut finished.columns, columns))?;
    Ok(finished)
}

fn decompose(table: &Table, settings: &Settings) -> Result<Finished> {
    let mut results = crate::decompose(table, settings)?;
    let finished = Finished::new(&results.warnings);
    warn_of_flags(&mut results.warnings);
    Ok(finished.with_results(results.to_json()?, results.summary()))
}

fn allocate(table: &Table, settings: &Settings) -> Result<Finished> {
    let (mut results, decisions) = crate::allocate(table, settings)?;
    let mut finished = Finished::new(&results.warnings);
    warn_of_flags(&mut results.warnings);
    decisions.with_columns(|columns| OwnedColumn::append(&mut finished.columns, columns))?;
    Ok(finished.with_results(results.to_json()?, results.summary()))
}

fn apply(policy: &str, table: &Table, settings: &Settings) -> Result<Finished> {
    let mut columns = Vec::new();
    let results = SavedPolicy::from_json(policy)?
        .apply(table, settings, |decisions| decisions.with_columns(|more| OwnedColumn::append(&mut columns, more)))?;
    Ok(Finished { columns, ..Finished::new(&results.warnings) })
}

fn explain(policy: &str, table: &Table, settings: &Settings, id: Option<&str>, row: Option<f64>) -> Result<Finished> {
    let person = match (id, row) {
        (Some(id), None) => Person::Id(id.to_owned()),
        (None, Some(row)) if row >= 0.0 && row.fract() == 0.0 => Person::Row(row as usize),
        (None, Some(_)) => bail!("`row` must be the place of one of the table's rows"),
        _ => bail!("give either `person`, for an id, or `row`"),
    };
    let mut explanation = SavedPolicy::from_json(policy)?.explain(table, settings, &person)?;
    let finished = Finished::new(&explanation.warnings);
    warn_of_flags(&mut explanation.warnings);
    let mut finished = finished.with_results(explanation.to_json()?, explanation.summary());
    for (name, text) in [("notice.txt", explanation.to_notice()), ("notice.html", explanation.to_notice_html())] {
        finished.files.extend(text.ok().map(|text| (name.to_owned(), text)));
    }
    Ok(finished)
}

fn evaluate(policy: &str, table: Table, settings: &Settings) -> Result<Finished> {
    let mut results = SavedPolicy::from_json(policy)?.evaluate(table, settings)?;
    let finished = Finished::new(&results.warnings);
    warn_of_flags(&mut results.warnings);
    Ok(finished.with_results(results.to_json()?, results.summary()).with_file(REPORT, results.to_html()))
}

fn fit(table: &Table, settings: &Settings) -> Result<Finished> {
    let (model, warnings) = FittedBenefit::new(table, settings)?;
    Ok(Finished { files: vec![("model".to_owned(), serde_json::to_string(&model)?)], ..Finished::new(&warnings) })
}

fn score(table: &Table, settings: &Settings) -> Result<Finished> {
    Ok(Finished { columns: FittedBenefit::scores(table, settings)?, ..Finished::default() })
}

/// One table of any job's results. The fullest kind is tried first, since it has the others' fields.
fn table(results: &str, name: &str) -> Result<Finished> {
    let tables = Results::from_json(results)
        .map(|own| own.tables())
        .or_else(|_| EvaluationResults::from_json(results).map(|own| own.tables()))
        .or_else(|_| AllocationResults::from_json(results).map(|own| own.tables()))
        .or_else(|_| DecompositionResults::from_json(results).map(|own| own.tables()))
        .map_err(|_| anyhow!("only a study, an evaluation, an allocation and a decomposition have tables"))?;
    let names = Vec::from_iter(tables.iter().map(|(name, _)| *name)).join(", ");
    let found = tables.into_iter().find(|(own, _)| *own == name);
    let (_, columns) = found.ok_or_else(|| anyhow!("these results have no table {name:?}; choose from {names}"))?;
    Ok(Finished { columns, ..Finished::default() })
}

fn describe(policy: &str) -> Result<Finished> {
    Ok(Finished { summary: SavedPolicy::from_json(policy)?.summary(), ..Finished::default() })
}

fn predict(model: &str, table: &Table) -> Result<Finished> {
    let (columns, warnings) = serde_json::from_str::<FittedBenefit>(model)?.predict(table)?;
    Ok(Finished { columns, ..Finished::new(&warnings) })
}

fn simulate(
    source: &Path,
    rows: f64,
    truth: bool,
    set: &BTreeMap<String, f64>,
    settings: &Settings,
) -> Result<Finished> {
    if rows.fract() != 0.0 || !(1.0..=MOST_ROWS as f64).contains(&rows) {
        bail!("`rows` must be a whole number from 1 to {MOST_ROWS}");
    }
    if !truth && (settings.baseline.is_some() || settings.baseline_group.is_some()) {
        bail!("`baseline` concerns the true benefits, so it needs `truth`");
    }
    let mut model = load(source)?;
    for (variable, &value) in set {
        model = model.intervene(variable, value).map_err(|error| anyhow!("`do`: {error}"))?;
    }
    let mut finished = Finished::default();
    let people = Simulated::new(&model, source, rows as usize, truth, settings)?;
    OwnedColumn::append(&mut finished.columns, &people.columns());
    Ok(finished)
}
