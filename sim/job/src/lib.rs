//! From a picture or a G-code file to a [`Job`]: a program, a plaque, and their places on the bed.
//!
//! ```
//! use pyrotwin_catalog::{Entry, Machine};
//! use pyrotwin_job::{Input, Job, JobOptions};
//!
//! let mut options = JobOptions::default();
//! options.width_mm = Some(90.0);
//! let job = Job::plan(Input::sample()?, &Machine::load("pled")?, &options)?;
//! assert_eq!(job.outline.size_mm()[0].round(), 90.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod diagnosis;
mod dry_run;
mod error;
mod input;
mod job;
mod layout;
mod picture;
mod placing;
mod program;
mod reader;
mod shades;

pub use dry_run::{DryRun, Findings};
pub use error::{JobError, LineFault, Size};
pub use input::Input;
pub use job::{Job, JobOptions, Mode};
pub use layout::{corner_on_bed_mm, margin_mm};
pub use picture::Picture;
pub use placing::Placement;
pub use program::{Line, Program};
pub use reader::{Bearings, Reader};
pub use shades::plain;
