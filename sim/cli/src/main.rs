//! The `pyrotwin` command.

mod arguments;
mod export;
mod failure;
mod fuzz;
mod lengths;
mod listing;
mod output;
mod preview;
mod test;
mod workers;

use arguments::{Arguments, Command};
use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    let ending = match Arguments::parse().command {
        Command::Preview(arguments) => preview::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Fuzz(arguments) => fuzz::run(&arguments),
        Command::Machines { name } => listing::machines(name.as_deref()),
        Command::Materials { name } => listing::materials(name.as_deref()),
    };
    match ending {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell("error", &failure.to_string());
            failure.exit_code()
        }
    }
}
