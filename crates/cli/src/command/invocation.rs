//! Flags and a study file, resolved into checked settings.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::Settings;
use crate::cohort::report_progress;
use crate::results::Warning;
use crate::table::{Format, Outputs};
use anyhow::{Result, anyhow, bail};
use benefair_study::front_end::{Form, Key};
use clap::ArgMatches;
use toml::{Table, Value};

use crate::command::console::Console;
use crate::command::delivery::Delivery;
use crate::command::keys;
use crate::command::parse::{parse, parse_one};
use crate::command::study_file;
use crate::flags::as_flags;

/// Names that would promise a kind of file that is never written.
const OTHER_FORMATS: [&str; 9] = [".gz", ".zip", ".xlsx", ".xls", ".tsv", ".json", ".arrow", ".ipc", ".feather"];

/// A mistake in the flags themselves, which has an exit code of its own.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct WrongCommandLine(pub(crate) String);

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
            parse_one(key, value, &format!("--{key}")).map_err(WrongCommandLine)?;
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
        Ok(Invocation { matches, settings, delivery, study, console })
    }

    /// A path that the command line requires.
    pub(crate) fn path(&self, name: &str) -> &'a Path {
        self.matches.get_one::<PathBuf>(name).map_or(Path::new(""), PathBuf::as_path)
    }

    /// Outputs that cannot overwrite the study file or any other of these inputs.
    pub(crate) fn outputs(&self, inputs: &[&Path]) -> Outputs {
        let named = self.settings.places_by_name.iter().chain(&self.settings.spend_by_site);
        let tables = named.filter(|written| !written.contains('=')).map(Path::new);
        Outputs::protecting(inputs.iter().copied().chain(self.study).chain(tables))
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

    /// Opens the table that the command line names.
    pub(crate) fn open_data(&self) -> Result<crate::table::Table> {
        report_progress("Reading the table", 0, None);
        let (path, options, input) = (self.path("DATA"), self.settings.read_options(), std::io::stdin());
        match path.as_os_str() == "-" {
            true if input.is_terminal() => {
                Err(WrongCommandLine("- reads the table from a pipe; pipe one in, or name a file".to_owned()).into())
            }
            true => Ok(crate::table::Table::read("standard input", input.lock(), &options)?),
            false => Ok(crate::table::Table::open(path, &options)?),
        }
    }

    /// Prints the results as the user asked, then the warnings.
    pub(crate) fn present(&self, json: &str, summary: &str, warnings: &[Warning]) -> Result<()> {
        self.console.print(if self.delivery.json { json } else { summary })?;
        self.console.warn(warnings);
        Ok(())
    }

    /// Says whose fault an error is: the command line's, the study file's or the table's.
    pub(crate) fn blame(&self, error: crate::Error) -> anyhow::Error {
        let data = self.matches.try_get_one::<PathBuf>("DATA").ok().flatten();
        let problem = as_flags(&error.to_string());
        match (error, self.study, data) {
            (crate::Error::Settings(_), None, _) => WrongCommandLine(problem).into(),
            (crate::Error::Settings(_), Some(study), _) => anyhow!("{study:?}: {problem}"),
            (crate::Error::Table(_), ..) | (_, _, None) => anyhow!(problem),
            (_, _, Some(data)) => anyhow!("{data:?}: {problem}"),
        }
    }
}

fn flags(command: &str, matches: &ArgMatches) -> Table {
    let given = |key: &Key| {
        let value = match key.form {
            Form::Count => Value::Integer(*matches.get_one(&key.name)?),
            Form::Switch => Value::Boolean(*matches.get_one(&key.name)?),
            _ => Value::String(Vec::from_iter(matches.get_many::<String>(&key.name)?.cloned()).join(",")),
        };
        Some((key.name.clone(), value))
    };
    keys::of(command).filter_map(given).collect()
}
