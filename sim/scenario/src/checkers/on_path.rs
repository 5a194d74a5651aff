//! With a closed loop, the beam is dark while the head is off its path.
//!
//! That can be asked only while the sensors tell the truth and the settings describe the machine.

use super::{Finding, Stopwatch, has_true_steps, is_about, milliseconds};
use crate::run::Moment;
use pyrotwin_catalog::Machine;
use pyrotwin_core::ClosedLoop;
use pyrotwin_core::command::State;
use pyrotwin_plant::{Fault, SwitchFault};

/// A switch that has been open for this long is not bouncing.
const BOUNCE_NS: u64 = 20_000_000;

pub(super) struct Checker {
    /// None if there is no closed loop, or its encoders are not to be believed.
    limit_mm: Option<f64>,
    /// True less commanded position, when the firmware last took its bearings.
    anchor_mm: Option<[f64; 2]>,
    has_just_started: bool,
    was_homing: bool,
    /// Homing may then end on a spike, which marks no place that a path could be measured from.
    has_noisy_switch: bool,
    /// The way that each axis last turned in homing, and the home that this makes.
    last_turns: [(bool, f64); 2],
    /// Where each axis is, or if it is on its homing switch, where that closed.
    closings: [(Stopwatch, f64); 2],
    astray: Stopwatch,
}

impl Checker {
    pub(crate) fn new(machine: &Machine) -> Self {
        let is_calibrated = |figures: &ClosedLoop| {
            machine.axes().iter().enumerate().all(|(index, axis)| {
                is_about(figures.steps_per_mm[index], axis.steps_per_mm())
                    && axis
                        .encoder_counts_per_mm
                        .is_some_and(|truth| is_about(figures.counts_per_mm[index], truth))
            })
        };
        Self {
            limit_mm: machine
                .board
                .closed_loop
                .filter(is_calibrated)
                .map(|figures| figures.dark_beyond_mm.into()),
            anchor_mm: None,
            has_just_started: true,
            was_homing: false,
            has_noisy_switch: false,
            last_turns: Default::default(),
            closings: Default::default(),
            astray: Stopwatch::default(),
        }
    }

    pub(crate) fn allow_for(&mut self, fault: &Fault) {
        self.has_noisy_switch |= matches!(fault, Fault::Switch { fault: SwitchFault::Noisy, .. });
        if matches!(
            fault,
            Fault::EncoderDropout { .. } | Fault::EncoderNoise { .. } | Fault::EncoderReversal { .. }
        ) {
            self.limit_mm = None;
        }
    }

    pub(crate) fn observe(&mut self, moment: &Moment, machine: &Machine, reaction_ns: u64) -> Finding {
        let (Some(limit_mm), settings) = (self.limit_mm, moment.firmware.settings) else { return Ok(()) };
        let is_lost = moment.firmware.state == State::Homing || !moment.is_running();
        self.take_bearings(moment, machine.bed.skew);
        let is_square = (f64::from(settings.skew) - machine.bed.skew).abs() < 1e-5;
        let is_true =
            is_square && settings.direction_invert_mask & 3 == 0 && has_true_steps(settings, machine);
        self.anchor_mm = self.anchor_mm.filter(|_| is_true && !is_lost);

        let off_mm2 = self.anchor_mm.map_or(0.0, |anchor_mm| {
            (0..2).map(|axis| (moment.offset_mm()[axis] - anchor_mm[axis]).powi(2)).sum()
        });
        let astray_ns = self.astray.run(off_mm2 > limit_mm * limit_mm, moment);
        if moment.is_lit && astray_ns > reaction_ns {
            let (off_mm, waited) = (off_mm2.sqrt(), milliseconds(astray_ns));
            return Err(format!(
                "the beam was lit {off_mm:.2} mm off its path, {waited} after it passed {limit_mm} mm"
            ));
        }
        Ok(())
    }

    fn take_bearings(&mut self, moment: &Moment, skew: f64) {
        let (state, settings) = (moment.firmware.state, moment.firmware.settings);
        let was_homing = std::mem::replace(&mut self.was_homing, state == State::Homing);
        if std::mem::replace(&mut self.has_just_started, !moment.is_running()) {
            self.anchor_mm = Some(moment.offset_mm());
        }
        if state == State::Homing {
            let on_rails_mm = [moment.head_mm[0] - skew * moment.head_mm[1], moment.head_mm[1]];
            for (axis, (forward, home_mm)) in self.last_turns.iter_mut().enumerate() {
                let (open, closing_mm) = &mut self.closings[axis];
                let is_pressed = moment.sensors.limit_switches[axis][settings.homing_end(axis) as usize];
                if open.run(!is_pressed, moment) > BOUNCE_NS {
                    *closing_mm = on_rails_mm[axis];
                }
                if let Some(edge) = moment.outputs.steps[axis].last().filter(|edge| edge.forward != *forward)
                {
                    // Home is a pull-off from the switch on which the axis last turns, whatever slips later.
                    let pull_off_mm = f64::from(settings.homing_pull_off_mm);
                    *home_mm = *closing_mm + if edge.forward { pull_off_mm } else { -pull_off_mm };
                    *forward = edge.forward;
                }
            }
        } else if was_homing && moment.ends_homing_well() && !self.has_noisy_switch {
            let [x_mm, y_mm] = self.last_turns.map(|(_, home_mm)| home_mm);
            let [believed_x_mm, believed_y_mm] = moment.firmware.position_mm;
            self.anchor_mm = Some([x_mm + skew * y_mm - believed_x_mm, y_mm - believed_y_mm]);
        }
    }
}
