//! Whole jobs, through the host, the wire, the firmware and the plant.

mod accuracy;
mod clock;
mod mishaps;
mod support;
mod times;
