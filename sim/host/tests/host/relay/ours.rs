//! Our own firmware, with switches and no physics.

use super::rig::{Device, Ends, Rig, Wire, assert_near, machine};
use super::{fp_frames, mdraw, pled_rows};
use pyrotwin_catalog::Machine;
use pyrotwin_core::dialect::byte_code::ByteCode;
use pyrotwin_core::dialect::fp_frames::FpFrames;
use pyrotwin_core::dialect::mdraw::{Mdraw, Setup};
use pyrotwin_core::dialect::pled_rows::PledRows;
use pyrotwin_core::pins::{End, FRAME_NS, InputPins, OutputFrame, net_steps};
use pyrotwin_core::{Board, Cartesian, Dialect, Firmware};
use pyrotwin_host::{HostError, Order};

pub(crate) const TABLE_JOB: &str = "M4 S700 F100\nG0 X3 Y3\nG1 X13\nM5";

pub(crate) struct Ours<D> {
    firmware: Firmware<D, Cartesian>,
    /// For X and Y: the end that has the switch, and how many steps away that is.
    switches: [(End, i32); 2],
    full_counts: f64,
    /// Pressed from so long after the first mark.
    stop_button_ms: Option<u64>,
    inputs: InputPins,
}

impl<D: Dialect> Ours<D> {
    pub(crate) fn new(dialect: D, machine: &Machine) -> Self {
        let board = Board { closed_loop: None, ..machine.board };
        Self {
            firmware: Firmware::new(dialect, Cartesian, board, machine.settings),
            switches: [0, 1].map(|axis| (machine.settings.homing_end(axis), 100)),
            full_counts: board.pwm_period_counts.into(),
            stop_button_ms: None,
            inputs: InputPins::default(),
        }
    }
}

impl<D: Dialect> Device for Ours<D> {
    fn run_millisecond(&mut self, ends: &mut Ends) {
        if let Some(left_ms) = self.stop_button_ms.as_mut().filter(|_| ends.power > 0.0) {
            *left_ms -= 1;
            self.inputs.emergency_stop = *left_ms == 0;
        }
        let mut outputs = OutputFrame::default();
        for frame in 4 * ends.now_ms..4 * (ends.now_ms + 1) {
            ends.received
                .drain(..ends.received.len().min(3))
                .for_each(|byte| self.firmware.handle_byte(byte));
            self.firmware.run_frame(frame * u64::from(FRAME_NS), FRAME_NS, &self.inputs, &mut outputs);
            ends.said.extend(std::iter::from_fn(|| self.firmware.poll_byte()));
            for (axis, (end, away_steps)) in self.switches.iter_mut().enumerate() {
                *away_steps += net_steps(&outputs.steps[axis]) * if *end == End::Low { 1 } else { -1 };
                self.inputs.limit_switches[axis][*end as usize] = *away_steps <= 0;
            }
        }
        ends.power = f64::from(outputs.final_duty_counts()) / self.full_counts;
    }
}

/// The job is burned whole, pause or no pause; and a pause, a stop and an alarm all put the beam out soon.
fn check<D: Dialect>(machine: &Machine, dialect: impl Fn() -> D, job: &str, dose_ms: f64) {
    let rig = |orders: &[(u64, Order)]| Rig::new(machine, Wire::to(Ours::new(dialect(), machine)), orders);
    for orders in [&[][..], &[(300, Order::Pause), (9000, Order::Resume)]] {
        let mut rig = rig(orders);
        rig.run(job).unwrap();
        assert_near(rig.wire().dose_ms, dose_ms, 0.03);
        assert!(rig.0.operator().notices.is_empty());
    }
    for orders in [&[(0, Order::Pause), (9000, Order::Stop)][..], &[(0, Order::Stop)], &[(300, Order::Abort)]]
    {
        let mut rig = rig(orders);
        assert!(matches!(rig.run(job), Err(HostError::Stopped)) && rig.0.is_known_dark());
        rig.wire().run(5000);
        assert!(rig.wire().last_lit_ms < orders[0].0 + 100, "{orders:?}: {}", rig.wire().last_lit_ms);
        rig.wire().dose_ms = 0.0;
        rig.run(job).unwrap();
        assert_near(rig.wire().dose_ms, dose_ms, 0.03);
    }
    let mut rig = rig(&[]);
    rig.wire().device.stop_button_ms = Some(300);
    assert!(matches!(rig.run(job), Err(HostError::Alarm { code: 30 })) && rig.0.is_known_dark());
}

#[test]
fn pled_rows() {
    check(&machine("pled"), || PledRows::new(0.225), pled_rows::JOB, 2400.0);
}

#[test]
fn fp_frames() {
    check(&machine("fp"), || FpFrames::new(0.04375), fp_frames::JOB, 1600.0);
}

#[test]
fn mdraw() {
    check(&machine("xy-plotter"), || Mdraw::new(Setup::new([310, 350])), mdraw::JOB, mdraw::DOSE_MS);
}

#[test]
fn byte_code() {
    check(&machine("co2-table"), ByteCode::default, TABLE_JOB, 4200.0);
}
