//! The computer's side of the serial line: it checks a job, streams it to a controller, follows it, and
//! takes it up again after an interruption.
//!
//! All that it knows of the controller comes through a [`Link`], so it cannot tell the twin from a
//! real machine.

mod control;
mod controller;
mod error;
mod grbl;
mod host;
pub mod journal;
mod link;
mod operator;
pub mod port;
mod preflight;
mod profile;
mod relay;
pub mod resume;
mod scan;
mod tracker;

pub use control::Control;
pub use controller::{Controller, Family};
pub use error::HostError;
pub use grbl::{Activity, Found, STATUS_INTERVAL, Status, hail, survey};
pub use host::Host;
pub use link::Link;
pub use operator::{Operator, Order, Sighting, Unattended};
pub use preflight::{long_job_warning, preflight, preflight_from};
pub use relay::{Recollection, reply_bytes};
pub use scan::{Reading, Scan};
pub use tracker::{Place, Tracker};
