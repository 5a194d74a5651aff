//! Grbl 1.1's G-code, less probing.
//!
//! A [`LineBuffer`] strips a line of comments and spaces, and the [`Interpreter`] turns it into
//! commands. The host checks files with these same two, so it knows what the firmware will say.

mod arc;
mod error;
mod interpreter;
mod jog;
mod line;
mod modes;
mod number;
mod words;

pub use error::LineError;
pub use interpreter::{Interpreter, Offsets, Outcome};
pub use line::LineBuffer;
pub use modes::{LaserMode, Modes, MotionMode};
pub(crate) use number::read_number;

/// What G20 and `$13=1` count in.
pub const MM_PER_INCH: f32 = 25.4;
