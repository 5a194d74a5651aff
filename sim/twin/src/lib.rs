//! The digital twin: firmware, plant and serial line on one virtual clock.
//!
//! A [`Preview`] runs a whole job and gives its [`Report`]. A [`Twin`] is the machine alone, to talk to or to disturb.
//! A [`Service`] serves one to another program, and a [`Shadow`] follows a real machine.
//!
//! ```
//! use pyrotwin_catalog::{Entry, Machine, Material};
//! use pyrotwin_job::{Input, Job, JobOptions, Program};
//! use pyrotwin_twin::Preview;
//!
//! let (machine, wood) = (Machine::load("pled")?, Material::load("poplar")?);
//! let input = Input::Gcode(Program::new("G0 X10 Y10\nM4 S1000\nG1 X30 F600\nM5"));
//! let job = Job::plan(input, &machine, &wood, &JobOptions::default())?;
//! let (report, _plaque) = Preview::new(&job, &machine, &wood)?.run(|_, _| {});
//! assert!(report.completed && (report.energy_j - 4.0).abs() < 0.08);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod board;
mod chip;
mod dialects;
mod disturbance;
mod forecast;
mod lag;
mod mishaps;
mod preview;
mod processor;
mod recorder;
mod report;
mod service;
mod shadow;
mod twin;
mod wire;

pub use chip::ChipState;
pub use disturbance::{ByteFault, Disturbance, Way};
pub use forecast::Forecast;
pub use lag::Outlook;
pub use preview::Preview;
pub use processor::{Core, Processor};
pub use recorder::Recorder;
pub use report::Report;
pub use service::{Served, Service};
pub use shadow::Shadow;
pub use twin::Twin;
