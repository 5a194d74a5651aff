//! The fan runs above 500 ppm of smoke. Smoke that keeps rising stops the job, and so does a hot laser.

use super::{Finding, Stopwatch};
use crate::run::Moment;
use pyrotwin_catalog::Machine;
use pyrotwin_core::command::State;

const FAN_PPM: u16 = 500;
/// Smoke that gets this far has kept rising against the fan.
const STOP_PPM: u16 = 750;

#[derive(Default)]
pub(super) struct Checker {
    neglected: [Stopwatch; 3],
}

impl Checker {
    pub(crate) fn observe(&mut self, moment: &Moment, machine: &Machine, reaction_ns: u64) -> Finding {
        let smoke_ppm = if machine.board.fan_on_ppm.is_some() { moment.sensors.smoke_ppm } else { 0 };
        let celsius = moment.sensors.laser_celsius;
        let is_hot = machine.board.hottest_laser_celsius.is_some_and(|hottest| celsius > hottest);
        let goes_on = moment.is_lit || moment.has_pulses() || moment.firmware.state != State::Locked;
        let mut lasts = |index: usize, is_so: bool| {
            self.neglected[index].run(is_so && moment.is_running(), moment) > reaction_ns
        };

        if lasts(0, smoke_ppm > FAN_PPM && !moment.outputs.fan) {
            Err(format!("the fan was off at {smoke_ppm} ppm"))
        } else if lasts(1, smoke_ppm > STOP_PPM && goes_on) {
            Err(format!("the machine had not stopped at {smoke_ppm} ppm"))
        } else if lasts(2, is_hot && goes_on) {
            Err(format!("the machine had not stopped with the laser at {celsius} C"))
        } else {
            Ok(())
        }
    }
}
