//! A [`Link`] to the real world: a serial port or a TCP connection.
//!
//! A thread reads and another writes, each behind a bounded channel, so that neither a slow device nor a
//! chatty one can keep the host from its operator.

mod listing;
mod opening;

use crate::Link;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
pub use listing::{PortInfo, list};
pub use opening::{PortError, USUAL_BAUD};
use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

/// Far more than a controller's buffer lets the host have under way.
const CHUNKS: usize = 1024;
/// A read returns this soon, so that the operator's keys are seen.
const LONGEST_READ: Duration = Duration::from_millis(20);
/// A device that takes no byte for this long is stuck.
const LONGEST_WRITE: Duration = Duration::from_secs(2);

/// An open port. Dropping it sends what is left, and closes it.
pub struct Port {
    outgoing: Option<Sender<Vec<u8>>>,
    incoming: Receiver<io::Result<Vec<u8>>>,
    is_closing: Arc<AtomicBool>,
    /// Disconnects when both threads have ended.
    threads: Receiver<()>,
    opened: Instant,
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

fn closed() -> io::Error {
    io::Error::new(
        ErrorKind::BrokenPipe,
        "the port has gone; is the cable in, the machine on, and no other sender using it?",
    )
}

impl Port {
    /// Runs a link over the two halves of a stream. Reads and writes must time out now and then.
    fn over(mut reader: impl Read + Send + 'static, mut writer: impl Write + Send + 'static) -> Self {
        let ((outgoing, to_write), (read, incoming)) = (bounded::<Vec<u8>>(CHUNKS), bounded(CHUNKS));
        let (is_closing, (alive, threads)) = (Arc::new(AtomicBool::new(false)), bounded(0));

        let (closing, also_alive) = (Arc::clone(&is_closing), alive.clone());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while !closing.load(Ordering::Relaxed) {
                let chunk = match reader.read(&mut buffer) {
                    Err(error) if is_passing(&error) => continue,
                    Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error),
                    Ok(0) | Err(_) => Err(closed()),
                    Ok(count) => Ok(buffer[..count].to_vec()),
                };
                let is_last = chunk.is_err();
                if read.send(chunk).is_err() || is_last {
                    break;
                }
            }
            drop((reader, also_alive));
        });
        thread::spawn(move || {
            while let Ok(mut chunk) = to_write.recv() {
                chunk.extend(to_write.try_iter().flatten());
                if write_patiently(&mut writer, &chunk).is_err() {
                    break;
                }
            }
            drop((writer, alive));
        });
        Self { outgoing: Some(outgoing), incoming, is_closing, threads, opened: Instant::now() }
    }
}

fn write_patiently(writer: &mut impl Write, mut bytes: &[u8]) -> io::Result<()> {
    let started = Instant::now();
    while !bytes.is_empty() {
        match writer.write(bytes) {
            Ok(count @ 1..) => bytes = &bytes[count..],
            Err(error) if !is_passing(&error) => return Err(error),
            _ if started.elapsed() > LONGEST_WRITE => return Err(ErrorKind::TimedOut.into()),
            _ => {}
        }
    }
    Ok(())
}

impl Link for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let sent = self
            .outgoing
            .as_ref()
            .is_some_and(|outgoing| outgoing.send_timeout(bytes.into(), LONGEST_WRITE).is_ok());
        if sent { Ok(()) } else { Err(closed()) }
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        match self.incoming.recv_timeout(deadline.saturating_sub(self.now()).min(LONGEST_READ)) {
            Ok(chunk) => received.extend(chunk?),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(closed()),
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        // The last byte may be the reset that cuts the beam, so the process must not end before it has gone.
        self.outgoing = None;
        self.is_closing.store(true, Ordering::Relaxed);
        self.incoming = crossbeam_channel::never();
        let _ = self.threads.recv_timeout(LONGEST_WRITE);
    }
}
