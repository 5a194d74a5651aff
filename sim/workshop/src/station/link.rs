//! A host whose operator is the desk, and whose link tells the console what it hears.

use super::Doing;
use super::desk::Desk;
use crate::Gravity;
use pyrotwin_catalog::Machine;
use pyrotwin_core::dialect::grbl::alarm_of_code;
use pyrotwin_core::gcode::LineError;
use pyrotwin_host::{GrblHost, Link, Operator, Order, Sighting};
use pyrotwin_job::Line;
use std::io;
use std::time::Duration;

const LONGEST_SHOWN_BYTES: usize = 120;

pub(super) struct Overheard<'a, L> {
    pub link: &'a mut L,
    desk: &'a Desk,
    line: Vec<u8>,
}

impl<L: Link> Link for Overheard<'_, L> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.link.write(bytes)
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        let known = received.len();
        self.link.read(received, deadline)?;
        for &byte in &received[known..] {
            match byte {
                b'\n' => self.end_line(),
                b' '..=b'~' if self.line.len() < LONGEST_SHOWN_BYTES => self.line.push(byte),
                _ => {}
            }
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.link.now()
    }
}

impl<L> Overheard<'_, L> {
    fn end_line(&mut self) {
        let line = str::from_utf8(&self.line).unwrap_or_default();
        let code = |label: &str| line.strip_prefix(label)?.parse().ok();
        let error = code("error:").and_then(LineError::of_code).map(|error| error.to_string());
        match error.or_else(|| Some(alarm_of_code(code("ALARM:")?)?.to_string())) {
            Some(meaning) => self.desk.log(false, format!("{line} ({meaning})")),
            // Statuses and a job's replies would drown the rest. A new host may come in on half a status.
            None if line.is_empty() || line.starts_with('<') || line.ends_with('>') => {}
            None if self.desk.doing() == Doing::Nothing || line.starts_with("[MSG") => {
                self.desk.log(false, line.into())
            }
            None => {}
        }
        self.line.clear();
    }
}

type Onlooker<'a> = Box<dyn FnMut(&Sighting) + 'a>;

/// The desk, as one host sees it.
pub(super) struct Attendant<'a> {
    desk: &'a Desk,
    /// Told of every status in a job.
    pub onlooker: Option<Onlooker<'a>>,
    /// Told the number of every line that is sent.
    pub counter: Option<Box<dyn FnMut(usize) + 'a>>,
    /// How many lines the operator has typed to this host.
    pub typed: usize,
}

impl Operator for Attendant<'_> {
    /// As in a preview, the twin does not wait at a pause that the job itself asks for.
    fn resumes(&mut self) -> bool {
        !self.desk.is_real && self.desk.doing() == Doing::Burning && !self.desk.is_paused.get()
    }

    fn typed_line(&mut self) -> Option<String> {
        let line = self.desk.tray.borrow_mut().lines.pop_front()?;
        self.desk.log(true, line.clone());
        self.typed += 1;
        Some(line)
    }

    fn sending(&mut self, line: &Line) {
        self.counter.iter_mut().for_each(|count| count(line.number));
    }

    fn order(&mut self) -> Option<Order> {
        self.desk.take_commands();
        self.desk.tray.borrow_mut().orders.pop_front()
    }

    fn observe(&mut self, sighting: &Sighting) {
        self.desk.note_status(&sighting.status);
        self.onlooker.iter_mut().for_each(|onlooker| onlooker(sighting));
    }

    fn notice(&mut self, text: &str) {
        // The console has the controller's own words already.
        if !text.starts_with("the controller says") {
            self.desk.tell(Gravity::Warning, text);
        }
    }
}

pub(super) type Host<'a, L> = GrblHost<'a, Overheard<'a, L>, Attendant<'a>>;

impl Desk {
    /// A host for one task. It counts the controller's buffer as empty.
    pub fn host<'a, L: Link>(&'a self, link: &'a mut L, machine: &'a Machine) -> Host<'a, L> {
        let (link, operator) = self.ends(link);
        GrblHost::surveyed(link, machine, operator)
    }

    /// The same, for a machine that has just been switched on.
    pub fn first_host<'a, L: Link>(&'a self, link: &'a mut L, machine: &'a Machine) -> Host<'a, L> {
        let (link, operator) = self.ends(link);
        GrblHost::new(link, machine, operator)
    }

    fn ends<'a, L>(&'a self, link: &'a mut L) -> (Overheard<'a, L>, Attendant<'a>) {
        (
            Overheard { link, desk: self, line: Vec::new() },
            Attendant { desk: self, onlooker: None, counter: None, typed: 0 },
        )
    }
}
