//! The PLED's way of burning a picture: eight shades, each a time that the beam spends on a pixel.

use crate::{Program, Size};
use image::GrayImage;
use pyrotwin_catalog::{Machine, Rect};
use std::fmt::{self, Write};

/// For lumas 0 to 31, 32 to 63 and so on. The eighth shade is not burned.
const DWELLS_MS: [f64; 7] = [60.0, 41.0, 32.0, 24.0, 18.0, 14.0, 12.0];
const LUMAS_PER_SHADE: u8 = 32;
/// The dwells were chosen for 2 W on a pixel of 0.225 mm. A stronger laser is turned down to match.
const INTENSITY_W_MM2: f64 = 2.0 / (0.225 * 0.225);

/// The program that burns `lumas`, one for each machine pixel, onto `outline`.
///
/// A dwell becomes a feed rate. Under M4 the power falls with the speed wherever the head is still
/// speeding up, so every pixel gets its dwell's energy, and rows need no run-up.
pub(crate) fn program(lumas: &GrayImage, outline: &Rect, machine: &Machine) -> Program {
    let mut text = String::new();
    // Writing to a `String` cannot fail.
    let _ = write_program(&mut text, lumas, outline, machine);
    Program::new(text)
}

/// The share of the laser's full power that the dwells call for.
fn wanted_power(machine: &Machine) -> f64 {
    INTENSITY_W_MM2 * machine.pixel_mm * machine.pixel_mm / machine.laser.power_w
}

/// A note for a laser that cannot give the dwells their dose.
pub(crate) fn weakness(machine: &Machine) -> Option<String> {
    let percent = 100.0 / wanted_power(machine);
    (percent < 90.0).then(|| {
        format!("this laser gives the shades only {percent:.0} % of their dose, so they burn lighter")
    })
}

fn write_program(text: &mut String, lumas: &GrayImage, outline: &Rect, machine: &Machine) -> fmt::Result {
    let (pixel_mm, settings) = (machine.pixel_mm, &machine.settings);
    let power = wanted_power(machine).min(1.0) as f32;
    let s_value = settings.s_min + power * (settings.s_max - settings.s_min);
    writeln!(
        text,
        "; pyrotwin: a picture of {} in shades, with rows {pixel_mm} mm apart",
        Size(outline.size_mm())
    )?;
    writeln!(text, "; X0 Y0 is the plaque's lower left corner. Needs $32=1 and $30={}.", settings.s_max)?;
    writeln!(text, "G21 G90 G94\nG0 M4 S{}", plain(f64::from(s_value)))?;

    let mut rightwards = true;
    for (row, lumas) in lumas.chunks_exact(lumas.width() as usize).enumerate() {
        let mut runs = runs(lumas);
        if runs.is_empty() {
            continue;
        }
        if !rightwards {
            runs.reverse();
        }
        let x_at = |edge: usize| plain(outline.min_mm[0] + edge as f64 * pixel_mm);
        let mut head = None;
        for Run { edges: [left, right], dwell_ms } in runs {
            let (from, to) = if rightwards { (left, right) } else { (right, left) };
            match head.replace(to) {
                None => write!(
                    text,
                    "G0X{}Y{}\nG1",
                    x_at(from),
                    plain(outline.max_mm[1] - (row as f64 + 0.5) * pixel_mm)
                )?,
                Some(edge) if edge != from => write!(text, "G0X{}\nG1", x_at(from))?,
                Some(_) => {}
            }
            writeln!(text, "X{}F{}", x_at(to), plain((pixel_mm * 600_000.0 / dwell_ms).round() / 10.0))?;
        }
        rightwards = !rightwards;
    }
    writeln!(text, "M5")
}

/// Neighbouring pixels of one burned shade.
struct Run {
    edges: [usize; 2],
    dwell_ms: f64,
}

fn runs(lumas: &[u8]) -> Vec<Run> {
    let mut edge = 0;
    let run = |pixels: &[u8]| {
        edge += pixels.len();
        let &dwell_ms = DWELLS_MS.get(usize::from(pixels[0] / LUMAS_PER_SHADE))?;
        Some(Run { edges: [edge - pixels.len(), edge], dwell_ms })
    };
    lumas.chunk_by(|left, right| left / LUMAS_PER_SHADE == right / LUMAS_PER_SHADE).filter_map(run).collect()
}

/// A number that prints with four decimals at most, and never with an exponent or as minus zero.
pub fn plain(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}
