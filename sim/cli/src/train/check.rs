//! `pyrotwin train --check`.

use crate::arguments::TrainArguments;
use crate::failure::Failure;
use crate::{output, workers};
use pyrotwin_catalog::text::one_line;
use pyrotwin_lesson::Lesson;
use pyrotwin_lesson::format::Reason;
use pyrotwin_workshop::training::{Rehearsal, rehearse};
use std::sync::Arc;
use std::time::Instant;

pub(crate) fn run(lessons: Vec<Lesson>, arguments: &TrainArguments) -> Result<(), Failure> {
    output::print(&format!("\nchecking {}\n", output::counted(lessons.len(), "lesson")));
    let versions = lessons.into_iter().map(Arc::new).flat_map(|lesson| {
        let covering = if arguments.seeds.is_none() { lesson.covering_seeds() } else { Vec::new() };
        let seeds = arguments.seeds.clone().into_iter().flatten().chain(covering);
        seeds.map(move |seed| (Arc::clone(&lesson), seed))
    });
    let (started, mut runs, mut wrong) = (Instant::now(), 0, 0);
    workers::for_each(
        versions,
        arguments.jobs,
        |(lesson, seed)| (format!("{}, seed {seed}", lesson.name), rehearse(&lesson, seed)),
        |(name, result)| {
            let rehearsals = result.as_deref().unwrap_or_default();
            let problems = rehearsals.iter().filter(|rehearsal| rehearsal.problem.is_some()).count()
                + usize::from(result.is_err());
            (runs, wrong) = (runs + rehearsals.len(), wrong + problems);
            let verdict = format!("{name} ... {}", if problems == 0 { "ok" } else { "FAILED" });
            let told = rehearsals.iter().filter(|rehearsal| arguments.verbose || rehearsal.problem.is_some());
            output::print(&(one_line(&verdict) + "\n"));
            for line in told.map(describe).chain(result.as_ref().err().cloned()) {
                output::print(&format!("  {}\n", one_line(&line)));
            }
        },
    );
    let (word, seconds) = (if wrong == 0 { "ok" } else { "FAILED" }, started.elapsed().as_secs_f64());
    output::print(&format!(
        "\ncheck result: {word}. {runs} runs; {wrong} wrong; finished in {seconds:.2}s\n\n"
    ));
    match wrong {
        0 => Ok(()),
        _ => Err(Failure::Tests(format!("{} did not come out as written", output::counted(wrong, "run")))),
    }
}

fn describe(Rehearsal { run, reason, attempt, inspections, problem, .. }: &Rehearsal) -> String {
    let result = match reason {
        None => "passes".into(),
        Some(Reason::Mistake(name)) => format!("fails for “{name}”"),
        Some(Reason::Stuck(title)) => format!("fails, left at “{title}”"),
    };
    let plaques = inspections
        .iter()
        .map(|found| format!("; {:.0} L* off, {:.2} mm deeper", found.difference, found.deeper_mm));
    format!(
        "{run}: {} ({:.0} s{})",
        problem.as_ref().unwrap_or(&result),
        attempt.seconds,
        plaques.collect::<String>()
    )
}
