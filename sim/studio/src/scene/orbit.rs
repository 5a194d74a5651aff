//! Where the scene is seen from.

use super::{body, flat};
use bevy::prelude::*;
use pyrotwin_workshop::{Bed, Moment};
use std::f32::consts::FRAC_PI_2;

/// The height of the view, as an angle.
pub(super) const FIELD_RAD: f32 = 0.6;
const DISTANCES_MM: [f32; 2] = [25.0, 6000.0];
/// The eye gets 63 % of the way to its goal in this time.
const EASING_S: f32 = 0.16;

/// The scene's camera.
#[derive(Component)]
pub struct Eye;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum View {
    #[default]
    Machine,
    Top,
    Follow,
    CloseUp,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Stance {
    focus_mm: Vec3,
    /// Round Z from the front, and up from the bed.
    turn_rad: f32,
    tilt_rad: f32,
    distance_mm: f32,
}

/// A view, and how far the user has moved from it.
#[derive(Resource, Default)]
pub(super) struct Orbit {
    pub view: View,
    turned_rad: Vec2,
    panned_mm: Vec3,
    /// As a power of two.
    zoom: f32,
    now: Option<Stance>,
    /// Where the stand of a moving table was, which the eye is fixed to.
    stand_mm: Vec3,
    /// The view's width over its height.
    pub aspect: f32,
}

impl Orbit {
    pub(crate) fn choose(&mut self, view: View) {
        *self = Self { view, now: self.now, stand_mm: self.stand_mm, aspect: self.aspect, ..default() };
    }

    pub(crate) fn eye(&self) -> Transform {
        let Stance { focus_mm, turn_rad, tilt_rad, distance_mm } = self.now.unwrap_or_default();
        let rotation = Quat::from_rotation_z(turn_rad) * Quat::from_rotation_x(FRAC_PI_2 - tilt_rad);
        Transform::from_translation(focus_mm + rotation * Vec3::Z * distance_mm).with_rotation(rotation)
    }

    pub(crate) fn distance_mm(&self) -> f32 {
        self.now.unwrap_or_default().distance_mm
    }

    /// Where the plane of the plaque's face is under a point of the view, which is measured from its middle,
    /// Y up, in heights of the view.
    pub(crate) fn point_under_mm(&self, point: Vec2) -> Option<Vec2> {
        let eye = self.eye();
        let direction = eye.rotation * (point * 2.0 * (0.5 * FIELD_RAD).tan()).extend(-1.0);
        (direction.z < 0.0 && eye.translation.z > 0.0)
            .then(|| (eye.translation - direction * eye.translation.z / direction.z).truncate())
    }

    /// These three take a drag in the same measure.
    pub(crate) fn turn(&mut self, drag: Vec2) {
        self.turned_rad -= 3.0 * drag;
    }

    pub(crate) fn pan(&mut self, drag: Vec2) {
        self.panned_mm -=
            self.eye().rotation * drag.extend(0.0) * 2.0 * (0.5 * FIELD_RAD).tan() * self.distance_mm();
    }

    /// Goes nearer by a power of two, towards a point if one is given.
    pub(crate) fn approach(&mut self, by: f32, towards_mm: Option<Vec2>) {
        let Some(now) = self.now else { return };
        let is_stopped = if by > 0.0 {
            now.distance_mm <= 1.05 * DISTANCES_MM[0]
        } else {
            now.distance_mm >= 0.95 * DISTANCES_MM[1]
        };
        if !is_stopped {
            self.zoom += by;
            let follows_head = matches!(self.view, View::Follow | View::CloseUp);
            self.panned_mm += towards_mm
                .filter(|_| !follows_head)
                .map_or(Vec3::ZERO, |at_mm| (at_mm.extend(0.0) - now.focus_mm) * (1.0 - (-by).exp2()));
        }
    }

    /// Moves the eye towards its goal. Gives whether it has further to go.
    pub(crate) fn ease(&mut self, bed: &Bed, moment: Option<&Moment>, seconds: f32) -> bool {
        let head_mm = moment.map_or(Vec3::ZERO, |moment| Vec2::from(moment.head_mm()).extend(0.0));
        let stand_mm = if bed.plan.machine.bed.table_moves { head_mm } else { Vec3::ZERO };
        let moved_mm = stand_mm - std::mem::replace(&mut self.stand_mm, stand_mm);
        if let Some(now) = self.now.as_mut().filter(|_| self.view != View::Top) {
            now.focus_mm += moved_mm;
        }
        let base = self.base(bed, head_mm);
        let tilt_rad = (base.tilt_rad + self.turned_rad.y).clamp(0.05, FRAC_PI_2);
        self.turned_rad.y = tilt_rad - base.tilt_rad;
        let goal = Stance {
            focus_mm: base.focus_mm + self.panned_mm,
            turn_rad: base.turn_rad + self.turned_rad.x,
            tilt_rad,
            distance_mm: (base.distance_mm * (-self.zoom).exp2()).clamp(DISTANCES_MM[0], DISTANCES_MM[1]),
        };
        let (now, share) = (self.now.unwrap_or(goal), 1.0 - (-seconds / EASING_S).exp());
        let apart = (now.focus_mm.distance(goal.focus_mm) + (now.distance_mm - goal.distance_mm).abs())
            / goal.distance_mm
            + (now.turn_rad - goal.turn_rad).abs()
            + (now.tilt_rad - goal.tilt_rad).abs();
        let eased = Stance {
            focus_mm: now.focus_mm.lerp(goal.focus_mm, share),
            turn_rad: now.turn_rad.lerp(goal.turn_rad, share),
            tilt_rad: now.tilt_rad.lerp(goal.tilt_rad, share),
            distance_mm: now.distance_mm.lerp(goal.distance_mm, share),
        };
        self.now = Some(if apart > 2e-3 { eased } else { goal });
        apart > 2e-3
    }

    fn base(&self, bed: &Bed, head_mm: Vec3) -> Stance {
        let fitting_mm =
            |half_mm: Vec2| half_mm.y.max(half_mm.x / self.aspect.max(0.1)) / (0.5 * FIELD_RAD).tan();
        let (focus_mm, turn_rad, tilt_rad, distance_mm) = match self.view {
            View::Machine => {
                let body::Extent { middle_mm, half_mm, tilt_rad } = body::extent(&bed.plan.machine);
                (middle_mm + self.stand_mm, 0.2, tilt_rad, fitting_mm(half_mm))
            }
            View::Top => (
                flat(bed.setup.plaque.centre_mm()).extend(0.0),
                0.0,
                FRAC_PI_2,
                fitting_mm(0.56 * flat(bed.setup.plaque.size_mm()) + 6.0),
            ),
            View::Follow => (head_mm.with_z(12.0), 0.25, 0.72, 380.0),
            View::CloseUp => (head_mm + 5.0 * Vec3::Y, -0.15, 0.7, 85.0),
        };
        Stance { focus_mm, turn_rad, tilt_rad, distance_mm }
    }
}
