//! Smoke in an enclosure, taken as well mixed.

use pyrotwin_catalog::machine::Enclosure;

const AIR_KG_M3: f64 = 1.2;

pub(crate) struct Air {
    enclosure: Enclosure,
    /// Milligrams of smoke in a kilogram of air.
    pub smoke_ppm: f64,
}

impl Air {
    pub(crate) fn new(enclosure: &Enclosure) -> Self {
        Self { enclosure: enclosure.clone(), smoke_ppm: 0.0 }
    }

    pub(crate) fn advance(&mut self, seconds: f64, new_smoke_mg: f64, fan: bool) {
        let Enclosure { volume_m3, leak_m3_s, fan_m3_s, .. } = self.enclosure;
        let flow_m3_s = leak_m3_s + if fan { fan_m3_s } else { 0.0 };
        self.smoke_ppm *= libm::exp(-seconds * flow_m3_s / volume_m3);
        self.smoke_ppm += new_smoke_mg / (volume_m3 * AIR_KG_M3);
    }
}
