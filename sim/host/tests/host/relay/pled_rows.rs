//! The PLED's own firmware.

use super::rig::{Device, Ends, Rig, Wire, machine};
use pyrotwin_host::{HostError, Order};

/// Two rows of 20 pixels of the darkest shade.
pub(crate) const JOB: &str = "M4 S1000 F225\nG0 X9 Y371.7\nG1 X13.5\nG0 Y371.475\nG1 X9\nM5";

/// It reads only between rows, knows no stop and no hold, and hangs after a job.
#[derive(Default)]
pub(crate) struct Stock {
    /// Whether it reads on after a fault, and does not lose the rest of the row with its buffers.
    reads_on: bool,
    row: Vec<([u16; 2], u8)>,
    burned: Vec<Vec<([u16; 2], u8)>>,
    burns_until_ms: Option<u64>,
    /// Each with the time at which it is due.
    replies: Vec<(u64, &'static str)>,
    starts: Vec<[u16; 2]>,
    has_ended: bool,
}

impl Stock {
    fn read_record(&mut self, ends: &mut Ends) -> Option<()> {
        let bytes = ends.received.make_contiguous();
        let length = match bytes.first_chunk()? {
            b"ZZ" | b"G0" => 6,
            b"G4" => 4,
            b"G1" => 16,
            _ => 2,
        };
        let record = bytes.get(..length)?.to_vec();
        ends.received.drain(..length);
        let place = || [2, 4].map(|at| u16::from_be_bytes([record[at], record[at + 1]]));
        match &record[..2] {
            b"ZZ" | b"G4" => {}
            b"G0" => self.starts.push(place()),
            b"G1" if record[6] == b'S' => self.row.push((place(), record[7] - b'0')),
            b"M2" => self.has_ended = true,
            b"RD" => {
                self.replies.push((ends.now_ms + 20, "MB"));
                self.burns_until_ms = Some(ends.now_ms + 40 + 60 * self.row.len() as u64);
                return None;
            }
            _ => {
                self.replies.push((ends.now_ms + 20, "RS"));
                self.row.clear();
                ends.received.retain(|_| self.reads_on);
            }
        }
        Some(())
    }
}

impl Device for Stock {
    fn run_millisecond(&mut self, ends: &mut Ends) {
        let now_ms = ends.now_ms;
        self.replies.extract_if(.., |reply| reply.0 <= now_ms).for_each(|reply| ends.say(reply.1));
        match self.burns_until_ms {
            _ if self.has_ended && self.burns_until_ms.is_some() => {}
            Some(end_ms) if now_ms < end_ms => ends.power = f64::from(!self.row.is_empty()),
            Some(_) => {
                self.burned.push(std::mem::take(&mut self.row));
                (ends.power, self.burns_until_ms) = (0.0, None);
                ends.say("GO");
            }
            None => while self.read_record(ends).is_some() {},
        }
    }
}

fn run(
    wire: Wire<Stock>,
    orders: &[(u64, Order)],
    check: impl FnOnce(Result<(), HostError>, &mut Rig<Stock>),
) {
    let machine = machine("pled");
    let mut rig = Rig::new(&machine, wire, orders);
    check(rig.run(JOB), &mut rig);
}

/// The row of each that has been burned, in order.
fn rows(rig: &mut Rig<Stock>) -> Vec<u16> {
    rig.wire().device.burned.iter().filter_map(|row| Some(row.first()?.0[1])).collect()
}

fn damaged(text: &'static str, times: usize, reads_on: bool) -> Wire<Stock> {
    let mut wire = Wire::to(Stock { reads_on, ..Stock::default() });
    wire.damage = (text, times);
    wire
}

#[test]
fn rows_go_to_and_fro_one_at_a_time_and_the_job_is_ended() {
    run(Wire::to(Stock::default()), &[], |ending, rig| {
        ending.unwrap();
        assert_eq!(rows(rig), [41, 42]);
        let Stock { burned, has_ended, starts, .. } = &rig.wire().device;
        assert!(*has_ended && starts[..] == [burned[0][0].0]);
        assert!(burned[0].is_sorted() && burned[1].iter().rev().is_sorted());
        assert!(burned.iter().all(|row| row.iter().filter(|pixel| pixel.1 == 0).count() == 20));
    });
}

#[test]
fn a_damaged_row_is_sent_again_without_the_header_ten_times_at_most() {
    for (times, burned) in [(9, &[41, 42][..]), (10, &[])] {
        run(damaged("S0", times, false), &[], |ending, rig| {
            assert_eq!(matches!(ending, Err(HostError::Damaged("a row"))), times == 10);
            assert_eq!((&rows(rig)[..], rig.wire().times_sent("ZZ")), (burned, 1));
        });
    }
}

#[test]
fn the_rest_of_a_damaged_row_does_not_put_the_host_a_row_ahead() {
    run(damaged("S0", 1, true), &[], |ending, rig| {
        ending.unwrap();
        assert!(rows(rig) == [41, 41, 42] && rig.wire().device.has_ended);
    });
}

#[test]
fn a_pause_waits_for_the_row_s_end_and_no_row_is_burned_twice_for_it() {
    for resumes_ms in [100, 300, 9000] {
        run(
            Wire::to(Stock::default()),
            &[(100, Order::Pause), (resumes_ms, Order::Resume)],
            |ending, rig| {
                ending.unwrap();
                assert!(rows(rig) == [41, 42] && rig.wire().last_lit_ms > resumes_ms + 1200);
            },
        );
    }
}

#[test]
fn a_job_that_pauses_by_itself_is_ended_only_once() {
    let machine = machine("pled");
    let mut rig = Rig::new(&machine, Wire::to(Stock::default()), &[(9000, Order::Resume)]);
    rig.run(&JOB.replace("G0 Y", "M0\nG0 Y")).unwrap();
    assert_eq!((rows(&mut rig), rig.wire().times_sent("M2")), (vec![41, 42], 1));
}

#[test]
fn a_stop_is_not_confirmed_and_its_complaint_burns_nothing_twice_later() {
    run(Wire::to(Stock::default()), &[(100, Order::Stop)], |ending, rig| {
        assert!(matches!(ending, Err(HostError::Stopped)) && !rig.0.is_known_dark());
        rig.wire().run(5000);
        assert_eq!(rows(rig), [41]);
        rig.run(JOB).unwrap();
        assert_eq!(rows(rig), [41, 41, 42]);
    });
}
