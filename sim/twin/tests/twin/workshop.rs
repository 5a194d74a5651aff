//! A twin that is driven as `send` and `resume` drive a real machine, and that can be interrupted.

use crate::support::in_shades;
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_core::command::Readout;
use pyrotwin_host::journal::{Journal, Subject};
use pyrotwin_host::resume::{Origin, ResumeError, Resumption, catch_up, check_settings, shift_mm};
use pyrotwin_host::{Host, HostError, Link, Operator, Order, Sighting, hail, survey};
use pyrotwin_job::{Input, Job};
use pyrotwin_plant::Setup;
use pyrotwin_twin::{Disturbance, Twin};
use std::cell::Cell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

#[derive(Clone, Debug, PartialEq)]
pub enum Mishap {
    Order(Order),
    PulledCable,
    KilledHost,
    /// Of machine and computer together.
    PowerCut,
    Other(Disturbance),
}

/// A frame in which the head truly moved or the beam was lit.
#[derive(Clone, Copy)]
pub struct Frame {
    pub at: Duration,
    pub from_mm: [f64; 2],
    pub to_mm: [f64; 2],
    pub energy_j: f64,
}

pub struct Workshop {
    pub twin: Twin,
    pub job: Job,
    pub machine: Machine,
    pub frames: Vec<Frame>,
    pub sightings: Vec<Sighting>,
    pub journal: PathBuf,
    /// Whether a resume's mishaps count from the start of its approach, and not from its first light.
    pub counts_from_approach: bool,
    /// Each with its time after the first light.
    plan: Vec<(Duration, Mishap)>,
    lit_at: Option<Duration>,
    order: Rc<Cell<Option<Order>>>,
    is_host_dead: bool,
    _folder: tempfile::TempDir,
}

struct Person(Rc<Cell<Option<Order>>>, Vec<Sighting>);

impl Operator for Person {
    fn resumes(&mut self) -> bool {
        false
    }

    fn order(&mut self) -> Option<Order> {
        self.0.take()
    }

    fn observe(&mut self, sighting: &Sighting) {
        self.1.push(*sighting);
    }
}

impl Link for &mut Workshop {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.is_host_dead {
            self.twin.send(bytes);
        }
        Ok(())
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        let known = received.len();
        // A real port wakes its host this often.
        let deadline = deadline.min(self.twin.elapsed() + Duration::from_millis(20));
        while self.twin.elapsed() < deadline && received.len() == known && !self.is_host_dead {
            self.run_frame();
            received.extend(self.twin.take_unread());
        }
        if self.is_host_dead { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    fn now(&self) -> Duration {
        self.twin.elapsed()
    }
}

pub(crate) fn poplar() -> Material {
    Material::load("poplar").unwrap()
}

impl Workshop {
    pub fn new(machine: &Machine, input: Input, seed: u64) -> Self {
        let job = Job::plan(input, machine, &poplar(), &in_shades()).unwrap();
        let mut setup = Setup::new(job.plaque.shifted(job.origin_on_bed_mm));
        (setup.seed, setup.burn_thread, setup.head_mm) = (seed, false, Some([10.0, 10.0]));
        let folder = tempfile::tempdir().unwrap();
        Self {
            twin: Twin::new(machine, &poplar(), &setup),
            job,
            machine: machine.clone(),
            frames: Vec::new(),
            sightings: Vec::new(),
            journal: folder.path().join("journal"),
            counts_from_approach: false,
            plan: Vec::new(),
            lit_at: None,
            order: Rc::default(),
            is_host_dead: false,
            _folder: folder,
        }
    }

    fn run_frame(&mut self) {
        let (at, from_mm) = (self.twin.elapsed(), self.twin.plant().head_mm());
        let lit_at = self.lit_at;
        match self
            .plan
            .pop_if(|(after, _)| lit_at.is_some_and(|lit_at| at >= lit_at + *after))
            .map(|due| due.1)
        {
            Some(Mishap::Order(order)) => self.order.set(Some(order)),
            Some(Mishap::PulledCable) => self.twin.begin(&Disturbance::CutCable),
            Some(Mishap::KilledHost) => self.is_host_dead = true,
            Some(Mishap::PowerCut) => {
                self.twin.begin(&Disturbance::BrownOut);
                self.is_host_dead = true;
            }
            Some(Mishap::Other(disturbance)) => self.twin.begin(&disturbance),
            None => {}
        }
        self.twin.run_frame();
        let (to_mm, energy_j) = (self.twin.plant().head_mm(), self.twin.plant().emitted_j());
        if energy_j > 0.0 {
            self.lit_at.get_or_insert(at);
        }
        if energy_j > 0.0 || to_mm != from_mm {
            self.frames.push(Frame { at, from_mm, to_mm, energy_j });
        }
    }

    pub fn wait(&mut self, seconds: f64) {
        let deadline = self.twin.elapsed() + Duration::from_secs_f64(seconds);
        while self.twin.elapsed() < deadline {
            self.run_frame();
        }
        self.twin.take_unread().for_each(drop);
    }

    /// Lets the machine finish what it holds, and then mends cable and power.
    pub fn recover(&mut self) {
        for _ in 0..60 {
            self.wait(1.0);
            if !self.twin.plant().is_moving() && self.twin.plant().emitted_j() == 0.0 {
                break;
            }
        }
        [Disturbance::CutCable, Disturbance::BrownOut, Disturbance::StopButton, Disturbance::OpenLid]
            .iter()
            .for_each(|disturbance| self.twin.end(disturbance));
        self.wait(0.1);
    }

    /// Types at a console, and waits for the head.
    pub fn type_in(&mut self, text: &str) {
        for line in text.split_inclusive(['\n', '\x18']) {
            self.twin.send(line.as_bytes());
            self.wait(0.05);
            while self.twin.firmware().has_work() {
                self.wait(0.1);
            }
        }
    }

    /// Jogs the head by eye to where it was switched on.
    pub fn return_to_origin(&mut self) {
        self.type_in("\x18$X\n");
        for _ in 0..2 {
            let [x_mm, y_mm] = self.twin.plant().head_mm().map(|at_mm| 10.0 - at_mm);
            let z_mm = -self.twin.plant().z_steps() as f32 / self.machine.settings.steps_per_mm[2];
            self.type_in(&format!("$J=G21 G91 X{x_mm:.3} Y{y_mm:.3} Z{z_mm:.3} F1000\n"));
        }
    }

    fn begin(&mut self, mishaps: &[(f64, Mishap)]) -> Person {
        self.plan = mishaps
            .iter()
            .rev()
            .map(|(after_s, mishap)| (Duration::from_secs_f64(*after_s), mishap.clone()))
            .collect();
        (self.is_host_dead, self.lit_at) = (false, None);
        Person(Rc::clone(&self.order), Vec::new())
    }

    /// What follows the question whether to start.
    pub fn make_ready(&mut self) -> Result<(), HostError> {
        let (person, machine) = (self.begin(&[]), self.machine.clone());
        Host::surveyed(&mut *self, &machine, person).make_ready().map(drop)
    }

    pub fn send(&mut self, mishaps: &[(f64, Mishap)]) -> Result<(), HostError> {
        let (person, job, path) = (self.begin(mishaps), self.job.clone(), self.journal.clone());
        hail(&mut &mut *self, false)?;
        let controller = survey(&mut &mut *self)?;
        let machine = controller.profile(Some(self.machine.clone())).unwrap().0;
        let mut host = Host::surveyed(&mut *self, &machine, person);
        let bearings = host.make_ready()?;
        let subject = Subject::new(job, machine.clone(), bearings, poplar());
        let tracker = controller.tracker(&machine, &bearings);
        host.follow(tracker, Some(Journal::create(&path, &subject).unwrap()));
        let ending = host.place(&subject.job).and_then(|()| host.run(&subject.job));
        let sightings = std::mem::take(&mut host.operator().1);
        drop(host);
        self.sightings = sightings;
        ending
    }

    pub fn resume(
        &mut self,
        origin: Option<Origin>,
        mishaps: &[(f64, Mishap)],
    ) -> Result<Result<(), HostError>, ResumeError> {
        let person = self.begin(mishaps);
        let (mut journal, subject) = Journal::open(&self.journal).unwrap();
        let found = hail(&mut &mut *self, true).unwrap();
        if let Some(mark) = catch_up(&subject, &journal.mark(), &found) {
            journal.write(mark).unwrap();
        }
        let (controller, mark) = (survey(&mut &mut *self).unwrap(), journal.mark());
        let machine = controller.profile(Some(subject.machine.clone())).unwrap().0;
        check_settings(&subject, mark.place, &machine)?;
        let mut host = Host::surveyed(&mut *self, &machine, person);
        let now = host.make_ready().unwrap();
        let resumption =
            Resumption::plan(&subject, &mark, &machine, &now, shift_mm(&subject, &mark, &now, origin)?)?;
        host.follow(resumption.begin(&mut journal, controller.most_planner_blocks()).unwrap(), Some(journal));
        let workshop = host.link();
        workshop.lit_at = workshop.counts_from_approach.then(|| workshop.twin.elapsed());
        Ok(host.resume(&subject.job, &resumption))
    }

    /// The frames since this was last called.
    pub fn take_frames(&mut self) -> Vec<Frame> {
        std::mem::take(&mut self.frames)
    }
}
