//! What has happened so far: for expectations to ask about, and for a failure to show.

use super::Moment;
use super::overhearing::is_routine;
use crate::{NS_PER_MS, seconds};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_core::command::{Alarm, State};
use pyrotwin_twin::ChipState;
use std::collections::VecDeque;

const ENTRIES_KEPT: usize = 12;
/// Starting, stopping and switching the beam would crowd out all else, so they are kept apart.
const ROUTINE_ENTRIES_KEPT: usize = 5;
/// A shorter darkness, such as a corner's, is not the beam going out.
const OUT_NS: u64 = 10 * NS_PER_MS;
/// A head that leans on an obstacle trembles for ever, but by less than this.
const STILL_MM: f64 = 0.02;

#[derive(Default)]
pub(super) struct Journal {
    pub alarms: Vec<Alarm>,
    pub replies: Vec<String>,
    reply: Vec<u8>,
    entries: VecDeque<(u64, String)>,
    routine_entries: VecDeque<(u64, &'static str)>,
    shown: Option<(ChipState, State, Option<Alarm>)>,
    pub is_lit: bool,
    /// The last time that something was done to the machine, and when the beam went out after it.
    pub last_event_ns: Option<u64>,
    out_ns: Option<u64>,
    pub was_lit_at_event: bool,
    /// Since when nothing of note has happened.
    pub calm_since_ns: u64,
    calm_at_mm: [f64; 2],
    was_working: bool,
}

impl Journal {
    pub(crate) fn write(&mut self, now_ns: u64, entry: String) {
        if self.entries.len() == ENTRIES_KEPT {
            self.entries.pop_front();
        }
        self.entries.push_back((now_ns, entry));
        self.calm_since_ns = now_ns;
    }

    fn write_routine(&mut self, now_ns: u64, entry: &'static str) {
        if self.routine_entries.len() == ROUTINE_ENTRIES_KEPT {
            self.routine_entries.pop_front();
        }
        self.routine_entries.push_back((now_ns, entry));
    }

    pub(crate) fn mark_event(&mut self, now_ns: u64) {
        (self.last_event_ns, self.out_ns, self.was_lit_at_event) = (Some(now_ns), None, self.is_lit);
    }

    pub(crate) fn observe(&mut self, moment: &Moment) {
        let now = (moment.chip, moment.firmware.state, moment.firmware.alarm);
        let before = self.shown.replace(now);
        if before != Some(now) {
            let new_alarm = now.2.filter(|_| before.is_none_or(|before| before.2 != now.2));
            self.alarms.extend(new_alarm);
            let at_ns = moment.start_ns;
            match now {
                (ChipState::Running, State::Idle, _) => self.write_routine(at_ns, "Idle"),
                (ChipState::Running, State::Running, _) => self.write_routine(at_ns, "Running"),
                (ChipState::Running, state, None) => self.write(at_ns, format!("{state:?}")),
                (ChipState::Running, _, Some(alarm)) => {
                    self.write(at_ns, format!("Locked by Alarm({alarm:?})"))
                }
                (chip, ..) => self.write(at_ns, format!("chip {chip:?}")),
            }
        }

        if std::mem::replace(&mut self.is_lit, moment.is_lit) != moment.is_lit {
            self.write_routine(moment.start_ns, if moment.is_lit { "beam on" } else { "beam off" });
            self.out_ns = self.out_ns.filter(|out_ns| moment.start_ns - out_ns >= OUT_NS);
        }
        if !moment.is_lit {
            self.out_ns.get_or_insert(moment.start_ns);
        }
        if self.is_astir(moment) {
            (self.calm_since_ns, self.calm_at_mm) = (moment.end_ns, moment.head_mm);
        }
    }

    fn is_astir(&mut self, moment: &Moment) -> bool {
        let is_working =
            moment.is_running() && moment.firmware.has_work && moment.firmware.state != State::Held;
        let has_moved = (0..2).any(|axis| (moment.head_mm[axis] - self.calm_at_mm[axis]).abs() > STILL_MM);
        let is_addressed = moment.delivered.iter().any(|&byte| byte != b'?');
        let was_working = std::mem::replace(&mut self.was_working, is_working);
        was_working || is_working || has_moved || is_addressed || moment.is_lit || moment.has_pulses()
    }

    pub(crate) fn hear(&mut self, now_ns: u64, byte: u8, dialect: DialectName) {
        self.reply.push(byte);
        let Some(bytes) = pyrotwin_host::reply_bytes(dialect, &self.reply) else { return };
        let reply = String::from_utf8_lossy(self.reply.drain(..bytes).as_slice()).trim().to_owned();
        if !is_routine(&reply) {
            self.write(now_ns, format!("reply {reply:?}"));
        }
        if !reply.is_empty() {
            self.replies.push(reply);
        }
    }

    pub(crate) fn beam_off_ms(&self) -> Option<f64> {
        Some((self.out_ns? - self.last_event_ns?) as f64 / NS_PER_MS as f64)
    }

    /// Oldest first, with times counted from `zero_ns`.
    pub(crate) fn last_events(&self, zero_ns: u64) -> Vec<String> {
        let mut entries: Vec<(u64, &str)> =
            self.entries.iter().map(|(at_ns, entry)| (*at_ns, &**entry)).collect();
        entries.extend(&self.routine_entries);
        entries.retain(|entry| entry.0 >= zero_ns);
        entries.sort_by_key(|entry| entry.0);
        entries.iter().map(|(at_ns, entry)| format!("{:9.4} s  {entry}", seconds(at_ns - zero_ns))).collect()
    }
}
