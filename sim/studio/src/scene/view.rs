//! The scene's part of the window: the camera, the pointer, and what floats over the picture.

use super::orbit::{Eye, FIELD_RAD, Orbit, View};
use super::plaque;
use crate::screen::{Layer, Panels, Screen};
use crate::session::{Designing, Operating, Shown, Tab, shows_machine};
use crate::train::Stage;
use crate::{theme, widgets};
use bevy::camera::Viewport;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, RequestRedraw};
use bevy_egui::egui::{self, Align2, Color32, PointerButton, Sense, Ui};
use pyrotwin_workshop::painter::{Shading, Spot, Wish, ramp, srgb};
use pyrotwin_workshop::{Bed, Command, Control};

/// What is drawn over the plaque.
#[derive(Resource, Default)]
pub(crate) struct Overlays {
    pub burns: bool,
    pub travels: bool,
    pub shading: Shading,
}

/// What the pointer does in the scene.
#[derive(Resource, Default)]
pub(crate) struct Pointing {
    /// Whether the next click sends the head there.
    pub moves_head: bool,
    /// The wood under it, as the painter last told.
    pub spot: Option<Spot>,
    /// The point and the time that it was last asked about.
    asked: Option<([f64; 2], f64)>,
    /// The scene's part of the window, in pixels.
    frame: Rect,
}

pub(crate) struct ViewPlugin;

impl Plugin for ViewPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Orbit>()
            .init_resource::<Overlays>()
            .init_resource::<Pointing>()
            .add_systems(Startup, spawn)
            .add_systems(Update, aim)
            .add_systems(Panels, (steer, label).chain().in_set(Layer::Centre).run_if(shows_machine));
    }
}

fn spawn(mut commands: Commands) {
    let backdrop = Color::srgb_u8(theme::BACKDROP.r(), theme::BACKDROP.g(), theme::BACKDROP.b());
    let lens = PerspectiveProjection { fov: FIELD_RAD, near: 4.0, far: 20_000.0, ..default() };
    let camera = Camera { clear_color: backdrop.into(), is_active: false, ..default() };
    commands.spawn((Eye, Camera3d::default(), camera, Projection::Perspective(lens), Tonemapping::None));
}

fn aim(
    (tab, stage): (Res<Tab>, Res<Stage>),
    (control, shown, pointing): (Res<Operating>, Res<Shown>, Res<Pointing>),
    time: Res<Time<Real>>,
    mut orbit: ResMut<Orbit>,
    eye: Single<(&mut Camera, &mut Transform), With<Eye>>,
    window: Option<Single<&Window, With<PrimaryWindow>>>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    let (mut camera, mut place) = eye.into_inner();
    // Each lesson starts with the whole machine in sight.
    if matches!(*stage, Stage::List | Stage::Debrief) {
        orbit.choose(View::Machine);
    }
    // The window may have shrunk since the panels were laid out.
    let limit = window.map_or(Vec2::INFINITY, |window| window.physical_size().as_vec2());
    let frame = pointing.frame.intersect(Rect::from_corners(Vec2::ZERO, limit)).as_urect();
    let bed = control.bed.as_ref().filter(|_| shows_machine(tab, stage) && !frame.is_empty());
    camera.is_active = bed.is_some();
    camera.viewport =
        bed.map(|_| Viewport { physical_position: frame.min, physical_size: frame.size(), ..default() });
    let Some(bed) = bed else { return };
    orbit.aspect = frame.width() as f32 / frame.height() as f32;
    if orbit.ease(bed, shown.moment.as_ref(), time.delta_secs().min(0.2)) {
        redraw.write(RequestRedraw);
    }
    place.set_if_neq(orbit.eye());
}

fn steer(
    screen: Res<Screen>,
    shown: Res<Shown>,
    mut control: ResMut<Operating>,
    mut orbit: ResMut<Orbit>,
    mut pointing: ResMut<Pointing>,
) {
    let (mut ui, room) = (screen.rest("scene"), screen.room);
    let pixels = room * screen.context.pixels_per_point();
    pointing.frame =
        Rect::new(pixels.min.x.floor(), pixels.min.y.floor(), pixels.max.x.ceil(), pixels.max.y.ceil());
    let response = ui.allocate_rect(room, Sense::click_and_drag());
    let measured = |points: egui::Vec2| Vec2::new(points.x, -points.y) / room.height();
    let under_mm =
        response.hover_pos().and_then(|pointer| orbit.point_under_mm(measured(pointer - room.center())));

    let (has_shift, zoom) = ui.input(|input| {
        (input.modifiers.shift, input.smooth_scroll_delta.y / 250.0 + input.zoom_delta().log2())
    });
    if response.dragged_by(PointerButton::Primary) && !has_shift {
        orbit.turn(measured(response.drag_delta()));
    } else if response.dragged() {
        orbit.pan(measured(response.drag_delta()));
    }
    if response.hovered() && zoom != 0.0 {
        orbit.approach(zoom, under_mm);
    }
    if let Some(bed_mm) = under_mm.filter(|_| pointing.moves_head) {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
        if response.clicked() {
            control.send(Command::MoveTo(bed_mm.as_dvec2().into()));
            pointing.moves_head = false;
        }
    }
    let asked =
        under_mm.filter(|_| !response.dragged()).and_then(|bed_mm| on_plaque(bed_mm, &control, &shown));
    if std::mem::replace(&mut pointing.asked, asked) != asked {
        asked.into_iter().for_each(|(at_mm, _)| control.wish(Wish::Read(at_mm)));
    }
}

/// A point of the bed as one of the plaque, if it is on that; and the time shown.
fn on_plaque(bed_mm: Vec2, control: &Control, shown: &Shown) -> Option<([f64; 2], f64)> {
    let (moment, bed) = (shown.moment.as_ref()?, control.bed.as_ref().filter(|bed| bed.has_plaque)?);
    let at_mm = plaque::lie(moment)
        .compute_affine()
        .inverse()
        .transform_point3(bed_mm.extend(0.0))
        .truncate()
        .as_dvec2()
        .into();
    pyrotwin_catalog::Rect::new([0.0; 2], bed.setup.plaque.size_mm())
        .holds(at_mm)
        .then_some((at_mm, moment.time_s))
}

fn label(
    screen: Res<Screen>,
    (control, editor, shown): (Res<Operating>, Res<Designing>, Res<Shown>),
    overlays: Res<Overlays>,
    pointing: Res<Pointing>,
    mut orbit: ResMut<Orbit>,
) {
    let (context, room) = (&screen.context, screen.room);
    let Some(bed) = &control.bed else {
        let ui = screen.rest("no scene");
        let words = editor
            .problem()
            .map_or("Nothing is on the bed yet", |_| "The design cannot be burned; the Design tab says why");
        ui.painter().rect_filled(room, 0, theme::BACKDROP);
        ui.painter().text(
            room.center(),
            Align2::CENTER_CENTER,
            words,
            egui::FontId::proportional(17.0),
            theme::FAINT,
        );
        return;
    };
    widgets::chip(context, "views", room, Align2::CENTER_TOP, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (view, name) in [
            (View::Machine, "Machine"),
            (View::Top, "Top"),
            (View::Follow, "Follow"),
            (View::CloseUp, "Close-up"),
        ] {
            let hint = "Drag to orbit, drag with the right button to pan, and scroll to zoom";
            if ui.add(egui::Button::new(name).selected(orbit.view == view)).on_hover_text(hint).clicked() {
                orbit.choose(view);
            }
        }
    });
    if shown.past_s.is_some() {
        widgets::chip(context, "past", room, Align2::LEFT_TOP, |ui| {
            _ = ui.label(theme::bold("Looking back").color(theme::CAUTION))
        });
    }
    let above = room.with_max_y(room.bottom() - 38.0);
    if overlays.shading != Shading::Wood
        || (overlays.burns || overlays.travels) && bed.plan.moves.is_cut_short
    {
        widgets::chip(context, "legend", above, Align2::CENTER_BOTTOM, |ui| legend(ui, &overlays, bed));
    }
    if let Some(spot) = pointing.spot.filter(|_| pointing.asked.is_some()) {
        widgets::chip(context, "spot", room, Align2::CENTER_BOTTOM, |ui| {
            let [x, y] = spot.at_mm.map(|at_mm| widgets::length_text(at_mm, editor.preferences.units));
            let ([red, green, blue], (swatch, _)) =
                (spot.colour, ui.allocate_exact_size(egui::Vec2::splat(18.0), Sense::hover()));
            ui.painter().rect(
                swatch,
                3,
                Color32::from_rgb(red, green, blue),
                (1.0, theme::FAINT),
                egui::StrokeKind::Inside,
            );
            let heat = format!("  ·  dose {:.2} J/mm²  ·  {:.2} mm deep", spot.dose_j_mm2, spot.depth_mm);
            ui.label(format!(
                "L* {:.0}{}",
                spot.lightness,
                if bed.plan.machine.has_laser() { &heat } else { "" }
            ));
            ui.label(theme::faint(format!("at {x}, {y}")));
        });
    }
}

fn legend(ui: &mut Ui, overlays: &Overlays, bed: &Bed) {
    const STEPS: usize = 32;
    if (overlays.burns || overlays.travels) && bed.plan.moves.is_cut_short {
        ui.label(theme::faint("Only the first moves are drawn"));
    }
    let Some((top, unit)) = overlays.shading.scale(&bed.plan.material, &bed.plan.machine.laser) else {
        return;
    };
    ui.label(if overlays.shading == Shading::Dose { "Absorbed dose:  0" } else { "Path error:  0" });
    let (bar, _) = ui.allocate_exact_size(egui::vec2(4.0 * STEPS as f32, 12.0), Sense::hover());
    for step in 0..STEPS {
        let [red, green, blue] = srgb(ramp(step as f32 / (STEPS - 1) as f32));
        ui.painter().rect_filled(
            bar.with_min_x(bar.left() + 4.0 * step as f32),
            0,
            Color32::from_rgb(red, green, blue),
        );
    }
    ui.label(format!("{top:.1} {unit} or more"));
}
