//! How a patch of rows or dots looks from arm's length.
//!
//! Rows a pitch apart do not make an even dose: they leave ridges of char with paler wood between, and
//! a dot darkens far more than its own pixel. This works out the heat across a pattern that repeats
//! without end, by the laws that the simulated wood follows, and averages the colour. Tone matching
//! inverts it, and calibration fits it.

use super::{GrainAxis, Material, Rgb, Scorch, lightness_of, luminance_of, rgb_of};

/// The share of its own row's heat that has arrived under the beam: a half, less the parcel now falling.
const ARRIVED_SHARE: f32 = 0.4;
/// Absorptance depends on heat and heat on absorptance. They agree after this many rounds.
const ROUNDS: usize = 5;
/// A Gaussian's tails are cut off this many standard deviations out.
const DEVIATIONS: f64 = 3.5;
/// Heat is worked out at places about this many standard deviations apart, and so many to a pitch.
const SPACING_DEVIATIONS: [f64; 2] = [0.9, 0.4];
const MOST_PLACES: [f64; 2] = [12.0, 48.0];

/// A material under rows of one pitch, direction and spot.
pub struct Swatch {
    scorch: Scorch,
    bare: Rgb,
    /// Early wood and late: each one's share of the face, and how much a dose does to it.
    woods: [(f64, f32); 2],
    /// Places in a pitch: along the rows, and across them.
    places: [usize; 2],
    /// The standard deviation of a row's mark, across it.
    row_deviation_mm: f64,
    /// Along a row: the shares of the mark and of the halo at each distance, centred.
    along: [Vec<f32>; 2],
    /// Across the rows, likewise, as heat for each joule a millimetre.
    across: [Vec<f32>; 2],
}

impl Swatch {
    /// For rows that run `angle_deg` anticlockwise from X.
    pub fn new(
        material: &Material,
        grain: GrainAxis,
        spot_mm: [f64; 2],
        pitch_mm: f64,
        angle_deg: f64,
    ) -> Self {
        let (sine, cosine) = libm::sincos(angle_deg.to_radians());
        let turned = |[x_mm, y_mm]: [f64; 2]| {
            [libm::hypot(x_mm * cosine, y_mm * sine), libm::hypot(x_mm * sine, y_mm * cosine)]
        };
        let [mark_mm, halo_mm] = [material.mark_mm(spot_mm, grain), material.halo_mm(grain)].map(turned);
        let places = [0, 1].map(|axis| {
            (pitch_mm / (SPACING_DEVIATIONS[axis] * mark_mm[axis])).ceil().clamp(1.0, MOST_PLACES[axis])
        });
        let step_mm = places.map(|places| pitch_mm / places);
        let late = material.grain.fully_late_share();
        let wood =
            |share: f64, lateness: f64| (share, (1.0 + material.grain.latewood_burns_more * lateness) as f32);
        Self {
            woods: [wood(1.0 - late, -late), wood(late, 1.0 - late)],
            scorch: Scorch::new(material),
            bare: rgb_of(material.colours.bare),
            places: places.map(|places| places as usize),
            row_deviation_mm: mark_mm[1],
            along: [mark_mm, halo_mm].map(|deviation_mm| bell(deviation_mm[0] / step_mm[0], 1.0)),
            across: [mark_mm, halo_mm]
                .map(|deviation_mm| bell(deviation_mm[1] / step_mm[1], 1.0 / step_mm[1])),
        }
    }

    /// A lone row burns its middle as its energy would if it were spread evenly over this width.
    pub fn line_width_mm(&self) -> f64 {
        self.row_deviation_mm * std::f64::consts::TAU.sqrt()
    }

    /// The L* of unbroken rows, each given this much light beyond the material's threshold.
    pub fn lightness(&self, line_j_mm: f64) -> f64 {
        lightness_of(luminance_of(self.colour(line_j_mm)).into())
    }

    /// Their colour.
    pub fn colour(&self, line_j_mm: f64) -> Rgb {
        self.mean_colour(&[vec![line_j_mm as f32]], [&[1.0], &[1.0]])
    }

    /// The L* of such rows when they are lit only at dots, which are a pitch long. `dots` holds whole rows.
    pub fn dotted_lightness(&self, line_j_mm: f64, dots: &[bool], columns: usize) -> f64 {
        let light =
            |&is_lit: &bool| std::iter::repeat_n(if is_lit { line_j_mm as f32 } else { 0.0 }, self.places[0]);
        let rows: Vec<Vec<f32>> =
            dots.chunks_exact(columns).map(|row| row.iter().flat_map(light).collect()).collect();
        lightness_of(luminance_of(self.mean_colour(&rows, [&self.along[0], &self.along[1]])).into())
    }

    fn mean_colour(&self, light_j_mm: &[Vec<f32>], along: [&[f32]; 2]) -> Rgb {
        let blur_all =
            |rows: &[Vec<f32>], shares| rows.iter().map(|row| blurred(row, shares)).collect::<Vec<_>>();
        let mut absorbed_j_mm = light_j_mm.to_vec();
        for _ in 0..ROUNDS {
            let marks = blur_all(&absorbed_j_mm, along[0]);
            for (row, (absorbed, light)) in absorbed_j_mm.iter_mut().zip(light_j_mm).enumerate() {
                let arrived = |other: isize| match other.cmp(&(row as isize)) {
                    std::cmp::Ordering::Less => 1.0,
                    std::cmp::Ordering::Equal => ARRIVED_SHARE,
                    std::cmp::Ordering::Greater => 0.0,
                };
                let heat = self.heat_along(row * self.places[1], &marks, &self.across[0], arrived);
                for ((absorbed, light), heat) in absorbed.iter_mut().zip(light).zip(heat) {
                    *absorbed = light * self.scorch.at(heat).absorptance;
                }
            }
        }

        let spread = along.map(|shares| blur_all(&absorbed_j_mm, shares));
        let (mut sums, lines) = ([0.0; 3], light_j_mm.len() * self.places[1]);
        for line in 0..lines {
            let [heat, halo] =
                [0, 1].map(|kind| self.heat_along(line, &spread[kind], &self.across[kind], |_| 1.0));
            for (heat_j_mm2, halo_j_mm2) in heat.into_iter().zip(halo) {
                for (share, sensitivity) in self.woods {
                    let tint = self.scorch.with_halo(heat_j_mm2, halo_j_mm2, sensitivity).tint;
                    sums = [0, 1, 2].map(|channel| sums[channel] + share * f64::from(tint[channel]));
                }
            }
        }
        [0, 1, 2]
            .map(|channel| self.bare[channel] * (sums[channel] / (lines * light_j_mm[0].len()) as f64) as f32)
    }

    /// The heat along one line of places, from the rows near it, each counted by `share`.
    fn heat_along(
        &self,
        line: usize,
        rows: &[Vec<f32>],
        profile: &[f32],
        share: impl Fn(isize) -> f32,
    ) -> Vec<f32> {
        let (mut heat, places) = (vec![0.0; rows[0].len()], self.places[1] as isize);
        let first = line as isize - (profile.len() / 2) as isize;
        for (at, weight) in
            (first..).zip(profile).skip((-first).rem_euclid(places) as usize).step_by(places as usize)
        {
            let (row, weight) =
                (&rows[(at / places).rem_euclid(rows.len() as isize) as usize], weight * share(at / places));
            heat.iter_mut().zip(row).for_each(|(heat, absorbed)| *heat += weight * absorbed);
        }
        heat
    }
}

/// A Gaussian at whole steps either side of its middle, scaled to add up to `total`.
fn bell(deviation: f64, total: f64) -> Vec<f32> {
    let radius = (DEVIATIONS * deviation).ceil() as i32;
    let heights: Vec<f64> =
        (-radius..=radius).map(|step| libm::exp(-0.5 * (f64::from(step) / deviation).powi(2))).collect();
    let scale = total / heights.iter().sum::<f64>();
    heights.iter().map(|height| (height * scale) as f32).collect()
}

/// The row's ends are joined.
fn blurred(row: &[f32], shares: &[f32]) -> Vec<f32> {
    let start = row.len() - shares.len() / 2 % row.len();
    let padded: Vec<f32> =
        row.iter().cycle().skip(start).take(row.len() + shares.len() - 1).copied().collect();
    padded
        .windows(shares.len())
        .map(|near| near.iter().zip(shares).map(|(value, share)| value * share).sum())
        .collect()
}
