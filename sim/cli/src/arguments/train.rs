//! The options of `pyrotwin train`.

use clap::Args;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;

#[derive(Args)]
pub(crate) struct TrainArguments {
    /// Lessons by name, their files, or folders of them [default: all that the studio offers]
    #[arg(value_name = "LESSON")]
    pub lessons: Vec<PathBuf>,
    /// Play each lesson's reference run, its careless runs and a trainee who does nothing
    #[arg(long, conflicts_with_all = ["trainee", "csv", "html"])]
    pub check: bool,
    /// Check the seeds from A up to but not B, or just one [default: enough to draw every option]
    #[arg(long, value_name = "A..B", value_parser = super::testing::seeds, requires = "check")]
    pub seeds: Option<Range<u64>>,
    /// Say how every run came out, and not only those that went wrong
    #[arg(short, long, requires = "check")]
    pub verbose: bool,
    /// How many to check at once [default: one for each core]
    #[arg(short, long, value_name = "N", requires = "check")]
    pub jobs: Option<NonZeroUsize>,
    /// Show or export this trainee's record [default: export everyone's]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub trainee: Option<String>,
    /// Write the record as a table, with a row for each attempt
    #[arg(long, value_name = "FILE.csv")]
    pub csv: Option<PathBuf>,
    /// Write the record as a page to print
    #[arg(long, value_name = "FILE.html")]
    pub html: Option<PathBuf>,
    /// The studio's folder, with the records and your own lessons [default: $PYROTWIN_HOME, or the studio's usual one]
    #[arg(long, value_name = "FOLDER")]
    pub home: Option<PathBuf>,
    /// Print a built-in lesson's file, to copy and change
    #[arg(long, value_name = "NAME", conflicts_with_all = ["lessons", "check", "trainee", "csv", "html"])]
    pub print: Option<String>,
}
