//! The `benefair` command. It is in the library so that the Python wheel can install it too.

mod arguments;
mod console;
mod delivery;
mod interrupt;
mod invocation;
mod keys;
mod parse;
mod study_file;
mod subcommands;

use std::ffi::OsString;

use anyhow::{Result, bail};
use clap::ArgMatches;

use crate::command::invocation::{Invocation, WrongCommandLine};
use crate::command::subcommands::{apply, explain, init, ledger, mimic, serve, simulate, studies};

/// Runs a command line, whose first word is the program's name, and returns the exit code.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    crate::table::silence_caught_panics();
    match run(&arguments::command().get_matches_from(words)) {
        Ok(()) => 0,
        Err(error) => {
            console::error(&error);
            if error.is::<WrongCommandLine>() { 2 } else { 1 }
        }
    }
}

fn run(matches: &ArgMatches) -> Result<()> {
    let Some((name, matches)) = matches.subcommand() else { bail!("name a command; see `benefair --help`") };
    let (name, matches) = matches.subcommand().unwrap_or((name, matches));
    let call = Invocation::new(name, matches)?;
    // A server ends in its own time when it is told to.
    if name == "serve" {
        return serve::run(&call);
    }
    let monitor = call.console.monitor().threads(call.delivery.threads.unwrap_or(0));
    let result = interrupt::watch(&monitor, || dispatch(name, &call), || call.console.clear_progress());
    call.console.clear_progress();
    result
}

fn dispatch(name: &str, call: &Invocation) -> Result<()> {
    match name {
        "demo" => studies::demo(call),
        "init" => init::run(call),
        "run" => studies::run(call),
        "decompose" => studies::decompose(call),
        "allocate" => studies::allocate(call),
        "apply" => apply::run(call),
        "explain" => explain::run(call),
        "evaluate" => studies::evaluate(call),
        "open" => ledger::open(call),
        "decide" => ledger::decide(call),
        "record" => ledger::record(call),
        "status" => ledger::status(call),
        "export" => ledger::export(call),
        "simulate" => simulate::run(call),
        "mimic" => mimic::run(call),
        _ => completions(call),
    }
}

fn completions(call: &Invocation) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = call.matches.get_one::<clap_complete::Shell>("SHELL") {
        clap_complete::generate(shell, &mut arguments::command(), "benefair", &mut script);
    }
    call.console.print(script)
}
