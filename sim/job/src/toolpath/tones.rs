//! Tone matching: the material's response, run backwards.

use pyrotwin_artwork::Colour;
use pyrotwin_catalog::Material;

/// The last of the way to char takes a great deal of energy, so black stops this many L* short.
const SHORT_OF_CHAR: f64 = 1.0;
/// However slowly a wood darkens, black is no more than so many times its midpoint: beyond that a
/// beam cuts, and may set it alight.
const MOST_MIDPOINTS: f64 = 30.0;
/// Black goes no more than this share of the way to cracking a sheet, or through it.
const SHARE_OF_RUIN: f64 = 0.6;
/// Once a row is charred, it is widened no further than makes it this deep.
const DEEPEST_PAST_CHAR_MM: f64 = 1.8;
/// The curve is known at so many energies, each this much more than the last.
const POINTS: i32 = 240;
const STEP: f64 = 1.03;

/// How dark a luma is, from 0 to 1. Equal steps of luma are to burn as equal steps of L*.
pub(super) fn darkness(luma: u8) -> f64 {
    if luma >= Colour::WHITE_FROM_LUMA { 0.0 } else { 1.0 - f64::from(luma) / 255.0 }
}

/// An L* that falls as some amount grows, from bare wood at none.
pub(super) struct Curve {
    /// Amounts, rising, and their L*s, falling.
    points: Vec<[f64; 2]>,
}

impl Curve {
    /// From measurements in order of their amounts. One that is lighter than the last counts as the same.
    pub(crate) fn through(bare: f64, measured: impl Iterator<Item = [f64; 2]>) -> Self {
        let mut points = vec![[0.0, bare]];
        for [amount, lightness] in measured {
            points.push([amount, lightness.min(points[points.len() - 1][1])]);
        }
        Self { points }
    }

    /// For energies a millimetre, as far as char. `width_mm` turns them into the fluence on a line's middle.
    pub(crate) fn of_energy(material: &Material, width_mm: f64, lightness: impl Fn(f64) -> f64) -> Self {
        let (midpoint_j_mm2, darkest) =
            (material.response.midpoint_j_mm2, material.colours.char[0] + SHORT_OF_CHAR);
        let rising =
            |most: f64| (1..=POINTS).map(move |point| most * libm::pow(STEP, f64::from(point - POINTS)));
        let cutting_j_mm2 = |thickness_mm: f64| thickness_mm * material.heat.removal_j_mm3;
        let safe_j_mm2 = [
            material
                .cuttable_mm()
                .map(|thickness_mm| midpoint_j_mm2 + SHARE_OF_RUIN * cutting_j_mm2(thickness_mm)),
            material.cracking_j_mm2().map(|cracking_j_mm2| SHARE_OF_RUIN * cracking_j_mm2),
        ];
        let most_j_mm2 = safe_j_mm2.into_iter().flatten().fold(MOST_MIDPOINTS * midpoint_j_mm2, f64::min);
        let char_j_mm2 =
            rising(most_j_mm2).find(|&fluence_j_mm2| material.lightness(fluence_j_mm2) <= darkest);
        // Rows too far apart never meet, and more energy would only cut them deeper.
        let deep_j_mm2 = midpoint_j_mm2 + cutting_j_mm2(DEEPEST_PAST_CHAR_MM);
        let past_char_j_mm2 =
            |char_j_mm2: f64| deep_j_mm2.clamp(char_j_mm2, 2.0 * char_j_mm2).min(most_j_mm2);
        let most_j_mm = char_j_mm2.map_or(most_j_mm2, past_char_j_mm2) * width_mm;
        let measured = rising(most_j_mm).map(|energy_j_mm| [energy_j_mm, lightness(energy_j_mm)]);
        let mut curve = Self::through(material.colours.bare[0], measured);
        if let Some(last) = curve.points.iter().position(|point| point[1] <= darkest) {
            curve.points.truncate(last.max(1) + 1);
        }
        curve
    }

    /// The L* that lies a share of the way from bare wood to the curve's darkest.
    pub(crate) fn lightness_at_darkness(&self, darkness: f64) -> f64 {
        let (bare, darkest) = (self.points[0][1], self.points[self.points.len() - 1][1]);
        bare + darkness * (darkest - bare)
    }

    pub(crate) fn lightness(&self, amount: f64) -> f64 {
        self.between(self.points.partition_point(|point| point[0] < amount), 0, amount)
    }

    /// The least amount that gives an L*.
    pub(crate) fn amount(&self, lightness: f64) -> f64 {
        self.between(self.points.partition_point(|point| point[1] > lightness), 1, lightness)
    }

    /// The amount for a darkness, where 1 is the L* that `black` gives.
    pub(crate) fn amount_for(&self, darkness: f64, black: f64) -> f64 {
        let bare = self.points[0][1];
        if darkness >= 1.0 { black } else { self.amount(bare + darkness * (self.lightness(black) - bare)) }
    }

    /// The other coordinate where `known` has `value`, on the side that ends at the point `after`.
    fn between(&self, after: usize, known: usize, value: f64) -> f64 {
        let after = after.clamp(1, self.points.len() - 1);
        let (from, to) = (self.points[after - 1], self.points[after]);
        let share =
            if to[known] == from[known] { 1.0 } else { (value - from[known]) / (to[known] - from[known]) };
        from[1 - known] + share.clamp(0.0, 1.0) * (to[1 - known] - from[1 - known])
    }
}
