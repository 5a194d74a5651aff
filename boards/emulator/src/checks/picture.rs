//! The real image homes and burns a picture, which the real host streams to its UART.

use super::{HEAD_MM, Workshop, microseconds};
use crate::bench::{Bench, time_of};
use crate::chip::Chip;
use crate::{Outcome, ensure};
use pyrotwin_host::{Host, Unattended};
use pyrotwin_job::{Input, Job, JobOptions};
use pyrotwin_scenario::Look;
use pyrotwin_twin::Preview;
use std::fs::File;

const MOST_RMS_LIGHTNESS: f64 = 2.0;

pub(crate) fn burns_as_the_host_does(workshop: &Workshop) -> Outcome<String> {
    let Workshop { engraver, machine, material, output, .. } = workshop;
    let mut options = JobOptions::default();
    (options.width_mm, options.plaque_mm) = (Some(16.0), Some([18.0, 13.0]));
    let job = Job::plan(Input::sample()?, machine, material, &options)?;
    let mut preview = Preview::new(&job, machine, material)?;
    preview.setup.head_mm = Some(HEAD_MM);

    let mut bench = Bench::new(engraver, Chip::default(), machine, material, &preview.setup)?;
    let mut host = Host::new(&mut bench, machine, Unattended(|_, _| {}));
    host.prepare(&job)?;
    let steps_before: u64 = host.link().scope.steps.iter().sum();
    host.link().cpu.take_usage();
    host.run(&job)?;
    drop(host);
    bench.run_for_ms(200)?;
    workshop.note_stack(&bench)?;
    ensure!(bench.cpu.chip().resets.len() == 1, "the chip was reset");
    let (steps, time) = (bench.scope.steps.iter().sum::<u64>() - steps_before, time_of(bench.now_ticks()));
    let awake_us = microseconds(bench.cpu.take_usage().longest_awake_ticks);

    let (end_mm, energy_j) = (bench.plant.head_mm(), bench.emitted_j);
    let ((report, expected), burned) = (preview.run(|_, _| {}), bench.plant.finish());
    // With its longer lag, the board may find home a step further on.
    let [x_um, y_um] =
        [0, 1].map(|axis| 1000.0 * (end_mm[axis] - job.origin_on_bed_mm[axis] - report.end_mm[axis]));
    for (name, surface) in [("board.png", &burned), ("host.png", &expected)] {
        pyrotwin_render::write_lit(surface, File::create(output.join(name))?)?;
    }
    let (burned, expected) = (Look::of(&burned), Look::of(&expected));
    // Bare wood on both would only flatter it.
    let is_marked = |&(x, y): &(u32, u32)| burned.lightness_at(x, y).min(expected.lightness_at(x, y)) < 99.0;
    let marked: Vec<(u32, u32)> =
        expected.0.enumerate_pixels().map(|(x, y, _)| (x, y)).filter(is_marked).collect();
    let rms_from = |lightness_at: &dyn Fn(u32, u32) -> f64| {
        let squares = marked.iter().map(|&(x, y)| (burned.lightness_at(x, y) - lightness_at(x, y)).powi(2));
        (squares.sum::<f64>() / marked.len() as f64).sqrt()
    };
    let (from_host, from_bare) = (rms_from(&|x, y| expected.lightness_at(x, y)), rms_from(&|_, _| 100.0));
    let figures = format!(
        "booted, homed and burned {} lines in {time:.1?}, with {steps} steps and {energy_j:.2} J against the host's {} and {:.2}\n\
         {from_host:.2} L* RMS from the host's plaque and {from_bare:.1} from bare wood, over {} marked pixels\n\
         it ends {x_um:.0} and {y_um:.0} µm from where the host does; longest stretch without sleep: {awake_us:.0} µs",
        job.program.text().lines().count(),
        report.steps,
        report.energy_j,
        marked.len(),
    );
    ensure!(from_host <= MOST_RMS_LIGHTNESS && from_bare > 5.0 * MOST_RMS_LIGHTNESS, "{figures}");
    ensure!((energy_j / report.energy_j - 1.0).abs() < 0.005, "{figures}");
    Ok(figures)
}
