//! The computer's side of the serial line: it checks a job, streams it to a controller, follows it, and
//! takes it up again after an interruption.
//!
//! | To | Use |
//! |---|---|
//! | Check a job before anything moves | [`preflight`] |
//! | Reach a real machine, and find out what it is | [`port::Port`], then [`hail`] and [`survey`] for a [`Controller`] |
//! | Home it and run a job, in any dialect | [`Host`] |
//! | Watch, pause or stop the job | an [`Operator`] of your own |
//! | Go on after an interruption | [`journal`] and [`resume`] |
//!
//! All that a host knows of the controller comes through a [`Link`], so it cannot tell the twin from a
//! real machine. Here the link leads to bare firmware:
//!
//! ```
//! use pyrotwin_catalog::{Entry, Machine, Material};
//! use pyrotwin_core::command::Readout;
//! use pyrotwin_core::pins::FRAME_NS;
//! use pyrotwin_core::{Cartesian, Firmware, Grbl};
//! use pyrotwin_host::{Host, Link, Unattended, preflight};
//! use pyrotwin_job::{Input, Job, JobOptions, Program};
//! use std::{io, time::Duration};
//!
//! struct Bare(Firmware<Grbl, Cartesian>, u64);
//!
//! impl Link for Bare {
//!     fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
//!         bytes.iter().for_each(|&byte| self.0.handle_byte(byte));
//!         Ok(())
//!     }
//!
//!     fn read(&mut self, received: &mut Vec<u8>, _deadline: Duration) -> io::Result<()> {
//!         self.0.run_frame(self.1, FRAME_NS, &Default::default(), &mut Default::default());
//!         self.1 += u64::from(FRAME_NS);
//!         received.extend(std::iter::from_fn(|| self.0.poll_byte()));
//!         Ok(())
//!     }
//!
//!     fn now(&self) -> Duration {
//!         Duration::from_nanos(self.1)
//!     }
//! }
//!
//! let (machine, wood) = (Machine::load("grbl")?, Material::load("poplar")?);
//! let input = Input::Gcode(Program::new("G0 X10 Y10\nM4 S800\nG1 X30 F600\nM5"));
//! let job = Job::plan(input, &machine, &wood, &JobOptions::default())?;
//! preflight(&job, &machine)?.iter().for_each(|warning| eprintln!("{warning}"));
//!
//! let firmware = Firmware::new(Grbl::new(), Cartesian, machine.board, machine.settings);
//! let mut host = Host::new(Bare(firmware, 0), &machine, Unattended(|_, _| {}));
//! host.prepare(&job)?;
//! host.run(&job)?;
//! assert_eq!(host.link().0.readout().position_mm().map(f32::round), [30.0, 10.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
