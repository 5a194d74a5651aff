//! From an energy for each millimetre to a speed and a power.

use super::Bench;
use super::tones::Curve;
use super::writer::Beam;
use crate::{JobError, Settings, ToneBy};

/// A move's line is taken as this long, in judging how many the serial line carries.
const BITS_PER_MOVE: f64 = 10.0 * 24.0;
/// The power, unless one is given, on a material that no power would mark. More would only be a hazard.
const FUTILE_PERCENT: f64 = 10.0;

/// How the tones of one layer are made.
pub(super) struct Drive {
    /// What black gets, beyond the material's threshold.
    pub black_j_mm: f64,
    laser_w: f64,
    /// The most of that to use.
    most_w: f64,
    threshold_w: f64,
    top_speed_mm_s: f64,
    fixed_speed_mm_s: Option<f64>,
    moves_per_s: f64,
}

impl Drive {
    /// For a head that can go at `top_speed_mm_s`. What falls short of the settings goes in `notes`.
    pub(crate) fn new(
        bench: &Bench,
        settings: &Settings,
        curve: &Curve,
        top_speed_mm_s: f64,
        notes: &mut Vec<String>,
    ) -> Result<Self, JobError> {
        let (laser_w, threshold_w) = (bench.machine.laser.power_w, bench.material.heat.threshold_w);
        let moves_per_s = f64::from(bench.machine.baud) / BITS_PER_MOVE;
        if laser_w > 0.0 && laser_w <= threshold_w {
            // Every move gets this power, and none of it counts towards a mark.
            let most_w = laser_w * settings.power_percent.unwrap_or(FUTILE_PERCENT) / 100.0;
            let fixed_speed_mm_s = Some(
                settings
                    .speed_mm_min
                    .map_or(top_speed_mm_s, |speed_mm_min| top_speed_mm_s.min(speed_mm_min / 60.0)),
            );
            return Ok(Self {
                black_j_mm: 0.0,
                laser_w,
                most_w,
                threshold_w,
                top_speed_mm_s,
                fixed_speed_mm_s,
                moves_per_s,
            });
        }
        let most_w = laser_w * settings.power_percent.unwrap_or(100.0) / 100.0;
        if most_w <= threshold_w {
            let name = pyrotwin_catalog::text::one_line(&bench.material.name);
            return Err(JobError::BadOption(format!(
                "{most_w:.3} W cannot mark {name}, which carries off {threshold_w:.3} W unmarked"
            )));
        }
        let given_mm_s = settings.speed_mm_min.map(|speed_mm_min| speed_mm_min / 60.0);
        if given_mm_s.is_some_and(|speed_mm_s| speed_mm_s > top_speed_mm_s + 1e-6) {
            notes.push(format!(
                "the speed was lowered to the machine's most, {:.0} mm/min",
                60.0 * top_speed_mm_s
            ));
        }
        let tone_by =
            settings.tone_by.unwrap_or(if given_mm_s.is_some() { ToneBy::Power } else { ToneBy::Speed });
        let given_mm_s = given_mm_s.map(|speed_mm_s| speed_mm_s.min(top_speed_mm_s));

        let matched_j_mm =
            curve.amount(curve.lightness_at_darkness(settings.darkness_percent.unwrap_or(100.0) / 100.0));
        let black_j_mm = match given_mm_s.map(|speed_mm_s| (most_w - threshold_w) / speed_mm_s) {
            Some(exact_j_mm) if settings.power_percent.is_some() => exact_j_mm,
            Some(most_j_mm) if tone_by == ToneBy::Power && most_j_mm < matched_j_mm => {
                let [reached, wanted] =
                    [most_j_mm, matched_j_mm].map(|energy_j_mm| curve.lightness(energy_j_mm));
                notes.extend((reached > wanted + 2.0).then(|| {
                    let needed_mm_min = 60.0 * (most_w - threshold_w) / matched_j_mm;
                    format!(
                        "at this speed black burns only to L* {reached:.0}; L* {wanted:.0} needs {needed_mm_min:.0} mm/min"
                    )
                }));
                most_j_mm
            }
            _ => matched_j_mm,
        };
        let black_speed_mm_s = ((most_w - threshold_w) / black_j_mm).min(top_speed_mm_s);
        Ok(Self {
            black_j_mm,
            laser_w,
            most_w,
            threshold_w,
            // With tone by speed, a speed on its own is the fastest to go.
            top_speed_mm_s: given_mm_s.filter(|_| settings.power_percent.is_none()).unwrap_or(top_speed_mm_s),
            fixed_speed_mm_s: (tone_by == ToneBy::Power).then(|| given_mm_s.unwrap_or(black_speed_mm_s)),
            moves_per_s,
        })
    }

    /// For a move of this length. Short moves are slower, since their lines must have time to arrive.
    pub(crate) fn beam(&self, line_j_mm: f64, length_mm: f64) -> Beam {
        let at_full_power_mm_s = (self.most_w - self.threshold_w) / line_j_mm;
        let fastest_mm_s = self.top_speed_mm_s.min(length_mm * self.moves_per_s);
        let exact_mm_min = 60.0 * self.fixed_speed_mm_s.unwrap_or(at_full_power_mm_s.min(fastest_mm_s));
        let parts = if exact_mm_min < 100.0 { 10.0 } else { 1.0 };
        // From the exact speed, so that rounding the feed does not unsettle a full power.
        let power_w = (line_j_mm * exact_mm_min / 60.0 + self.threshold_w).min(self.most_w);
        Beam { feed_mm_min: ((exact_mm_min * parts).round() / parts).max(1.0), power: power_w / self.laser_w }
    }
}
