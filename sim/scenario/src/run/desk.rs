//! The operator's place at the host, which the scenario shares.

use pyrotwin_host::Operator;
use pyrotwin_job::Line;
use std::cell::RefCell;
use std::collections::VecDeque;

#[derive(Default)]
pub(super) struct Desk {
    /// Lines that the scenario has typed, and the host has yet to take.
    pub typed: RefCell<VecDeque<String>>,
    /// For each line that went on the wire, the last line of the job that had gone by then.
    job_lines: RefCell<Vec<usize>>,
}

impl Desk {
    /// Counts a line as sent. Its `number` is 0 unless it is the job's.
    pub fn count_line(&self, number: usize) {
        let mut job_lines = self.job_lines.borrow_mut();
        let reached = job_lines.last().map_or(number, |&last| last.max(number));
        job_lines.push(reached);
    }

    /// The line of the job that the machine has reached, given the firmware's count of all lines.
    pub fn job_line(&self, firmware_line: u32) -> usize {
        let index = (firmware_line as usize).checked_sub(1);
        index.and_then(|index| self.job_lines.borrow().get(index).copied()).unwrap_or(0)
    }
}

impl Operator for &Desk {
    /// Only an event resumes.
    fn resumes(&mut self) -> bool {
        false
    }

    fn typed_line(&mut self) -> Option<String> {
        self.typed.borrow_mut().pop_front()
    }

    fn sending(&mut self, line: &Line) {
        self.count_line(line.number);
    }
}
