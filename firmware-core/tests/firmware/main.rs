//! The firmware on a bench: bytes in, pins out, and no physics.

mod bench;
mod byte_code;
mod closed_loop;
mod compensation;
mod cruising;
mod fp_frames;
mod garbage;
mod interlocks;
mod jogging;
mod laser;
mod mdraw;
mod motion;
mod overrides;
mod pled_rows;
mod protocol;
mod recordings;
mod seams;
mod spydercam;
mod standing_beam;
mod stopping;
mod wire;
