//! Single keys from a terminal.

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use pyrotwin_host::Order;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

pub const HELP: &str =
    "Keys: p pause, r resume, s stop, x stop dead; + - feed, ] [ power, 1 2 3 travel, 0 as programmed";
/// A look costs a system call, and the host asks after every reply.
const LOOK_INTERVAL: Duration = Duration::from_millis(10);

/// The terminal, taken over until this is dropped.
pub struct Keyboard {
    looked_at: Instant,
}

impl Keyboard {
    /// There is none unless the input is a terminal: text that is piped in must never steer a laser.
    pub fn take() -> Option<Self> {
        (io::stdin().is_terminal() && terminal::enable_raw_mode().is_ok())
            .then(|| Self { looked_at: Instant::now() })
    }

    pub fn order(&mut self) -> Option<Order> {
        if self.looked_at.elapsed() < LOOK_INTERVAL {
            return None;
        }
        self.looked_at = Instant::now();
        match event::poll(Duration::ZERO).and_then(|has_event| has_event.then(event::read).transpose()) {
            Ok(Some(Event::Key(key))) if key.kind != KeyEventKind::Release => order_of(key),
            Ok(_) => None,
            // The terminal has gone, and the operator's means of stopping with it.
            Err(_) => Some(Order::Stop),
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
    }
}

fn order_of(key: KeyEvent) -> Option<Order> {
    let letter = match key.code {
        KeyCode::Esc => return Some(Order::Abort),
        KeyCode::Char(letter) => letter.to_ascii_lowercase(),
        _ => return None,
    };
    // Some keyboards need Ctrl and Alt for a bracket.
    if key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT) {
        return Some(Order::Stop);
    }
    Some(match letter {
        'p' | ' ' => Order::Pause,
        'r' => Order::Resume,
        's' | 'q' => Order::Stop,
        'x' => Order::Abort,
        '+' | '=' => Order::Faster,
        '-' => Order::Slower,
        ']' => Order::Stronger,
        '[' => Order::Weaker,
        '1' => Order::Travel(100),
        '2' => Order::Travel(50),
        '3' => Order::Travel(25),
        '0' => Order::AsProgrammed,
        _ => return None,
    })
}
