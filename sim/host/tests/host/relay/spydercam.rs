//! The Spydercam's own firmware.

use super::rig::{Device, Ends, Rig, Wire, machine};
use pyrotwin_catalog::Rect;
use pyrotwin_host::{HostError, Order};

pub(crate) const JOB: &str = "M4 S1000 F1524\nG0 X50.8 Y101.6\nG1 X101.6\nG1 Y152.4\nM5";

/// It loses the lines that come during a move, but for `M2`, after which it reports where it set out.
#[derive(Default)]
pub(crate) struct Stock {
    /// What comes before a report's `G`.
    sensors: &'static [u8],
    has_started: bool,
    at: [f64; 3],
    /// Where it is going, and when it will be there.
    moving: Option<([f64; 3], u64)>,
    report_ms: Option<u64>,
    lost_lines: usize,
    visited: Vec<[f64; 3]>,
}

impl Stock {
    fn take(&mut self, line: &str, ends: &mut Ends) {
        let number =
            |word: &str| word.trim_matches(|end: char| end.is_alphabetic() || end == ';').parse::<f64>();
        let numbers: Vec<f64> = line.split(' ').flat_map(number).collect();
        match (self.moving, &numbers[..]) {
            (None, &[z, x, y]) if !self.has_started => {
                (self.at, self.has_started, self.report_ms) = ([x, y, z], true, Some(ends.now_ms + 2000));
            }
            (None, &[1.0, x, y, z, feed]) => {
                let length = (x - self.at[0]).hypot(y - self.at[1]).hypot(z - self.at[2]);
                self.moving = Some(([x, y, z], ends.now_ms + (1000.0 * length / feed) as u64));
                ends.power = f64::from(z.max(self.at[2]) < 3.7);
            }
            (None, _) => self.report_ms = Some(ends.now_ms + 1),
            (Some(_), _) if line == "M2;" => self.moving = Some((self.at, 0)),
            (Some(_), _) => self.lost_lines += 1,
        }
    }
}

impl Device for Stock {
    fn run_millisecond(&mut self, ends: &mut Ends) {
        if let Some((to, _)) = self.moving.take_if(|moving| moving.1 <= ends.now_ms) {
            (self.at, self.report_ms, ends.power) = (to, Some(ends.now_ms), 0.0);
            self.visited.push(to);
        }
        let [x, y, z] = self.at;
        match self.report_ms.map(|report_ms| ends.now_ms.checked_sub(report_ms)) {
            _ if ends.now_ms < 1500 => ends.received.clear(),
            Some(Some(0)) => ends
                .say([format!("X{x:.2}Y{y:.2}Z{z:.2}A19.86B17.31C7.87").as_bytes(), self.sensors].concat()),
            Some(Some(1000)) => {
                ends.say("G");
                self.report_ms = None;
            }
            None if ends.now_ms > 5500 => {
                ends.take_until(b'\n').into_iter().for_each(|line| self.take(&line, ends))
            }
            _ => {}
        }
    }
}

fn sensing(sensors: &'static [u8]) -> Wire<Stock> {
    Wire::to(Stock { sensors, ..Stock::default() })
}

#[test]
fn a_drawing_loses_no_line_whatever_the_reports_hold() {
    let machine = machine("cable-plotter");
    for sensors in [&b""[..], b"L7R0", b"L10RG", b"L0R#", b"L3RR", b"L3R!", b"L3R\n", b"L3RX", b"L3R\xFF"] {
        let mut rig = Rig::new(&machine, sensing(sensors), &[]);
        rig.run(JOB).unwrap();
        let Stock { visited, lost_lines, .. } = &rig.wire().device;
        let drawn = [[2.0, 4.0, 4.6], [2.0, 4.0, 3.6], [4.0, 4.0, 3.6], [4.0, 6.0, 3.6], [4.0, 6.0, 4.6]];
        assert!(visited.ends_with(&drawn) && *lost_lines == 0, "{visited:?}");
        assert_eq!(rig.wire().times_sent("\r"), 0);
    }
}

#[test]
fn a_scan_reads_any_byte_as_a_tag_and_needs_the_sensors() {
    let machine = machine("cable-plotter");
    for (sensors, expected) in [
        (&b"L7R0"[..], Some((7, None))),
        (b"L10RG", Some((10, Some(b'G')))),
        (b"L0R ", Some((0, Some(b' ')))),
        (b"L1R\xC7", Some((1, Some(0xC7)))),
        (b"", None),
    ] {
        let mut rig = Rig::new(&machine, sensing(sensors), &[]);
        rig.0.make_ready().unwrap();
        match (rig.0.scan(Rect::new([50.0, 100.0], [40.0, 20.0]), 20.0, |_| {}), expected) {
            (Ok(scan), Some(expected)) => {
                let readings: Vec<_> =
                    scan.readings.iter().map(|reading| (reading.light, reading.tag)).collect();
                assert_eq!(readings, [expected; 2]);
            }
            (ending, _) => assert!(expected.is_none() && matches!(ending, Err(HostError::Lacks(_)))),
        }
    }
}

#[test]
fn a_damaged_move_ends_the_job_and_a_pause_does_not() {
    let machine = machine("cable-plotter");
    let mut rig = Rig::new(&machine, sensing(b""), &[(100, Order::Pause), (60_000, Order::Resume)]);
    rig.run(JOB).unwrap();
    assert!(rig.wire().last_lit_ms > 60_000);
    rig.wire().damage = ("4.000 Z3.6", 1);
    assert!(matches!(rig.run(JOB), Err(HostError::Unexpected(_))));
}
