use pyrotwin_catalog::material::{lightness_of, luminance_of};
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_core::pins::{FRAME_NS, OutputFrame, StepEdge};
use pyrotwin_plant::{Plant, Setup, Surface};

pub(crate) const FRAME_S: f64 = FRAME_NS as f64 * 1e-9;
const STEPS_PER_MM: f64 = 160.0 / 3.0;

pub(crate) fn pled() -> Machine {
    Machine::load("pled").unwrap()
}

pub(crate) fn machine(name: &str) -> Machine {
    Machine::load(name).unwrap()
}

pub(crate) fn poplar() -> Material {
    Material::load("poplar").unwrap()
}

/// Wood with no grain at all.
pub(crate) fn even_poplar() -> Material {
    let mut wood = poplar();
    let grain = &mut wood.grain;
    (grain.latewood_darker, grain.latewood_burns_more, grain.bands, grain.streaks) = (0.0, 0.0, 0.0, 0.0);
    wood
}

/// A plaque of 60 x 60 mm in the bed's corner, and the head at `head_mm`.
pub(crate) fn setup(head_mm: [f64; 2]) -> Setup {
    let mut setup = Setup::new(Rect::new([0.0; 2], [60.0; 2]));
    setup.head_mm = Some(head_mm);
    setup
}

/// Drives a plant's pins at steady rates, with no ramps.
pub(crate) struct Rig {
    pub plant: Plant,
    pub pins: OutputFrame,
    /// The head after each frame.
    pub trace_mm: Vec<[f64; 2]>,
}

impl Rig {
    pub(crate) fn new(machine: &Machine, material: &Material, setup: &Setup) -> Self {
        let pins = OutputFrame { motors_enabled: true, ..OutputFrame::default() };
        Self { plant: Plant::new(machine, material, setup), pins, trace_mm: Vec::new() }
    }

    pub(crate) fn at(machine: &Machine, head_mm: [f64; 2]) -> Self {
        Self::new(machine, &poplar(), &setup(head_mm))
    }

    pub(crate) fn wait(&mut self, seconds: f64) {
        for _ in 0..(seconds / FRAME_S).round() as usize {
            self.plant.run_frame(&self.pins);
            self.trace_mm.push(self.plant.head_mm());
            self.pins.steps.iter_mut().for_each(|edges| edges.clear());
        }
    }

    pub(crate) fn go(&mut self, axis: usize, distance_mm: f64, speed_mm_s: f64) {
        self.step(axis, (distance_mm * STEPS_PER_MM).round() as i32, speed_mm_s * STEPS_PER_MM);
    }

    pub(crate) fn step(&mut self, axis: usize, steps: i32, rate_hz: f64) {
        let interval_ns = 1e9 / rate_hz;
        let mut due_ns = 0.5 * interval_ns;
        for _ in 0..steps.abs() {
            while due_ns >= f64::from(FRAME_NS) {
                self.wait(FRAME_S);
                due_ns -= f64::from(FRAME_NS);
            }
            self.pins.steps[axis].push(StepEdge { at_ns: due_ns as u32, forward: steps > 0 }).unwrap();
            due_ns += interval_ns;
        }
        self.wait(FRAME_S);
    }

    /// Steps each motor to wherever `steps_at` has it, by the time since the start.
    pub(crate) fn follow(&mut self, seconds: f64, steps_at: impl Fn(f64) -> [f64; 3]) {
        let (start, mut sent) = (steps_at(0.0), [0; 3]);
        for frame in 1..=(seconds / FRAME_S).ceil() as u32 {
            let now = steps_at((f64::from(frame) * FRAME_S).min(seconds));
            for (motor, edges) in self.pins.steps.iter_mut().enumerate() {
                let due = (now[motor] - start[motor]).round() as i32 - sent[motor];
                let count = due.unsigned_abs();
                edges.extend(
                    (0..count).map(|edge| StepEdge { at_ns: edge * FRAME_NS / count, forward: due > 0 }),
                );
                sent[motor] += due;
            }
            self.wait(FRAME_S);
        }
    }

    /// Waits as a twin does, skipping what it may. Gives the frames that had to be run.
    pub(crate) fn doze(&mut self, seconds: f64) -> u64 {
        let (mut left, mut run) = ((seconds / FRAME_S).round() as u64, 0);
        while left > 0 {
            self.wait(FRAME_S);
            let skipped = self.plant.quiet_frames().min(left - 1);
            self.plant.skip(skipped);
            (left, run) = (left - 1 - skipped, run + 1);
        }
        run
    }

    pub(crate) fn burn(&mut self, axis: usize, distance_mm: f64, speed_mm_s: f64) {
        self.pins.laser_duty_counts = 480;
        self.go(axis, distance_mm, speed_mm_s);
        self.pins.laser_duty_counts = 0;
    }

    /// Where the head comes to rest.
    pub(crate) fn settled_mm(&mut self) -> [f64; 2] {
        self.wait(0.5);
        self.plant.head_mm()
    }
}

/// The time that a move takes from rest to rest, and how far it has gone at each moment.
pub(crate) fn ramped(length_mm: f64, top_mm_s: f64, acceleration_mm_s2: f64) -> (f64, impl Fn(f64) -> f64) {
    let top_mm_s = top_mm_s.min((length_mm * acceleration_mm_s2).sqrt());
    let (ramp_s, braking_at_s) = (top_mm_s / acceleration_mm_s2, length_mm / top_mm_s);
    let gone_mm = move |at_s: f64| {
        0.5 * acceleration_mm_s2 * at_s.clamp(0.0, ramp_s).powi(2) + top_mm_s * (at_s - ramp_s).max(0.0)
    };
    (braking_at_s + ramp_s, move |at_s| gone_mm(at_s) - gone_mm(at_s - braking_at_s))
}

pub(crate) fn lightness_at(surface: &Surface, point_mm: [f64; 2]) -> f64 {
    lightness_of(f64::from(luminance_of(surface.cell_at(point_mm).colour)))
}
