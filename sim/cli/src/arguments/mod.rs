//! The command line. Scripts depend on these names.

mod board;
mod burn;
mod calibrate;
mod devices;
mod examples;
mod job;
mod machine;
mod serial;
mod train;

use crate::failure::Failure;
pub use board::BoardArguments;
pub use calibrate::*;
use clap::{Args, Parser, Subcommand};
pub use devices::*;
pub use job::{JobArguments, as_flag};
pub use machine::{candidates, choose_machine, dialect_parser, file_of, files_of, load, word_for};
use pyrotwin_catalog::text::one_line;
use pyrotwin_catalog::{CatalogError, Entry, Machine};
use pyrotwin_job::JobError;
use pyrotwin_job::formats::Format;
pub use serial::*;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
pub use train::*;

const FAILURES_FOLDER: &str = "pyrotwin-failures";

/// A digital twin of a laser plaque engraver: see what the machine would really do.
#[derive(Parser)]
#[command(name = "pyrotwin", version, after_help = examples::TOP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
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
pub struct PackArguments {
    /// A project file
    pub project: PathBuf,
    /// Where to write the packed project
    #[arg(short, long, value_name = "FILE.ron")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct PreviewArguments {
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
pub struct ExportArguments {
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
pub struct DisassembleArguments {
    /// An EPROM image, or a file in Data I/O's format 3
    pub file: PathBuf,
    /// The machine whose millimetres to give [default: the first that runs byte code]
    #[arg(long, value_name = "NAME|FILE")]
    pub machine: Option<String>,
}

#[derive(Args)]
pub struct TestArguments {
    /// Scenario files, or folders of them; a word that is neither acts as a filter [default: scenarios]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Run only scenarios whose path or name holds this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    pub filter: Vec<String>,
    /// Run only the Kth of every N scenarios, counting from 1
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<[usize; 2]>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Make or replace golden pictures, in scenarios that pass in every other way
    #[arg(long, conflicts_with_all = ["port", "lag"])]
    pub bless: bool,
    /// List the scenarios, and run none
    #[arg(long, conflicts_with_all = ["junit", "bless"])]
    pub list: bool,
    /// Where each failure's pictures and trace go
    #[arg(long, value_name = "FOLDER", default_value = FAILURES_FOLDER)]
    pub failures: PathBuf,
    /// How many to run at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub board: BoardArguments,
}

#[derive(Args)]
pub struct FuzzArguments {
    /// The seeds from A up to but not B, or just one
    #[arg(long, value_name = "A..B", value_parser = seeds, default_value = "0..500")]
    pub seeds: Range<u64>,
    /// Take only the seeds that are for this built-in machine
    #[arg(long, value_name = "NAME", value_parser = built_in_machine)]
    pub machine: Option<String>,
    /// Print each seed's scenario, and run none
    #[arg(long)]
    pub print: bool,
    /// Where the scenario that replays each failure goes
    #[arg(long, value_name = "FOLDER", default_value = FAILURES_FOLDER)]
    pub failures: PathBuf,
    /// How many to run at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

fn built_in_machine(name: &str) -> Result<String, CatalogError> {
    Machine::built_in_text(name).map(|_| name.to_lowercase())
}

fn shard(text: &str) -> Result<[usize; 2], &'static str> {
    let numbers =
        text.split_once('/').and_then(|(shard, shards)| Some([shard.parse().ok()?, shards.parse().ok()?]));
    numbers
        .filter(|[shard, shards]| (1..=*shards).contains(shard))
        .ok_or("write K/N with K from 1 to N, as in 2/4")
}

fn seeds(text: &str) -> Result<Range<u64>, &'static str> {
    let number = |text: &str| text.parse::<u64>().ok();
    let (first, end) = match text.split_once("..").map(|(first, end)| (first, end, end.strip_prefix('='))) {
        Some((first, end, None)) => (number(first), number(end)),
        Some((first, _, Some(last))) => (number(first), number(last).and_then(|last| last.checked_add(1))),
        None => (number(text), number(text).and_then(|only| only.checked_add(1))),
    };
    let range = first.zip(end).map(|(first, end)| first..end);
    range
        .filter(|range| !range.is_empty())
        .ok_or("write A..B with A less than B, as in 0..500, or one number")
}

/// Puts the input's name on its error.
pub fn blame(input: Option<&Path>) -> impl Fn(JobError) -> Failure {
    move |source| Failure::Input {
        input: input.map_or("the sample".into(), |path| one_line(&path.to_string_lossy())),
        source,
    }
}
