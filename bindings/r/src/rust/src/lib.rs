//! Carries plain data between R and `benefair::hosted`. `../../init.c` registers these functions.
//!
//! Each returns a list. If that has a `failure`, the R side raises it as a condition.

mod columns;
mod json;

use std::path::{Path, PathBuf};

use benefair::hosted::{self, Data, Failure, Finished};
use savvy::{FunctionArgs, FunctionSexp, ListSexp, OwnedListSexp, Sexp, StringSexp, TypedSexp, savvy};

/// Runs a job while R, in `show`, looks for an interrupt and shows the progress.
fn watch<T: Send>(
    threads: Option<usize>,
    show: &FunctionSexp,
    job: impl FnOnce() -> Result<T, Failure> + Send,
    to_r: impl FnOnce(T) -> savvy::Result<Sexp>,
) -> savvy::Result<Sexp> {
    // savvy's hook prints through R, which no other thread may call. A job's panic comes back as an error, and savvy
    // puts the earlier hook back when the call ends.
    std::panic::set_hook(Box::new(|_| {}));
    let mut stopped_by = None;
    let look = |line: &str| {
        let mut arguments = FunctionArgs::new();
        arguments.add("", line)?;
        show.call(arguments).map(drop)
    };
    let result = hosted::watch(threads, job, |line| {
        stopped_by = look(line).err();
        stopped_by.is_none()
    });
    match (stopped_by, result) {
        (Some(jump), _) => Err(jump),
        (None, Ok(value)) => to_r(value),
        (None, Err(failure)) => {
            let kind = if matches!(failure, Failure::Bug(_)) { "bug" } else { "input" };
            named_text(&[("failure".to_owned(), failure.to_string()), ("kind".to_owned(), kind.to_owned())])
        }
    }
}

/// A list of strings with names.
fn named_text(pairs: &[(String, String)]) -> savvy::Result<Sexp> {
    let mut list = OwnedListSexp::new(pairs.len(), true)?;
    for (at, (name, text)) in pairs.iter().enumerate() {
        list.set_name_and_value(at, name, Sexp::try_from(text.as_str())?)?;
    }
    list.into()
}

fn finished_to_r(Finished { files, summary, warnings, columns, scores }: Finished) -> savvy::Result<Sexp> {
    let results = files.iter().find(|(name, _)| name == "results.json").map_or("null", |(_, text)| text);
    let mut list = OwnedListSexp::new(6, true)?;
    list.set_name_and_value(0, "results", json::to_r(&serde_json::from_str(results)?)?)?;
    list.set_name_and_value(1, "files", named_text(&files)?)?;
    list.set_name_and_value(2, "summary", Sexp::try_from(summary)?)?;
    list.set_name_and_value(3, "warnings", named_text(&warnings)?)?;
    list.set_name_and_value(4, "columns", columns::to_r(&columns)?)?;
    list.set_name_and_value(5, "scores", columns::to_r(&scores)?)?;
    list.into()
}

#[savvy]
fn perform(
    request: Sexp,
    keywords: Sexp,
    source: Sexp,
    show: FunctionSexp,
    threads: Option<i32>,
) -> savvy::Result<Sexp> {
    let data = match source.into_typed() {
        TypedSexp::String(path) => Data::File(path.iter().collect()),
        TypedSexp::List(given) => Data::Columns(given.values_iter().map(columns::read).collect::<savvy::Result<_>>()?),
        _ => Data::Columns(Vec::new()),
    };
    let (request, keywords) = (json::from_r(request), json::from_r(keywords));
    let job = || {
        let request = serde_json::from_value(request)
            .map_err(|error| Failure::of(format!("an argument has the wrong type: {error}")))?;
        hosted::perform(request, keywords.as_object().cloned().unwrap_or_default(), data)
    };
    watch(threads.map(|threads| threads.max(0) as usize), &show, job, finished_to_r)
}

#[savvy]
fn save(
    folder: &str,
    files: ListSexp,
    decisions: ListSexp,
    scores: ListSexp,
    format: &str,
    input: StringSexp,
    show: FunctionSexp,
) -> savvy::Result<Sexp> {
    let text = |(name, text): (&str, Sexp)| Ok((name.to_owned(), <&str>::try_from(text)?.to_owned()));
    let files = files.iter().map(text).collect::<savvy::Result<Vec<_>>>()?;
    let (decisions, scores) = (columns::from_r(&decisions)?, columns::from_r(&scores)?);
    let input = input.iter().next().map(PathBuf::from);
    let job = || hosted::save(Path::new(folder), &files, [&decisions, &scores], format, input);
    watch(Some(1), &show, job, |()| named_text(&[]))
}

#[savvy]
fn read_policy(path: &str, show: FunctionSexp) -> savvy::Result<Sexp> {
    watch(Some(1), &show, || hosted::read_policy(Path::new(path)), |text| named_text(&[("text".to_owned(), text)]))
}
