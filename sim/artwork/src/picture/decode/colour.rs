//! From colours to lumas.

use pyrotwin_catalog::material::level_of;

/// The PLED's luma, 0.3 R + 0.59 G + 0.11 B.
pub(super) fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((30 * u32::from(red) + 59 * u32::from(green) + 11 * u32::from(blue)) / 100) as u8
}

/// For ideal inks, of which 255 is full cover.
pub(super) fn rgb_from_cmyk([cyan, magenta, yellow, black]: [u8; 4]) -> [u8; 3] {
    [cyan, magenta, yellow].map(|ink| ((u32::from(255 - ink) * u32::from(255 - black) + 127) / 255) as u8)
}

/// By the equations of JFIF, in 65536ths.
pub(super) fn rgb_from_ycbcr([brightness, blueness, redness]: [u8; 3]) -> [u8; 3] {
    let (blueness, redness) = (i32::from(blueness) - 128, i32::from(redness) - 128);
    [91_881 * redness, -22_554 * blueness - 46_802 * redness, 116_130 * blueness]
        .map(|difference| (i32::from(brightness) + ((difference + 32_768) >> 16)).clamp(0, 255) as u8)
}

/// From CIE L*a*b* under D50, the white that picture editors use for it.
pub(super) fn rgb_from_lab([lightness, redness, yellowness]: [f32; 3]) -> [u8; 3] {
    const XYZ_TO_SRGB: [[f32; 3]; 3] = [
        [3.133_856, -1.616_867, -0.490_615],
        [-0.978_768, 1.916_142, 0.033_454],
        [0.071_945, -0.228_991, 1.405_243],
    ];
    let expand =
        |root: f32| if root > 6.0 / 29.0 { root * root * root } else { (root - 4.0 / 29.0) * 108.0 / 841.0 };
    let root = (lightness + 16.0) / 116.0;
    let [x, y, z] = [
        0.964_22 * expand(root + redness / 500.0),
        expand(root),
        0.825_21 * expand(root - yellowness / 200.0),
    ];
    XYZ_TO_SRGB.map(|weights| level_of(weights[0] * x + weights[1] * y + weights[2] * z))
}

/// The nearest of 256 levels to a share of the highest.
pub(super) fn level(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}
