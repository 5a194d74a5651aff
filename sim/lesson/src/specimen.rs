//! Plaques that a twin burns by itself: the ideal one, and those that a lesson shows.

use crate::Exercise;
use crate::format::Exhibit;
use pyrotwin_catalog::Rect;
use pyrotwin_host::{Host, Link, Unattended};
use pyrotwin_job::{Job, JobError, Settings};
use pyrotwin_plant::{Setup, Surface};
use pyrotwin_twin::{Disturbance, Twin};
use std::io;
use std::time::Duration;

/// A fault can hold a job for ever, so none is given longer than this.
const LONGEST: Duration = Duration::from_secs(3600);

/// A twin to which things happen.
struct Unlucky {
    twin: Twin,
    /// The soonest last.
    faults: Vec<(Duration, Disturbance)>,
}

impl Link for &mut Unlucky {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        (&mut self.twin).write(bytes)
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        let now = self.twin.elapsed();
        while let Some((_, fault)) = self.faults.pop_if(|(time, _)| *time <= now) {
            self.twin.begin(&fault);
        }
        if now > LONGEST {
            return Err(io::ErrorKind::TimedOut.into());
        }
        (&mut self.twin).read(received, self.faults.last().map_or(deadline, |(time, _)| deadline.min(*time)))
    }

    fn now(&self) -> Duration {
        self.twin.elapsed()
    }
}

impl Exercise {
    /// A job as it should come out on some stock.
    pub fn ideal(&self, job: usize, stock: usize) -> Result<Surface, JobError> {
        let stock = self.sound_stock(stock);
        Ok(self.burn(self.plan(job, stock, Settings::default())?, stock, Vec::new()).finish())
    }

    /// The place in the sheet of an exhibit's job.
    pub fn job_of(&self, exhibit: &Exhibit) -> usize {
        self.sheet.jobs.iter().position(|work| work.name == exhibit.job).unwrap_or(0)
    }

    /// A plaque that a step shows.
    pub fn exhibit(&self, exhibit: &Exhibit) -> Result<Surface, JobError> {
        let stock = self.sound_stock(0);
        let job = self.plan(self.job_of(exhibit), stock, exhibit.burn)?;
        let seconds = self.burn(job.clone(), stock, Vec::new()).recording().machine_seconds();
        let faults = exhibit.faults.iter().filter_map(|(share, action)| {
            Some((Duration::from_secs_f64(share * seconds), action.disturbance(&self.machine)?))
        });
        Ok(self.burn(job, stock, faults.collect()).finish())
    }

    /// A bed with a blank fixed where the lesson starts it.
    pub(crate) fn setup(&self, stock: usize) -> Setup {
        let mut setup = Setup::new(Rect::new(self.sheet.start.at_mm, self.sheet.plaque_mm));
        (setup.grain, setup.seed, setup.burn_thread) = (self.sheet.stock[stock].grain, self.seed, false);
        setup.head_mm = self.machine.settings.homing.then_some(self.sheet.start.head_mm);
        setup
    }

    /// The faults' times count from the job's start. One that ends the job leaves the plaque as far as it got.
    fn burn(&self, mut job: Job, stock: usize, mut faults: Vec<(Duration, Disturbance)>) -> Twin {
        job.origin_on_bed_mm = self.sheet.start.at_mm;
        let twin = Twin::new(&self.machine, &self.materials[stock], &self.setup(stock));
        let mut machine = Unlucky { twin, faults: Vec::new() };
        let mut host = Host::new(&mut machine, &self.machine, Unattended(|_, _| {}));
        if host.prepare(&job).is_ok() {
            let now = host.link().now();
            faults.iter_mut().for_each(|(time, _)| *time += now);
            faults.sort_by_key(|(time, _)| std::cmp::Reverse(*time));
            host.link().faults = faults;
            host.link().twin.start_recording();
            let _ = host.run(&job);
        }
        drop(host);
        machine.twin
    }
}
