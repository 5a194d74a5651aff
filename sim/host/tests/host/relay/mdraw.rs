//! Makeblock's own firmware.

use super::rig::{Device, Ends, Rig, Wire, assert_near, machine};
use pyrotwin_host::{Control, HostError, Order};

/// Lines of 10 mm, along X and then aslant, at half power.
pub(crate) const JOB: &str = "M4 S500 F150\nG0 X10 Y10\nG1 X20\nG1 X14 Y18\nM5";
pub(crate) const DOSE_MS: f64 = 4000.0;

/// Its laser is lit at rest, it times the longer axis, and a line that is sent ahead abandons its move.
#[derive(Default)]
pub(crate) struct Stock {
    at_mm: [f64; 2],
    /// The way for each millisecond, and how many are left.
    moving: Option<([f64; 2], u64)>,
    abandoned: usize,
    /// Each angle of the servo, and when it was asked for.
    servo: Vec<(u8, u64)>,
    /// How long after the last of those each move began.
    least_servo_wait_ms: Option<u64>,
}

impl Stock {
    fn take(&mut self, line: &str, ends: &mut Ends) {
        let words: Vec<&str> = line.split(' ').collect();
        let value = |letter| words.iter().find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok());
        match words[..] {
            ["M10"] => ends.say("M10 XY 380 310 0.00 0.00 A0 B0 H0 S80 U150 D85\r\n"),
            ["P"] => ends.say(format!("POS X{:.2} Y{:.2}\r\n", self.at_mm[0], self.at_mm[1])),
            ["M4", level] => ends.power = level.parse::<f64>().unwrap() / 255.0,
            ["M1", angle] => self.servo.push((angle.parse().unwrap(), ends.now_ms)),
            ["G1", ..] => {
                let way_mm = [value('X').unwrap() - self.at_mm[0], value('Y').unwrap() - self.at_mm[1]];
                let delay_us = value('A').unwrap();
                let step_us = if delay_us + 200.0 > 2000.0 { delay_us } else { delay_us + 200.0 };
                let time_ms =
                    (way_mm[0].abs().max(way_mm[1].abs()) * 87.58 * step_us / 1000.0).round().max(1.0);
                let waited_ms = self.servo.last().map(|servo| ends.now_ms - servo.1);
                self.least_servo_wait_ms = self.least_servo_wait_ms.into_iter().chain(waited_ms).min();
                self.moving = Some((way_mm.map(|way_mm| way_mm / time_ms), time_ms as u64));
                return ends.say(format!("distance={:.2}\r\n", way_mm[0].hypot(way_mm[1])));
            }
            _ => {}
        }
        ends.say("OK\r\n");
    }
}

impl Device for Stock {
    fn run_millisecond(&mut self, ends: &mut Ends) {
        if ends.now_ms < 1500 {
            return ends.received.clear();
        }
        let was_moving = self.moving.is_some();
        if let Some((way_mm, left_ms)) = self.moving {
            self.at_mm = [0, 1].map(|axis| self.at_mm[axis] + way_mm[axis]);
            let is_abandoned = ends.now_ms.is_multiple_of(400) && ends.received.contains(&b'\n');
            self.abandoned += usize::from(is_abandoned);
            self.moving = Some((way_mm, left_ms - 1)).filter(|_| left_ms > 1 && !is_abandoned);
        }
        if self.moving.is_none() {
            ends.take_until(b'\n').into_iter().for_each(|line| self.take(&line, ends));
            ends.say(if was_moving { "OK\r\n" } else { "" });
        }
    }
}

#[test]
fn no_line_is_sent_ahead_and_every_stroke_gets_its_energy_at_any_slant_and_speed() {
    let machine = machine("xy-plotter");
    for (feed, dose_ms) in [("F150", DOSE_MS), ("F360", DOSE_MS / 2.4), ("F600", DOSE_MS / 4.0)] {
        let mut rig = Rig::new(&machine, Wire::to(Stock::default()), &[]);
        rig.run(&JOB.replace("F150", feed)).unwrap();
        let Wire { device, ends, dose_ms: given_ms, .. } = rig.wire();
        assert_near(*given_ms, dose_ms, 0.02);
        assert!(device.abandoned == 0 && ends.power == 0.0 && (device.at_mm[1] - 18.0).abs() < 0.01);
    }
}

#[test]
fn a_pause_puts_the_laser_out_and_the_line_is_then_finished() {
    let machine = machine("xy-plotter");
    let mut rig =
        Rig::new(&machine, Wire::to(Stock::default()), &[(1000, Order::Pause), (60_000, Order::Resume)]);
    rig.run(JOB).unwrap();
    assert_near(rig.wire().dose_ms, DOSE_MS, 0.02);
    assert!(rig.wire().device.abandoned == 1 && rig.wire().last_lit_ms > 66_000);
}

#[test]
fn a_pause_that_does_not_reach_the_laser_is_an_error() {
    let machine = machine("xy-plotter");
    let mut rig = Rig::new(&machine, Wire::to(Stock::default()), &[(1000, Order::Pause)]);
    rig.wire().deaf_after_ms = Some(500);
    assert!(matches!(rig.run(JOB), Err(HostError::Silent)) && !rig.0.is_known_dark());
}

#[test]
fn the_pen_uses_the_device_s_angles_and_is_given_time_to_turn() {
    let mut machine = machine("xy-plotter");
    machine.laser.power_w = 0.0;
    let mut rig = Rig::new(&machine, Wire::to(Stock::default()), &[]);
    rig.run(JOB).unwrap();
    let Wire { device, dose_ms, .. } = rig.wire();
    assert_eq!(device.servo.iter().map(|servo| servo.0).collect::<Vec<_>>(), [150, 85, 150]);
    assert!(device.least_servo_wait_ms >= Some(200) && *dose_ms == 0.0);
    assert!(matches!(rig.0.operate(Control::Calibrate), Err(HostError::Lacks(_))));
}
