//! `benefair._native`: carries plain data between Python and `benefair::hosted`.

mod apart;
mod arrow;
mod columns;
mod errors;

use std::ffi::OsString;
use std::path::PathBuf;

use benefair::hosted::{self, Data, Failure, Finished};
use pyo3::prelude::*;

use crate::columns::{Incoming, Outgoing};
use crate::errors::{from_json, raise};

type Pairs = Vec<(String, String)>;
type Table<'py> = Vec<Outgoing<'py>>;

#[derive(FromPyObject)]
enum Source<'py> {
    File(PathBuf),
    Columns(Vec<Incoming<'py>>),
}

/// Runs a job without the GIL. Between looks for Ctrl-C it passes a line about its progress to `show`.
fn watch<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    show: Option<Py<PyAny>>,
    job: impl FnOnce() -> Result<T, Failure> + Send,
) -> PyResult<T> {
    let mut stopped_by = None;
    let go_on = |line: &str| {
        let look = |py: Python<'_>| {
            py.check_signals()?;
            show.iter().try_for_each(|show| show.call1(py, (line,)).map(drop))
        };
        stopped_by = Python::attach(look).err();
        stopped_by.is_none()
    };
    let result = py.detach(|| hosted::watch(threads, job, go_on));
    stopped_by.map_or_else(|| result.map_err(raise), Err)
}

#[pyfunction]
fn perform<'py>(
    py: Python<'py>,
    request: &str,
    keywords: &str,
    source: Source<'py>,
    threads: Option<usize>,
    show: Option<Py<PyAny>>,
) -> PyResult<(Pairs, String, Pairs, Table<'py>, Table<'py>)> {
    let data = match source {
        Source::File(path) => Data::File(path),
        Source::Columns(given) => Data::Columns(columns::read(given)?),
    };
    let (request, keywords) = (from_json(request)?, from_json(keywords)?);
    let Finished { files, summary, warnings, columns, scores } =
        watch(py, threads, show, || hosted::perform(request, keywords, data))?;
    Ok((files, summary, warnings, columns::to_python(py, columns)?, columns::to_python(py, scores)?))
}

#[pyfunction]
fn save(
    py: Python<'_>,
    folder: PathBuf,
    files: Pairs,
    decisions: Table<'_>,
    scores: Table<'_>,
    format: &str,
    input: Option<PathBuf>,
) -> PyResult<()> {
    let (decisions, scores) = (columns::from_python(decisions)?, columns::from_python(scores)?);
    watch(py, Some(1), None, || hosted::save(&folder, &files, [&decisions, &scores], format, input))
}

#[pyfunction]
fn read_policy(py: Python<'_>, path: PathBuf) -> PyResult<String> {
    watch(py, Some(1), None, || hosted::read_policy(&path))
}

#[pyfunction]
fn report(py: Python<'_>, results: &str) -> PyResult<String> {
    watch(py, Some(1), None, || hosted::report(results))
}

#[pyfunction]
fn describe_keywords() -> String {
    hosted::describe_keywords()
}

#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| benefair::command::main(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{apart::Apart, command, describe_keywords, errors::Error, perform, read_policy, report, save};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
