//! Regression tests for the firmware: a job, what happens during it, and what must come of it.
//!
//! A [`Case`] is a [scenario file](format::Scenario) with its machine, wood and job loaded. Running it on the
//! twin gives a [`Verdict`]. Whatever a scenario expects, every [`Promise`] is checked in every frame of it.
//! [`find_scenarios`] lists a suite's files, and [`fuzz`] makes scenarios from seeds.
//!
//! ```
//! use pyrotwin_scenario::Case;
//!
//! let text = r#"Scenario(
//!     job: Gcode("M4 S800\nG1 X40 F1200\nM5"),
//!     events: [(at_s: 1.0, action: BeltSlip(axis: X, mm: 2.0))],
//!     expect: [Completes, EndsAt(x: 40.0, y: 0.0, within_mm: 0.1)],
//! )"#;
//! let verdict = Case::parse(text, "slip.ron".as_ref())?.run();
//! assert!(verdict.failures.is_empty());
//! # Ok::<(), pyrotwin_catalog::CatalogError>(())
//! ```

mod case;
mod checkers;
mod evidence;
mod find;
pub mod format;
pub mod fuzz;
mod golden;
mod judge;
mod run;
mod sense;
mod verdict;

pub use case::Case;
pub use checkers::Promise;
pub use find::find_scenarios;
pub use golden::Look;
pub use verdict::{Cause, Failure, Verdict};

const NS_PER_MS: u64 = 1_000_000;

fn nanoseconds(seconds: f64) -> u64 {
    (seconds * 1e9).round() as u64
}

fn seconds(time_ns: u64) -> f64 {
    time_ns as f64 * 1e-9
}
