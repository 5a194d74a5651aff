//! Lessons: scenarios with a person in them.
//!
//! A [`Lesson`] is a file, and the [`library`] has the built-in ones. A seed draws an [`Exercise`] from it. A
//! [`Sitting`] gives a trainee hands on a twin, and judges what happens in its plant. That ends in an
//! [`Attempt`], which goes into the trainee's [record].
//!
//! ```
//! use pyrotwin_lesson::{Sitting, library};
//! use pyrotwin_plant::Setup;
//! use pyrotwin_twin::Twin;
//! use std::sync::Arc;
//!
//! let (lessons, _unreadable) = library(None);
//! let exercise = Arc::new(lessons[0].draw(7)?);
//! let setup = Setup::new(pyrotwin_catalog::Rect::new(exercise.sheet.start.at_mm, [60.0, 30.0]));
//! let mut twin = Twin::new(&exercise.machine, &exercise.materials[0], &setup);
//! let mut sitting = Sitting::new(&exercise);
//! sitting.begin(&mut twin);
//!
//! // A trainee who leaves at once has made no mistake, and has not passed.
//! let attempt = sitting.attempt(&twin);
//! assert!(attempt.score() == 100 && !attempt.has_passed());
//! assert_eq!(attempt.left_at.as_ref(), Some(&exercise.sheet.steps[0].title));
//! # Ok::<(), pyrotwin_catalog::CatalogError>(())
//! ```

mod attempt;
mod card;
mod draw;
mod exercise;
pub mod format;
mod lesson;
pub mod record;
mod sense;
mod sitting;
mod specimen;

pub use attempt::{Attempt, Milestone, Mistake, Reaction};
pub use exercise::Exercise;
pub use lesson::{BUILT_IN, Lesson, find_lessons, library, shelf};
pub use sitting::{Console, GAPS_MM, Hands, Inspection, Sitting, Standing, TENSIONS_N};
