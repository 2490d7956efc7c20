//! Flags and a study file, resolved into checked settings.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use benefair::Settings;
use benefair::table::{Format, Outputs};
use clap::ArgMatches;
use serde::Deserialize;
use toml::{Table, Value};

use crate::console::Console;
use crate::keys::{self, Form};
use crate::study_file;

/// Names that would promise a kind of file that is never written.
const OTHER_FORMATS: [&str; 9] = [".gz", ".zip", ".xlsx", ".xls", ".tsv", ".json", ".arrow", ".ipc", ".feather"];
const MOST_THREADS: usize = 1_024;

/// A mistake in the flags themselves, which has an exit code of its own.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct WrongCommandLine(pub(crate) String);

/// The settings that concern the command and not the statistics.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Delivery {
    pub(crate) out: Option<PathBuf>,
    pub(crate) format: Option<Format>,
    pub(crate) json: bool,
    quiet: bool,
    threads: Option<usize>,
}

pub(crate) struct Invocation<'a> {
    pub(crate) matches: &'a ArgMatches,
    pub(crate) settings: Settings,
    pub(crate) delivery: Delivery,
    pub(crate) study: Option<&'a Path>,
    pub(crate) console: Console,
}

impl<'a> Invocation<'a> {
    pub(crate) fn new(command: &str, matches: &'a ArgMatches) -> Result<Invocation<'a>> {
        let flags = flags(command, matches);
        for (key, value) in &flags {
            parse(single(key, value)).map_err(|problem| WrongCommandLine(naming(&format!("--{key}"), problem)))?;
        }
        parse(flags.clone()).map_err(WrongCommandLine)?;

        let study = matches.try_get_one::<PathBuf>("study").ok().flatten().map(PathBuf::as_path);
        let mut table = study.map(study_file::read).transpose()?.unwrap_or_default();
        // An empty list clears a study file's. With nothing to clear, it is most likely an unset shell variable.
        let is_void = |key: &&str| flags.get(*key).is_some_and(|list| list.as_str() == Some("")) && study.is_none();
        if let Some(key) = study_file::PAIRS.into_iter().flatten().find(is_void) {
            bail!(WrongCommandLine(format!("--{key} is empty; list its values, or leave it out")));
        }
        let unused = study_file::set_aside(command, &mut table, &flags);
        table.extend(flags);
        let (settings, delivery) =
            parse(table).map_err(|problem| anyhow!("{:?}: {problem}", study.unwrap_or(Path::new(""))))?;

        let console = Console::new(delivery.quiet);
        if !unused.is_empty() {
            console.note(&format!(
                "note: these keys of the study file do not apply here and were not used: {}",
                unused.join(", ")
            ));
        }
        if let Some(threads) = delivery.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
        }
        Ok(Invocation { matches, settings, delivery, study, console })
    }

    /// A path that the command line requires.
    pub(crate) fn path(&self, name: &str) -> &'a Path {
        self.matches.get_one::<PathBuf>(name).map_or(Path::new(""), PathBuf::as_path)
    }

    /// Outputs that cannot overwrite the study file or any other of these inputs.
    pub(crate) fn outputs(&self, inputs: &[&Path]) -> Outputs {
        Outputs::protecting(inputs.iter().copied().chain(self.study))
    }

    /// The folder of a command that writes several files.
    pub(crate) fn folder(&self) -> &Path {
        self.delivery.out.as_deref().unwrap_or(Path::new("results"))
    }

    /// The one table that a command writes, and its format.
    pub(crate) fn file(&self) -> Result<(&Path, Format)> {
        let path = self.folder();
        let name = path.to_string_lossy().to_lowercase();
        let problem = match (Format::of_path(path), self.delivery.format) {
            _ if name == "/dev/stdout" || name.starts_with("/dev/fd/") || name.ends_with(std::path::is_separator) => {
                format!("--out must name a file, such as people.csv, not {path:?}")
            }
            _ if OTHER_FORMATS.iter().any(|ending| name.ends_with(ending)) => {
                format!("tables are written as Parquet or plain CSV; end the name {path:?} in .parquet or .csv")
            }
            (Some(named), Some(given)) if named != given => {
                format!("--format is {given}, but {path:?} is named as {named}; make them agree")
            }
            (Some(format), _) | (_, Some(format)) => return Ok((path, format)),
            (None, None) => format!("end the name {path:?} in .parquet or .csv, or give --format"),
        };
        Err(WrongCommandLine(problem).into())
    }

    /// Says whose fault an error is: the command line's, the study file's or the table's.
    pub(crate) fn blame(&self, error: benefair::Error) -> anyhow::Error {
        let data = self.matches.try_get_one::<PathBuf>("DATA").ok().flatten();
        match (error, self.study, data) {
            (benefair::Error::Settings(problem), None, _) => WrongCommandLine(problem).into(),
            (benefair::Error::Settings(problem), Some(study), _) => anyhow!("{study:?}: {problem}"),
            (error @ benefair::Error::Table(_), ..) | (error, _, None) => error.into(),
            (error, _, Some(data)) => anyhow!("{data:?}: {error}"),
        }
    }
}

fn flags(command: &str, matches: &ArgMatches) -> Table {
    let given = |(_, key): (&str, &keys::Key)| {
        let value = match key.form {
            Form::Count => Value::Integer(*matches.get_one(key.name)?),
            Form::Switch => Value::Boolean(*matches.get_one(key.name)?),
            _ => Value::String(Vec::from_iter(matches.get_many::<String>(key.name)?.cloned()).join(",")),
        };
        Some((key.name.to_owned(), value))
    };
    keys::all().filter(|(heading, key)| keys::takes(command, heading, key.name)).filter_map(given).collect()
}

/// Says which setting a problem concerns, unless it does already.
pub(crate) fn naming(setting: &str, problem: String) -> String {
    if problem.starts_with("--") { problem } else { format!("{setting}: {problem}") }
}

pub(crate) fn single(key: &str, value: &Value) -> Table {
    Table::from_iter([(key.to_owned(), value.clone())])
}

pub(crate) fn parse(table: Table) -> Result<(Settings, Delivery), String> {
    let is_delivery = |name: &str| keys::all().any(|(heading, key)| heading == keys::OUTPUT && key.name == name);
    let (delivery, settings): (Table, Table) = table.into_iter().partition(|(key, _)| is_delivery(key));
    let message = |error: toml::de::Error| error.message().to_owned();
    let (settings, delivery): (Settings, Delivery) =
        (settings.try_into().map_err(message)?, delivery.try_into().map_err(message)?);
    settings.check().map_err(|error| error.to_string())?;
    settings.read_options().check().map_err(|error| error.to_string())?;
    if delivery.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(format!("--threads must be from 1 to {MOST_THREADS}"));
    }
    if delivery.out.as_ref().is_some_and(|out| out.as_os_str().is_empty() || out.as_os_str() == "-") {
        return Err("--out must name a path; files are never written to standard output".to_owned());
    }
    Ok((settings, delivery))
}
