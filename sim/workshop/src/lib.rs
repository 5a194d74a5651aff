//! All that the studio does, without a window.
//!
//! An [`Editor`] holds a design, and a [`Control`] stands for a machine. Neither loads, plans or simulates
//! on its caller's thread: each sends work to threads of its own, and takes in the results when it is polled.

mod control;
pub mod design;
mod editor;
mod faults;
mod history;
mod moment;
mod notice;
pub mod painter;
mod plan;
mod props;
mod recording;
mod station;
pub mod training;
mod worker;

pub use control::{Control, Target};
pub use editor::{Burned, Calibration, Editor, Export, ItemSketch, Levels, Preferences, Units, WoodSample};
pub use faults::{FaultChoice, faults};
pub use history::History;
pub use moment::Moment;
pub use notice::{Gravity, Notice, Waker};
pub use plan::{Moves, Plan};
pub use props::Props;
pub use station::{Bed, Command, Doing, Entry, Interruption, Playback, State, Stopper, Task, takes_typing};
