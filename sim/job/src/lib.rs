//! From artwork, a project or G-code to a [`Job`]: a program, a plaque, and their places on the bed.
//!
//! | To | Use |
//! |---|---|
//! | Read a file of any kind | [`Input::load`] |
//! | Lay out text, pictures and frames | a [`project::Project`] |
//! | Size it, and choose how it burns | [`JobOptions`] and its [`Settings`] |
//! | Match its tones to a machine and a wood | [`Job::plan`] |
//! | Export it | [`Job::write_gcode`], or [`Job::file`] for the other [`formats`] |
//! | Read G-code as the firmware will | [`Reader`] and [`DryRun`] |
//!
//! `pyrotwin-twin` previews a job, and `pyrotwin-host` sends it.
//!
//! ```
//! use pyrotwin_catalog::{Entry, Machine, Material};
//! use pyrotwin_job::{Input, Job, JobOptions};
//!
//! let mut options = JobOptions::default();
//! options.width_mm = Some(90.0);
//! let job = Job::plan(Input::sample()?, &Machine::load("pled")?, &Material::load("cherry")?, &options)?;
//! assert_eq!(job.outline.size_mm()[0].round(), 90.0);
//!
//! let mut gcode = Vec::new();
//! job.write_gcode(&mut gcode)?;
//! assert!(String::from_utf8(gcode)?.contains("G21"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advice;
mod diagnosis;
mod dry_run;
mod error;
pub mod formats;
mod input;
mod job;
mod layout;
mod options;
mod piece;
mod placing;
mod plan;
mod program;
pub mod project;
mod reader;
mod settings;
mod steps;
mod toolpath;

pub use dry_run::{DryRun, Findings};
pub use error::{JobError, LineFault, Size};
pub use input::{Input, LARGEST_FILE_MB};
pub use job::Job;
pub use layout::{corner_on_bed_mm, margin_mm};
pub use options::{JobOptions, Tool};
pub use placing::Placement;
pub use program::{Line, Program, plain};
pub use pyrotwin_artwork as artwork;
pub use pyrotwin_artwork::Picture;
pub use reader::{Bearings, Reader};
pub use settings::{ColourRule, Mode, Settings, ToneBy, Trace};
pub use steps::{Step, Stroke};
