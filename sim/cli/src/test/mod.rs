//! `pyrotwin test`.

mod junit;
mod selection;

use crate::arguments::TestArguments;
use crate::failure::Failure;
use crate::output::{self, Outputs};
use crate::workers;
use pyrotwin_scenario::{Case, Cause, Verdict};
use selection::Test;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Passed,
    /// It passed once its golden pictures had been replaced.
    Blessed,
    Failed,
    /// Its file has a mistake.
    Faulty,
}

struct Outcome<'a> {
    test: &'a Test,
    ending: Ending,
    /// One line, and the whole of it. Both are empty after a pass.
    headline: String,
    explanation: String,
    elapsed: Duration,
}

pub fn run(arguments: &TestArguments) -> Result<(), Failure> {
    let started = Instant::now();
    let (tests, left_out) = selection::select(arguments)?;
    if arguments.list {
        tests.iter().for_each(|test| output::print(&format!("{}: {}\n", test.id, test.name())));
        return tests.into_iter().try_for_each(|test| test.case.map(drop).map_err(Failure::from));
    }
    if let Some(path) = &arguments.junit {
        output::make_folder_for(path)?;
        let sources: Vec<&Path> =
            tests.iter().filter_map(|test| test.case.as_ref().ok().map(Case::path)).collect();
        output::check_targets(&[path], &sources)?;
    }

    output::print(&format!("\nrunning {}\n", output::counted(tests.len(), "scenario")));
    let mut outcomes = Vec::new();
    workers::for_each(
        tests.iter(),
        arguments.jobs,
        |test| run_one(test, arguments),
        |outcome| {
            let word = match outcome.ending {
                Ending::Passed => "ok",
                Ending::Blessed => "ok (blessed)",
                Ending::Failed => "FAILED",
                Ending::Faulty => "ERROR",
            };
            let name =
                Some(outcome.test.name()).filter(|name| !name.is_empty()).map(|name| format!(" ({name})"));
            output::print(&format!("test {}{} ... {word}\n", outcome.test.id, name.unwrap_or_default()));
            outcomes.push(outcome);
        },
    );
    outcomes.sort_by_key(|outcome| &outcome.test.id);
    output::print(&summary(&outcomes, left_out, started.elapsed()));

    if let Some(path) = &arguments.junit {
        let mut outputs = Outputs::default();
        outputs.add(path, |out| junit::write(&outcomes, started.elapsed(), out))?;
        outputs.commit()?;
    }
    let with = |ending: Ending| outcomes.iter().filter(move |outcome| outcome.ending == ending);
    let mistakes: Vec<&str> = with(Ending::Faulty).map(|outcome| &*outcome.headline).collect();
    match with(Ending::Failed).count() {
        _ if !mistakes.is_empty() => Err(Failure::Usage(mistakes.join("\nerror: "))),
        0 => Ok(()),
        failed => Err(Failure::Tests(format!("{} failed", output::counted(failed, "scenario")))),
    }
}

fn run_one<'a>(test: &'a Test, arguments: &TestArguments) -> Outcome<'a> {
    let started = Instant::now();
    let (ending, headline, explanation) = match &test.case {
        Err(mistake) => (Ending::Faulty, mistake.to_string(), format!("{mistake}\n")),
        Ok(case) => {
            let verdict = case.run();
            // A plaque from a run that failed in any other way is nothing to hold others to.
            let is_blessed =
                arguments.bless && verdict.failures.iter().all(|failure| failure.cause == Cause::Golden);
            match verdict.failures.first() {
                None => (Ending::Passed, String::new(), String::new()),
                Some(_) if is_blessed => match output::write_all(verdict.new_goldens) {
                    Ok(()) => (Ending::Blessed, String::new(), String::new()),
                    Err(failure) => (Ending::Faulty, failure.to_string(), format!("{failure}\n")),
                },
                Some(first) => {
                    let folder = arguments
                        .failures
                        .join(test.id.trim_start_matches(['.', '/']).replace(['/', ':'], "."));
                    let headline = format!("expected {}; found {}", first.expected, first.found);
                    (Ending::Failed, headline, format!("{verdict}{}", write_evidence(case, &verdict, folder)))
                }
            }
        }
    };
    Outcome { test, ending, headline, explanation, elapsed: started.elapsed() }
}

/// Gives the lines that say what was written. The failure matters more than any trouble in writing.
fn write_evidence(case: &Case, verdict: &Verdict, folder: PathBuf) -> String {
    let files = case.evidence(verdict).map_err(|source| Failure::Output { path: folder.clone(), source });
    let written = files.and_then(|files| {
        let files: Vec<(PathBuf, Vec<u8>)> =
            files.into_iter().map(|(name, bytes)| (folder.join(name), bytes)).collect();
        let lines = files.iter().map(|(path, _)| format!("wrote {}\n", path.display())).collect();
        output::write_all(files).map(|()| lines)
    });
    written.unwrap_or_else(|failure| format!("{failure}\n"))
}

fn summary(outcomes: &[Outcome], left_out: usize, elapsed: Duration) -> String {
    let failed: Vec<&Outcome> =
        outcomes.iter().filter(|outcome| matches!(outcome.ending, Ending::Failed | Ending::Faulty)).collect();
    let mut text = String::new();
    if !failed.is_empty() {
        text += "\nfailures:\n";
        text.extend(
            failed.iter().map(|outcome| format!("\n---- {} ----\n{}", outcome.test.id, outcome.explanation)),
        );
        text += "\nfailures:\n";
        text.extend(failed.iter().map(|outcome| format!("    {}\n", outcome.test.id)));
    }
    text + &format!(
        "\ntest result: {}. {} passed; {} failed; {left_out} filtered out; finished in {:.2}s\n\n",
        if failed.is_empty() { "ok" } else { "FAILED" },
        outcomes.len() - failed.len(),
        failed.len(),
        elapsed.as_secs_f64(),
    )
}
