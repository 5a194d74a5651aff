//! A yardstick for the computer: two axes of two masses and a stamp of light, with no firmware, wire or picture.
//! Computers differ, and a shared one differs by the hour, so a preview's speed means most as a share of this one's.

use std::hint::black_box;
use std::time::Instant;

const STEP_S: f64 = 250e-6;
const MACHINE_SECONDS: f64 = 1500.0;
const SIDE_CELLS: usize = 2048;
const CELL_MM: f64 = 0.05;
const STAMP_EVERY_MM: f64 = 0.035;
const ROW_MM: f64 = 95.0;
const PITCH_MM: f64 = 0.225;
const BELL: [f32; 8] = [0.008, 0.048, 0.158, 0.286, 0.286, 0.158, 0.048, 0.008];

/// The rotor's and the carriage's places and speeds.
#[derive(Clone, Copy)]
struct Axis {
    places_mm: [f64; 2],
    speeds_mm_s: [f64; 2],
}

impl Axis {
    /// With about the PLED's masses and stiffnesses.
    fn follow(&mut self, field_mm: f64) {
        let ([rotor_mm, carriage_mm], [rotor_mm_s, carriage_mm_s]) = (self.places_mm, self.speeds_mm_s);
        let motor_n = 47.0 * (5.24 * (field_mm - rotor_mm)).sin() - 0.006 * rotor_mm_s;
        let belt_n = 80.0 * (rotor_mm - carriage_mm) + 0.08 * (rotor_mm_s - carriage_mm_s);
        self.speeds_mm_s =
            [rotor_mm_s + (motor_n - belt_n) * (STEP_S / 8.8e-5), carriage_mm_s + belt_n * (STEP_S / 8.4e-4)];
        self.places_mm = [0, 1].map(|mass| self.places_mm[mass] + self.speeds_mm_s[mass] * STEP_S);
    }
}

/// Burns a slow raster in eight shades, and gives its speed as a multiple of real time.
pub(crate) fn times_real_time() -> f64 {
    let started = Instant::now();
    let mut wood = vec![0.0_f32; SIDE_CELLS * SIDE_CELLS];
    let mut axes = [Axis { places_mm: [2.0; 2], speeds_mm_s: [0.0; 2] }; 2];
    let (mut field_mm, mut direction, mut stamped_mm) = ([2.0; 2], 1.0, 0.0);
    for _ in 0..black_box((MACHINE_SECONDS / STEP_S) as u32) {
        let shade = f64::from(field_mm[0] as u32 % 8);
        field_mm[0] += direction * (4.0 + 2.0 * shade) * STEP_S;
        if (field_mm[0] - 2.0 - 0.5 * ROW_MM) * direction > 0.5 * ROW_MM {
            (direction, field_mm[1]) = (-direction, field_mm[1] + PITCH_MM);
        }
        axes.iter_mut().zip(field_mm).for_each(|(axis, field_mm)| axis.follow(field_mm));
        let head_mm = axes.map(|axis| axis.places_mm[1]);
        if (head_mm[0] - stamped_mm).abs() >= STAMP_EVERY_MM {
            stamped_mm = head_mm[0];
            let [column, row] = head_mm.map(|at_mm| (at_mm / CELL_MM) as usize);
            for (line, up) in wood[row * SIDE_CELLS + column..].chunks_mut(SIDE_CELLS).zip(BELL) {
                line.iter_mut().zip(BELL).for_each(|(cell, across)| *cell += up * across);
            }
        }
    }
    black_box(&wood);
    MACHINE_SECONDS / started.elapsed().as_secs_f64()
}
