//! What keeps the machine from doing harm. Nothing here reads a [setting](crate::Settings), so no `$` line
//! can weaken it.

mod fence;
mod interlocks;
mod laser;
mod latch;

pub(crate) use fence::Fence;
pub(crate) use interlocks::{Interlocks, Switches};
pub(crate) use laser::{Activity, Laser};
pub(crate) use latch::Latch;
