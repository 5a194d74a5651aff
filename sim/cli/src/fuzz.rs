//! `pyrotwin fuzz`.

use crate::arguments::FuzzArguments;
use crate::failure::Failure;
use crate::{output, workers};
use indicatif::ProgressBar;
use pyrotwin_scenario::{Case, fuzz};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

/// One fault can fail thousands of seeds, and each takes a while to shrink.
const MOST_FAILURES: usize = 20;

pub(crate) fn run(arguments: &FuzzArguments) -> Result<(), Failure> {
    let (all, machine) = (&arguments.seeds, arguments.machine.as_ref());
    let seeds =
        all.clone().filter(|&seed| machine.is_none_or(|name| fuzz::scenario_of(seed).machine == *name));
    if arguments.print {
        let text =
            |seed: u64| fuzz::scenario_of(seed).to_text().map_err(|error| Failure::Tests(error.to_string()));
        return seeds.map(text).try_for_each(|text| text.map(|text| output::print(&text)));
    }
    output::print(&format!("\nfuzzing seeds {all:?}\n"));
    let (started, bar) = (Instant::now(), ProgressBar::new(all.end - all.start));
    let (mut passed, failed, mut trouble) = (0, AtomicUsize::new(0), Ok(()));
    let seeds = seeds.take_while(|_| failed.load(Ordering::Relaxed) < MOST_FAILURES);
    workers::for_each(
        seeds,
        arguments.jobs,
        |seed| (seed, fuzz::try_seed(seed, Case::run)),
        |(seed, result)| {
            bar.set_position(bar.position().max(seed + 1 - all.start));
            let Some(result) = result.transpose() else { return passed += 1 };
            failed.fetch_add(1, Ordering::Relaxed);
            let told = result
                .map_err(Failure::from)
                .and_then(|finding| bar.suspend(|| tell(seed, finding, arguments)));
            if trouble.is_ok() {
                trouble = told;
            }
        },
    );
    bar.finish_and_clear();

    let (failed, seconds) = (failed.into_inner(), started.elapsed().as_secs_f64());
    let word = if failed == 0 { "ok" } else { "FAILED" };
    output::print(&format!(
        "\nfuzz result: {word}. {passed} passed; {failed} failed; finished in {seconds:.2}s\n\n"
    ));
    trouble?;
    let stopped = if failed < MOST_FAILURES { "" } else { ", so no more were tried" };
    if failed == 0 {
        Ok(())
    } else {
        Err(Failure::Tests(format!("{} failed{stopped}", output::counted(failed, "seed"))))
    }
}

fn tell(seed: u64, finding: fuzz::Finding, arguments: &FuzzArguments) -> Result<(), Failure> {
    let (path, failure) = (arguments.failures.join(format!("seed-{seed}.ron")), &finding.failure);
    output::print(&format!(
        "seed {seed} ... FAILED\n  expected: {}\n     found: {}\n",
        failure.expected, failure.found
    ));
    let replay = format!("    replay: pyrotwin test {}\n", path.display());
    output::write_all(vec![(path, finding.text.into_bytes())]).map(|()| output::print(&replay))
}
