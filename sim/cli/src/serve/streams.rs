//! TCP and the standard streams. Threads do the waiting, so that the machine never has to.

use super::door::{Arrival, Door};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

const CHUNKS_IN: usize = 16;
const CHUNKS_OUT: usize = 1 << 16;
/// For a sender that has just closed to be seen to have left, and for the last replies to go.
const GRACE: Duration = Duration::from_millis(500);

enum Event {
    Came(Writer),
    Other(Arrival),
}

struct Writer {
    chunks: Sender<Vec<u8>>,
    /// Disconnects when all have been written.
    done: Receiver<()>,
}

impl Writer {
    fn start(mut out: impl Write + Send + 'static) -> Self {
        let ((chunks, to_write), (alive, done)) = (bounded::<Vec<u8>>(CHUNKS_OUT), bounded(0));
        thread::spawn(move || {
            let _ = to_write.iter().try_for_each(|chunk| out.write_all(&chunk).and_then(|()| out.flush()));
            drop(alive);
        });
        Self { chunks, done }
    }
}

pub(crate) struct Streams {
    events: Receiver<Event>,
    /// It outlasts its sender's input, since one that has said all may still be listening.
    writer: Option<Writer>,
}

fn pass_on(mut input: impl Read, events: &Sender<Event>, last: Arrival) {
    let mut buffer = [0; 4096];
    loop {
        match input.read(&mut buffer) {
            Ok(count @ 1..) if events.send(Event::Other(Arrival::Bytes(buffer[..count].into()))).is_ok() => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            _ => break,
        }
    }
    let _ = events.send(Event::Other(last));
}

pub(crate) fn standard() -> Streams {
    let (tell, events) = bounded(CHUNKS_IN);
    thread::spawn(move || {
        let _ = tell.send(Event::Came(Writer::start(io::stdout())));
        pass_on(io::stdin(), &tell, Arrival::Ended);
    });
    Streams { events, writer: None }
}

/// Gives the address too, in case the system chose the port.
pub(crate) fn listen(address: SocketAddr) -> io::Result<(Streams, SocketAddr)> {
    let (listener, (tell, events)) = (TcpListener::bind(address)?, bounded(CHUNKS_IN));
    let address = listener.local_addr()?;
    thread::spawn(move || {
        let mut present: Option<Receiver<()>> = None;
        for mut stream in listener.incoming().flatten() {
            if present.as_ref().is_some_and(|left| left.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout))
            {
                // Two senders' lines would be mixed into moves that neither sent.
                let _ = stream.write_all(b"[MSG:Another sender is connected]\r\n");
                let _ = stream.shutdown(Shutdown::Both);
            } else {
                present = admit(stream, tell.clone()).ok();
            }
        }
    });
    Ok((Streams { events, writer: None }, address))
}

/// Gives a channel that disconnects when the sender has left.
fn admit(stream: TcpStream, tell: Sender<Event>) -> io::Result<Receiver<()>> {
    stream.set_nodelay(true)?;
    let (writer, (alive, left)) = (Writer::start(stream.try_clone()?), bounded(0));
    thread::spawn(move || {
        let _ = tell.send(Event::Came(writer));
        pass_on(stream, &tell, Arrival::Left);
        drop(alive);
    });
    Ok(left)
}

impl Door for Streams {
    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Arrival>> {
        Ok(match self.events.recv_timeout(timeout) {
            Ok(Event::Came(writer)) => {
                self.writer = Some(writer);
                Some(Arrival::Came)
            }
            Ok(Event::Other(arrival)) => Some(arrival),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Arrival::Ended),
        })
    }

    fn send(&mut self, bytes: &[u8]) {
        self.writer.iter().for_each(|writer| _ = writer.chunks.try_send(bytes.into()));
    }

    fn has_flow_control(&self) -> bool {
        true
    }
}

impl Drop for Streams {
    fn drop(&mut self) {
        if let Some(Writer { chunks, done }) = self.writer.take() {
            drop(chunks);
            let _ = done.recv_timeout(GRACE);
        }
    }
}
