//! The command line. Scripts depend on these names.

mod board;
mod burn;
mod calibrate;
mod devices;
mod examples;
mod job;
mod machine;
mod serial;
mod testing;
mod train;

use crate::failure::Failure;
pub(crate) use board::BoardArguments;
pub(crate) use calibrate::*;
use clap::{Args, Parser, Subcommand};
pub(crate) use devices::*;
pub(crate) use job::{JobArguments, as_flag};
pub(crate) use machine::{candidates, choose_machine, dialect_parser, file_of, files_of, load, word_for};
use pyrotwin_catalog::text::one_line;
use pyrotwin_job::JobError;
use pyrotwin_job::formats::Format;
pub(crate) use serial::*;
use std::path::{Path, PathBuf};
pub(crate) use testing::{FuzzArguments, TestArguments};
pub(crate) use train::*;

/// A digital twin of a laser plaque engraver: see what the machine would really do.
#[derive(Parser)]
#[command(name = "pyrotwin", version, after_help = examples::TOP)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Burn artwork or G-code on a simulated machine, and draw the plaque
    #[command(after_help = examples::PREVIEW)]
    Preview(PreviewArguments),
    /// Write a job as a file for another program to send
    #[command(after_help = examples::EXPORT)]
    Export(ExportArguments),
    /// List the instructions in an EPROM image or a Data I/O file
    #[command(after_help = examples::DISASSEMBLE)]
    Disassemble(DisassembleArguments),
    /// Be a simulated machine for LightBurn, LaserGRBL or any other sender
    #[command(after_help = examples::SERVE)]
    Serve(ServeArguments),
    /// Burn artwork or G-code on a real machine
    #[command(after_help = examples::SEND)]
    Send(SendArguments),
    /// Go on with a job that was interrupted
    #[command(after_help = examples::RESUME)]
    Resume(ResumeArguments),
    /// Work one of a real machine's own controls, such as its self-test
    #[command(after_help = examples::OPERATE)]
    Operate(OperateArguments),
    /// Map what a machine's light sensor and RFID reader see
    #[command(after_help = examples::SCAN)]
    Scan(ScanArguments),
    /// List this computer's serial ports
    #[command(after_help = examples::PORTS)]
    Ports,
    /// Run scenario files against the firmware
    #[command(after_help = examples::TEST)]
    Test(TestArguments),
    /// Run random jobs, settings and faults against the firmware's safety promises
    #[command(after_help = examples::FUZZ)]
    Fuzz(FuzzArguments),
    /// List the lessons, check them, or export trainees' records. Lessons are played in the studio
    #[command(after_help = examples::TRAIN)]
    Train(TrainArguments),
    /// List the machines, built in and your own, print one's file, or make one from a controller's settings
    #[command(after_help = examples::MACHINES)]
    Machines(MachinesArguments),
    /// List the materials, built in and your own, or print one's file to copy and change
    #[command(after_help = examples::MATERIALS)]
    Materials {
        /// The material whose file to print
        name: Option<String>,
        /// Print the folder for your own materials, and make it if need be
        #[arg(long, conflicts_with = "name")]
        folder: bool,
    },
    /// Find out what your laser does to your wood
    #[command(subcommand, after_help = examples::CALIBRATE)]
    Calibrate(Calibrate),
    /// List the project templates, or print one's file to copy and change
    #[command(after_help = examples::TEMPLATES)]
    Templates {
        /// The template whose file to print
        name: Option<String>,
    },
    /// Put a project's pictures, drawings and fonts inside it, to take to another computer
    #[command(after_help = examples::PACK)]
    Pack(PackArguments),
    /// List the fonts that text can be set in
    #[command(after_help = examples::FONTS)]
    Fonts,
    /// Print a script with which a shell completes these commands and options
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell to write it for
        #[arg(value_enum, ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct PackArguments {
    /// A project file
    pub project: PathBuf,
    /// Where to write the packed project
    #[arg(short, long, value_name = "FILE.ron")]
    pub output: PathBuf,
}

#[derive(Args)]
pub(crate) struct PreviewArguments {
    /// A picture, an SVG drawing, a project, G-code or another job file [default: the built-in sample]
    pub input: Option<PathBuf>,
    /// Where to write the picture of the plaque
    #[arg(short, long, value_name = "FILE.png", default_value = "plaque.png")]
    pub output: PathBuf,
    /// Also write the figures as JSON
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
    /// Also write an unlit grey view of the job, in which bare wood is 255
    #[arg(long, value_name = "FILE.png")]
    pub tone: Option<PathBuf>,
    #[command(flatten)]
    pub job: JobArguments,
    #[command(flatten)]
    pub board: BoardArguments,
}

#[derive(Args)]
pub(crate) struct ExportArguments {
    /// A picture, an SVG drawing, a project, G-code or another job file
    pub input: PathBuf,
    /// Where to write the job
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The kind of file to write [default: mcp for .mcp, eprom for .bin, .rom and .eprom, or else gcode]
    #[arg(long, value_parser = machine::one_of(&Format::ALL), ignore_case = true)]
    pub format: Option<Format>,
    #[command(flatten)]
    pub job: JobArguments,
}

#[derive(Args)]
pub(crate) struct DisassembleArguments {
    /// An EPROM image, or a file in Data I/O's format 3
    pub file: PathBuf,
    /// The machine whose millimetres to give [default: the first that runs byte code]
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
}

/// Puts the input's name on its error.
pub(crate) fn blame(input: Option<&Path>) -> impl Fn(JobError) -> Failure {
    move |source| Failure::Input {
        input: input.map_or("the sample".into(), |path| one_line(&path.to_string_lossy())),
        source,
    }
}
