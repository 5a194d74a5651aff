//! The `pyrotwin` command.

mod arguments;
mod board;
mod calibrate;
mod disassemble;
mod export;
mod failure;
mod fuzz;
mod listing;
mod output;
mod pack;
mod ports;
mod preview;
mod send;
mod serve;
mod signals;
mod test;
mod train;
mod wording;
mod workers;

use arguments::{Arguments, Calibrate, Command};
use clap::Parser;
use pyrotwin_catalog::{Machine, Material};
use std::process::ExitCode;

fn main() -> ExitCode {
    let ending = match Arguments::parse().command {
        Command::Preview(arguments) => preview::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Disassemble(arguments) => disassemble::run(&arguments),
        Command::Serve(arguments) => serve::run(&arguments),
        Command::Send(arguments) => send::run(&arguments),
        Command::Resume(arguments) => send::resume::run(&arguments),
        Command::Operate(arguments) => send::operate::run(&arguments),
        Command::Scan(arguments) => send::scan::run(&arguments),
        Command::Ports => ports::list(),
        Command::Test(arguments) => test::run(&arguments),
        Command::Fuzz(arguments) => fuzz::run(&arguments),
        Command::Train(arguments) => train::run(&arguments),
        Command::Machines(arguments) => match &arguments.port {
            Some(port) => ports::profile(&arguments, port),
            None if arguments.folder => listing::folder::<Machine>(),
            None => listing::machines(arguments.name.as_deref()),
        },
        Command::Materials { folder: true, .. } => listing::folder::<Material>(),
        Command::Materials { name, .. } => listing::materials(name.as_deref()),
        Command::Calibrate(Calibrate::Card(arguments)) => calibrate::card(&arguments),
        Command::Calibrate(Calibrate::Fit(arguments)) => calibrate::fit(&arguments),
        Command::Templates { name } => listing::templates(name.as_deref()),
        Command::Pack(arguments) => pack::run(&arguments),
        Command::Fonts => listing::fonts(),
        Command::Completions { shell } => listing::completions(shell),
    };
    match ending {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::tell("error", &failure.to_string());
            failure.exit_code()
        }
    }
}
