//! The `benefair` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(benefair::command::main(std::env::args_os()))
}
