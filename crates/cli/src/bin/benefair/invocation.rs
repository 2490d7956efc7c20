//! Flags and a study file, resolved into checked settings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use benefair::Settings;
use benefair::cohort::nearest_name;
use benefair::table::{Format, Outputs};
use clap::ArgMatches;
use serde::Deserialize;
use toml::{Spanned, Table, Value};

use crate::console::Console;
use crate::files;
use crate::keys::{self, Form};

const MOST_STUDY_BYTES: u64 = 4 << 20;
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
            parse(single(key, value)).map_err(|problem| WrongCommandLine(format!("--{key}: {problem}")))?;
        }
        parse(flags.clone()).map_err(WrongCommandLine)?;

        let study = matches.try_get_one::<PathBuf>("study").ok().flatten().map(PathBuf::as_path);
        let mut table = study.map(read_study).transpose()?.unwrap_or_default();
        let unused = set_aside(command, &mut table, &flags);
        table.extend(flags);
        let (settings, delivery) = parse(table).map_err(|problem| anyhow!("with the study file, {problem}"))?;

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
        let problem = match (Format::of_path(path), self.delivery.format) {
            (Some(named), Some(given)) if named != given => {
                format!("--format is {given}, but {path:?} is named as {named}; make them agree")
            }
            (Some(format), _) | (_, Some(format)) => return Ok((path, format)),
            (None, None) => format!("end the name {path:?} in .parquet or .csv, or give --format"),
        };
        Err(WrongCommandLine(problem).into())
    }

    /// Without a study file, settings that do not fit together are the command line's fault.
    pub(crate) fn blame(&self, error: benefair::Error) -> anyhow::Error {
        match error {
            benefair::Error::Settings(problem) if self.study.is_none() => WrongCommandLine(problem).into(),
            error => error.into(),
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

fn single(key: &str, value: &Value) -> Table {
    Table::from_iter([(key.to_owned(), value.clone())])
}

fn parse(table: Table) -> Result<(Settings, Delivery), String> {
    let is_delivery = |name: &str| keys::all().any(|(heading, key)| heading == keys::OUTPUT && key.name == name);
    let (delivery, settings): (Table, Table) = table.into_iter().partition(|(key, _)| is_delivery(key));
    let message = |error: toml::de::Error| error.message().to_owned();
    let (settings, delivery): (Settings, Delivery) =
        (settings.try_into().map_err(message)?, delivery.try_into().map_err(message)?);
    settings.check().map_err(|error| error.to_string())?;
    if delivery.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(format!("--threads must be from 1 to {MOST_THREADS}"));
    }
    if delivery.out.as_ref().is_some_and(|out| out.as_os_str().is_empty()) {
        return Err("--out must name a path".to_owned());
    }
    Ok((settings, delivery))
}

fn read_study(path: &Path) -> Result<Table> {
    let text = files::read_text(path, MOST_STUDY_BYTES)?;
    let place =
        |at: usize| format!("{path:?}, line {}", text.bytes().take(at).filter(|&byte| byte == b'\n').count() + 1);
    let entries: BTreeMap<Spanned<String>, Value> = toml::from_str(&text).map_err(|error| {
        anyhow!(
            "{}: {}; a study file has lines such as protected = \"sex\"",
            place(error.span().map_or(0, |span| span.start)),
            error.message()
        )
    })?;
    let names = || keys::all().map(|(_, key)| key.name);
    for (key, value) in &entries {
        let (place, key) = (place(key.span().start), key.get_ref());
        if names().all(|name| name != key) {
            let hint = nearest_name(key, names())
                .map_or("`benefair init` lists the settings".to_owned(), |name| format!("did you mean {name:?}?"));
            bail!("{place}: there is no setting {key:?}; {hint}");
        }
        parse(single(key, value)).map_err(|problem| anyhow!("{place}: {key}: {problem}"))?;
    }
    Ok(entries.into_iter().map(|(key, value)| (key.into_inner(), value)).collect())
}

/// Removes the study file's keys that the command or the flags leave without meaning, and lists them.
fn set_aside(command: &str, file: &mut Table, flags: &Table) -> Vec<String> {
    const ARMS: &[&str] = &["treated", "untreated"];
    const DIRECTION: &[&str] = &["good", "bad", "lower-is-better"];
    // A flag that says the same thing another way simply wins.
    let rivals: [(&[&str], &[&str]); 2] = [(&["budget"], &["places"]), (&["good", "bad"], &["lower-is-better"])];
    for (given, beaten) in rivals.into_iter().flat_map(|(first, second)| [(first, second), (second, first)]) {
        if given.iter().any(|key| flags.get(*key).is_some_and(|value| value.as_bool() != Some(false))) {
            file.retain(|key, _| !beaten.contains(&key));
        }
    }
    // A list of values describes one column, and does not carry over to another.
    let target = flags.get("target").or(file.get("target")).filter(|_| command == "decompose");
    let mut stale: Vec<&str> = Vec::new();
    for (column, lists) in
        [("protected", &["x0", "x1"][..]), ("decision", ARMS), ("outcome", DIRECTION), ("target", DIRECTION)]
    {
        let wanted = flags.get(column).or(target.filter(|_| column != "protected"));
        if file.get(column).zip(wanted).is_some_and(|(old, new)| old != new) {
            stale.extend(lists);
        }
    }
    let applies = |name: &str| {
        !stale.contains(&name)
            && keys::all().any(|(heading, key)| key.name == name && keys::takes(command, heading, name))
    };
    let unused = file.keys().filter(|name| !applies(name) && !flags.contains_key(*name)).cloned().collect();
    file.retain(|name, _| applies(name));
    unused
}
