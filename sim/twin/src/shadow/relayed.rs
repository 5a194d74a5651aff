//! The shadow of a machine whose host relays its job. That host cannot be stepped, so it runs on a thread of
//! its own, whose link waits whenever the twin has caught up.

use crate::Twin;
use crossbeam_channel::{Receiver, Sender, bounded};
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_host::{Host, Link, Place, Unattended};
use pyrotwin_job::Job;
use pyrotwin_plant::{Light, Setup, Surface};
use std::cell::Cell;
use std::io;
use std::thread;
use std::time::Duration;

/// For the plant to let go of the last of its light.
const AFTERMATH: Duration = Duration::from_secs(3);

struct Gate<'a> {
    twin: Twin,
    line: &'a Cell<usize>,
    wanted_line: usize,
    wanted: Receiver<usize>,
    light: Sender<Light>,
}

impl Link for &mut Gate<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        (&mut self.twin).write(bytes)
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        while self.line.get() >= self.wanted_line {
            let next = self.light.send(self.twin.take_light()).ok().and_then(|()| self.wanted.recv().ok());
            self.wanted_line = next.ok_or(io::ErrorKind::BrokenPipe)?;
        }
        (&mut self.twin).read(received, deadline)
    }

    fn now(&self) -> Duration {
        self.twin.elapsed()
    }
}

pub(super) struct Relayed {
    wanted: Sender<usize>,
    light: Receiver<Light>,
    pub plaque: Surface,
    /// The light since it was last taken, if anyone will take it.
    pub untaken: Option<Light>,
}

impl Relayed {
    pub(crate) fn new(job: &Job, machine: &Machine, material: &Material, setup: &Setup) -> Self {
        let ((wanted, wanted_lines), (light_so_far, light)) = (bounded(0), bounded(0));
        let (plaque, untaken) =
            (Surface::new(material, &machine.laser, setup), setup.copies_light.then(Light::default));
        let (job, machine, material, mut setup) =
            (job.clone(), machine.clone(), material.clone(), setup.clone());
        setup.copies_light = true;
        thread::spawn(move || {
            let (line, Ok(wanted_line)) = (Cell::new(0), wanted_lines.recv()) else { return };
            let twin = Twin::new(&machine, &material, &setup);
            let mut gate = Gate { twin, line: &line, wanted_line, wanted: wanted_lines, light: light_so_far };
            let mut host = Host::new(&mut gate, &machine, Unattended(|_, reached| line.set(reached)));
            // The rehearsal has told of any failure, and the plaque so far is all that is wanted here.
            let _ = host.prepare(&job).and_then(|()| host.run(&job));
            drop(host);
            gate.twin.run_until(gate.twin.elapsed() + AFTERMATH, |_| false);
            let _ = gate.light.send(gate.twin.take_light());
        });
        Self { wanted, light, plaque, untaken }
    }

    /// Once the job has ended, this does nothing.
    pub(crate) fn run_to(&mut self, place: Place) {
        if let Some(light) = self.wanted.send(place.line).ok().and_then(|()| self.light.recv().ok()) {
            self.plaque.take(&light);
            self.untaken.iter_mut().for_each(|untaken| untaken.append(&light));
        }
    }
}
