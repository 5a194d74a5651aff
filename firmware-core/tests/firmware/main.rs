//! The firmware on a bench: bytes in, pins out, and no physics.

mod bench;
mod garbage;
mod laser;
mod motion;
mod recordings;
mod seams;
mod stopping;
