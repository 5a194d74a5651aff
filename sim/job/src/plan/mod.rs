//! Sizing and placing each kind of input.

mod artwork;
mod gcode;

use crate::plain;

fn shift_note(holder: &str, shift_mm: [f64; 2]) -> Option<String> {
    let [x_mm, y_mm] = shift_mm.map(plain);
    ([x_mm, y_mm] != [0.0; 2])
        .then(|| format!("the job was shifted by X {x_mm:+.1}, Y {y_mm:+.1} mm to fit on the {holder}"))
}
