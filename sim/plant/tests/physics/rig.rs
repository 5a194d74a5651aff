use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_core::pins::{FRAME_NS, OutputFrame, StepEdge};
use pyrotwin_plant::{Plant, Setup, Surface, lightness_of, luminance_of};

pub const FRAME_S: f64 = FRAME_NS as f64 * 1e-9;
const STEPS_PER_MM: f64 = 160.0 / 3.0;

pub fn pled() -> Machine {
    Machine::load("pled").unwrap()
}

pub fn poplar() -> Material {
    Material::load("poplar").unwrap()
}

/// Wood with no grain at all.
pub fn even_poplar() -> Material {
    let mut wood = poplar();
    let grain = &mut wood.grain;
    (grain.latewood_darker, grain.latewood_burns_more, grain.bands, grain.streaks) = (0.0, 0.0, 0.0, 0.0);
    wood
}

/// A plaque of 60 x 60 mm in the bed's corner, and the head at `head_mm`.
pub fn setup(head_mm: [f64; 2]) -> Setup {
    let mut setup = Setup::new(Rect::new([0.0; 2], [60.0; 2]));
    setup.head_mm = Some(head_mm);
    setup
}

/// Drives a plant's pins at steady rates, with no ramps.
pub struct Rig {
    pub plant: Plant,
    pub pins: OutputFrame,
    /// The head after each frame.
    pub trace_mm: Vec<[f64; 2]>,
}

impl Rig {
    pub fn new(machine: &Machine, material: &Material, setup: &Setup) -> Self {
        let pins = OutputFrame { motors_enabled: true, ..OutputFrame::default() };
        Self { plant: Plant::new(machine, material, setup), pins, trace_mm: Vec::new() }
    }

    pub fn at(machine: &Machine, head_mm: [f64; 2]) -> Self {
        Self::new(machine, &poplar(), &setup(head_mm))
    }

    pub fn wait(&mut self, seconds: f64) {
        for _ in 0..(seconds / FRAME_S).round() as usize {
            self.plant.run_frame(&self.pins);
            self.trace_mm.push(self.plant.head_mm());
            self.pins.steps.iter_mut().for_each(|edges| edges.clear());
        }
    }

    pub fn go(&mut self, axis: usize, distance_mm: f64, speed_mm_s: f64) {
        let interval_ns = 1e9 / (speed_mm_s * STEPS_PER_MM);
        let mut due_ns = 0.5 * interval_ns;
        for _ in 0..(distance_mm.abs() * STEPS_PER_MM).round() as usize {
            while due_ns >= f64::from(FRAME_NS) {
                self.wait(FRAME_S);
                due_ns -= f64::from(FRAME_NS);
            }
            self.pins.steps[axis]
                .push(StepEdge { at_ns: due_ns as u32, forward: distance_mm > 0.0 })
                .unwrap();
            due_ns += interval_ns;
        }
        self.wait(FRAME_S);
    }

    pub fn burn(&mut self, axis: usize, distance_mm: f64, speed_mm_s: f64) {
        self.pins.laser_duty_counts = 480;
        self.go(axis, distance_mm, speed_mm_s);
        self.pins.laser_duty_counts = 0;
    }

    /// Where the head comes to rest.
    pub fn settled_mm(&mut self) -> [f64; 2] {
        self.wait(0.5);
        self.plant.head_mm()
    }
}

pub fn lightness_at(surface: &Surface, point_mm: [f64; 2]) -> f64 {
    lightness_of(f64::from(luminance_of(surface.cell_at(point_mm).colour)))
}
