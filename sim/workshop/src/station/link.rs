//! A host whose operator is the desk, and whose link tells the console what it hears.

use super::Doing;
use super::desk::Desk;
use super::transcript::Transcript;
use crate::Gravity;
use pyrotwin_catalog::Machine;
use pyrotwin_host::{Activity, Link, Operator, Order, Sighting};
use pyrotwin_job::Line;
use std::io;
use std::time::Duration;

pub(super) struct Overheard<'a, L> {
    pub link: &'a mut L,
    desk: &'a Desk,
    transcript: Transcript,
}

impl<L: Link> Link for Overheard<'_, L> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        // The host stops even a twin that is being thrown away.
        self.transcript
            .sent(bytes)
            .filter(|_| self.desk.is_real || !self.desk.leaves_twin())
            .into_iter()
            .for_each(|text| self.desk.log(true, text));
        self.link.write(bytes)
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        let known = received.len();
        self.link.read(received, deadline)?;
        for &byte in &received[known..] {
            self.transcript
                .hear(byte, self.desk.doing())
                .into_iter()
                .for_each(|text| self.desk.log(false, text));
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.link.now()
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
        if self.desk.speaks_grbl() {
            self.desk.log(true, line.clone());
        } else {
            // The host tells nothing more until the line has been carried out.
            self.desk.update(|state| state.activity = Some(Activity::Running));
        }
        self.typed += 1;
        Some(line)
    }

    fn sending(&mut self, line: &Line) {
        self.counter.iter_mut().for_each(|count| count(line.number));
    }

    fn order(&mut self) -> Option<Order> {
        self.desk.take_commands();
        let mut tray = self.desk.tray.borrow_mut();
        let order = tray.orders.pop_front()?;
        if !self.desk.is_real {
            tray.given.push(order);
        }
        Some(order)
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

pub(super) type Host<'a, L> = pyrotwin_host::Host<'a, Overheard<'a, L>, Attendant<'a>>;

impl Desk {
    /// A host for one task. It counts the controller's buffer as empty.
    pub(crate) fn host<'a, L: Link>(&'a self, link: &'a mut L, machine: &'a Machine) -> Host<'a, L> {
        let (link, operator) = self.ends(link, machine);
        Host::surveyed(link, machine, operator).remembering(&self.memory)
    }

    /// The same, for a machine that has just been switched on.
    pub(crate) fn first_host<'a, L: Link>(&'a self, link: &'a mut L, machine: &'a Machine) -> Host<'a, L> {
        let (link, operator) = self.ends(link, machine);
        self.memory.take();
        Host::new(link, machine, operator).remembering(&self.memory)
    }

    fn ends<'a, L>(&'a self, link: &'a mut L, machine: &Machine) -> (Overheard<'a, L>, Attendant<'a>) {
        (
            Overheard { link, desk: self, transcript: Transcript::new(machine.dialect) },
            Attendant { desk: self, onlooker: None, counter: None, typed: 0 },
        )
    }
}
