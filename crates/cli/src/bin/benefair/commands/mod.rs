//! One module for each kind of command. Each reads, calls the library, writes and prints.

mod apply;
mod init;
pub(crate) mod mimic;
mod simulate;
mod studies;

use anyhow::{Result, bail};
use benefair::results::Warning;
use benefair::table::Table;
use clap::ArgMatches;

use crate::invocation::Invocation;
use crate::{arguments, console};

pub(crate) fn dispatch(matches: &ArgMatches) -> Result<()> {
    let Some((name, matches)) = matches.subcommand() else { bail!("name a command; see `benefair --help`") };
    let call = Invocation::new(name, matches)?;
    match name {
        "demo" => studies::demo(&call),
        "init" => init::run(&call),
        "run" => studies::run(&call),
        "decompose" => studies::decompose(&call),
        "allocate" => studies::allocate(&call),
        "apply" => apply::run(&call),
        "simulate" => simulate::run(&call),
        "mimic" => mimic::run(&call),
        _ => completions(matches),
    }
}

fn completions(matches: &ArgMatches) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<clap_complete::Shell>("SHELL") {
        clap_complete::generate(shell, &mut arguments::command(), "benefair", &mut script);
    }
    console::print(script)
}

fn open_data(call: &Invocation) -> Result<Table> {
    Ok(Table::open(call.path("DATA"), &call.settings.read_options())?)
}

/// Prints the results as the user asked, then the warnings.
fn present(call: &Invocation, json: &str, summary: &str, warnings: &[Warning]) -> Result<()> {
    console::print(if call.delivery.json { json } else { summary })?;
    call.console.warn(warnings);
    Ok(())
}
