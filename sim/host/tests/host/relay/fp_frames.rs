//! The FP LaserEngraver's own firmware.

use super::rig::{Device, Ends, Rig, Wire, machine};
use pyrotwin_host::{Control, HostError, Order};
use std::collections::VecDeque;

/// Four spans of 100 pixels at 4 ms each, of which every other runs leftward.
pub(crate) const JOB: &str = "M4 S1000 F656.25\nG0 X8.75 Y175\nG1 X13.125\nG0 Y178.5\nG1 X8.75\n\
                       G0 Y182\nG1 X13.125\nG0 Y185.5\nG1 X8.75\nM5";

/// It reads only between spans, wraps its frames in free text, and throws a stop away in a pause.
#[derive(Default)]
pub(crate) struct Stock {
    upload: Option<Vec<[i32; 4]>>,
    batch: VecDeque<[i32; 4]>,
    finished: Option<usize>,
    busy_until_ms: u64,
    is_paused: bool,
    /// Each span's time, first X, row and last X.
    burned: Vec<[i32; 4]>,
    fails_y: bool,
}

impl Stock {
    fn take(&mut self, token: &str, ends: &mut Ends) {
        if let Some(mut spans) = self.upload.take() {
            ends.say(format!("Got string: \r\n{token}\r\n"));
            if token.contains('_') {
                let mut fields = token.split('_').map(|field| field.parse().unwrap_or(0));
                spans.push([(); 4].map(|()| fields.next().unwrap_or(0)));
                return self.upload = Some(spans);
            }
            let sum = |term: fn(&[i32; 4]) -> i32| spans.iter().map(term).sum::<i32>() % 1000;
            let [y, length, time] = [sum(|span| span[2]), sum(|span| span[3] - span[1]), sum(|span| span[0])];
            ends.say(format!("![CHKSUM;{};{y};{length};{time}]!\r\n", spans.len()));
            return self.batch = spans.into();
        }
        if self.is_paused {
            return self.is_paused = token != "continue";
        }
        ends.say(format!("Command received: {token}\r\n"));
        match token {
            "status" => ends.say("![STATUSOK]!\r\n"),
            "version" => {
                ends.say("![FP myCNC v3, Compile date: Mar 18 2022 10:00:00, Free RAM: 503 bytes.]!\r\n")
            }
            "size" => ends.say("![SIZE;5300;4000]!\r\n"),
            "home" | "goto" => ends.say("![OK]!\r\n![POS;0;0]!\r\n"),
            "selftestquick" => {
                ends.say(format!("![TEST;PASS;{}]!\r\n", if self.fails_y { "FAIL" } else { "PASS" }))
            }
            "selftest" => ends.say("![TEST;PASS;PASS;]!\r\n"),
            "upload" if self.finished.is_none() => self.upload = Some(Vec::new()),
            "execute" => {
                ends.say("![ENGRAVING]!\r\n".repeat(3));
                self.finished.get_or_insert(0);
            }
            "pause" => self.is_paused = self.finished.is_some(),
            "stop" if self.finished.is_some() => {
                ends.say("Stopping...\r\n");
                self.batch.clear();
            }
            _ => {}
        }
        ends.say("---------------\r\n");
    }
}

impl Device for Stock {
    fn run_millisecond(&mut self, ends: &mut Ends) {
        if ends.now_ms == 1500 {
            ends.say("---=== FP myCNC v3 ===---\r\nBuild date: Mar 18 2022\r\nFree RAM: 503 bytes\r\n![Ready]!\r\n");
        }
        if ends.now_ms < 1500 {
            return ends.received.clear();
        } else if ends.now_ms < self.busy_until_ms {
            return;
        }
        ends.power = 0.0;
        let Some(finished) = self.finished.filter(|_| self.batch.is_empty()) else {
            if let Some(token) = ends.take_until(b';') {
                self.take(&token, ends);
            } else if let Some(finished) = self.finished.as_mut().filter(|_| !self.is_paused) {
                let span @ [time_ms, from_x, _, to_x] = self.batch.pop_front().unwrap();
                ends.say(format!("![PROGRESS;{finished}]!\r\n"));
                ends.power = if to_x > from_x { 0.086 } else { 0.94 };
                self.busy_until_ms = ends.now_ms + u64::from((time_ms * (to_x - from_x)).unsigned_abs());
                *finished += 1;
                self.burned.push(span);
            }
            return;
        };
        ends.say(format!("![COMPLETE;{finished}]!\r\n"));
        self.finished = None;
    }
}

fn run(
    damage: (&'static str, usize),
    orders: &[(u64, Order)],
    check: impl FnOnce(Result<(), HostError>, &mut Rig<Stock>),
) {
    let (machine, mut wire) = (machine("fp"), Wire::to(Stock::default()));
    wire.damage = damage;
    let mut rig = Rig::new(&machine, wire, orders);
    check(rig.run(JOB), &mut rig);
}

const WHOLE: [[i32; 4]; 4] = [[4, 200, 800, 300], [4, 200, 720, 300], [4, 200, 640, 300], [4, 200, 560, 300]];

#[test]
fn every_span_goes_rightward_and_the_operator_is_told_why() {
    run(("", 0), &[], |ending, rig| {
        ending.unwrap();
        assert_eq!(rig.wire().device.burned, WHOLE);
        assert!(rig.0.operator().notices[0].contains("11 times longer leftward"));
    });
}

#[test]
fn a_long_job_goes_in_batches_and_loses_no_span() {
    let machine = machine("fp");
    let mut rig = Rig::new(&machine, Wire::to(Stock::default()), &[]);
    rig.run(&format!("M4 S1000 F2625\nG0 X7 Y175\nG91\n{}M5", "G1 X0.175\nG0 X0.175\n".repeat(251))).unwrap();
    assert_eq!((rig.wire().device.burned.len(), rig.wire().times_sent("execute;")), (251, 3));
}

#[test]
fn a_damaged_batch_is_sent_ten_times_at_most_and_burned_once_at_most() {
    for (damage, uploads) in
        [(("4_200_720", 9), 10), (("upload", 1), 2), (("end", 1), 1), (("execute", 9), 1)]
    {
        run(damage, &[], |ending, rig| {
            ending.unwrap();
            assert_eq!(
                (rig.wire().device.burned == WHOLE, rig.wire().times_sent("upload;")),
                (true, uploads)
            );
        });
    }
    for (damage, error) in [("4_200_720", "a batch arrived damaged 10 times"), ("execute", "fell silent")] {
        run((damage, 10), &[], |ending, rig| {
            assert!(ending.unwrap_err().to_string().contains(error));
            assert_eq!((rig.wire().times_sent(damage), rig.wire().dose_ms), (10, 0.0));
        });
    }
}

#[test]
fn a_pause_may_outlast_every_timeout_and_a_stop_in_it_is_not_thrown_away() {
    for (order, spans) in [(Order::Resume, 4), (Order::Stop, 1)] {
        run(("", 0), &[(100, Order::Pause), (200_000, order)], |ending, rig| {
            rig.wire().run(5000);
            assert_eq!((ending.is_ok(), rig.wire().device.burned.len()), (spans == 4, spans));
            assert!(rig.0.is_known_dark() && !rig.wire().device.is_paused);
        });
    }
}

#[test]
fn a_status_between_spans_is_not_taken_for_a_stop_that_was_damaged() {
    let machine = machine("fp");
    for is_dark in [true, false] {
        let mut wire = Wire::to(Stock::default());
        wire.damage = ("stop;stop", 1);
        let mut rig = Rig::new(&machine, wire, &[(100, Order::Stop)]);
        // The second try may be lost as well.
        rig.wire().deaf_after_ms = (!is_dark).then_some(1000);
        assert!(matches!(rig.run(&JOB.replace("F656.25", "F65.625")), Err(HostError::Stopped)));
        rig.wire().run(100);
        assert_eq!((rig.0.is_known_dark(), rig.wire().ends.power == 0.0), (is_dark, is_dark));
    }
}

#[test]
fn a_job_that_this_build_would_clamp_is_refused_and_self_tests_are_read() {
    let machine = machine("fp");
    let mut rig = Rig::new(&machine, Wire::to(Stock { fails_y: true, ..Stock::default() }), &[]);
    let error = rig.run("M4 S1000 F656.25\nG0 X9 Y9\nG1 X12\nM5").unwrap_err().to_string();
    assert!(error.contains("5300 x 4000") && rig.wire().dose_ms == 0.0, "{error}");
    assert!(matches!(rig.0.operate(Control::QuickTest), Err(HostError::FailedTest("Y"))));
    assert_eq!(rig.0.operate(Control::FullTest).unwrap(), "Both axes pass");
}
