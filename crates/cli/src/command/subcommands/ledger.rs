//! The commands of `ledger`, but for `serve`.

use anyhow::{Result, anyhow};

use crate::command::invocation::{Invocation, WrongCommandLine};
use crate::files::write_text;
use crate::flags::{as_flags, warn_of_flags};
use crate::ledger::{Error, Ledger};
use crate::saving::{read_policy, write_export, write_table};

const STATUS: [&str; 2] = ["status.json", "status.html"];

fn blamed<T>(call: &Invocation, result: Result<T, Error>) -> Result<T> {
    result.map_err(|error| match error {
        Error::Study(error) => call.blame(error),
        other => anyhow!(as_flags(&other.to_string())),
    })
}

fn connect(call: &Invocation) -> Result<Ledger> {
    blamed(call, Ledger::connect(call.path("LEDGER")))
}

pub(crate) fn open(call: &Invocation) -> Result<()> {
    let (path, (policy, _)) = (call.path("LEDGER"), read_policy(call.path("POLICY"))?);
    let (_, mut opening) = blamed(call, Ledger::open(path, &policy, &call.open_data()?, &call.settings))?;
    warn_of_flags(&mut opening.warnings);
    call.present(&opening.to_json()?, &opening.summary(), &opening.warnings)?;
    call.console.note(&format!("Opened {}", path.display()));
    Ok(())
}

pub(crate) fn decide(call: &Invocation) -> Result<()> {
    let file = call.delivery.out.as_ref().map(|_| call.file()).transpose()?;
    if file.is_none() && call.delivery.format.is_some() {
        return Err(WrongCommandLine(
            "--format is that of the table of decisions; name its file with --out".to_owned(),
        )
        .into());
    }
    let mut outputs = call.outputs(&[call.path("LEDGER"), call.path("DATA")]);
    file.iter().try_for_each(|(path, _)| outputs.check(path))?;
    let mut answers = blamed(call, connect(call)?.decide(&call.open_data()?, &call.settings))?;
    warn_of_flags(&mut answers.warnings);
    if let Some((path, format)) = file {
        let write = || {
            write_table(&mut outputs, (path, format), &answers.columns(), None)?;
            Ok(outputs.commit()?)
        };
        write().map_err(|error: anyhow::Error| {
            anyhow!("{error}. The decisions are in the ledger, and the same command gives them again")
        })?;
    }
    call.present(&answers.to_json()?, &answers.summary(), &answers.warnings)?;
    match file {
        Some((path, _)) => call.console.note(&format!("Wrote {}", path.display())),
        None if answers.decisions.len() > 1 && !call.delivery.json => {
            call.console.note("To see each decision, run this again with --out FILE.")
        }
        None => {}
    }
    Ok(())
}

pub(crate) fn record(call: &Invocation) -> Result<()> {
    let recorded = blamed(call, connect(call)?.record(&call.open_data()?, &call.settings))?;
    call.present(&recorded.to_json()?, &recorded.summary(), &recorded.warnings)
}

pub(crate) fn status(call: &Invocation) -> Result<()> {
    let mut status = blamed(call, connect(call)?.status())?;
    warn_of_flags(&mut status.warnings);
    let json = status.to_json()?;
    if let Some(folder) = &call.delivery.out {
        let mut outputs = call.outputs(&[call.path("LEDGER")]);
        STATUS
            .iter()
            .zip([&json, &status.to_html()])
            .try_for_each(|(name, text)| write_text(&mut outputs, &folder.join(name), text))?;
        outputs.commit()?;
    }
    call.present(&json, &status.summary(), &status.warnings)?;
    call.delivery
        .out
        .iter()
        .for_each(|folder| call.console.note(&format!("Wrote {} in {}", STATUS.join(", "), folder.display())));
    Ok(())
}

pub(crate) fn export(call: &Invocation) -> Result<()> {
    let (file, export) = (call.file()?, blamed(call, connect(call)?.export())?);
    let study = write_export(&export, file, call.outputs(&[call.path("LEDGER")]))?;
    call.console.warn(&export.warnings);
    call.console.note(&format!(
        "Wrote the cases and their study file. Next: benefair run {} --study {}",
        file.0.display(),
        study.display()
    ));
    Ok(())
}
