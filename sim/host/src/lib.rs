//! The computer's side of the serial line: it checks a job, then streams it to a controller.
//!
//! All that it knows of the controller comes through a [`Link`], so it cannot tell the twin from a
//! real machine.

mod grbl;
mod link;
mod preflight;

pub use grbl::{GrblHost, HostError, Operator, Unattended};
pub use link::Link;
pub use preflight::preflight;
