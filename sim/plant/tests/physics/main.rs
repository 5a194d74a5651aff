//! The plant on its own, with pins driven by hand.

mod contact;
mod drive;
mod rig;
mod sensors;
mod wood;
