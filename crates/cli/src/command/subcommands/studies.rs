//! `run`, `demo`, `decompose`, `allocate` and `evaluate`: the commands that write a folder of results.

use std::path::{Path, PathBuf};

use crate::cohort::report_progress;
use crate::results::Tables;
use crate::table::{Format, Outputs, OwnedColumn, TableWriter};
use crate::{Decisions, Settings, Study};
use anyhow::Result;

use crate::command::invocation::{Invocation, WrongCommandLine};
use crate::command::study_file;
use crate::files::{about, read_text, write_text};
use crate::flags::{as_flags, warn_of_flags};
use crate::saving::{self, CARD, POLICY, REPEAT, REPORT, RESULTS, SCORES, STUDY, decisions_name};

const TABLES: &str = "tables/";

/// The files of one command, which appear together once all are complete.
struct Folder<'a> {
    call: &'a Invocation<'a>,
    outputs: Outputs,
    written: Vec<String>,
}

impl<'a> Folder<'a> {
    /// Checks before the long work that these files, and the decisions, can be written.
    fn new(call: &'a Invocation, data: Option<&Path>, names: &[&str]) -> Result<Folder<'a>> {
        let folder = Folder { call, outputs: call.outputs(data.as_slice()), written: Vec::new() };
        names.iter().try_for_each(|name| folder.outputs.check(folder.path(name)))?;
        Ok(folder)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.call.folder().join(name)
    }

    fn text(&mut self, name: &str, text: &str) -> Result<()> {
        self.written.push(name.to_owned());
        let path = self.path(name);
        write_text(&mut self.outputs, &path, text)
    }

    fn table(&mut self, name: &str, format: Format, columns: &[OwnedColumn], run: Option<&str>) -> Result<()> {
        let path = self.path(name);
        saving::write_table(&mut self.outputs, (&path, format), columns, run)
    }

    /// Does nothing unless they were asked for.
    fn tables(&mut self, tables: impl FnOnce() -> Tables) -> Result<()> {
        if self.call.delivery.tables {
            self.written.push(TABLES.to_owned());
            for (name, columns) in tables() {
                self.table(&format!("{TABLES}{name}.csv"), Format::Csv, &columns, None)?;
            }
        }
        Ok(())
    }

    fn decisions(&mut self, decisions: &Decisions, run: Option<&str>) -> Result<()> {
        let format = self.call.delivery.format.unwrap_or_default();
        self.written.push(decisions_name(format));
        let path = self.path(&decisions_name(format));
        let mut writer = TableWriter::new(self.outputs.create(&path)?, format).of_run(run);
        about(&path, decisions.append_to(&mut writer).and_then(|()| Ok(writer.finish().map(drop)?)))
    }

    /// Puts the files in place. Returns a line that says so, and that names any earlier run's files beside them.
    fn commit(self) -> Result<String> {
        let Folder { call, outputs, written } = self;
        let others = [RESULTS, REPORT, CARD, POLICY, SCORES, TABLES]
            .map(str::to_owned)
            .into_iter()
            .chain([Format::Parquet, Format::Csv].map(decisions_name));
        let stale: Vec<String> =
            others.filter(|name| !written.contains(name) && call.folder().join(name).exists()).collect();
        outputs.commit()?;
        let mut line = format!("Wrote {} in {}", written.join(", "), call.folder().display());
        if !stale.is_empty() {
            line += &format!(". Left from an earlier run, and now out of date: {}", stale.join(", "));
        }
        Ok(line)
    }
}

pub(crate) fn run(call: &Invocation) -> Result<()> {
    study(call, Some(call.path("DATA")), &saving::heading(), || {
        Study::run(&call.open_data()?, &call.settings, |_| {}).map_err(|error| call.blame(error))
    })
}

pub(crate) fn demo(call: &Invocation) -> Result<()> {
    let model = call.matches.get_one::<String>("MODEL").map_or("", String::as_str);
    let rows = call.matches.get_one::<u64>("rows").map_or(0, |&rows| rows as usize);
    let heading = format!(
        "{REPEAT} benefair demo {model} --rows {rows} --study study.toml --out DIR\n\
         # or, without the truth beside the estimates:\n\
         #   benefair simulate {model} --rows {rows} --seed {} --out cohort.parquet\n\
         #   benefair run cohort.parquet --study study.toml --out DIR\n",
        call.settings.seed.unwrap_or(0)
    );
    study(call, None, &heading, || Study::demo(model, rows, &call.settings, |_| {}).map_err(|error| call.blame(error)))
}

fn study(call: &Invocation, data: Option<&Path>, heading: &str, perform: impl FnOnce() -> Result<Study>) -> Result<()> {
    let format = call.delivery.format.unwrap_or_default();
    let mut folder = Folder::new(call, data, &[RESULTS, &decisions_name(format), REPORT, POLICY])?;
    let mut named = call.settings.add.iter().chain(&call.settings.policy);
    if named.any(|name| name == "tree" || name == "points") {
        folder.outputs.check(folder.path(CARD))?;
    }
    if call.settings.scores {
        folder.outputs.check(folder.path(SCORES))?;
    }
    // A study may be repeated in place from its own study file, which then must not need to change.
    let keys = |text: &str| text.parse::<toml::Table>().ok();
    let text_of = |settings: &Settings, run: Option<&str>| {
        let (run, format) = (saving::run_line(run), saving::format_line(format));
        let tables = if call.delivery.tables { "tables = true\n" } else { "" };
        Ok::<_, crate::Error>(format!("{heading}{run}{}{format}{tables}", settings.to_toml()?))
    };
    let is_input = folder.outputs.check(folder.path(STUDY)).is_err();
    let own = call.study.filter(|_| is_input).and_then(|path| read_text(path, study_file::MOST_BYTES).ok());
    let own = own.filter(|text| text.starts_with(REPEAT)).and_then(|text| keys(&text));
    let given = keys(&text_of(&call.settings, None)?);
    // `demo` takes its roles from the model, so only the keys that it was given can be compared.
    let in_place = own.as_ref().zip(given).is_some_and(|(own, given)| {
        (data.is_none() || own.len() == given.len()) && given.iter().all(|(key, value)| own.get(key) == Some(value))
    });
    if !in_place {
        folder.outputs.check(folder.path(STUDY))?;
    }

    let mut study = perform()?;
    study.respell(as_flags);
    let Study { results, decisions, policy, scores, .. } = study;
    report_progress("Writing the results", 0, None);
    let json = results.to_json()?;
    let settings = text_of(&results.settings, results.run())?;
    folder.text(RESULTS, &json)?;
    folder.decisions(&decisions, results.run())?;
    folder.text(REPORT, &results.to_html())?;
    results.to_card().iter().try_for_each(|card| folder.text(CARD, card))?;
    folder.text(POLICY, &policy.to_json()?)?;
    if !(in_place && own == keys(&settings)) {
        folder.text(STUDY, &settings)?;
    }
    if !scores.is_empty() {
        folder.written.push(SCORES.to_owned());
        folder.table(SCORES, Format::Parquet, &scores, results.run())?;
    }
    folder.tables(|| results.tables())?;
    let wrote = folder.commit()?;
    call.present(&json, &results.summary(), &results.warnings)?;
    call.console.note(&wrote);
    Ok(())
}

pub(crate) fn decompose(call: &Invocation) -> Result<()> {
    let writes = call.delivery.out.is_some() || call.delivery.tables;
    let folder = writes.then(|| Folder::new(call, Some(call.path("DATA")), &[RESULTS])).transpose()?;
    let mut results = crate::decompose(&call.open_data()?, &call.settings).map_err(|error| call.blame(error))?;
    warn_of_flags(&mut results.warnings);
    let json = results.to_json()?;
    let write = |mut folder: Folder| {
        folder.text(RESULTS, &json)?;
        folder.tables(|| results.tables())?;
        folder.commit()
    };
    let wrote = folder.map(write).transpose()?;
    call.present(&json, &results.summary(), &results.warnings)?;
    wrote.iter().for_each(|wrote| call.console.note(wrote));
    Ok(())
}

pub(crate) fn evaluate(call: &Invocation) -> Result<()> {
    let source = call.path("POLICY");
    let mut folder = Folder::new(call, Some(call.path("DATA")), &[RESULTS, REPORT])?;
    if folder.path(POLICY).exists() {
        let problem =
            format!("{:?} holds a study, whose results would be lost; give --out another folder", call.folder());
        return Err(WrongCommandLine(problem).into());
    }
    call.outputs(&[source]).check(folder.path(RESULTS))?;
    let (policy, _) = saving::read_policy(source)?;
    let mut results = policy.evaluate(call.open_data()?, &call.settings).map_err(|error| call.blame(error))?;
    warn_of_flags(&mut results.warnings);
    let json = results.to_json()?;
    folder.text(RESULTS, &json)?;
    folder.text(REPORT, &results.to_html())?;
    folder.tables(|| results.tables())?;
    let wrote = folder.commit()?;
    call.present(&json, &results.summary(), &results.warnings)?;
    call.console.note(&wrote);
    Ok(())
}

pub(crate) fn allocate(call: &Invocation) -> Result<()> {
    let decisions = decisions_name(call.delivery.format.unwrap_or_default());
    let mut folder = Folder::new(call, Some(call.path("DATA")), &[RESULTS, &decisions])?;
    let (mut results, decisions) =
        crate::allocate(&call.open_data()?, &call.settings).map_err(|error| call.blame(error))?;
    warn_of_flags(&mut results.warnings);
    let json = results.to_json()?;
    folder.text(RESULTS, &json)?;
    folder.decisions(&decisions, None)?;
    folder.tables(|| results.tables())?;
    let wrote = folder.commit()?;
    call.present(&json, &results.summary(), &results.warnings)?;
    call.console.note(&wrote);
    Ok(())
}
