//! The care that stock Grbl needs, and that our firmware would hide the lack of.

use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_host::{Host, HostError, Link, Operator, Tracker};
use pyrotwin_job::{Bearings, Input, Job, JobOptions, Program, Reader};
use std::io;
use std::time::Duration;

/// Answers a line for each read. `M0` holds it with the beam on, for a second.
#[derive(Default)]
struct Stock {
    heeds_spindle_byte: bool,
    waiting: Vec<u8>,
    /// Each line, and whether more had been sent behind it.
    lines: Vec<(String, bool)>,
    held_until: Duration,
    is_lit: bool,
    lit_for: Duration,
    toggles: usize,
    said: Vec<u8>,
    now: Duration,
}

impl Link for Stock {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        for &byte in bytes {
            let state = if self.now < self.held_until { "Hold:0" } else { "Idle" };
            match byte {
                b'?' => {
                    self.said.extend(format!("<{state}|MPos:0,0,0|FS:0,{}>\n", u8::from(self.is_lit)).bytes())
                }
                0x9E => {
                    (self.is_lit, self.toggles) = (self.is_lit != self.heeds_spindle_byte, self.toggles + 1)
                }
                0x18 => (self.is_lit, self.waiting) = (false, Vec::new()),
                _ => self.waiting.push(byte),
            }
        }
        Ok(())
    }

    fn read(&mut self, received: &mut Vec<u8>, _deadline: Duration) -> io::Result<()> {
        self.now += Duration::from_millis(1);
        self.lit_for += Duration::from_millis(self.is_lit.into());
        let end = self.waiting.iter().position(|&byte| byte == b'\n');
        if let Some(end) = end.filter(|_| self.now >= self.held_until) {
            let line = String::from_utf8(self.waiting.drain(..=end).collect()).unwrap().trim().to_owned();
            self.is_lit = line == "M0";
            self.held_until = self.now + Duration::from_secs(self.is_lit.into());
            self.said.extend(b"ok\n");
            self.lines.push((line, !self.waiting.is_empty()));
        }
        received.append(&mut self.said);
        Ok(())
    }

    fn now(&self) -> Duration {
        self.now
    }
}

struct Idler;

impl Operator for Idler {
    fn resumes(&mut self) -> bool {
        false
    }
}

fn run(text: &str, heeds_spindle_byte: bool) -> (Result<(), HostError>, Stock) {
    let machine = Machine::load("grbl").unwrap();
    let job = Job::plan(
        Input::Gcode(Program::new(text)),
        &machine,
        &Material::load("poplar").unwrap(),
        &JobOptions::default(),
    )
    .unwrap();
    let mut host = Host::surveyed(Stock { heeds_spindle_byte, ..Stock::default() }, &machine, Idler);
    host.follow(Tracker::new(Reader::new(&machine, &Bearings::of(&machine)), 15), None);
    (host.run(&job), std::mem::take(host.link()))
}

#[test]
fn a_beam_that_stays_on_in_a_pause_is_put_out_or_the_job_ends() {
    let soon = Duration::from_millis(300);
    let (ending, stock) = run("$32=0\nM0\nG0 X1", true);
    assert!(ending.is_ok() && stock.toggles == 1 && stock.lit_for < soon, "{ending:?}");
    for (text, toggles) in [("$32=0\nM0\nG0 X1", 1), ("M0\nG0 X1", 0)] {
        let (ending, stock) = run(text, false);
        assert!(matches!(ending, Err(HostError::LitInHold)), "{ending:?}");
        assert!(!stock.is_lit && stock.toggles == toggles && stock.lit_for < soon);
    }
}

#[test]
fn an_origin_changes_only_at_rest_and_what_is_stored_goes_alone() {
    let (_, stock) = run("G0 X1\nG54\nG92 X0\nG0 X2\nG10 L2 P2 X1\nG0 X3\nG28.1\nG0 X4", true);
    let lines: Vec<&str> = stock.lines.iter().map(|(line, _)| &**line).collect();
    let expected = "G0 X1,G54,G4 P0,G92 X0,G0 X2,G4 P0,G10 L2 P2 X1,G0 X3,G4 P0,G28.1,G0 X4,";
    assert!(lines.join(",").starts_with(expected), "{lines:?}");
    assert_eq!([3, 6, 9].map(|index| stock.lines[index].1), [true, false, false]);
}
