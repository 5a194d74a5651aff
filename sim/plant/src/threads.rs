//! A head that hangs by three threads: a point mass on springs that can only pull.
//!
//! Forces are in newtons, lengths in millimetres and the mass in tonnes, as in a drive.

use crate::GRAVITY_MM_S2;
use crate::drive::{LARGEST_STEP_RAD, TONNES_PER_KG};
use crate::winch::Winch;
use pyrotwin_catalog::machine::Threads;
use pyrotwin_core::pins::OutputFrame;

/// Of the head on one thread. This and the four below are estimates.
const DAMPING_RATIO: f64 = 0.5;
/// The share of its speed that the air and the head's trailing wires take in a second.
const DRAG_PER_S: f64 = 6.0;
/// The wires' dry friction, as a share of the head's weight.
const FRICTION: f64 = 0.005;
const FLOOR_FRICTION: f64 = 0.5;
/// What a released motor still holds, as a share of its strongest pull.
const DETENT_SHARE: f64 = 0.03;
/// A step leaves a thread slack for a moment. More slack than this is a mishap.
const NOTABLE_SLACK_MM: f64 = 3.0;

type Vector = [f64; 3];

fn dot(first: Vector, second: Vector) -> f64 {
    first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
}

fn cross(first: Vector, second: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(next, last)| first[next] * second[last] - first[last] * second[next])
}

pub(crate) struct Payload {
    anchors_mm: [Vector; 3],
    pub winches: [Winch; 3],
    pub position_mm: Vector,
    speed_mm_s: Vector,
    mass_t: f64,
    stiffness_n_mm: f64,
    damping_n_s_mm: f64,
    strongest_pull_n: f64,
    substeps: u32,
    substep_s: f64,
    /// Until the motors first carry current, the operator keeps the spools from turning.
    was_energised: bool,
    pub has_gone_slack: bool,
    /// Set while the head and all three spools stand still.
    pub is_at_rest: bool,
}

impl Payload {
    pub(crate) fn new(threads: &Threads, [x_mm, y_mm]: [f64; 2], frame_ns: u32) -> Self {
        let (mass_t, frame_s) = (threads.payload_kg * TONNES_PER_KG, f64::from(frame_ns) * 1e-9);
        // At worst all three threads pull the same way, and then their damping is the fastest rate.
        let fastest_rad_s = 6.0 * DAMPING_RATIO * (threads.stiffness_n_mm / mass_t).sqrt();
        let substeps = (fastest_rad_s * frame_s / LARGEST_STEP_RAD).ceil();
        let mut payload = Self {
            anchors_mm: threads.anchors_mm(),
            winches: [(); 3].map(|()| Winch::new(threads.mm_per_step, frame_ns)),
            position_mm: [0.0; 3],
            speed_mm_s: [0.0; 3],
            mass_t,
            stiffness_n_mm: threads.stiffness_n_mm,
            damping_n_s_mm: 2.0 * DAMPING_RATIO * (threads.stiffness_n_mm * mass_t).sqrt(),
            strongest_pull_n: threads.strongest_pull_n,
            substeps: substeps as u32,
            substep_s: frame_s / substeps,
            was_energised: false,
            has_gone_slack: false,
            is_at_rest: false,
        };
        payload.hang_at([x_mm, y_mm, threads.start_height_mm]);
        payload
    }

    /// Puts the head there, and winds each thread until it bears its share of the weight. Where a thread
    /// would have to push, the head swings away as it is let go.
    pub(crate) fn hang_at(&mut self, [x_mm, y_mm, height_mm]: Vector) {
        (self.position_mm, self.speed_mm_s) = ([x_mm, y_mm, height_mm.max(0.0)], [0.0; 3]);
        let spans = [0, 1, 2].map(|thread| self.span(thread));
        let weight_n = self.mass_t * GRAVITY_MM_S2;
        self.is_at_rest = true;
        for (thread, winch) in self.winches.iter_mut().enumerate() {
            // Cramer's rule, for three pulls that add up to the weight.
            let normal = cross(spans[(thread + 1) % 3].1, spans[(thread + 2) % 3].1);
            let pull_n = weight_n * normal[2] / dot(normal, spans[thread].1);
            let can_bear = (0.0..=self.strongest_pull_n).contains(&pull_n);
            winch.wind_to(spans[thread].0 - if can_bear { pull_n / self.stiffness_n_mm } else { 0.0 });
            self.is_at_rest &= can_bear && !winch.is_snapped;
        }
    }

    /// A new thread is tied just taut, wherever the head then hangs.
    pub(crate) fn set_snapped(&mut self, thread: usize, is_snapped: bool) {
        if self.winches[thread].is_snapped && !is_snapped {
            self.winches[thread].wind_to(self.span(thread).0);
        }
        (self.winches[thread].is_snapped, self.is_at_rest) = (is_snapped, false);
        self.has_gone_slack |= is_snapped;
    }

    /// How far the middle of each thread hangs from the straight line, taking it for a parabola.
    pub(crate) fn sags_mm(&self) -> [f64; 3] {
        [0, 1, 2].map(|thread| {
            let (winch, (span_mm, _)) = (&self.winches[thread], self.span(thread));
            let slack_mm = if winch.is_snapped { 0.0 } else { (winch.length_mm - span_mm).max(0.0) };
            (0.375 * span_mm * slack_mm).sqrt()
        })
    }

    pub(crate) fn run_frame(&mut self, pins: &OutputFrame) {
        self.was_energised |= pins.motors_enabled;
        let is_released = self.was_energised && !pins.motors_enabled;
        let holds_n = self.strongest_pull_n * if is_released { DETENT_SHARE } else { 1.0 };
        let mut is_still = self.speed_mm_s == [0.0; 3];
        for (winch, edges) in self.winches.iter_mut().zip(&pins.steps) {
            winch.run_frame(if pins.motors_enabled { edges } else { &[] });
            is_still &= winch.is_still;
        }
        for _ in 0..self.substeps {
            self.integrate(holds_n);
        }
        self.is_at_rest = is_still && self.speed_mm_s == [0.0; 3];
    }

    /// The distance from the head to a thread's anchor, and the direction.
    fn span(&self, thread: usize) -> (f64, Vector) {
        let offset_mm = [0, 1, 2].map(|axis| self.anchors_mm[thread][axis] - self.position_mm[axis]);
        let span_mm = dot(offset_mm, offset_mm).sqrt().max(1e-9);
        (span_mm, offset_mm.map(|along_mm| along_mm / span_mm))
    }

    /// A thread's pull on the head. Its motor gives way to any more than `holds_n`.
    fn pull_n(&mut self, thread: usize, holds_n: f64) -> Vector {
        let (span_mm, towards) = self.span(thread);
        let winch = &mut self.winches[thread];
        let stretch_mm = span_mm - winch.length_mm;
        self.has_gone_slack |= stretch_mm < -NOTABLE_SLACK_MM;
        if stretch_mm <= 0.0 || winch.is_snapped {
            return [0.0; 3];
        }
        let spring_n = self.stiffness_n_mm * stretch_mm;
        if spring_n > holds_n {
            winch.give_way((spring_n - holds_n) / self.stiffness_n_mm);
        }
        let stretching_mm_s = -dot(self.speed_mm_s, towards) - winch.speed_mm_s;
        let pull_n = (spring_n + self.damping_n_s_mm * stretching_mm_s).clamp(0.0, holds_n);
        towards.map(|share| share * pull_n)
    }

    fn integrate(&mut self, holds_n: f64) {
        let pulls_n = [0, 1, 2].map(|thread| self.pull_n(thread, holds_n));
        let (step_s, mm_s_per_n) = (self.substep_s, self.substep_s / self.mass_t);
        let mut free_mm_s = [0, 1, 2].map(|axis| {
            let pull_n: f64 = pulls_n.iter().map(|pull_n| pull_n[axis]).sum();
            self.speed_mm_s[axis] * (1.0 - DRAG_PER_S * step_s) + pull_n * mm_s_per_n
        });
        free_mm_s[2] -= GRAVITY_MM_S2 * step_s;

        // Friction is applied to the speed, not as a force, so that the head can stick exactly.
        let mut friction_mm_s = FRICTION * GRAVITY_MM_S2 * step_s;
        if self.position_mm[2] == 0.0 && free_mm_s[2] < 0.0 {
            friction_mm_s -= FLOOR_FRICTION * std::mem::take(&mut free_mm_s[2]);
        }
        let kept = (1.0 - friction_mm_s / dot(free_mm_s, free_mm_s).sqrt()).max(0.0);
        self.speed_mm_s = free_mm_s.map(|along_mm_s| along_mm_s * kept);
        self.position_mm = [0, 1, 2].map(|axis| self.position_mm[axis] + self.speed_mm_s[axis] * step_s);
        self.position_mm[2] = self.position_mm[2].max(0.0);
    }
}
