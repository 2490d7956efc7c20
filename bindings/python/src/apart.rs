//! What `benefair.spark` runs on the driver and on each worker.

use benefair::hosted::{self, Answer, Failure};
use benefair::table::{OwnedColumn, Table};
use benefair::{Job, SavedPolicy, Settings};
use pyo3::prelude::*;

use crate::columns::{self, Incoming, Outgoing};
use crate::errors::{from_json, raise};

/// A policy at one stage of a ranking, and the sum of the answers that it has heard at that stage.
#[pyclass]
pub(crate) struct Apart {
    work: hosted::Apart,
    settings: Settings,
    heard: Answer,
}

/// Spark gives each task one core.
fn on_one_thread<T: Send>(py: Python<'_>, job: impl FnOnce() -> Result<T, benefair::Error> + Send) -> PyResult<T> {
    py.detach(|| hosted::watch(Some(1), || job().map_err(Failure::of), |_| true)).map_err(raise)
}

#[pymethods]
impl Apart {
    #[new]
    fn new(py: Python<'_>, policy: &str, keywords: &str, stage: Option<&str>) -> PyResult<Apart> {
        let settings = hosted::settings(Job::Apply, from_json(keywords)?).map_err(raise)?;
        let work = on_one_thread(py, || {
            let mut work = hosted::Apart::new(SavedPolicy::from_json(policy)?, &settings)?;
            stage.into_iter().try_for_each(|stage| work.resume(stage))?;
            Ok(work)
        })?;
        Ok(Apart { work, settings, heard: Answer::default() })
    }

    fn id(&self) -> Option<&str> {
        self.work.id()
    }

    fn columns(&self) -> Vec<String> {
        self.work.columns()
    }

    fn stage(&self, py: Python<'_>) -> PyResult<String> {
        on_one_thread(py, || self.work.stage())
    }

    fn score(&self, py: Python<'_>, batch: Vec<Incoming<'_>>) -> PyResult<Vec<u8>> {
        let batch = columns::read(batch)?;
        on_one_thread(py, || self.work.score(Table::from_columns(&batch, &self.settings.read_options())))
    }

    fn hear_part(&mut self, py: Python<'_>, part: &[u8]) -> PyResult<()> {
        on_one_thread(py, || self.work.answer(part).map(|answer| self.heard.add(answer)))
    }

    fn hear_answer(&mut self, py: Python<'_>, answer: &[u8]) -> PyResult<()> {
        on_one_thread(py, || Answer::from_bytes(answer).map(|answer| self.heard.add(answer)))
    }

    fn heard(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        on_one_thread(py, || self.heard.to_bytes())
    }

    fn advance(&mut self, py: Python<'_>) -> PyResult<Option<Vec<(String, String)>>> {
        let warnings = on_one_thread(py, || self.work.advance(&std::mem::take(&mut self.heard)))?;
        Ok(warnings.as_deref().map(hosted::warnings_with_keywords))
    }

    /// With no batch, it gives the columns alone.
    fn decide<'py>(&self, py: Python<'py>, batch: Option<Vec<Incoming<'py>>>) -> PyResult<Vec<Outgoing<'py>>> {
        let (batch, mut decided) = (batch.map(columns::read).transpose()?, Vec::new());
        let mut take =
            |decisions: &benefair::Decisions| decisions.with_columns(|more| OwnedColumn::append(&mut decided, more));
        on_one_thread(py, || match batch {
            Some(batch) => self.work.decide(&Table::from_columns(&batch, &self.settings.read_options())?, take),
            None => take(&self.work.layout()),
        })?;
        columns::to_python(py, decided)
    }
}
