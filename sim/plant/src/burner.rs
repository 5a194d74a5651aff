//! Runs the burn beside the mechanics.
//!
//! Beam samples go out in batches of fixed virtual length, and each batch's smoke is taken up a fixed
//! number of batches later. So the result cannot depend on how the two threads happen to run.

use crate::Surface;
use crate::beam::BeamSample;
use crossbeam_channel::{Receiver, Sender, bounded};
use std::collections::VecDeque;
use std::mem;
use std::thread::{self, JoinHandle};

/// The virtual time that a batch covers. Waking the thread for less costs more than burning it.
pub(crate) const BATCH_NS: u64 = 2_000_000_000;
/// Smoke takes this many batches, four seconds, to drift to the sensor; an estimate.
const DRIFT_BATCHES: usize = 2;

type Batch = Vec<BeamSample>;

enum Worker {
    Here(Box<Surface>),
    Thread {
        batches: Sender<Batch>,
        /// Each comes back with its smoke in milligrams, to be filled again.
        burned: Receiver<(f64, Batch)>,
        spares: Vec<Batch>,
        handle: JoinHandle<Surface>,
    },
}

pub(crate) struct Burner {
    worker: Worker,
    /// The smoke on its way, oldest first: the beam's, or `None` where the thread has yet to say, and
    /// a flame's.
    drifting_mg: VecDeque<(Option<f64>, f64)>,
}

impl Burner {
    pub(crate) fn new(mut surface: Surface, threaded: bool) -> Self {
        let worker = if threaded {
            // No more than this are ever under way, so neither side can block the other for good.
            let (batches, inbox) = bounded::<Batch>(DRIFT_BATCHES + 1);
            let (outbox, burned) = bounded(DRIFT_BATCHES + 1);
            let handle = thread::spawn(move || {
                for batch in inbox {
                    // Nobody listens once the plant has finished, but the batch must still burn.
                    let _ = outbox.send((surface.burn(&batch), batch));
                }
                surface
            });
            Worker::Thread { batches, burned, spares: Vec::new(), handle }
        } else {
            Worker::Here(Box::new(surface))
        };
        Self { worker, drifting_mg: VecDeque::from([(Some(0.0), 0.0); DRIFT_BATCHES]) }
    }

    /// Burns a batch, leaves an empty one in its place, and gives the smoke that reaches the sensor now.
    pub(crate) fn trade(&mut self, batch: &mut Batch, flame_mg: f64) -> f64 {
        let made_mg = match &mut self.worker {
            _ if batch.is_empty() => Some(0.0),
            Worker::Here(surface) => Some(surface.burn(batch)),
            Worker::Thread { batches, spares, .. } => {
                // If the thread has died, `finish` passes on its panic.
                batches.send(mem::replace(batch, spares.pop().unwrap_or_default())).err().map(|_| 0.0)
            }
        };
        batch.clear();
        self.drifting_mg.push_back((made_mg, flame_mg));
        let (mut beam_mg, flame_mg) = self.drifting_mg.pop_front().unwrap_or_default();
        if let (None, Worker::Thread { burned, spares, .. }) = (beam_mg, &mut self.worker)
            && let Ok((smoke_mg, spare)) = burned.recv()
        {
            beam_mg = Some(smoke_mg);
            spares.push(spare);
        }
        flame_mg + beam_mg.unwrap_or(0.0)
    }

    pub(crate) fn surface(&self) -> Option<&Surface> {
        if let Worker::Here(surface) = &self.worker { Some(surface) } else { None }
    }

    pub(crate) fn finish(self) -> Surface {
        match self.worker {
            Worker::Here(surface) => *surface,
            Worker::Thread { batches, handle, .. } => {
                drop(batches);
                handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}
