//! A stored program of moves that all last as long.
//!
//! The original read it from an EPROM. Here it comes over the line as the EPROM's programmer took it, and
//! single bytes work the machine. Each reply is a line.

mod code;
mod loader;

use super::{Dialect, Fixed, Port, Script, lock_code};
use crate::command::{Beam, Command, Event, Feed, Readout, State, Urgent};
use crate::pins::InputPins;
pub use code::{
    CLOCKS_PER_MOVE, Decoder, Flaw, HIGHEST, HIGHEST_POWER, Instruction, MOST_BYTES, STEPS_PER_RATE, Shift,
};
use core::array::from_fn;
use loader::Loader;
pub use loader::checksum;

/// Begins a program.
pub(crate) const START_OF_TEXT: u8 = 0x02;
/// Ends it. The answer is `LOADED`, its length and its [`checksum`]; or `BAD` and an address.
pub const END_OF_TEXT: u8 = 0x03;
/// Runs it, once. `AT` gives each instruction's address as it begins, and `DONE` follows the last.
pub const RUN: u8 = b'>';
/// Brakes. The answer is `HELD`, which also comes unasked if the laser is blocked or the lid opens.
pub const HOLD: u8 = b'!';
/// Goes on.
pub const RESUME: u8 = b'~';
/// Ends the run. The answer is `STOPPED`, once at rest.
pub const STOP: u8 = 0x18;
/// The answer is `TABLE`, its X and Y in millimetres, and `idle` or `busy`.
pub const WHERE: u8 = b'?';

/// Progress and positions wait for this much room, which leaves enough for the replies that matter.
const ROOM_FOR_NEWS_BYTES: usize = 200;

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    /// For the laser's key and shutter, and whether the host has been told so.
    Waiting(bool),
    /// With whether the machine has just been asked to home.
    Running(Decoder, bool),
    /// Coming to rest, to say this.
    Ending(&'static str),
}

/// The dialect.
#[derive(Default)]
pub struct ByteCode {
    loader: Loader,
    phase: Phase,
    /// Whether the program lights the beam.
    burns: bool,
    /// The address, plus one, of the last instruction given to the core, and of the last told to the host.
    line: u32,
    told_line: u32,
    script: Script,
}

fn instructions(code: &[u8]) -> impl Iterator<Item = Instruction> {
    let mut decoder = Decoder::default();
    core::iter::from_fn(move || decoder.next(code).ok().flatten())
}

impl ByteCode {
    fn start(&mut self, machine: &impl Readout, port: &mut Port) {
        let Some(code) = self.loader.program() else { return port.send(b"EMPTY\r\n") };
        let is_lit = |instruction| matches!(instruction, Instruction::Load(shift) | Instruction::Run(shift) if shift.intensity > 0);
        if machine.alarm().is_some() && !matches!(instructions(code).next(), Some(Instruction::Home(_))) {
            return self.give_up(machine, port);
        }
        (self.burns, self.phase) = (instructions(code).any(is_lit), Phase::Waiting(false));
        (self.line, self.told_line) = (0, 0);
        // A lid that was opened between programs would hold this one, and nobody would be told.
        self.script.resume();
    }

    /// Hands the core the next instruction.
    fn advance(&mut self, mut decoder: Decoder, has_homed: bool, machine: &impl Readout, port: &mut Port) {
        let (before, is_locked) = (decoder, machine.state() == State::Locked);
        let instruction = self.loader.program().and_then(|code| decoder.next(code).ok().flatten());
        self.line = before.address as u32 + 1;
        self.phase = Phase::Running(decoder, matches!(instruction, Some(Instruction::Home(_))));
        match instruction {
            _ if is_locked && has_homed => self.give_up(machine, port),
            Some(Instruction::Home(_)) => self.script.add(Command::Home),
            Some(_) if is_locked => {
                self.script.add(Command::Home);
                self.phase = Phase::Running(before, true);
            }
            Some(Instruction::Load(shift) | Instruction::Run(shift)) => self.shift(shift, machine),
            Some(Instruction::BeginRun | Instruction::EndRun) => {}
            None => {
                self.script.rest();
                self.end("DONE");
            }
        }
    }

    fn shift(&mut self, shift: Shift, machine: &impl Readout) {
        let seconds = f32::from(CLOCKS_PER_MOVE) / machine.board().max_step_rate_hz as f32;
        let ([x_steps, y_steps], from_mm) = (shift.steps(), self.script.goal_mm);
        if shift.rates == [0; 2] {
            self.script.add(Command::SetBeam(Beam::Constant(shift.power())));
            self.script.add(Command::Dwell { seconds });
            return self.script.add(Command::SetBeam(Beam::Off));
        }
        // In whole steps, so that thousands of moves add up exactly.
        let to_mm = from_fn(|axis| {
            let steps_per_mm = machine.settings().steps_per_mm[axis];
            (libm::roundf(from_mm[axis] * steps_per_mm) + [x_steps, y_steps, 0][axis] as f32) / steps_per_mm
        });
        self.script.go(to_mm, Feed::MovesPerMinute(60.0 / seconds), Beam::BySpeed(shift.power()));
    }

    fn end(&mut self, word: &'static str) {
        self.loader.forget();
        self.phase = Phase::Ending(word);
    }

    fn hold(&mut self, port: &mut Port) -> Urgent {
        if !self.script.is_held() {
            port.send(b"HELD\r\n");
        }
        self.script.hold()
    }

    fn give_up(&mut self, machine: &impl Readout, port: &mut Port) {
        self.loader.forget();
        self.script.clear();
        self.phase = Phase::Idle;
        port.send_text(format_args!("ALARM {}\r\n", lock_code(machine)));
    }
}

impl Dialect for ByteCode {
    fn handle_byte(&mut self, byte: u8, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        let is_idle = matches!(self.phase, Phase::Idle);
        match byte {
            STOP => {
                self.end("STOPPED");
                return Some(self.script.cancel());
            }
            START_OF_TEXT if is_idle => self.loader.begin(),
            END_OF_TEXT if self.loader.is_loading => match self.loader.end() {
                Ok(code) => port.send_text(format_args!("LOADED {} {}\r\n", code.len(), checksum(code))),
                Err(address) => port.send_text(format_args!("BAD {address}\r\n")),
            },
            _ if self.loader.is_loading => self.loader.push(byte),
            RUN if is_idle => self.start(machine, port),
            HOLD if !is_idle => return Some(self.hold(port)),
            RESUME => self.script.resume(),
            WHERE if port.room_to_send() >= ROOM_FOR_NEWS_BYTES => {
                let [x, y, _] = machine.position_mm().map(|at_mm| Fixed(at_mm, 3));
                port.send_text(format_args!("TABLE {x} {y} {}\r\n", if is_idle { "idle" } else { "busy" }));
            }
            _ => {}
        }
        None
    }

    fn handle_frame(
        &mut self,
        _: u64,
        inputs: &InputPins,
        machine: &impl Readout,
        port: &mut Port,
    ) -> Option<Urgent> {
        let is_blocked = self.burns && inputs.laser_is_blocked;
        match self.phase {
            Phase::Idle => return self.script.poll_urgent(machine),
            Phase::Waiting(_) if machine.is_lid_open() => return Some(self.hold(port)),
            Phase::Waiting(false) if is_blocked => {
                port.send(b"WAITING\r\n");
                self.phase = Phase::Waiting(true);
            }
            Phase::Waiting(_) if is_blocked => {}
            Phase::Waiting(_) => self.phase = Phase::Running(Decoder::default(), false),
            // The rest would be left unmarked, and the light must not come back by itself.
            Phase::Running(..) | Phase::Ending("DONE") if is_blocked || machine.is_lid_open() => {
                return Some(self.hold(port));
            }
            _ if !self.script.is_done() || self.script.is_held() => {}
            Phase::Running(decoder, has_homed) => self.advance(decoder, has_homed, machine, port),
            Phase::Ending(word) => {
                port.send_text(format_args!("{word}\r\n"));
                self.phase = Phase::Idle;
            }
        }
        if machine.state() == State::Running
            && port.room_to_send() >= ROOM_FOR_NEWS_BYTES
            && self.told_line < machine.line()
        {
            self.told_line = machine.line();
            port.send_text(format_args!("AT {}\r\n", self.told_line - 1));
        }
        self.script.poll_urgent(machine)
    }

    fn poll_command(&mut self, _: &impl Readout, _: &mut Port) -> Option<Command> {
        self.script.poll()
    }

    fn line(&self) -> u32 {
        self.line
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        self.script.handle_event(event, machine);
        if let Event::Alarm(_) = event {
            self.give_up(machine, port);
        }
    }

    fn is_idle(&self, _: &Port) -> bool {
        self.script.is_held() || (matches!(self.phase, Phase::Idle) && self.script.is_done())
    }
}
