//! Runs the burn beside the mechanics.
//!
//! Beam samples go out in batches of fixed virtual length, and each batch's smoke is taken up a fixed
//! number of batches later. So the result cannot depend on how the two threads happen to run.

use crate::Surface;
use crate::beam::BeamSample;
use crossbeam_channel::{Receiver, Sender, bounded};
use std::collections::VecDeque;
use std::thread::{self, JoinHandle};

/// The virtual time that a batch covers. Waking the thread for less costs more than burning it.
pub(crate) const BATCH_NS: u64 = 2_000_000_000;
/// Smoke takes this many batches, four seconds, to drift to the sensor; an estimate.
const DRIFT_BATCHES: usize = 2;

enum Worker {
    Here(Box<Surface>),
    Thread { batches: Sender<Vec<BeamSample>>, smoke_mg: Receiver<f64>, handle: JoinHandle<Surface> },
}

pub(crate) struct Burner {
    worker: Worker,
    /// The smoke on its way, oldest first: the beam's, or `None` where the thread has yet to say, and
    /// a flame's.
    drifting_mg: VecDeque<(Option<f64>, f64)>,
}

impl Burner {
    pub fn new(mut surface: Surface, threaded: bool) -> Self {
        let worker = if threaded {
            // No more than this are ever under way, so neither side can block the other for good.
            let (batches, inbox) = bounded::<Vec<BeamSample>>(DRIFT_BATCHES + 1);
            let (outbox, smoke_mg) = bounded(DRIFT_BATCHES + 1);
            let handle = thread::spawn(move || {
                for batch in inbox {
                    // Nobody listens once the plant has finished, but the batch must still burn.
                    let _ = outbox.send(surface.burn(&batch));
                }
                surface
            });
            Worker::Thread { batches, smoke_mg, handle }
        } else {
            Worker::Here(Box::new(surface))
        };
        Self { worker, drifting_mg: VecDeque::from([(Some(0.0), 0.0); DRIFT_BATCHES]) }
    }

    /// Burns a batch, and gives the smoke that reaches the sensor now.
    pub fn trade(&mut self, batch: Vec<BeamSample>, flame_mg: f64) -> f64 {
        let made_mg = match &mut self.worker {
            _ if batch.is_empty() => Some(0.0),
            Worker::Here(surface) => Some(surface.burn(&batch)),
            // If the thread has died, `finish` passes on its panic.
            Worker::Thread { batches, .. } => batches.send(batch).err().map(|_| 0.0),
        };
        self.drifting_mg.push_back((made_mg, flame_mg));
        let (beam_mg, flame_mg) = self.drifting_mg.pop_front().unwrap_or_default();
        flame_mg
            + match (beam_mg, &self.worker) {
                (None, Worker::Thread { smoke_mg, .. }) => smoke_mg.recv().unwrap_or(0.0),
                (arrived_mg, _) => arrived_mg.unwrap_or(0.0),
            }
    }

    pub fn surface(&self) -> Option<&Surface> {
        if let Worker::Here(surface) = &self.worker { Some(surface) } else { None }
    }

    pub fn finish(self) -> Surface {
        match self.worker {
            Worker::Here(surface) => *surface,
            Worker::Thread { batches, handle, .. } => {
                drop(batches);
                handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}
