//! The laser's temperature: one lump of metal, cooled by a fan of its own.

use pyrotwin_catalog::machine::Cooling;

const ROOM_CELSIUS: f64 = 22.0;
/// How much worse still air cools than the fan does; an estimate.
const WITHOUT_FAN: f64 = 4.0;

pub(crate) struct Heatsink {
    figures: Cooling,
    pub fan_has_failed: bool,
    pub celsius: f64,
}

impl Heatsink {
    pub(crate) fn new(figures: &Cooling) -> Self {
        Self { figures: figures.clone(), fan_has_failed: false, celsius: ROOM_CELSIUS }
    }

    /// Lets time pass with the laser at a mean `duty`, from 0 to 1.
    pub(crate) fn advance(&mut self, seconds: f64, duty: f64) {
        let worse = if self.fan_has_failed { WITHOUT_FAN } else { 1.0 };
        let steady_celsius = ROOM_CELSIUS + worse * duty * self.figures.full_power_rise_celsius;
        let left = libm::exp(-seconds / (worse * self.figures.time_constant_s));
        self.celsius = steady_celsius + (self.celsius - steady_celsius) * left;
    }
}
