//! Moving, sizing and turning an item by hand.

use super::Lens;
use crate::theme;
use bevy::math::DVec2;
use bevy_egui::egui::{self, Color32, CursorIcon, Key, Painter, PointerButton, Pos2, Response, Stroke, Vec2};
use pyrotwin_catalog::Rect;
use pyrotwin_job::project::{Content, Item};
use pyrotwin_workshop::design::{ItemId, Layout, nominal_mm, scale};
use pyrotwin_workshop::{Editor, ItemSketch};

/// On the screen: how near a handle must be hit, how far the turning one stands off, and the pull of a middle.
const REACH: f32 = 9.0;
const STAND_OFF: f32 = 22.0;
const SNAP: f32 = 5.0;
const SNAP_DEG: f64 = 2.0;
const SHIFT_STEP_DEG: f64 = 15.0;
const SMALLEST_MM: f64 = 1.0;

/// An item's rectangle on the plaque.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    point_mm: DVec2,
    /// From that point, before it is mirrored and turned.
    pub area: Rect,
    mirror: bool,
    rotate_deg: f64,
}

impl Shape {
    /// A sketch may be of the item before it was last scaled.
    pub(crate) fn new(layout: &Layout, item: &Item, sketch: &ItemSketch) -> Self {
        let sketched_mm = nominal_mm(&sketch.content).unwrap_or(sketch.area.size_mm()[0]);
        let factor = nominal_mm(&item.content).map_or(1.0, |nominal_mm| nominal_mm / sketched_mm);
        let [min_mm, max_mm] =
            [sketch.area.min_mm, sketch.area.max_mm].map(|corner_mm| corner_mm.map(|at_mm| at_mm * factor));
        Self {
            point_mm: layout.point_mm(item).into(),
            area: Rect { min_mm, max_mm },
            mirror: item.mirror,
            rotate_deg: item.rotate_deg,
        }
    }

    pub(crate) fn of(editor: &Editor, id: ItemId) -> Option<Self> {
        let layout = editor.design().layout()?;
        Some(Self::new(layout, layout.item(id)?, editor.sketch(id)?))
    }

    fn mirrored(self, point_mm: DVec2) -> DVec2 {
        if self.mirror { point_mm.with_x(-point_mm.x) } else { point_mm }
    }

    fn on_plaque_mm(self, own_mm: [f64; 2]) -> DVec2 {
        self.point_mm + DVec2::from_angle(self.rotate_deg.to_radians()).rotate(self.mirrored(own_mm.into()))
    }

    fn own_mm(self, on_plaque_mm: DVec2) -> [f64; 2] {
        self.mirrored(DVec2::from_angle(-self.rotate_deg.to_radians()).rotate(on_plaque_mm - self.point_mm))
            .into()
    }

    /// From its own lower left, round by its lower right.
    pub(crate) fn corners_mm(self) -> [[f64; 2]; 4] {
        let Rect { min_mm: [left, bottom], max_mm: [right, top] } = self.area;
        [[left, bottom], [right, bottom], [right, top], [left, top]]
            .map(|corner_mm| self.on_plaque_mm(corner_mm).into())
    }

    pub(crate) fn bounds(self) -> Rect {
        let [first, others @ ..] = self.corners_mm();
        others.into_iter().fold(Rect::new(first, [0.0; 2]), |bounds, corner_mm| bounds.including(corner_mm))
    }

    fn middle_mm(self) -> DVec2 {
        self.on_plaque_mm(self.area.centre_mm())
    }

    /// The point that centres it on a plaque once it has been scaled, or none if that is the plaque's middle.
    pub(crate) fn centring_point_mm(self, plaque_mm: [f64; 2], factor: f64) -> Option<[f64; 2]> {
        let aside_mm = (self.point_mm - self.middle_mm()) * factor;
        (aside_mm.length() > 0.005).then(|| tidy(0.5 * DVec2::from(plaque_mm) + aside_mm))
    }

    /// The middle of its top edge on the screen, and the handle that turns it.
    fn stem(self, lens: Lens) -> [Pos2; 2] {
        let top = lens.to_screen(self.on_plaque_mm([self.area.centre_mm()[0], self.area.max_mm[1]]).into());
        [top, top + Vec2::angled(-(self.rotate_deg + 90.0).to_radians() as f32) * STAND_OFF]
    }

    fn handle_at(self, pointer: Pos2, lens: Lens) -> Option<Hold> {
        let corner = self
            .corners_mm()
            .iter()
            .position(|&corner_mm| lens.to_screen(corner_mm).distance(pointer) < REACH);
        (self.stem(lens)[1].distance(pointer) < REACH).then_some(Hold::Turn).or(corner.map(Hold::Corner))
    }
}

fn tidy(point_mm: DVec2) -> [f64; 2] {
    ((point_mm * 100.0).round() / 100.0).into()
}

#[derive(Clone, Copy)]
enum Hold {
    Body,
    Corner(usize),
    Turn,
}

/// A drag, with the item as it was when that began.
pub(super) struct Grip {
    id: ItemId,
    hold: Hold,
    item: Item,
    shape: Shape,
    from_mm: DVec2,
}

/// What the pointer is over: a handle of the selected item, or else the smallest item.
fn find(editor: &Editor, pointer: Pos2, lens: Lens) -> Option<(ItemId, Hold)> {
    let handle = editor.selected.and_then(|id| Some((id, Shape::of(editor, id)?.handle_at(pointer, lens)?)));
    let (layout, slack_mm) = (editor.design().layout()?, f64::from(0.5 * REACH / lens.points_per_mm));
    let under = layout.items().rev().filter_map(|(id, item)| {
        let shape = Shape::new(layout, item, editor.sketch(id)?);
        let (own_mm, [width_mm, height_mm]) =
            (shape.own_mm(lens.to_plaque_mm(pointer).into()), shape.area.size_mm());
        let is_hollow =
            matches!(item.content, Content::Frame(_)) && shape.area.padded(-4.0 * slack_mm).holds(own_mm);
        (shape.area.padded(slack_mm).holds(own_mm) && !is_hollow).then_some((id, width_mm * height_mm))
    });
    handle.or_else(|| {
        under.min_by(|first, second| first.1.total_cmp(&second.1)).map(|(id, _)| (id, Hold::Body))
    })
}

impl Grip {
    /// Selects, drags and nudges, and draws the handles.
    pub(crate) fn work(
        grip: &mut Option<Self>,
        response: &Response,
        painter: &Painter,
        lens: Lens,
        editor: &mut Editor,
    ) {
        let (origin, has_shift) =
            response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers.shift));
        if let Some(origin) = origin.filter(|_| response.drag_started_by(PointerButton::Primary)) {
            // Or the keys that follow a drag would go to the field that was last typed in.
            response.ctx.memory_mut(|memory| memory.stop_text_input());
            let found = find(editor, origin, lens);
            editor.selected = found.map(|found| found.0);
            *grip = found.and_then(|(id, hold)| {
                let (item, shape) = (editor.design().layout()?.item(id)?.clone(), Shape::of(editor, id)?);
                Some(Self { id, hold, item, shape, from_mm: lens.to_plaque_mm(origin).into() })
            });
        }
        match (&grip, response.interact_pointer_pos().or(response.hover_pos())) {
            (Some(grip), Some(pointer)) if response.dragged() || response.drag_stopped() => {
                grip.drag(pointer, has_shift, painter, lens, editor)
            }
            (_, Some(pointer)) if response.clicked() => {
                editor.selected = find(editor, pointer, lens).map(|found| found.0)
            }
            (_, Some(pointer)) => response.ctx.set_cursor_icon(match find(editor, pointer, lens) {
                Some((_, Hold::Body)) => CursorIcon::Move,
                Some(_) => CursorIcon::Crosshair,
                None => CursorIcon::Default,
            }),
            _ => {}
        }
        grip.take_if(|_| !response.dragged());
        if !response.ctx.egui_wants_keyboard_input() {
            nudge(&response.ctx, editor);
        }
        let plaque = editor.design().layout().map(|layout| Rect::new([0.0; 2], layout.project.plaque_mm));
        if let Some((shape, plaque)) = editor.selected.and_then(|id| Shape::of(editor, id)).zip(plaque) {
            draw(
                painter,
                lens,
                shape,
                if plaque.contains(&shape.bounds()) { theme::TRAVEL_MOVES } else { theme::DANGER },
            );
        }
    }

    fn drag(&self, pointer: Pos2, has_shift: bool, painter: &Painter, lens: Lens, editor: &mut Editor) {
        let (to_mm, shape, mut item) =
            (DVec2::from(lens.to_plaque_mm(pointer)), self.shape, self.item.clone());
        let middle_mm = shape.middle_mm();
        let point_mm = match self.hold {
            Hold::Body => {
                let mut by_mm = to_mm - self.from_mm;
                let centring_mm = DVec2::from(lens.to_plaque_mm(lens.plaque.center())) - middle_mm;
                for axis in (0..2).filter(|_| !has_shift) {
                    if (by_mm[axis] - centring_mm[axis]).abs() < f64::from(SNAP / lens.points_per_mm) {
                        by_mm[axis] = centring_mm[axis];
                        let ends = [
                            [lens.plaque.center_top(), lens.plaque.center_bottom()],
                            [lens.plaque.left_center(), lens.plaque.right_center()],
                        ];
                        painter.line_segment(ends[axis], Stroke::new(1.0, theme::BURN_MOVES));
                    }
                }
                shape.point_mm + by_mm
            }
            Hold::Corner(corner) => {
                // The opposite corner stays where it is.
                let [held_mm, anchor_mm] =
                    [corner, (corner + 2) % 4].map(|corner| DVec2::from(shape.corners_mm()[corner]));
                let diagonal_mm = held_mm - anchor_mm;
                let factor = (1.0 + (to_mm - self.from_mm).dot(diagonal_mm) / diagonal_mm.length_squared())
                    .max(SMALLEST_MM / diagonal_mm.length());
                scale(&mut item.content, shape.area.size_mm(), factor);
                anchor_mm + (shape.point_mm - anchor_mm) * factor
            }
            Hold::Turn => {
                let free_deg =
                    shape.rotate_deg + (self.from_mm - middle_mm).angle_to(to_mm - middle_mm).to_degrees();
                let nearest = |step_deg: f64| (free_deg / step_deg).round() * step_deg;
                let step_deg = if has_shift {
                    SHIFT_STEP_DEG
                } else if (nearest(90.0) - free_deg).abs() < SNAP_DEG {
                    90.0
                } else {
                    0.5
                };
                item.rotate_deg = (nearest(step_deg) + 180.0).rem_euclid(360.0) - 180.0;
                middle_mm
                    + DVec2::from_angle((item.rotate_deg - shape.rotate_deg).to_radians())
                        .rotate(shape.point_mm - middle_mm)
            }
        };
        item.at_mm = Some(tidy(point_mm));
        if point_mm.is_finite() {
            editor.edit(|design| {
                design
                    .layout_mut()
                    .and_then(|layout| layout.item_mut(self.id))
                    .into_iter()
                    .for_each(|old| old.clone_from(&item))
            });
        }
    }
}

/// The arrows move the selected item by a millimetre, or with Shift by a tenth.
fn nudge(context: &egui::Context, editor: &mut Editor) {
    let Some(id) = editor.selected else { return };
    let (by_mm, is_deleted) = context.input(|input| {
        let along = |more, less| input.num_presses(more) as f64 - input.num_presses(less) as f64;
        let steps = DVec2::new(along(Key::ArrowRight, Key::ArrowLeft), along(Key::ArrowUp, Key::ArrowDown));
        (steps * if input.modifiers.shift { 0.1 } else { 1.0 }, input.key_pressed(Key::Delete))
    });
    if by_mm == DVec2::ZERO && !is_deleted {
        return;
    }
    editor.edit(|design| {
        let Some(layout) = design.layout_mut() else { return };
        let point_mm = layout.item(id).map(|item| tidy(DVec2::from(layout.point_mm(item)) + by_mm));
        if is_deleted {
            layout.remove(id)
        } else {
            layout.item_mut(id).into_iter().for_each(|item| item.at_mm = point_mm)
        }
    });
}

fn draw(painter: &Painter, lens: Lens, shape: Shape, colour: Color32) {
    let (stroke, corners, stem) = (
        Stroke::new(1.5, colour),
        shape.corners_mm().map(|corner_mm| lens.to_screen(corner_mm)),
        shape.stem(lens),
    );
    painter.add(egui::Shape::closed_line(corners.into(), stroke));
    painter.line_segment(stem, stroke);
    painter.circle(stem[1], 5.0, Color32::WHITE, stroke);
    for corner in corners {
        painter.rect(
            egui::Rect::from_center_size(corner, Vec2::splat(8.0)),
            1,
            Color32::WHITE,
            stroke,
            egui::StrokeKind::Middle,
        );
    }
}
