//! A plaque on a table, under a soft lamp at the upper left.

use crate::shrink::Colour;
use pyrotwin_plant::{CELL_MM, Spot};

pub(crate) const CELL: f32 = CELL_MM as f32;

/// The unit vector towards the lamp.
const LAMP: [f32; 3] = [-0.38, 0.52, 0.765];
/// The light that comes from all round. Much of it has bounced off wood, so shadows are warm.
const AMBIENT: Colour = [0.40, 0.35, 0.26, 0.5];
/// Leaves room for the bevel that faces the lamp.
const EXPOSURE: f32 = 0.96;
/// Char is rough and scatters light, so a groove shades less than its true slope would; an estimate.
pub(crate) const RELIEF: f32 = 0.5;
/// The most that the side of a groove gains or loses of the lamp's light.
const STRONGEST_RELIEF: f32 = 0.8;
/// How much brighter the lamp's corner of the plaque is than the middle.
const FALL_OFF: f32 = 0.05;
const BEVEL_SLOPE: f32 = 0.85;
/// The bevel's width, as a share of the plaque's shorter side, and its limit.
const BEVEL_SHARE: f32 = 0.035;
const WIDEST_BEVEL_MM: f32 = 5.0;
/// The width of a sheet's eased edge, as a share of its thickness.
const EASED_SHARE: f32 = 0.15;
/// How much table shows round the plaque, as a share of its longer side.
const BORDER_SHARE: f32 = 0.04;
const TABLE: Colour = [0.062, 0.056, 0.052, 0.5];

/// What the light depends on at one place along X or Y. Across the other it depends on the same.
#[derive(Default)]
struct Places {
    /// How far inside the plaque it is.
    inside_mm: Vec<f32>,
    /// How squarely the wood faces the lamp, if this is the nearer edge.
    facing: Vec<f32>,
    /// Its part in how near the lamp is.
    nearness: Vec<f32>,
    /// How far the plaque's cast shadow and its contact shadow cover it.
    cast: Vec<f32>,
    contact: Vec<f32>,
}

/// The light on each cell of the picture, counted from its lower left corner.
pub(crate) struct Lighting {
    /// How much table shows round the plaque.
    pub border_cells: usize,
    places: [Places; 2],
}

fn smooth(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The share of the lamp's light that reaches a surface which rises by `relief` along X and Y.
#[inline(always)]
pub(crate) fn relief_share(relief: [f32; 2]) -> f32 {
    let turned_away = (relief[0] * LAMP[0] + relief[1] * LAMP[1]) * (1.0 / LAMP[2]);
    1.0 - turned_away.clamp(-STRONGEST_RELIEF, STRONGEST_RELIEF)
}

impl Lighting {
    /// How much table shows round a plaque of this size.
    pub(crate) fn border_cells(size_cells: [usize; 2]) -> usize {
        (BORDER_SHARE * (size_cells[0].max(size_cells[1]) as f32 * CELL) / CELL) as usize
    }

    /// A sheet has only its edge eased, where a board is bevelled. The table goes on for `spare_cells` beyond its border.
    pub(crate) fn new(size_cells: [usize; 2], sheet_mm: Option<f64>, spare_cells: usize) -> Self {
        let size_mm = size_cells.map(|cells| cells as f32 * CELL);
        let widest_mm = sheet_mm.map_or(WIDEST_BEVEL_MM, |sheet_mm| EASED_SHARE * sheet_mm as f32);
        let bevel_mm = (BEVEL_SHARE * size_mm[0].min(size_mm[1])).min(widest_mm.min(WIDEST_BEVEL_MM));
        let border_mm = BORDER_SHARE * size_mm[0].max(size_mm[1]);
        let border_cells = Self::border_cells(size_cells);
        let places = [0, 1].map(|axis| {
            let (mut places, side_mm) = (Places::default(), size_mm[axis]);
            for cell in 0..size_cells[axis] + 2 * border_cells + spare_cells {
                let at_mm = (cell as f32 - border_cells as f32 + 0.5) * CELL;
                let inside_mm = |throw_mm: f32| {
                    (at_mm + LAMP[axis] * throw_mm).min(side_mm - at_mm - LAMP[axis] * throw_mm)
                };
                // Both edges of the bevel are sanded a little round.
                let across = inside_mm(0.0) / bevel_mm;
                let steepness =
                    BEVEL_SLOPE * smooth((1.0 - across) * 12.0) + 2.0 * smooth(1.0 - across * 8.0);
                let slope = steepness.copysign(0.5 * side_mm - at_mm);
                let facing = (LAMP[2] - slope * LAMP[axis]) / (1.0 + slope * slope).sqrt();
                let towards_lamp_mm = (at_mm - 0.5 * side_mm) * LAMP[axis].signum();
                places.inside_mm.push(inside_mm(0.0));
                places.facing.push(facing.max(0.0) / LAMP[2]);
                places.nearness.push(0.5 + towards_lamp_mm * 2.0 * FALL_OFF / (size_mm[0] + size_mm[1]));
                places.cast.push(smooth(0.5 + inside_mm(0.7 * border_mm) / border_mm));
                places.contact.push(smooth(0.5 + inside_mm(0.0) / (0.5 * border_mm)));
            }
            places
        });
        Self { border_cells, places }
    }

    /// Lights a row of the wood, whose grooves let `shares` of the lamp's light reach it. It spoils `shares`.
    ///
    /// A material's colours are those that burned wood is seen to have, ridges and all. So one side of a
    /// groove gains what the other loses, and a burned area is no darker here than it measures.
    #[inline(always)]
    pub(crate) fn on_wood(&self, row: usize, spots: &[Spot], shares: &mut [f32], colours: &mut [Colour]) {
        let ([across, up], wood) = (&self.places, self.border_cells..self.border_cells + spots.len());
        let (inside_mm, row_facing, row_nearness) = (up.inside_mm[row], up.facing[row], up.nearness[row]);
        let edges = across.inside_mm[wood.clone()].iter().zip(&across.facing[wood.clone()]);
        for (share, (&column_inside_mm, &facing)) in shares.iter_mut().zip(edges) {
            *share *= if inside_mm < column_inside_mm { row_facing } else { facing };
        }
        let lights = shares.iter().zip(&across.nearness[wood]);
        for ((colour, spot), (direct, nearness)) in colours.iter_mut().zip(spots).zip(lights) {
            let (mut lit, nearness) = (*spot, nearness + row_nearness);
            for (channel, ambient) in lit.iter_mut().zip(AMBIENT) {
                *channel *= (EXPOSURE * ambient + EXPOSURE * (1.0 - ambient) * direct) * nearness;
            }
            *colour = lit;
        }
    }

    /// Colours the table from a column on, with the plaque's shadow.
    #[inline(always)]
    pub(crate) fn on_table(&self, row: usize, first_column: usize, colours: &mut [Colour]) {
        let [across, up] = &self.places;
        let (row_cast, row_contact, row_nearness) =
            (0.75 * up.cast[row], 0.7 * up.contact[row], up.nearness[row]);
        let shadows = across.cast[first_column..].iter().zip(&across.contact[first_column..]);
        for ((colour, (cast, contact)), nearness) in
            colours.iter_mut().zip(shadows).zip(&across.nearness[first_column..])
        {
            let light = (1.0 - row_cast * cast) * (1.0 - row_contact * contact) * (nearness + row_nearness);
            *colour = [TABLE[0] * light, TABLE[1] * light, TABLE[2] * light, TABLE[3] * light];
        }
    }
}
