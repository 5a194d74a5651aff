//! The few commands that one message comes down to, for a dialect that does its thinking in
//! [`handle_frame`](super::Dialect::handle_frame).

use crate::Point;
use crate::command::{Beam, Command, Event, Feed, Move, Readout, State, Urgent};
use crate::path::Path;
use heapless::Deque;

/// What the host has asked of a hold. The core heeds either only in some states, so it is kept.
#[derive(Clone, Copy, PartialEq)]
enum Wish {
    Hold,
    Resume,
}

#[derive(Default)]
pub(super) struct Script {
    commands: Deque<Command, 8>,
    /// Whether the core has one of them in hand.
    is_running: bool,
    /// Where the last move that it was given begins, and where that ends.
    pub from_mm: Point,
    pub goal_mm: Point,
    wish: Option<Wish>,
}

impl Script {
    pub(crate) fn add(&mut self, command: Command) {
        // No message makes more than seven.
        let added = self.commands.push_back(command);
        debug_assert!(added.is_ok());
    }

    /// Adds a straight move, from wherever the head will be by then.
    pub(crate) fn go(&mut self, to_mm: Point, feed: Feed, beam: Beam) {
        self.add(Command::Move(Move { path: Path::line(to_mm, to_mm), feed, beam }));
    }

    pub(crate) fn travel(&mut self, to_mm: Point) {
        self.go(to_mm, Feed::Rapid, Beam::Off);
    }

    /// Keeps the script from being done until the head has stopped.
    pub(crate) fn rest(&mut self) {
        self.add(Command::Dwell { seconds: 0.0 });
    }

    /// Whether every command is done with. A move is, once it is queued.
    pub(crate) fn is_done(&self) -> bool {
        self.commands.is_empty() && !self.is_running && self.wish != Some(Wish::Resume)
    }

    pub(crate) fn is_held(&self) -> bool {
        self.wish == Some(Wish::Hold)
    }

    pub(crate) fn poll(&mut self) -> Option<Command> {
        // Only a machine that has homed can come to a hold.
        let is_held = self.is_held();
        let mut command = self.commands.pop_front_if(|command| !is_held || *command == Command::Home);
        if let Some(Command::Move(Move { path, .. }) | Command::Jog { path, .. }) = &mut command {
            path.from_mm = core::mem::replace(&mut self.goal_mm, path.to_mm);
            self.from_mm = path.from_mm;
        }
        self.is_running = command.is_some();
        command
    }

    /// Forgets the commands that the core has yet to be given.
    pub(crate) fn clear(&mut self) {
        self.commands.clear();
        self.wish = None;
    }

    /// The same, and gives the order that drops the rest. The script is done once the head has stopped.
    pub(crate) fn cancel(&mut self) -> Urgent {
        self.clear();
        self.is_running = true;
        Urgent::Cancel
    }

    pub(crate) fn hold(&mut self) -> Urgent {
        self.wish = Some(Wish::Hold);
        Urgent::Hold
    }

    pub(crate) fn resume(&mut self) {
        self.wish = Some(Wish::Resume);
    }

    /// Call it in every frame. The core cannot hold while it homes, and resumes only from rest.
    pub(crate) fn poll_urgent(&mut self, machine: &impl Readout) -> Option<Urgent> {
        match (self.wish?, machine.state()) {
            (Wish::Hold, state) => matches!(state, State::Idle | State::Running).then_some(Urgent::Hold),
            // A wish that outlasted an open lid would restart the machine as it closed.
            (Wish::Resume, State::Braking) if !machine.is_lid_open() => None,
            (Wish::Resume, _) => self.wish.take().map(|_| Urgent::Resume),
        }
    }

    pub(crate) fn handle_event(&mut self, event: Event, machine: &impl Readout) {
        match event {
            Event::LidOpened => return,
            Event::Alarm(_) => self.clear(),
            Event::Started | Event::Relocated => {}
        }
        self.goal_mm = machine.position_mm();
    }
}
