//! What the checkers make of a dialect's bytes.
//!
//! They must know when the operator has asked for light, a hold, or an end to a hold or an alarm. They listen
//! for Grbl's ways of saying so, and this turns every other dialect's into those.

use crate::NS_PER_MS;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_core::command::{Alarm, Readout, State};
use pyrotwin_core::dialect::grbl::RESET;

/// An order to go on waits for the brakes, and for its turn, but not for longer than this.
const RELEASE_NS: u64 = 1000 * NS_PER_MS;
const LONGEST_WORD_BYTES: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// From now on the beam may be lit.
    Light,
    Hold,
    /// It ends a hold, by going on or by giving up.
    Release,
    /// The same, and the beam must go out at once.
    Stop,
    /// It clears an alarm.
    Home,
    /// The same, and a switch that is not found does not end it.
    Test,
}

fn words(dialect: DialectName) -> &'static [(&'static [u8], Meaning)] {
    use Meaning::*;
    match dialect {
        DialectName::PledRows => &[(b"M4", Light), (b"GO", Release), (b"ST", Release), (b"ZZ", Home)],
        DialectName::FpFrames => &[
            (b"execute", Light),
            (b"laseron", Light),
            (b"burntest", Light),
            (b";pause;", Hold),
            (b"continue", Release),
            (b"stop", Release),
            (b";stop;", Stop),
            (b"home", Home),
            (b"selftest", Test),
        ],
        DialectName::Mdraw => &[(b"M4", Light), (b"M4", Release), (b"G28", Home), (b"M12", Home)],
        DialectName::ByteCode => {
            &[(b">", Light), (b">", Home), (b"!", Hold), (b"~", Release), (&[RESET], Stop)]
        }
        _ => &[(b"\n", Home), (b" ", Home)],
    }
}

/// Whether a reply comes too often to be news.
pub(super) fn is_routine(reply: &str) -> bool {
    let is_status = reply.starts_with('<') && reply.ends_with('>');
    let starts = ["![POS", "![PROGRESS", "distance=", "AT ", "TABLE "];
    is_status || matches!(reply, "" | "ok" | "OK") || starts.iter().any(|start| reply.starts_with(start))
}

pub(crate) struct Overhearing {
    dialect: DialectName,
    last_bytes: Vec<u8>,
    releases_until_ns: u64,
    /// Whether a hold that came in the dark may be waiting its turn, and with it the order that ends it.
    may_hold_later: bool,
    is_testing: bool,
    alarm: Option<Alarm>,
    in_grbl: Vec<u8>,
}

impl Overhearing {
    pub(crate) fn new(dialect: DialectName) -> Self {
        Self {
            dialect,
            last_bytes: Vec::new(),
            releases_until_ns: 0,
            may_hold_later: false,
            is_testing: false,
            alarm: None,
            in_grbl: Vec::new(),
        }
    }

    /// Takes the bytes that a frame began with, and the firmware as that frame ended.
    pub(crate) fn translate<'a>(
        &'a mut self,
        bytes: &'a [u8],
        now_ns: u64,
        was_lit: bool,
        firmware: &impl Readout,
    ) -> &'a [u8] {
        if self.dialect == DialectName::Grbl {
            return bytes;
        }
        self.in_grbl.clear();
        for &byte in bytes {
            self.last_bytes.drain(..self.last_bytes.len().saturating_sub(LONGEST_WORD_BYTES));
            self.last_bytes.push(byte);
            self.in_grbl.push(if byte == b'?' { byte } else { b'\n' });
            for &(_, meaning) in words(self.dialect).iter().filter(|word| self.last_bytes.ends_with(word.0)) {
                match meaning {
                    Meaning::Light => self.in_grbl.push(b'M'),
                    Meaning::Hold if was_lit => {
                        self.releases_until_ns = 0;
                        self.in_grbl.push(b'!');
                    }
                    Meaning::Hold => self.may_hold_later = true,
                    Meaning::Release => {}
                    Meaning::Stop => self.in_grbl.push(RESET),
                    Meaning::Home | Meaning::Test => {
                        // Homing that is ordered behind a test waits its turn, and does not end that.
                        let is_busy = firmware.has_work() || firmware.state() == State::Homing;
                        self.is_testing = meaning == Meaning::Test || (self.is_testing && is_busy);
                        self.in_grbl.extend(b"$H");
                    }
                }
                if !matches!(meaning, Meaning::Light | Meaning::Hold) {
                    self.releases_until_ns = if self.may_hold_later { u64::MAX } else { now_ns + RELEASE_NS };
                }
            }
        }
        if now_ns < self.releases_until_ns {
            self.in_grbl.push(b'~');
        }
        let is_holding = matches!(firmware.state(), State::Held | State::Braking);
        self.may_hold_later &= !is_holding;
        if !is_holding && !self.may_hold_later {
            self.releases_until_ns = 0;
        }
        let is_new = std::mem::replace(&mut self.alarm, firmware.alarm()) != self.alarm;
        if self.is_testing && is_new && matches!(self.alarm, Some(Alarm::SwitchNotFound | Alarm::SwitchStuck))
        {
            self.in_grbl.extend(b"$H");
        }
        &self.in_grbl
    }
}
