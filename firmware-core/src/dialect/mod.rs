//! The seam between a wire protocol and the core's own [commands](crate::command).

pub mod byte_code;
mod ear;
mod fixed;
pub mod fp_frames;
pub mod grbl;
pub mod mdraw;
pub mod pled_rows;
mod port;
mod script;
pub mod spydercam;

use crate::command::{Alarm, Command, Event, Hindrance, Readout, State, Urgent};
use crate::pins::{Accessories, InputPins};
use ear::Ear;
use fixed::Fixed;
pub use port::Port;
use script::Script;

const NS_PER_MS: u64 = 1_000_000;

/// Grbl's number for whatever keeps a machine locked. Dialects with no alarms of their own borrow these.
fn lock_code(machine: &impl Readout) -> u8 {
    grbl::code_of_alarm(match (machine.hindrance(), machine.alarm()) {
        (Some(Hindrance::Hazard(alarm)), _) | (_, Some(alarm)) => alarm,
        _ => Alarm::LidOpenInHoming,
    })
}

/// Whether the lid has caught the machine with work that is not yet being dropped.
fn is_caught_by_lid(machine: &impl Readout) -> bool {
    machine.is_held_by_lid() && machine.has_work() && machine.state() != State::Jogging
}

/// A wire protocol: bytes become commands, and events become bytes.
pub trait Dialect {
    /// Sorts a byte as it arrives: stores it in `port`, answers it, or gives an urgent order.
    fn handle_byte(&mut self, byte: u8, machine: &impl Readout, port: &mut Port) -> Option<Urgent>;

    /// Called as each frame begins, whatever the machine is doing: for a protocol that keeps time, reads
    /// sensors, or listens while a command is under way.
    #[inline]
    fn handle_frame(
        &mut self,
        _now_ns: u64,
        _inputs: &InputPins,
        _machine: &impl Readout,
        _port: &mut Port,
    ) -> Option<Urgent> {
        None
    }

    /// One that has no [`handle_frame`](Self::handle_frame) and no [`accessories`](Self::accessories) may say no.
    /// Frames in which only pulses go out then pass it by, which is quicker.
    #[inline]
    fn needs_every_frame(&self) -> bool {
        true
    }

    /// When it next needs a frame, even if no byte arrives and no input changes.
    #[inline]
    fn wakes_ns(&self) -> u64 {
        u64::MAX
    }

    /// What the pen and the lamp are to do.
    #[inline]
    fn accessories(&self) -> Accessories {
        Accessories::default()
    }

    /// Gives the next command. It is called only once the last is done with (a move, once it is
    /// queued), so this is also the moment to acknowledge that one.
    fn poll_command(&mut self, machine: &impl Readout, port: &mut Port) -> Option<Command>;

    /// A number for the command just given, by which [`Readout::line`] tells when it is carried out.
    fn line(&self) -> u32 {
        0
    }

    /// Tells the host of an event.
    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port);

    /// Whether there is nothing to do until another byte arrives.
    fn is_idle(&self, port: &Port) -> bool;
}
