//! The operator's place at the host, which the scenario shares.

use pyrotwin_host::{Operator, Order};
use pyrotwin_job::Line;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::time::Duration;

#[derive(Default)]
pub(super) struct Desk {
    /// Lines that the scenario has typed, and the host has yet to take.
    pub typed: RefCell<VecDeque<String>>,
    /// The one that the host has taken, while it waits for room.
    taken: RefCell<Option<String>>,
    /// For each line that went on the wire, the last line of the job that had gone by then.
    job_lines: RefCell<Vec<usize>>,
    /// For a host that relays the job: what it has yet to be asked, and the line that it says is under way.
    pub orders: RefCell<VecDeque<Order>>,
    pub relayed_line: Cell<usize>,
}

impl Desk {
    /// Takes back every typed line that has not been sent.
    pub(crate) fn take_unsent(&self) -> Vec<String> {
        self.taken.take().into_iter().chain(self.typed.take()).collect()
    }

    /// Counts a line as sent. Its `number` is 0 unless it is the job's.
    pub(crate) fn count_line(&self, number: usize) {
        let mut job_lines = self.job_lines.borrow_mut();
        let reached = job_lines.last().map_or(number, |&last| last.max(number));
        job_lines.push(reached);
    }

    /// The line of the job that the machine has reached, given the firmware's count of all lines.
    pub(crate) fn job_line(&self, firmware_line: u32) -> usize {
        let index = (firmware_line as usize).checked_sub(1);
        index.and_then(|index| self.job_lines.borrow().get(index).copied()).unwrap_or(0)
    }
}

impl Operator for &Desk {
    /// Only an event resumes.
    fn resumes(&mut self) -> bool {
        false
    }

    fn progress(&mut self, _elapsed: Duration, line: usize) {
        self.relayed_line.set(line);
    }

    fn order(&mut self) -> Option<Order> {
        self.orders.borrow_mut().pop_front()
    }

    fn typed_line(&mut self) -> Option<String> {
        let line = self.typed.borrow_mut().pop_front();
        self.taken.replace(line.clone());
        line
    }

    fn sending(&mut self, line: &Line) {
        // While a typed line waits, the host sends no other.
        self.taken.take();
        self.count_line(line.number);
    }
}
