//! Works out an arc's centre and sweep from its words, and checks that it closes.

use super::LineError;
use super::words::Values;
use crate::Point;
use crate::path::{Arc, Plane};
use core::f32::consts::TAU;
use libm::sqrtf;

/// The radii at start and end may always differ by this much.
const ALWAYS_CLOSES_MM: f32 = 0.005;
/// They may never differ by more than this.
const NEVER_CLOSES_MM: f32 = 0.5;
/// In between, they may differ by this share of the radius.
const CLOSES_WITHIN_SHARE: f32 = 0.001;
/// An end this near the start, by angle, asks for a whole circle.
const SAME_ANGLE_RAD: f32 = 5e-7;

/// Takes R, or I, J and K, from `values`.
pub(super) fn resolve(
    values: &mut Values,
    mm_per_unit: f32,
    plane: Plane,
    clockwise: bool,
    from_mm: Point,
    to_mm: Point,
) -> Result<Arc, LineError> {
    let axes = plane.axes();
    let chord_mm = axes.map(|axis| to_mm[axis] - from_mm[axis]);
    let to_centre_mm = match values.take(b'R') {
        Some(_) if from_mm == to_mm => return Err(LineError::BadTarget),
        Some(radius) => centre_from_radius(chord_mm, radius * mm_per_unit, clockwise)?,
        None => {
            let offsets = b"IJK".map(|letter| values.take(letter));
            if axes.iter().all(|&axis| offsets[axis].is_none()) {
                return Err(LineError::NoCentreInPlane);
            }
            axes.map(|axis| offsets[axis].unwrap_or(0.0) * mm_per_unit)
        }
    };

    let start_mm = to_centre_mm.map(|length_mm| -length_mm);
    let end_mm = [chord_mm[0] - to_centre_mm[0], chord_mm[1] - to_centre_mm[1]];
    let radius_mm = length_mm(start_mm);
    let allowed_mm = (CLOSES_WITHIN_SHARE * radius_mm).clamp(ALWAYS_CLOSES_MM, NEVER_CLOSES_MM);
    let closes = (length_mm(end_mm) - radius_mm).abs() <= allowed_mm;
    if !closes {
        return Err(LineError::BadTarget);
    }

    let cross = start_mm[0] * end_mm[1] - start_mm[1] * end_mm[0];
    let dot = start_mm[0] * end_mm[0] + start_mm[1] * end_mm[1];
    let sweep_rad = match libm::atan2f(cross, dot) {
        angle_rad if clockwise && angle_rad >= -SAME_ANGLE_RAD => angle_rad - TAU,
        angle_rad if !clockwise && angle_rad <= SAME_ANGLE_RAD => angle_rad + TAU,
        angle_rad => angle_rad,
    };
    Ok(Arc { plane, to_centre_mm, sweep_rad })
}

/// The centre lies square to the chord's middle. A negative radius asks for the long way round.
fn centre_from_radius(chord_mm: [f32; 2], radius_mm: f32, clockwise: bool) -> Result<[f32; 2], LineError> {
    let [along_mm, across_mm] = chord_mm;
    let spare_mm2 = 4.0 * radius_mm * radius_mm - along_mm * along_mm - across_mm * across_mm;
    if spare_mm2 < 0.0 {
        return Err(LineError::ArcRadius);
    }
    let to_the_left = if clockwise == (radius_mm < 0.0) { 1.0 } else { -1.0 };
    let chords_aside = to_the_left * sqrtf(spare_mm2) / length_mm(chord_mm);
    Ok([0.5 * (along_mm - across_mm * chords_aside), 0.5 * (across_mm + along_mm * chords_aside)])
}

fn length_mm([first_mm, second_mm]: [f32; 2]) -> f32 {
    sqrtf(first_mm * first_mm + second_mm * second_mm)
}
