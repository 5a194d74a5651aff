//! What comes of one scenario: its verdict, and the evidence or the golden pictures that it leaves.

use super::runner::{Evidence, Run, Runner};
use super::selection::Test;
use crate::arguments::TestArguments;
use crate::failure::Failure;
use crate::output;
use pyrotwin_scenario::{Case, Cause};
use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Passed,
    /// It passed once its golden pictures had been replaced.
    Blessed,
    Failed,
    /// Its file has a mistake.
    Faulty,
    /// The link to the board failed, which says nothing of the firmware.
    Unjudged,
}

pub(crate) struct Outcome<'a> {
    pub test: &'a Test,
    pub ending: Ending,
    /// One line, and the whole of it. Both are empty after a pass.
    pub headline: String,
    pub explanation: String,
    pub warnings: Vec<String>,
    /// How the board's steps compare with the host's.
    pub likeness: Option<String>,
    pub elapsed: Duration,
}

pub(crate) fn run_one<'a>(test: &'a Test, runner: &Runner, arguments: &TestArguments) -> Outcome<'a> {
    let started = Instant::now();
    let outcome = |ending: Ending, headline: String, explanation: String, warnings: Vec<String>| Outcome {
        test,
        ending,
        headline,
        explanation,
        warnings,
        likeness: None,
        elapsed: started.elapsed(),
    };
    let faulty = |mistake: String| outcome(Ending::Faulty, mistake.clone(), mistake + "\n", Vec::new());
    let case = match &test.case {
        Ok(case) => case,
        Err(mistake) => return faulty(mistake.to_string()),
    };
    let Run { verdict, likeness } = match runner.run(case) {
        Ok(run) => run,
        Err(Failure::Firmware(crash)) => {
            return outcome(Ending::Failed, crash.clone(), crash + "\n", Vec::new());
        }
        Err(failure) => return outcome(Ending::Unjudged, failure.to_string(), String::new(), Vec::new()),
    };
    let summary = likeness.as_ref().map(|likeness| likeness.summary.clone());
    let outcome = |ending: Ending, headline: String, explanation: String, mut warnings: Vec<String>| {
        warnings.extend(likeness.iter().flat_map(|likeness| likeness.warnings.clone()));
        Outcome { likeness: summary, ..outcome(ending, headline, explanation, warnings) }
    };
    let folder = arguments.failures.join(test.id.trim_start_matches(['.', '/']).replace(['/', ':'], "."));
    // A plaque from a run that failed in any other way is nothing to hold others to.
    let is_forgiven = |cause: Cause| arguments.bless && cause == Cause::Golden;
    if let Some(first) = verdict.failures.iter().find(|failure| !is_forgiven(failure.cause)) {
        let headline = format!("expected {}; found {}", first.expected, first.found);
        let files = runner.evidence(case, &verdict, likeness.as_ref());
        let explanation = format!("{verdict}{}", write_evidence(files, folder));
        return outcome(Ending::Failed, headline, explanation, verdict.warnings);
    }

    // Old evidence would only mislead. There may well be none.
    Case::EVIDENCE.iter().for_each(|name| _ = fs::remove_file(folder.join(name)));
    let _ = fs::remove_dir(folder);
    let blessing = |(path, _): &(PathBuf, Vec<u8>)| {
        format!("{} {}; look at it", if path.exists() { "replaced" } else { "made" }, path.display())
    };
    let notes = verdict.warnings.into_iter().chain(verdict.new_goldens.iter().map(blessing)).collect();
    let ending = if verdict.new_goldens.is_empty() { Ending::Passed } else { Ending::Blessed };
    match output::write_all(verdict.new_goldens) {
        Ok(()) => outcome(ending, String::new(), String::new(), notes),
        Err(failure) => faulty(failure.to_string()),
    }
}

/// Gives the lines that say what was written. The failure matters more than any trouble in writing.
fn write_evidence(files: Evidence, folder: PathBuf) -> String {
    let files = files.map_err(|source| Failure::Output { path: folder.clone(), source });
    let written = files.and_then(|files| {
        let files: Vec<(PathBuf, Vec<u8>)> =
            files.into_iter().map(|(name, bytes)| (folder.join(name), bytes)).collect();
        let lines = files.iter().map(|(path, _)| format!("wrote {}\n", path.display())).collect();
        output::write_all(files).map(|()| lines)
    });
    written.unwrap_or_else(|failure| format!("{failure}\n"))
}
