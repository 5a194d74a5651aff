//! Between the plaque's millimetres and the screen's points.

use bevy_egui::egui::{Color32, Painter, Pos2, Rect, vec2};
use pyrotwin_workshop::Plan;

/// More of a G-code file's lines would slow every frame.
const MOST_LINES: usize = 20_000;

/// From the plaque to the screen.
#[derive(Clone, Copy)]
pub(crate) struct Lens {
    pub plaque: Rect,
    pub points_per_mm: f32,
}

impl Lens {
    pub(crate) fn to_screen(self, [x_mm, y_mm]: [f64; 2]) -> Pos2 {
        self.plaque.left_bottom() + vec2(x_mm as f32, -y_mm as f32) * self.points_per_mm
    }

    pub(crate) fn to_plaque_mm(self, point: Pos2) -> [f64; 2] {
        let from_corner = (point - self.plaque.left_bottom()) / self.points_per_mm;
        [from_corner.x, -from_corner.y].map(f64::from)
    }

    /// Draws the moves in which a plan marks.
    pub(crate) fn draw_marks(self, painter: &Painter, plan: &Plan, ink: Color32) {
        for line in plan.moves.burns.iter().take(MOST_LINES) {
            painter.line_segment(line.map(|point_mm| self.to_screen(point_mm.map(f64::from))), (1.0, ink));
        }
    }
}
