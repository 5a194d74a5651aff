//! A link with a device on its far end, and an operator, on one clock of whole milliseconds.

use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{Entry, Machine};
use pyrotwin_host::{Host, HostError, Link, Operator, Order};
use pyrotwin_job::{Job, Program};
use std::cell::Cell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::time::Duration;

/// What a device has of the world.
#[derive(Default)]
pub(crate) struct Ends {
    pub now_ms: u64,
    pub received: VecDeque<u8>,
    pub said: Vec<u8>,
    /// The beam's share of full power, or 1 for a pen that is drawing.
    pub power: f64,
}

impl Ends {
    pub(crate) fn say(&mut self, text: impl AsRef<[u8]>) {
        self.said.extend(text.as_ref());
    }

    /// The bytes before the next `end`, once that has come.
    pub(crate) fn take_until(&mut self, end: u8) -> Option<String> {
        let length = self.received.iter().position(|&byte| byte == end)?;
        Some(self.received.drain(..=length).take(length).map(char::from).collect())
    }
}

pub(crate) trait Device {
    fn run_millisecond(&mut self, ends: &mut Ends);
}

pub(crate) struct Wire<D> {
    pub device: D,
    pub ends: Ends,
    pub sent: Vec<u8>,
    /// This text is spoiled at both ends, so many times.
    pub damage: (&'static str, usize),
    /// From so long after the first mark, nothing reaches the device; or every read fails.
    pub deaf_after_ms: Option<u64>,
    pub broken_after_ms: Option<u64>,
    /// In milliseconds at full power.
    pub dose_ms: f64,
    /// When the beam was last lit, counted from the first mark.
    pub last_lit_ms: u64,
    since_mark_ms: Rc<Cell<Option<u64>>>,
}

impl<D: Device> Wire<D> {
    pub(crate) fn to(device: D) -> Self {
        Self {
            device,
            ends: Ends::default(),
            sent: Vec::new(),
            damage: ("", 0),
            deaf_after_ms: None,
            broken_after_ms: None,
            dose_ms: 0.0,
            last_lit_ms: 0,
            since_mark_ms: Rc::default(),
        }
    }

    pub(crate) fn run(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds {
            self.ends.now_ms += 1;
            assert!(self.ends.now_ms < 1_000_000, "the host hangs");
            self.device.run_millisecond(&mut self.ends);
            let is_lit = self.ends.power > 0.0;
            self.since_mark_ms.set(self.since_mark_ms.get().map(|time| time + 1).or(is_lit.then_some(0)));
            self.dose_ms += self.ends.power;
            self.last_lit_ms = self.since_mark_ms.get().filter(|_| is_lit).unwrap_or(self.last_lit_ms);
        }
    }

    pub(crate) fn times_sent(&self, text: &str) -> usize {
        self.sent.windows(text.len()).filter(|window| *window == text.as_bytes()).count()
    }

    fn has_passed(&self, after_ms: Option<u64>) -> bool {
        after_ms.is_some() && self.since_mark_ms.get() >= after_ms
    }
}

impl<D: Device> Link for Wire<D> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sent.extend(bytes);
        let (mut bytes, (text, times)) = (bytes.to_vec(), &mut self.damage);
        if *times > 0
            && let Some(place) = bytes.windows(text.len()).position(|window| window == text.as_bytes())
        {
            bytes[place] ^= 1;
            bytes[place + text.len() - 1] ^= 1;
            *times -= 1;
        }
        if !self.has_passed(self.deaf_after_ms) {
            self.ends.received.extend(bytes);
        }
        Ok(())
    }

    fn read(&mut self, received: &mut Vec<u8>, _: Duration) -> io::Result<()> {
        if self.has_passed(self.broken_after_ms) {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.run(1);
        // A few at a time, so that messages arrive in pieces.
        received.extend(self.ends.said.drain(..self.ends.said.len().min(11)));
        Ok(())
    }

    fn now(&self) -> Duration {
        Duration::from_millis(self.ends.now_ms)
    }
}

/// Stands for a panic among an operator's orders.
pub(crate) const PANIC: Order = Order::Travel(0);

pub(crate) struct Watcher {
    /// Each with its time from the first mark.
    orders: VecDeque<(u64, Order)>,
    since_mark_ms: Rc<Cell<Option<u64>>>,
    pub notices: Vec<String>,
}

impl Operator for Watcher {
    fn resumes(&mut self) -> bool {
        false
    }

    fn order(&mut self) -> Option<Order> {
        let (_, order) = self.orders.pop_front_if(|order| self.since_mark_ms.get() >= Some(order.0))?;
        assert_ne!(order, PANIC);
        Some(order)
    }

    fn notice(&mut self, text: &str) {
        self.notices.push(text.into());
    }
}

pub(crate) struct Rig<'a, D>(pub Host<'a, Wire<D>, Watcher>, &'a Machine);

impl<'a, D: Device> Rig<'a, D> {
    pub(crate) fn new(machine: &'a Machine, wire: Wire<D>, orders: &[(u64, Order)]) -> Self {
        let (orders, since_mark_ms) = (orders.iter().copied().collect(), wire.since_mark_ms.clone());
        Self(Host::new(wire, machine, Watcher { orders, since_mark_ms, notices: Vec::new() }), machine)
    }

    /// Runs G-code whose zero is the bed's.
    pub(crate) fn run(&mut self, text: &str) -> Result<(), HostError> {
        let job = Job::as_written(Program::new(text), self.1, Some([0.0; 2]));
        self.0.prepare(&job)?;
        self.0.run(&job)
    }

    pub(crate) fn wire(&mut self) -> &mut Wire<D> {
        self.0.link()
    }
}

pub(crate) fn machine(name: &str) -> Machine {
    let machine = Machine::load(name).unwrap();
    if name == "pled" { machine.speaking(DialectName::PledRows).unwrap() } else { machine }
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value - expected).abs() <= share * expected, "{value} is not near {expected}");
}
