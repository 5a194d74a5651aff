//! CIE L*a*b* and linear sRGB, under D65.

use super::Lab;

/// Linear red, green and blue.
pub type Rgb = [f32; 3];

/// Below this the CIE's cube root gives way to a straight line.
const KNEE: f64 = 6.0 / 29.0;

fn cube(root: f64) -> f64 {
    if root > KNEE { root * root * root } else { 3.0 * KNEE * KNEE * (root - 4.0 / 29.0) }
}

/// A CIE colour as a reflectance.
pub fn rgb_of([lightness, a, b]: Lab) -> Rgb {
    let root = (lightness + 16.0) / 116.0;
    let [x, y, z] = [0.950_47 * cube(root + a / 500.0), cube(root), 1.088_83 * cube(root - b / 200.0)];
    [
        3.240_45 * x - 1.537_14 * y - 0.498_53 * z,
        -0.969_27 * x + 1.876_01 * y + 0.041_56 * z,
        0.055_64 * x - 0.204_03 * y + 1.057_23 * z,
    ]
    .map(|channel| channel.clamp(0.001, 1.0) as f32)
}

/// The luminance of a linear colour, from 0 to 1.
#[inline]
pub fn luminance_of([red, green, blue]: [f32; 3]) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/// A reflectance as a CIE colour.
pub fn lab_of(colour: Rgb) -> Lab {
    let [red, green, blue] = colour.map(f64::from);
    let x = (0.412_456 * red + 0.357_576 * green + 0.180_437 * blue) / 0.950_47;
    let z = (0.019_334 * red + 0.119_192 * green + 0.950_304 * blue) / 1.088_83;
    let [x, y, z] = [x, luminance_of(colour).into(), z].map(lightness_of);
    [y, (x - y) * 500.0 / 116.0, (y - z) * 200.0 / 116.0]
}

/// The L* of a luminance.
pub fn lightness_of(luminance: f64) -> f64 {
    let root = if luminance > KNEE * KNEE * KNEE {
        libm::cbrt(luminance)
    } else {
        luminance / (3.0 * KNEE * KNEE) + 4.0 / 29.0
    };
    116.0 * root - 16.0
}

/// The nearest of sRGB's 256 levels to a share of white's light.
pub fn level_of(light: f32) -> u8 {
    let light = f64::from(light);
    let share =
        if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055 };
    (255.0 * share).round() as u8
}

/// The share of white's light that an sRGB level stands for.
pub fn light_of(level: u8) -> f32 {
    match f32::from(level) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => libm::powf((light + 0.055) / 1.055, 2.4),
    }
}
