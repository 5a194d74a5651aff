//! With a closed loop, the beam is dark while the head is off its path.
//!
//! That can be asked only while the encoders tell the truth and the settings describe the machine.

use super::{Finding, Stopwatch, has_true_steps, is_about, milliseconds};
use crate::run::Moment;
use pyrotwin_catalog::Machine;
use pyrotwin_core::ClosedLoop;
use pyrotwin_core::command::State;
use pyrotwin_plant::Fault;

pub(super) struct Checker {
    /// None if there is no closed loop, or its encoders are not to be believed.
    limit_mm: Option<f64>,
    /// True less commanded position, when the firmware last took its bearings.
    anchor_mm: Option<[f64; 2]>,
    takes_bearings: bool,
    was_homing: bool,
    astray: Stopwatch,
}

impl Checker {
    pub fn new(machine: &Machine) -> Self {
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
            takes_bearings: true,
            was_homing: false,
            astray: Stopwatch::default(),
        }
    }

    pub fn allow_for(&mut self, fault: &Fault) {
        if matches!(
            fault,
            Fault::EncoderDropout { .. } | Fault::EncoderNoise { .. } | Fault::EncoderReversal { .. }
        ) {
            self.limit_mm = None;
        }
    }

    pub fn observe(&mut self, moment: &Moment, machine: &Machine, reaction_ns: u64) -> Finding {
        let (Some(limit_mm), settings) = (self.limit_mm, moment.firmware.settings) else { return Ok(()) };
        let state = moment.firmware.state;
        let is_lost = state == State::Homing || !moment.is_running();
        // A homing that fails leaves no place to be true to.
        let has_failed =
            std::mem::replace(&mut self.was_homing, state == State::Homing) && state == State::Locked;
        if std::mem::replace(&mut self.takes_bearings, is_lost) && !has_failed {
            self.anchor_mm = Some(moment.offset_mm());
        }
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
}
