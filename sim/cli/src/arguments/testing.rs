//! The options of `pyrotwin test` and `pyrotwin fuzz`.

use super::BoardArguments;
use clap::Args;
use pyrotwin_catalog::{CatalogError, Entry, Machine};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;

const FAILURES_FOLDER: &str = "pyrotwin-failures";

#[derive(Args)]
pub(crate) struct TestArguments {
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
pub(crate) struct FuzzArguments {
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

pub(super) fn seeds(text: &str) -> Result<Range<u64>, &'static str> {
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
