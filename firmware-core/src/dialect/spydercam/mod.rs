//! The Spydercam's G-code: a line in, and a report out once it has been carried out.
//!
//! The original forgets where it is after `M2` and `M6`. Here the threads' lengths tell.

mod line;

use super::{Dialect, Fixed, NS_PER_MS, Port, Script, is_caught_by_lid, lock_code};
use crate::Point;
use crate::command::{Beam, Command, Event, Feed, Readout, State, Urgent};
use crate::gcode::{LineBuffer, MM_PER_INCH};
use crate::pins::InputPins;
use core::array::from_fn;
use line::{Special, Start, Words};

/// Where `M6` takes the head.
pub(crate) const TOOL_CHANGE_MM: Point = [0.0, 0.0, 6.0 * MM_PER_INCH];

const BOOT_NS: u64 = 4000 * NS_PER_MS;
const SETTLING_NS: u64 = 2000 * NS_PER_MS;
/// From the answer to `C1` or `C2` to its report, and from a report to its closing `G`.
const QUERY_NS: u64 = 500 * NS_PER_MS;
const CLOSING_NS: u64 = 1000 * NS_PER_MS;
const SLOWEST_SHARE: f32 = 0.01;
/// A line waits for this much room, which is enough for its answer, a report and an alarm.
const ROOM_FOR_REPLY_BYTES: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    PoweredOn,
    /// Waiting for the operator to say where the head is.
    Lost,
    /// Taking their word.
    Settling(Point),
    Ready,
    /// Moving, or braking before a move to this place.
    Moving(Option<Point>),
    Reporting,
    Closing,
}

/// The dialect.
pub struct Spydercam {
    has_sensors: bool,
    phase: Phase,
    /// Nothing happens before this, and lines wait.
    wakes_ns: u64,
    start: Start,
    line: LineBuffer,
    has_lost_bytes: bool,
    is_line_end_due: bool,
    script: Script,
    inches: bool,
    relative: bool,
    /// Where the head was before an `M6`, until the next.
    left_mm: Option<Point>,
}

impl Spydercam {
    /// For a head with a light sensor and an RFID reader, or with neither.
    pub fn new(has_sensors: bool) -> Self {
        Self {
            has_sensors,
            phase: Phase::PoweredOn,
            wakes_ns: 0,
            start: Start::default(),
            line: LineBuffer::default(),
            has_lost_bytes: false,
            is_line_end_due: false,
            script: Script::default(),
            inches: true,
            relative: false,
            left_mm: None,
        }
    }

    /// Where the operator has just said that the head is, while the firmware takes that in.
    pub fn given_position_mm(&self) -> Option<Point> {
        if let Phase::Settling(position_mm) = self.phase { Some(position_mm) } else { None }
    }

    /// The ends of the straight line that the head has been sent along, while it moves.
    pub fn line_mm(&self) -> Option<[Point; 2]> {
        (self.phase == Phase::Moving(None)).then_some([self.script.from_mm, self.script.goal_mm])
    }

    fn wait(&mut self, until_ns: u64, phase: Phase) {
        (self.wakes_ns, self.phase) = (until_ns, phase);
    }

    fn read_start(&mut self, now_ns: u64, machine: &impl Readout, port: &mut Port) {
        while let Some(byte) = port.take() {
            let is_line_end = matches!(byte, b'\n' | b'\r');
            if let Some(position) = self.start.push(byte) {
                let position_mm = within_travel(position.map(|at| at * MM_PER_INCH), machine);
                self.script.add(Command::Unlock);
                self.script.add(Command::Assume(position_mm));
                (self.is_line_end_due, self.left_mm) = (is_line_end, None);
                return self.wait(now_ns + SETTLING_NS, Phase::Settling(position_mm));
            }
            if is_line_end && core::mem::take(&mut self.start.is_line_spoiled) && machine.alarm().is_some() {
                return self.give_up(machine, port);
            }
        }
    }

    fn read_line(&mut self, port: &mut Port) -> Option<Words> {
        while !core::mem::take(&mut self.is_line_end_due) {
            match port.take()? {
                b'\n' | b'\r' => break,
                byte => self.line.push(byte),
            }
        }
        let is_whole = !self.has_lost_bytes;
        self.has_lost_bytes &= port.has_stored();
        let line = core::mem::take(&mut self.line);
        Some(line.line().ok().filter(|_| is_whole).and_then(Words::of).unwrap_or_default())
    }

    fn run(&mut self, words: Words, now_ns: u64, machine: &impl Readout, port: &mut Port) {
        self.phase = Phase::Reporting;
        match words.special {
            Some(Special::Abort) => {}
            Some(Special::ChangeTool) => {
                self.phase = Phase::Moving(Some(self.change_tool(self.script.goal_mm)))
            }
            Some(query) => {
                tell(query, self.script.goal_mm, machine, port);
                self.wakes_ns = now_ns + QUERY_NS;
            }
            None if self.left_mm.is_some() => {}
            None => {
                self.inches = words.inches.unwrap_or(self.inches);
                self.relative = words.relative.unwrap_or(self.relative);
                if words.moves {
                    let (from_mm, unit_mm) =
                        (self.script.goal_mm, if self.inches { MM_PER_INCH } else { 1.0 });
                    let base_mm = if self.relative { from_mm } else { Point::default() };
                    let to_mm = from_fn(|axis| {
                        words.axes[axis].map_or(from_mm[axis], |at| base_mm[axis] + at * unit_mm)
                    });
                    self.go(to_mm, words.feed.map(|feed| 60.0 * feed * unit_mm), machine);
                }
            }
        }
    }

    /// Gives where the head is to go, from where it is.
    fn change_tool(&mut self, here_mm: Point) -> Point {
        self.relative = false;
        self.left_mm.take().unwrap_or_else(|| {
            self.left_mm = Some(here_mm);
            TOOL_CHANGE_MM
        })
    }

    fn go(&mut self, to_mm: Point, speed_mm_min: Option<f32>, machine: &impl Readout) {
        let fastest_mm_min = machine.settings().max_speed_mm_min[0];
        let speed_mm_min =
            speed_mm_min.unwrap_or(fastest_mm_min).min(fastest_mm_min).max(SLOWEST_SHARE * fastest_mm_min);
        self.script.go(within_travel(to_mm, machine), Feed::MmPerMinute(speed_mm_min), Beam::Off);
        self.script.rest();
        self.phase = Phase::Moving(None);
    }

    /// During a move only four commands act, and every other line is lost.
    fn interrupt(&mut self, words: Words, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        self.phase = match words.special? {
            Special::Abort => {
                self.relative = false;
                Phase::Moving(None)
            }
            Special::ChangeTool => Phase::Moving(Some(self.change_tool(machine.position_mm()))),
            query => {
                tell(query, machine.position_mm(), machine, port);
                return None;
            }
        };
        Some(self.script.cancel())
    }

    fn report(&self, inputs: &InputPins, machine: &impl Readout, port: &mut Port) {
        send_lengths(b"XYZ", self.script.goal_mm, port);
        send_lengths(b"ABC", machine.motors_mm(self.script.goal_mm), port);
        if self.has_sensors {
            port.send_text(format_args!("L{}R", inputs.light_level));
            port.send(&[if inputs.tag == 0 { b'0' } else { inputs.tag }]);
        }
    }

    /// Tells of an alarm, which the original cannot. The operator must then give the position again.
    fn give_up(&mut self, machine: &impl Readout, port: &mut Port) {
        port.discard_stored();
        port.send_text(format_args!("!{}!G", lock_code(machine)));
        (self.start, self.line, self.is_line_end_due) = Default::default();
        self.wait(0, Phase::Lost);
    }
}

/// The original has no lower limits. These only keep a wild number from unwinding a thread for hours.
fn within_travel(position_mm: Point, machine: &impl Readout) -> Point {
    from_fn(|axis| {
        let travel_mm = machine.settings().travel_mm[axis];
        position_mm[axis].min(travel_mm).max(-travel_mm)
    })
}

fn send_lengths(letters: &[u8; 3], lengths_mm: Point, port: &mut Port) {
    for (&letter, length_mm) in letters.iter().zip(lengths_mm) {
        port.send_text(format_args!("{}{}", char::from(letter), Fixed(length_mm / MM_PER_INCH, 2)));
    }
}

fn tell(query: Special, position_mm: Point, machine: &impl Readout, port: &mut Port) {
    if port.room_to_send() >= ROOM_FOR_REPLY_BYTES {
        match query {
            Special::TellPosition => send_lengths(b"XYZ", position_mm, port),
            _ => send_lengths(b"ABC", machine.motors_mm(position_mm), port),
        }
        port.send(b"#");
    }
}

impl Dialect for Spydercam {
    fn handle_byte(&mut self, byte: u8, _: &impl Readout, port: &mut Port) -> Option<Urgent> {
        self.has_lost_bytes |= !port.store(byte);
        // A new line ends the hold of a lid that has been closed. No move is left in it.
        (byte == b'\n' && !matches!(self.phase, Phase::Moving(_))).then_some(Urgent::Resume)
    }

    fn handle_frame(
        &mut self,
        now_ns: u64,
        inputs: &InputPins,
        machine: &impl Readout,
        port: &mut Port,
    ) -> Option<Urgent> {
        // The protocol has no way to resume, so a lid ends the move.
        if matches!(self.phase, Phase::Moving(_)) && is_caught_by_lid(machine) {
            self.phase = Phase::Moving(None);
            return Some(self.script.cancel());
        }
        if now_ns < self.wakes_ns {
            return None;
        }
        self.wakes_ns = 0;
        match self.phase {
            Phase::PoweredOn => self.wait(now_ns + BOOT_NS, Phase::Lost),
            Phase::Lost => self.read_start(now_ns, machine, port),
            Phase::Settling(_) if machine.state() == State::Locked => self.give_up(machine, port),
            // As it was given, without a step's rounding.
            Phase::Settling(position_mm) => (self.script.goal_mm, self.phase) = (position_mm, Phase::Ready),
            Phase::Ready => {
                let words = self.read_line(port)?;
                self.run(words, now_ns, machine, port);
            }
            Phase::Moving(Some(to_mm)) if self.script.is_done() => self.go(to_mm, None, machine),
            Phase::Moving(None) if self.script.is_done() => self.phase = Phase::Reporting,
            Phase::Moving(_) => {
                return self.read_line(port).and_then(|words| self.interrupt(words, machine, port));
            }
            Phase::Reporting => {
                self.report(inputs, machine, port);
                self.wait(now_ns + CLOSING_NS, Phase::Closing);
            }
            Phase::Closing => {
                port.send(b"G");
                self.phase = Phase::Ready;
            }
        }
        None
    }

    fn wakes_ns(&self) -> u64 {
        if self.wakes_ns == 0 { u64::MAX } else { self.wakes_ns }
    }

    fn poll_command(&mut self, _: &impl Readout, _: &mut Port) -> Option<Command> {
        self.script.poll()
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        self.script.handle_event(event, machine);
        if let Event::Alarm(_) = event {
            self.give_up(machine, port);
        }
    }

    fn is_idle(&self, port: &Port) -> bool {
        let is_waiting = matches!(self.phase, Phase::Lost | Phase::Ready) && self.wakes_ns == 0;
        is_waiting && self.script.is_done() && !port.has_stored() && !self.is_line_end_due
    }
}
