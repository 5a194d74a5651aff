//! The PLED's binary protocol: a row of pixels in, `MB` or `RS` out, and `GO` once it has been burned.
//!
//! The original can be neither stopped nor paused, and tells of no fault. The records for that are ours.
//! Those that come unasked hold none of the letters that the original's host waits for.

mod records;

use super::{Dialect, Ear, NS_PER_MS, Port, Script, lock_code};
use crate::Point;
use crate::command::{Beam, Command, Event, Feed, Readout, State, Urgent};
use crate::pins::InputPins;
use heapless::Deque;
use records::{News, Pixel, Row, operand_bytes};

/// The milliseconds for a pixel of each shade, darkest first. The last is not burned.
pub const SHADE_MS: [u8; 8] = [60, 41, 32, 24, 18, 14, 12, 10];
/// The most pixels in a row.
pub(crate) const MOST_PIXELS: usize = 1612;
/// A higher one is taken for damage.
pub const HIGHEST_COORDINATE: u16 = 2600;

/// From the device: the row is sound.
pub const ACCEPTED: [u8; 2] = *b"MB";
/// From the device: send it again.
pub const RESEND: [u8; 2] = *b"RS";
/// From the device: the row has been burned. From the host: end a hold.
pub const GO: [u8; 2] = *b"GO";
/// Drop the row, and answer alike once at rest.
pub const STOP: [u8; 2] = *b"ST";
/// Hold, and answer alike. The device also says it when its lid opens.
pub const HOLD: [u8; 2] = *b"HD";
/// From the device, before two digits: an alarm. It then heeds nothing until a new job's header.
pub const ALARM: [u8; 2] = *b"AL";

/// The original's duty.
const POWER: f32 = 479.0 / 480.0;
const REPLY_NS: u64 = 20 * NS_PER_MS;
/// The original's host throws away whatever follows a reply too closely.
const GAP_NS: u64 = 100 * NS_PER_MS;
/// A damaged row is over after this much silence, which is before the host can have heard of it.
const SILENCE_NS: u64 = 15 * NS_PER_MS;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Reading,
    /// Passing over the rest of a damaged row.
    Skipping,
    /// Waiting for the machine to be free, and homing it if need be.
    Preparing {
        has_homed: bool,
    },
    /// Handing over the pixels from this one on.
    Burning(usize),
    /// Waiting for the head to stop, to say this.
    Ending([u8; 2]),
    /// After an alarm.
    Deaf,
}

/// The dialect.
pub struct PledRows {
    pixel_mm: f32,
    phase: Phase,
    row: Row,
    /// The last two bytes passed over.
    skipped: [u8; 2],
    has_lost_bytes: bool,
    /// Whether a stop is among the stored bytes, or the lost ones. No sound pixel holds those letters.
    has_unread_stop: bool,
    ear: Ear,
    /// Each with the time at which it is due.
    replies: Deque<(u64, [u8; 2]), 8>,
    /// The earliest time for the next `GO`.
    go_ns: u64,
    script: Script,
}

impl PledRows {
    /// For pixels of this side, counted from the back left corner.
    pub fn new(pixel_mm: f32) -> Self {
        Self {
            pixel_mm,
            phase: Phase::Reading,
            row: Row::default(),
            skipped: [0; 2],
            has_lost_bytes: false,
            has_unread_stop: false,
            ear: Ear::default(),
            replies: Deque::new(),
            go_ns: 0,
            script: Script::default(),
        }
    }

    fn point_mm(&self, [x, y]: [u16; 2], machine: &impl Readout) -> Point {
        [f32::from(x) * self.pixel_mm, machine.settings().travel_mm[1] - f32::from(y) * self.pixel_mm, 0.0]
    }

    fn reply(&mut self, due_ns: u64, letters: [u8; 2]) {
        // Only noise can ask for more replies than this at once.
        let _ = self.replies.push_back((due_ns, letters));
    }

    fn refuse_row(&mut self, now_ns: u64) {
        self.row.clear();
        self.reply(now_ns + REPLY_NS, RESEND);
        self.phase = Phase::Skipping;
    }

    fn read(&mut self, now_ns: u64, byte: u8, machine: &impl Readout) -> Option<Urgent> {
        self.skipped = [self.skipped[1], byte];
        match (self.phase, &self.skipped) {
            (Phase::Skipping, b"RD") => self.phase = Phase::Reading,
            (Phase::Deaf, b"ZZ") => {
                self.phase = Phase::Reading;
                self.skipped.into_iter().for_each(|letter| _ = self.row.push(letter));
            }
            (Phase::Deaf, &STOP) => self.reply(now_ns, STOP),
            (Phase::Skipping, &STOP) => return self.control(now_ns, STOP, machine),
            (Phase::Reading, _) => match self.row.push(byte)? {
                News::RowEnds => {
                    self.reply(now_ns + REPLY_NS, ACCEPTED);
                    (self.phase, self.go_ns) =
                        (Phase::Preparing { has_homed: false }, now_ns + REPLY_NS + GAP_NS);
                }
                News::Other(letters @ (STOP | HOLD | GO)) => return self.control(now_ns, letters, machine),
                // A row may have lost no more than the record before its end.
                News::Damage if self.skipped == *b"RD" => {
                    self.refuse_row(now_ns);
                    self.phase = Phase::Reading;
                }
                News::Other(_) | News::Damage => self.refuse_row(now_ns),
            },
            _ => {}
        }
        None
    }

    fn control(&mut self, now_ns: u64, letters: [u8; 2], machine: &impl Readout) -> Option<Urgent> {
        match letters {
            STOP => {
                (self.row, self.phase, self.has_unread_stop) = (Row::default(), Phase::Ending(STOP), false);
                return Some(self.script.cancel());
            }
            HOLD => {
                self.reply(now_ns, HOLD);
                return Some(self.script.hold());
            }
            GO if machine.is_lid_open() => self.reply(now_ns, HOLD),
            GO => self.script.resume(),
            _ => {}
        }
        None
    }

    /// While a row burns, the next may wait, unless a stop has come behind it. Anything else is taken out.
    fn listen(&mut self, now_ns: u64, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        if self.has_unread_stop {
            port.discard_through(&STOP);
            self.has_lost_bytes &= port.has_stored();
            return self.control(now_ns, STOP, machine);
        }
        let letters = port.peek_pair().filter(|&letters| operand_bytes(letters).is_none())?;
        port.take();
        if matches!(letters, STOP | HOLD | GO) {
            port.take();
        }
        self.control(now_ns, letters, machine)
    }

    fn work(&mut self, now_ns: u64, machine: &impl Readout, port: &mut Port) {
        let is_locked = machine.state() == State::Locked;
        self.phase = match self.phase {
            Phase::Preparing { has_homed: false } if is_locked => {
                self.script.add(Command::Home);
                Phase::Preparing { has_homed: true }
            }
            Phase::Preparing { .. } if is_locked => return self.give_up(machine, port),
            Phase::Preparing { .. } => {
                if machine.is_held_by_lid() {
                    // The host may have come after the lid was closed, and would wait for ever.
                    self.reply(now_ns, HOLD);
                }
                if let Some((at, dwell_ms)) = self.row.start.take() {
                    self.script.travel(self.point_mm(at, machine));
                    self.script.add(Command::Dwell { seconds: f32::from(dwell_ms) / 1000.0 });
                }
                Phase::Burning(0)
            }
            Phase::Burning(next) if next < self.row.pixels.len() => {
                self.burn(self.row.pixels[next], machine);
                Phase::Burning(next + 1)
            }
            Phase::Burning(_) => {
                let ends_job = self.row.ends_job;
                if ends_job {
                    self.script.travel(self.point_mm([0, 0], machine));
                }
                self.script.rest();
                self.row.clear();
                if ends_job { Phase::Reading } else { Phase::Ending(GO) }
            }
            Phase::Ending(letters) => {
                self.reply(self.go_ns.max(now_ns), letters);
                Phase::Reading
            }
            other => other,
        };
    }

    /// The laser burns on the way to a pixel. One that is not next to the last can only come of damage,
    /// or of a lost header, so the way there is dark.
    fn burn(&mut self, Pixel { at, shade }: Pixel, machine: &impl Readout) {
        let to_mm = self.point_mm(at, machine);
        if (0..2).any(|axis| (to_mm[axis] - self.script.goal_mm[axis]).abs() > 1.5 * self.pixel_mm) {
            return self.script.travel(to_mm);
        }
        let shade = usize::from(shade);
        let beam = if shade + 1 < SHADE_MS.len() { Beam::BySpeed(POWER) } else { Beam::Off };
        self.script.go(to_mm, Feed::MovesPerMinute(60_000.0 / f32::from(SHADE_MS[shade])), beam);
    }

    fn give_up(&mut self, machine: &impl Readout, port: &mut Port) {
        (self.phase, self.row, self.skipped) = (Phase::Deaf, Row::default(), [0; 2]);
        self.replies.clear();
        port.discard_stored();
        port.send(&ALARM);
        port.send_text(format_args!("{:02}", lock_code(machine)));
    }

    fn is_listening(&self) -> bool {
        matches!(self.phase, Phase::Reading | Phase::Skipping | Phase::Deaf)
    }
}

impl Dialect for PledRows {
    fn handle_byte(&mut self, byte: u8, _: &impl Readout, port: &mut Port) -> Option<Urgent> {
        self.ear.hear(byte, port.has_stored());
        self.has_unread_stop |= self.ear.has_just_heard(&STOP);
        self.has_lost_bytes |= !port.store(byte);
        None
    }

    fn handle_frame(
        &mut self,
        now_ns: u64,
        _: &InputPins,
        machine: &impl Readout,
        port: &mut Port,
    ) -> Option<Urgent> {
        self.ear.date(now_ns, port);
        if let Some((_, letters)) = self.replies.pop_front_if(|reply| reply.0 <= now_ns) {
            port.send(&letters);
        }
        if self.script.is_done() {
            self.work(now_ns, machine, port);
        }
        if self.is_listening() && core::mem::take(&mut self.has_lost_bytes) && self.phase == Phase::Reading {
            port.discard_stored();
            self.refuse_row(now_ns);
        }
        if self.phase == Phase::Skipping && now_ns >= self.ear.heard_ns + SILENCE_NS && !port.has_stored() {
            self.phase = Phase::Reading;
        }
        let mut urgent = if self.is_listening() { None } else { self.listen(now_ns, machine, port) };
        while self.is_listening()
            && urgent.is_none()
            && let Some(byte) = port.take()
        {
            urgent = self.read(now_ns, byte, machine);
        }
        self.has_unread_stop &= port.has_stored();
        urgent.or_else(|| self.script.poll_urgent(machine))
    }

    fn wakes_ns(&self) -> u64 {
        self.replies.front().map_or(u64::MAX, |reply| reply.0)
    }

    fn poll_command(&mut self, _: &impl Readout, _: &mut Port) -> Option<Command> {
        self.script.poll()
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        self.script.handle_event(event, machine);
        match event {
            Event::Alarm(_) => self.give_up(machine, port),
            Event::LidOpened => port.send(&HOLD),
            Event::Started | Event::Relocated => {}
        }
    }

    fn is_idle(&self, port: &Port) -> bool {
        let is_waiting = matches!(self.phase, Phase::Reading | Phase::Deaf) && !port.has_stored();
        is_waiting && self.replies.is_empty() && self.script.is_done()
    }
}
