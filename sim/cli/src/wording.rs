//! How figures are put for a person.

use indicatif::{ProgressBar, ProgressStyle};
use pyrotwin_catalog::text::one_line;
pub(crate) use pyrotwin_catalog::units::duration;
use pyrotwin_job::{Job, Size};
use pyrotwin_twin::Report;
use std::path::Path;
use std::time::{Duration, Instant};

const BAR_COLUMNS: usize = 24;
/// A run shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);
/// The bar is brought up to date once in this much machine time.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(10);

pub(crate) fn table<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    rows.into_iter().map(|(label, value)| format!("{label:<14}{}\n", one_line(&value))).collect()
}

fn drawn_mm(report: &Report) -> Option<f64> {
    report.inked_mm.filter(|&inked_mm| inked_mm > 0.0)
}

fn is_only_drawn(report: &Report) -> bool {
    drawn_mm(report).is_some() && report.energy_j == 0.0
}

/// The row for the size of a run's marks.
pub(crate) fn marked(report: &Report) -> (&'static str, String) {
    let size = |[left_mm, bottom_mm, right_mm, top_mm]: [f64; 4]| {
        Size([right_mm - left_mm, top_mm - bottom_mm]).to_string()
    };
    (
        if is_only_drawn(report) { "Drawn" } else { "Burned" },
        report.burn_bounds_mm.map_or("nothing".into(), size),
    )
}

/// The row for the files that a command has written.
pub(crate) fn wrote(paths: &[&Path]) -> (&'static str, String) {
    let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
    ("Wrote", if names.is_empty() { "nothing".into() } else { names.join(", ") })
}

/// The rows for the light, the ink and the current that a run took.
pub(crate) fn spent(report: &Report) -> impl Iterator<Item = (&'static str, String)> {
    let energy = (!is_only_drawn(report)).then(|| ("Energy", format!("{:.1} J", report.energy_j)));
    let ink = drawn_mm(report).map(|inked_mm| ("Ink", format!("{inked_mm:.0} mm of line")));
    let current = report.mean_current_a.map(|current_a| ("Mean current", format!("{current_a:.2} A")));
    [energy, ink, current].into_iter().flatten()
}

pub(crate) fn progress_bar(length: u64, columns: usize) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{bar:{columns}}} {{percent:>3}} %  {{wide_msg}}"))
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style)
}

/// The bar for a job on the twin.
pub(crate) struct TwinProgress {
    bar: ProgressBar,
    started: Instant,
    next_update: Duration,
}

impl TwinProgress {
    pub(crate) fn new(job: &Job) -> Self {
        let lines = job.program.text().bytes().filter(|&byte| byte == b'\n').count() + 1;
        Self {
            bar: progress_bar(lines as u64, BAR_COLUMNS),
            started: Instant::now(),
            next_update: Duration::ZERO,
        }
    }

    pub(crate) fn update(&mut self, machine_time: Duration, line: usize) {
        if machine_time >= self.next_update && self.started.elapsed() > PATIENCE {
            self.next_update = machine_time + PROGRESS_INTERVAL;
            self.bar.set_message(format!("{} on the twin", duration(machine_time.as_secs_f64())));
            self.bar.set_position(line as u64);
        }
    }

    pub(crate) fn finish(&self, message: &'static str) {
        if self.started.elapsed() > PATIENCE {
            self.bar.finish_with_message(message);
        }
    }
}

impl Drop for TwinProgress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
