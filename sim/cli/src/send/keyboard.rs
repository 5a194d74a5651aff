//! The operator's terminal: lines while a question waits, and single keys while the machine moves.
//!
//! Keys are read as plain bytes. A reader of key events waits for the rest of an escape sequence, and
//! would take the key that means stop for a part of it.

use crossbeam_channel::{Receiver, TryRecvError, bounded};
use crossterm::terminal;
use pyrotwin_host::Order;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::thread;
use std::time::Duration;

pub(crate) const HELP: [&str; 2] = [
    "Keys: p pause, r resume, s stop, x stop dead",
    "      + - feed, ] [ power, 1 2 3 travel, 0 as programmed",
];
const BACKLOG: usize = 64;
const ESCAPE: u8 = 0x1B;
/// For the reader to pass on what the terminal already holds.
const HANDING_OVER: Duration = Duration::from_millis(50);

/// The one reader of the terminal.
pub(crate) struct Keyboard {
    /// Disconnects when the terminal goes.
    reads: Receiver<Vec<u8>>,
}

impl Keyboard {
    /// There is none unless the input is a terminal: text that is piped in must never steer a laser.
    pub(crate) fn open() -> Option<Self> {
        let (tell, reads) = io::stdin().is_terminal().then(|| bounded(BACKLOG))?;
        // A read cannot be called off, so the thread ends with the process.
        thread::spawn(move || {
            let mut keys = [0; 256];
            loop {
                match io::stdin().read(&mut keys) {
                    Ok(count @ 1..) if tell.send(keys[..count].to_vec()).is_ok() => {}
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    _ => return,
                }
            }
        });
        Some(Self { reads })
    }

    /// Drops all that has been typed so far.
    pub(crate) fn forget(&self) {
        while self.reads.recv_timeout(HANDING_OVER).is_ok() {}
    }

    /// Waits for a line. There is none if the terminal has gone.
    pub(crate) fn line(&self) -> Option<String> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            line.extend(self.reads.recv().ok()?);
        }
        Some(String::from_utf8_lossy(&line).into())
    }

    pub(crate) fn keys(&self) -> Option<Keys> {
        terminal::enable_raw_mode().ok()?;
        Some(Keys { reads: self.reads.clone(), orders: VecDeque::new(), is_gone: false })
    }
}

/// The terminal gives single keys until this is dropped.
pub(crate) struct Keys {
    reads: Receiver<Vec<u8>>,
    orders: VecDeque<Order>,
    /// Whether the terminal has gone, and the operator's means of stopping with it.
    pub is_gone: bool,
}

impl Keys {
    pub(crate) fn order(&mut self) -> Option<Order> {
        while self.orders.is_empty() {
            match self.reads.try_recv() {
                Ok(keys) => self.orders.extend(orders_of(&keys)),
                Err(error) => {
                    self.is_gone = error == TryRecvError::Disconnected;
                    break;
                }
            }
        }
        self.orders.pop_front()
    }
}

impl Drop for Keys {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
    }
}

/// For the bytes of one read. An arrow or a function key comes whole, as a sequence that means nothing here.
fn orders_of(keys: &[u8]) -> impl Iterator<Item = Order> {
    let mut keys = keys.iter().copied().peekable();
    let next_key = move || {
        let key = keys.next()?;
        if key == ESCAPE && keys.next_if(|key| b"[O".contains(key)).is_some() {
            while keys.next_if(|key| (b' '..=b'?').contains(key) || *key == b'[').is_some() {}
            keys.next_if(u8::is_ascii_graphic);
            return Some(None);
        }
        Some(order_of(key))
    };
    std::iter::from_fn(next_key).flatten()
}

fn order_of(key: u8) -> Option<Order> {
    Some(match key.to_ascii_lowercase() {
        b'p' | b' ' => Order::Pause,
        b'r' => Order::Resume,
        b'x' | ESCAPE => Order::Abort,
        b'\r' | b'\n' | b'\t' | 0x08 => return None,
        // Ctrl with any key.
        b's' | b'q' | ..b' ' => Order::Stop,
        b'+' | b'=' => Order::Faster,
        b'-' => Order::Slower,
        b']' => Order::Stronger,
        b'[' => Order::Weaker,
        b'1' => Order::Travel(100),
        b'2' => Order::Travel(50),
        b'3' => Order::Travel(25),
        b'0' => Order::AsProgrammed,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequences_give_no_orders_and_hide_no_stop() {
        for (keys, expected) in [
            (&b"\x1b[A\x1bOP\x1b[1;5R\x1b[23~\x1b[[A\r"[..], &[][..]),
            (b"\x1b", &[Order::Abort]),
            (b"\x1b[\x03", &[Order::Stop]),
            (b"\x1b[Bp[S", &[Order::Pause, Order::Weaker, Order::Stop]),
        ] {
            assert_eq!(orders_of(keys).collect::<Vec<_>>(), expected, "{keys:?}");
        }
    }
}
