//! All that pyrotwin's studio does, without a window.
//!
//! Its one public function is [`training::rehearse`], which proves a lesson by playing its written runs.
//!
//! ```
//! use pyrotwin_lesson::Lesson;
//! use pyrotwin_workshop::training::rehearse;
//!
//! let text = r#"Lesson(
//!     version: 1,
//!     title: "Goggles",
//!     jobs: [(name: "Word", items: [(content: Text(text: "Hi", height_mm: 6))])],
//!     steps: [(title: "Eyes", text: "Put on the goggles for this laser.", goals: [Protected])],
//!     reference: [Wear(Blue), Wait(1)],
//! )"#;
//! let runs = rehearse(&Lesson::parse(text, "goggles.ron".as_ref())?.into(), 0)?;
//! // The reference run passes, and a trainee who does nothing does not.
//! assert_eq!(runs.iter().map(|run| run.attempt.has_passed()).collect::<Vec<_>>(), [true, false]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! **All else is for the studio alone, is hidden here, and may change in any release.** An `Editor` holds a
//! design, and a `Control` stands for a machine. Neither loads, plans or simulates on its caller's thread: each
//! sends work to threads of its own, and takes in the results when it is polled.

mod control;
#[doc(hidden)]
pub mod design;
mod editor;
mod faults;
mod history;
mod moment;
mod notice;
#[doc(hidden)]
pub mod painter;
mod plan;
mod props;
mod recording;
mod station;
pub mod training;
mod worker;

#[doc(hidden)]
pub use control::{Control, Target};
#[doc(hidden)]
pub use editor::{Burned, Calibration, Editor, Export, ItemSketch, Levels, Preferences, Units, WoodSample};
#[doc(hidden)]
pub use faults::{FaultChoice, faults};
#[doc(hidden)]
pub use history::History;
#[doc(hidden)]
pub use moment::Moment;
#[doc(hidden)]
pub use notice::{Gravity, Notice, Waker};
#[doc(hidden)]
pub use plan::{Moves, Plan};
#[doc(hidden)]
pub use props::Props;
#[doc(hidden)]
pub use station::{Bed, Command, Doing, Entry, Interruption, Playback, State, Stopper, Task, takes_typing};
