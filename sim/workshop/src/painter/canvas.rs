//! One plaque, as it is and as it was.
//!
//! All its light is kept. At any earlier time most tiles were either still bare or already finished, so
//! to look back only the few in between are burned again, from the light that had fallen on them by then.

use super::{Shading, Sheet, Spot, Stroke, TILE_TEXELS, Tile, ramp, srgb};
use crate::Bed;
use pyrotwin_catalog::Rect;
use pyrotwin_catalog::material::{lightness_of, luminance_of};
use pyrotwin_plant::{CELL_MM, Light, Surface};
use std::ops::RangeInclusive;
use std::sync::Arc;

const MOST_TEXELS: usize = 2600;
/// About 500 MB. Later light is not kept, so a tile that it reaches looks finished from its first burn on.
const MOST_PARCELS: usize = 25_000_000;
/// The side of the squares in which the path error is kept.
const ERROR_SQUARE_MM: f32 = 0.5;
/// Wood that is darker than this has been burned.
const BURNED_TONE: f32 = 0.9;

/// How much of its burn a tile shows.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Bare,
    Between,
    Latest,
}

#[derive(Clone, Default)]
struct TileState {
    /// When light first and last reached it.
    lit_s: Option<[f64; 2]>,
    /// What was last handed out, unless that is out of date.
    shown: Option<Stage>,
}

pub(super) struct Canvas {
    bed: Arc<Bed>,
    pub surface: Surface,
    side_cells: usize,
    tiles_across: usize,
    tiles: Vec<TileState>,
    /// Tiles are painted in turn, so that a busy one cannot starve the rest.
    next_tile: usize,
    /// The light in order, each with its time and the tiles that it reaches.
    ledger: Vec<(f64, Light, [RangeInclusive<usize>; 2])>,
    parcels: usize,
    kept_until_s: f64,
    errors_across: usize,
    errors_mm: Vec<f32>,
    shown_s: Option<f64>,
    /// The plaque at that time, true only of tiles that were not yet finished.
    past: Option<Surface>,
}

fn bare(bed: &Bed) -> Surface {
    Surface::new(&bed.plan.material, &bed.plan.machine.laser, &bed.setup)
}

impl Canvas {
    pub(crate) fn new(bed: Arc<Bed>) -> Self {
        let surface = bare(&bed);
        let size_cells = surface.size_cells();
        let side_cells = size_cells[0].max(size_cells[1]).div_ceil(MOST_TEXELS);
        let [tiles_across, tiles_up] = size_cells.map(|cells| cells.div_ceil(side_cells * TILE_TEXELS));
        let [errors_across, errors_up] =
            bed.setup.plaque.size_mm().map(|side_mm| (side_mm as f32 / ERROR_SQUARE_MM) as usize + 1);
        Self {
            bed,
            surface,
            side_cells,
            tiles_across,
            tiles: vec![TileState::default(); tiles_across * tiles_up],
            next_tile: 0,
            ledger: Vec::new(),
            parcels: 0,
            kept_until_s: f64::INFINITY,
            errors_across,
            errors_mm: vec![0.0; errors_across * errors_up],
            shown_s: None,
            past: None,
        }
    }

    pub(crate) fn sheet(&self) -> Sheet {
        Sheet {
            tiles: [self.tiles_across, self.tiles.len() / self.tiles_across],
            texel_mm: CELL_MM * self.side_cells as f64,
        }
    }

    pub(crate) fn burn(&mut self, Stroke { time_s, light, error_mm }: Stroke) {
        let Some(reach) = self.surface.reach_of(&light) else { return };
        self.surface.take(&light);
        for point_mm in light.points_mm() {
            if let Some(square) = self.error_square(point_mm) {
                self.errors_mm[square] = self.errors_mm[square].max(error_mm);
            }
        }
        let reached = self.tiles_in(&reach);
        for index in self.indices(&reached) {
            let (was_finished, tile) = (self.stage_of(index) == Stage::Latest, &mut self.tiles[index]);
            // The job has come back to a tile that the past was burned without.
            if was_finished && tile.lit_s.is_some() {
                self.past = None;
            }
            tile.lit_s.get_or_insert([time_s; 2])[1] = time_s;
            if tile.shown == Some(Stage::Latest) {
                tile.shown = None;
            }
        }
        self.parcels += light.points_mm().len();
        if self.parcels <= MOST_PARCELS {
            self.ledger.push((time_s, light, reached));
        } else {
            self.kept_until_s = self.kept_until_s.min(time_s);
        }
    }

    pub(crate) fn show_at(&mut self, time_s: Option<f64>) {
        (self.shown_s, self.past) = (time_s, None);
        self.tiles
            .iter_mut()
            .filter(|tile| tile.shown == Some(Stage::Between))
            .for_each(|tile| tile.shown = None);
    }

    pub(crate) fn repaint(&mut self) {
        self.tiles.iter_mut().for_each(|tile| tile.shown = None);
    }

    /// The next tile that is out of date, if any is.
    pub(crate) fn paint_next(&mut self, shading: Shading) -> Option<Tile> {
        let mut in_turn = (self.next_tile..self.tiles.len()).chain(0..self.next_tile);
        let index = in_turn.find(|&index| self.tiles[index].shown != Some(self.stage_of(index)))?;
        (self.tiles[index].shown, self.next_tile) = (Some(self.stage_of(index)), index + 1);
        self.recall(index);

        let (at, surface) = ([index % self.tiles_across, index / self.tiles_across], self.surface_for(index));
        let mut texels = pyrotwin_render::texels(
            surface,
            at.map(|tile| tile * TILE_TEXELS..(tile + 1) * TILE_TEXELS),
            self.side_cells,
        );
        if let Some((top, _)) = shading.scale(&self.bed.plan.material, &self.bed.plan.machine.laser) {
            let texel_mm = self.sheet().texel_mm;
            for (number, texel) in texels.iter_mut().enumerate() {
                let within = [number % TILE_TEXELS, number / TILE_TEXELS];
                let at_mm =
                    [0, 1].map(|axis| ((at[axis] * TILE_TEXELS + within[axis]) as f64 + 0.5) * texel_mm);
                let value = match shading {
                    Shading::Dose => Some(surface.dose_j_mm2(at_mm)).filter(|&dose| dose > 0.01 * top),
                    _ => self
                        .error_square(at_mm.map(|at| at as f32))
                        .filter(|_| texel.tone < BURNED_TONE)
                        .map(|square| self.errors_mm[square]),
                };
                let grey = 0.6 * luminance_of(texel.colour) / texel.tone.max(0.01);
                (texel.colour, texel.slope) = (value.map_or([grey; 3], |value| ramp(value / top)), [0.0; 2]);
            }
        }
        Some(Tile::new(at, texels))
    }

    pub(crate) fn read(&mut self, at_mm: [f64; 2]) -> Spot {
        let index = self.indices(&self.tiles_in(&Rect::new(at_mm, [0.0; 2]))).next().unwrap_or(0);
        self.recall(index);
        let surface = self.surface_for(index);
        let cell = surface.cell_at(at_mm);
        let lightness = lightness_of(luminance_of(cell.colour).into());
        Spot {
            at_mm,
            dose_j_mm2: surface.dose_j_mm2(at_mm),
            colour: srgb(cell.colour),
            lightness,
            depth_mm: cell.depth_mm,
        }
    }

    fn stage_of(&self, index: usize) -> Stage {
        match (self.shown_s, self.tiles[index].lit_s) {
            (Some(time_s), Some([first_s, _])) if time_s < first_s => Stage::Bare,
            (Some(time_s), Some([_, last_s])) if time_s < last_s && time_s < self.kept_until_s => {
                Stage::Between
            }
            _ => Stage::Latest,
        }
    }

    fn surface_for(&self, index: usize) -> &Surface {
        self.past.as_ref().filter(|_| self.stage_of(index) != Stage::Latest).unwrap_or(&self.surface)
    }

    /// Burns the past again, if this tile needs it and that has not been done.
    fn recall(&mut self, index: usize) {
        let Some(time_s) =
            self.shown_s.filter(|_| self.past.is_none() && self.stage_of(index) != Stage::Latest)
        else {
            return;
        };
        let mut past = bare(&self.bed);
        for (_, light, reached) in self.ledger.iter().take_while(|entry| entry.0 <= time_s) {
            if self.indices(reached).any(|index| self.stage_of(index) == Stage::Between) {
                past.take(light);
            }
        }
        self.past = Some(past);
    }

    fn error_square(&self, point_mm: [f32; 2]) -> Option<usize> {
        let [column, row] = point_mm.map(|at_mm| (at_mm / ERROR_SQUARE_MM) as usize);
        Some(row * self.errors_across + column)
            .filter(|&square| column < self.errors_across && square < self.errors_mm.len())
    }

    fn tiles_in(&self, area: &Rect) -> [RangeInclusive<usize>; 2] {
        let Sheet { tiles, texel_mm } = self.sheet();
        [0, 1].map(|axis| {
            let tile_at =
                |at_mm: f64| ((at_mm / (texel_mm * TILE_TEXELS as f64)) as usize).min(tiles[axis] - 1);
            tile_at(area.min_mm[axis])..=tile_at(area.max_mm[axis])
        })
    }

    fn indices(&self, [columns, rows]: &[RangeInclusive<usize>; 2]) -> impl Iterator<Item = usize> + use<> {
        let (columns, across) = (columns.clone(), self.tiles_across);
        rows.clone().flat_map(move |row| columns.clone().map(move |column| row * across + column))
    }
}
