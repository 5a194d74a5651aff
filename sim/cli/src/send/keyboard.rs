//! Single keys from a terminal.
//!
//! They are read as plain bytes. A reader of key events waits for the rest of an escape sequence, and
//! would take the key that means stop for a part of it.

use crossbeam_channel::{Receiver, bounded};
use crossterm::terminal;
use pyrotwin_host::Order;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::thread;

pub const HELP: &str =
    "Keys: p pause, r resume, s stop, x stop dead; + - feed, ] [ power, 1 2 3 travel, 0 as programmed";
const BACKLOG: usize = 64;
const ESCAPE: u8 = 0x1B;

/// The terminal, taken over until this is dropped.
pub struct Keyboard {
    orders: Receiver<Order>,
}

impl Keyboard {
    /// There is none unless the input is a terminal: text that is piped in must never steer a laser.
    pub fn take() -> Option<Self> {
        if !io::stdin().is_terminal() || terminal::enable_raw_mode().is_err() {
            return None;
        }
        let (tell, orders) = bounded(BACKLOG);
        // A read cannot be called off, so the thread ends with the process.
        thread::spawn(move || {
            let mut keys = [0; 256];
            loop {
                match io::stdin().read(&mut keys) {
                    Ok(count @ 1..) => orders_of(&keys[..count]).for_each(|order| _ = tell.send(order)),
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    // The terminal has gone, and the operator's means of stopping with it.
                    _ => return tell.send(Order::Stop),
                }
            }
        });
        Some(Self { orders })
    }

    pub fn order(&self) -> Option<Order> {
        self.orders.try_recv().ok()
    }
}

impl Drop for Keyboard {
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
