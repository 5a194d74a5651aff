//! The FP LaserEngraver's protocol: tokens that end in `;` come in, and `![frames]!` go out.
//!
//! One command is carried out at a time, in front of a batch that may be running. The original's free
//! text is left out, and its faults too: a stop always acts, and a pixel burns alike in both directions.

mod batch;
mod commands;
mod inbox;
mod mouth;
mod self_test;
mod table;
mod tokens;
mod turns;

use super::{Dialect, Port, Script};
use crate::Point;
use crate::command::{Alarm, Command, Event, Readout, State, Urgent};
use crate::pins::{Accessories, InputPins};
use batch::Batch;
use commands::Errand;
use heapless::Vec;
use inbox::Inbox;
use mouth::Mouth;
use self_test::SelfTest;
use table::Table;
use tokens::Word;

/// The most spans in a batch.
pub(crate) const MOST_SPANS: usize = 130;
/// The length of the line that `burntest` burns.
pub const TEST_LINE_PIXELS: i32 = 50;

/// Pixels of one row that each get the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// That time.
    pub time_ms: i16,
    /// Where the burn begins and ends.
    pub x: [i16; 2],
    /// The row.
    pub y: i16,
}

/// The four fields of a batch's `CHKSUM`. Each keeps the sign of its sum.
pub fn checksum(spans: impl Iterator<Item = Span>) -> [i32; 4] {
    let terms =
        |Span { time_ms, x, y }| [1, i32::from(y), i32::from(x[1]) - i32::from(x[0]), i32::from(time_ms)];
    let sums =
        spans.map(terms).fold([0; 4], |sums, terms| core::array::from_fn(|field| sums[field] + terms[field]));
    sums.map(|sum| sum % 1000)
}

#[derive(Clone, Copy, PartialEq)]
enum Task {
    None,
    /// Waiting for a command's numbers, with the first if that has come.
    Arguments(Word, Option<i32>),
    Uploading,
    /// Homing for it, if need be.
    Preparing(Errand),
    Running(Errand),
    /// Jogging or shining, until something else is asked.
    Open,
    Testing(SelfTest),
    Tested(SelfTest),
    /// Coming to rest, for a `stop` if it `answers`, or else for the next command.
    Stopping {
        answers: bool,
    },
}

/// The dialect.
pub struct FpFrames {
    pixel_mm: f32,
    inbox: Inbox,
    mouth: Mouth,
    task: Task,
    /// When the last command that takes time began.
    began_ns: u64,
    /// When the host last spoke up to a machine that had nothing to do.
    busy_from_ns: u64,
    /// The jogs and the shining whose own `stop` has yet to come.
    unstopped: Vec<Errand, 8>,
    /// Where the head was believed to be as homing began, and as it ended.
    homing_mm: [Point; 2],
    batch: Batch,
    script: Script,
    is_paused: bool,
    backlight: bool,
}

impl FpFrames {
    /// For pixels of this side.
    pub fn new(pixel_mm: f32) -> Self {
        Self {
            pixel_mm,
            inbox: Inbox::default(),
            mouth: Mouth::default(),
            task: Task::None,
            began_ns: 0,
            busy_from_ns: 0,
            unstopped: Vec::new(),
            homing_mm: Default::default(),
            batch: Batch::default(),
            script: Script::default(),
            is_paused: false,
            backlight: true,
        }
    }

    /// Takes the task and the batch a little further.
    fn work(&mut self, table: Table, machine: &impl Readout) {
        if self.script.is_done() {
            self.advance(table, machine);
        }
        if self.batch.is_running() && machine.state() == State::Locked && machine.hindrance().is_some() {
            self.refuse(machine);
        }
        self.batch.tell(table, machine, &mut self.mouth);
        if self.task == Task::None && self.script.is_done() {
            let may_go_on = self.inbox.next.is_none() || self.awaits_first_span(machine);
            self.batch.work(may_go_on, table, machine, &mut self.script, &mut self.mouth);
        }
    }
}

impl Dialect for FpFrames {
    fn handle_byte(&mut self, byte: u8, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        self.inbox.store(byte, machine.power() > 0.0, port);
        None
    }

    fn handle_frame(
        &mut self,
        now_ns: u64,
        _: &InputPins,
        machine: &impl Readout,
        port: &mut Port,
    ) -> Option<Urgent> {
        let table = Table::of(machine, self.pixel_mm);
        self.inbox.ear.date(now_ns, port);
        if self.task == Task::None && !self.batch.is_running() && self.inbox.ear.spoke_up_ns == now_ns {
            self.busy_from_ns = now_ns;
        }
        self.mouth.now_ns = now_ns;
        self.mouth.flush(port);
        match machine.state() {
            State::Homing => self.homing_mm[1] = machine.position_mm(),
            State::Jogging => self.mouth.position_if_due(table.pixel(machine.position_mm())),
            _ => {}
        }

        // The lost bytes may have been a stop.
        if self.inbox.has_lost_bytes {
            self.inbox.clear(port);
            return self.stop(table, machine);
        }
        if self.mouth.has_room() && !self.is_paused {
            self.work(table, machine);
        }
        let was_waiting = self.inbox.next.is_some();
        self.inbox.read(now_ns, self.awaited_ns(), port);
        let urgent = self.inbox.next.take().and_then(|word| {
            if !was_waiting && self.task != Task::Uploading {
                self.mouth.wait(0);
            }
            self.take_turn(word, table, machine)
        });
        urgent.or_else(|| self.look_ahead(table, machine, port)).or_else(|| self.script.poll_urgent(machine))
    }

    fn wakes_ns(&self) -> u64 {
        let timeout_ns = self.inbox.timeout_ns(self.awaited_ns());
        timeout_ns.into_iter().chain(self.mouth.due_ns()).min().unwrap_or(u64::MAX)
    }

    fn accessories(&self) -> Accessories {
        Accessories { backlight: self.backlight, ..Accessories::default() }
    }

    fn poll_command(&mut self, _: &impl Readout, _: &mut Port) -> Option<Command> {
        self.script.poll()
    }

    fn line(&self) -> u32 {
        self.batch.line
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        self.script.handle_event(event, machine);
        match (event, self.task) {
            (Event::Started, _) => port.send(b"---=== FP myCNC v3 ===---\r\n![Ready]!\r\n"),
            // That is the test's own finding, and the other axis has yet to be tried.
            (Event::Alarm(Alarm::SwitchNotFound | Alarm::SwitchStuck), Task::Testing(_)) => {}
            (Event::Alarm(_), _) => {
                // Nothing that was sent before an alarm may act after it.
                self.inbox.clear(port);
                self.unstopped.clear();
                self.refuse(machine);
            }
            (Event::LidOpened, _) => self.mouth.held(),
            (Event::Relocated, _) => {}
        }
    }

    fn is_idle(&self, port: &Port) -> bool {
        let is_waiting = matches!(self.task, Task::None | Task::Open | Task::Arguments(..) | Task::Uploading);
        let has_work = !self.is_paused && (!is_waiting || self.batch.is_running());
        !has_work
            && self.script.is_done()
            && self.inbox.next.is_none()
            && !port.has_stored()
            && self.mouth.due_ns().is_none()
    }
}
