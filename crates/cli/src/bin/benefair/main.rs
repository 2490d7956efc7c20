//! The `benefair` command.

mod arguments;
mod commands;
mod console;
mod files;
mod invocation;
mod keys;
mod study_file;

use std::process::ExitCode;

use crate::invocation::WrongCommandLine;

fn main() -> ExitCode {
    benefair::table::silence_caught_panics();
    let matches = arguments::command().get_matches();
    match commands::dispatch(&matches) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            ExitCode::from(if error.is::<WrongCommandLine>() { 2 } else { 1 })
        }
    }
}
