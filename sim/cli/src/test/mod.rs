//! `pyrotwin test`.

mod junit;
mod outcome;
mod runner;
mod selection;

use crate::arguments::TestArguments;
use crate::failure::Failure;
use crate::output;
use crate::workers;
use outcome::{Ending, Outcome, run_one};
use pyrotwin_scenario::Case;
use runner::Runner;
use selection::Test;
use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

pub(crate) fn run(arguments: &TestArguments) -> Result<(), Failure> {
    let started = Instant::now();
    let (tests, left_out) = selection::select(arguments)?;
    if arguments.list {
        let name = |test: &Test| if test.case.is_ok() { test.name().to_owned() } else { "ERROR".into() };
        tests.iter().for_each(|test| output::print(&format!("{}: {}\n", test.id, name(test))));
        return refuse_mistakes(tests.iter().filter_map(|test| test.case.as_ref().err()));
    }
    if arguments.bless {
        refuse_shared_goldens(&tests)?;
    }
    if let Some(path) = &arguments.junit {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron")) {
            return Err(Failure::Usage(format!("--junit writes XML, and would replace {}", path.display())));
        }
        output::make_folder_for(path)?;
        let sources: Vec<&Path> =
            tests.iter().filter_map(|test| test.case.as_ref().ok().map(Case::path)).collect();
        output::check_targets(&[path], &sources)?;
    }

    let runner = Runner::new(&arguments.board)?;
    output::print(&format!("\nrunning {}\n", output::counted(tests.len(), "scenario")));
    let mut outcomes = Vec::new();
    workers::for_each(
        tests.iter(),
        runner.threads().or(arguments.jobs),
        |test| run_one(test, &runner, arguments),
        |outcome| {
            let word = match outcome.ending {
                Ending::Passed => "ok",
                Ending::Blessed => "ok (blessed)",
                Ending::Failed => "FAILED",
                Ending::Faulty => "ERROR",
                Ending::Unjudged => "not judged",
            };
            let likeness =
                outcome.likeness.as_ref().map_or(String::new(), |likeness| format!(": {likeness}"));
            let name =
                Some(outcome.test.name()).filter(|name| !name.is_empty()).map(|name| format!(" ({name})"));
            output::print(&format!(
                "test {}{} ... {word}{likeness}\n",
                outcome.test.id,
                name.unwrap_or_default()
            ));
            for warning in &outcome.warnings {
                output::tell("warning", &format!("{}: {warning}", outcome.test.id));
            }
            outcomes.push(outcome);
        },
    );
    outcomes.sort_by_key(|outcome| &outcome.test.id);
    output::print(&summary(&outcomes, left_out, started.elapsed()));

    if let Some(path) = &arguments.junit {
        output::write(path, |out| junit::write(&outcomes, started.elapsed(), out))?;
    }
    let with = |ending: Ending| outcomes.iter().filter(move |outcome| outcome.ending == ending);
    refuse_mistakes(with(Ending::Faulty).map(|outcome| &outcome.headline))?;
    if let Some(first) = with(Ending::Unjudged).next() {
        return Err(Failure::Link(first.headline.clone()));
    }
    match with(Ending::Failed).count() {
        0 => Ok(()),
        failed => Err(Failure::Tests(format!("{} failed", output::counted(failed, "scenario")))),
    }
}

fn refuse_mistakes(mistakes: impl Iterator<Item = impl ToString>) -> Result<(), Failure> {
    let mistakes: Vec<String> = mistakes.map(|mistake| mistake.to_string()).collect();
    if mistakes.is_empty() { Ok(()) } else { Err(Failure::Usage(mistakes.join("\nerror: "))) }
}

/// Scenarios may share a golden picture, but then it is unclear whose plaque it should be.
fn refuse_shared_goldens(tests: &[Test]) -> Result<(), Failure> {
    let mut owners = BTreeMap::new();
    for test in tests {
        for golden in test.case.iter().flat_map(Case::goldens) {
            if let Some(other) = owners.insert(golden.clone(), &test.id).filter(|other| **other != test.id) {
                let problem =
                    format!("{other} and {} share {}; bless one of them alone", test.id, golden.display());
                return Err(Failure::Usage(problem));
            }
        }
    }
    Ok(())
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
    let unjudged = outcomes.iter().filter(|outcome| outcome.ending == Ending::Unjudged).count();
    let result = match (failed.len(), unjudged) {
        (0, 0) => "ok",
        (0, _) => "INCOMPLETE",
        _ => "FAILED",
    };
    text + &format!(
        "\ntest result: {result}. {} passed; {} failed; {}{left_out} filtered out; finished in {:.2}s\n\n",
        outcomes.len() - failed.len() - unjudged,
        failed.len(),
        if unjudged == 0 { String::new() } else { format!("{unjudged} not judged; ") },
        elapsed.as_secs_f64(),
    )
}
