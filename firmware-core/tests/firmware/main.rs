//! The firmware on a bench: bytes in, pins out, and no physics.

mod bench;
mod closed_loop;
mod compensation;
mod garbage;
mod interlocks;
mod jogging;
mod laser;
mod motion;
mod overrides;
mod protocol;
mod recordings;
mod seams;
mod standing_beam;
mod stopping;
