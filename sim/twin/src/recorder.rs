//! An onlooker that sees both the firmware's belief and the plant's truth, and changes neither.

use crate::Processor;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_core::Point;
use pyrotwin_core::command::{Readout, State};
use pyrotwin_core::pins::OutputFrame;
use pyrotwin_plant::Plant;
use wide::f64x2;

/// The figures of a run, since [`Twin::start_recording`](crate::Twin::start_recording).
#[derive(Default)]
pub struct Recorder {
    /// From machine coordinates to where they ought to be on the bed.
    machine_to_bed_mm: [f64; 2],
    /// Whether the dialect may home in the course of a job, which is then no part of it.
    homes_unasked: bool,
    has_currents: bool,
    /// Where on the bed the firmware has put the head, if that has been worked out since it last stepped.
    commanded_mm: Option<[f64; 2]>,
    /// The first and the last step pulse, and what the motors had drawn by each.
    motion_ns: Option<[u64; 2]>,
    charges_as: Option<[f64; 2]>,
    largest_error_mm2: f64,
    /// The same since it was last taken. The other leaves this out.
    recent_error_mm2: f64,
    starved_ns: u64,
    lit_ns: u64,
    burn: Bounds,
    /// Step pulses, all motors.
    pub steps: u64,
    /// Optical energy emitted.
    pub energy_j: f64,
}

/// The least and the most of X and Y. A [`Rect`] would take four times the instructions to grow.
struct Bounds([f64x2; 2]);

impl Default for Bounds {
    fn default() -> Self {
        Self([f64::INFINITY, f64::NEG_INFINITY].map(f64x2::splat))
    }
}

impl Bounds {
    #[inline(always)]
    fn include(&mut self, point_mm: [f64; 2]) {
        let (point_mm, [least_mm, most_mm]) = (f64x2::from_array(point_mm), self.0);
        self.0 = [point_mm.fast_min(least_mm), point_mm.fast_max(most_mm)];
    }
}

impl Recorder {
    pub(crate) fn new(machine: &Machine) -> Self {
        Self {
            machine_to_bed_mm: machine.machine_to_bed_mm(),
            homes_unasked: machine.dialect != DialectName::Grbl,
            has_currents: machine.axes().iter().any(|axis| axis.motor.current_a.is_some()),
            ..Self::default()
        }
    }

    /// Takes the firmware to be right about where the head is now.
    pub(crate) fn anchor(&mut self, plant: &Plant, firmware: &impl Readout) {
        self.machine_to_bed_mm =
            [0, 1].map(|axis| plant.head_mm()[axis] - f64::from(firmware.position_mm()[axis]));
        self.commanded_mm = None;
    }

    pub(crate) fn machine_to_bed_mm(&self) -> [f64; 2] {
        self.machine_to_bed_mm
    }

    pub(crate) fn clear(&mut self) {
        let Self { machine_to_bed_mm, homes_unasked, has_currents, .. } = *self;
        *self = Self { machine_to_bed_mm, homes_unasked, has_currents, ..Self::default() };
    }

    #[inline(always)]
    pub(crate) fn observe(
        &mut self,
        start_ns: u64,
        outputs: &OutputFrame,
        plant: &Plant,
        processor: &impl Processor,
    ) {
        if self.homes_unasked {
            std::hint::cold_path();
            self.commanded_mm = None;
            if self.homes(processor) {
                return;
            }
        }
        if outputs.step_count() > 0 {
            self.count_steps(start_ns, outputs, plant);
        }
        if plant.emitted_j() > 0.0 {
            self.lit_ns += u64::from(plant.frame_ns());
            self.energy_j += plant.emitted_j();
        } else if !plant.is_inking() {
            // In the dark the firmware may take up another position without a step.
            self.commanded_mm = None;
            return;
        }
        let true_mm = plant.head_mm();
        let error_mm2 = match self.commanded_mm {
            Some(commanded_mm) => apart_mm2(true_mm, commanded_mm),
            None => self.error_mm2(true_mm, processor),
        };
        if error_mm2 > self.recent_error_mm2 {
            std::hint::cold_path();
            self.recent_error_mm2 = error_mm2;
        }
        self.burn.include(true_mm);
    }

    pub(crate) fn note_starved_frame(&mut self, frame_ns: u32, processor: &impl Processor) {
        if self.motion_ns.is_some() && !self.homes(processor) {
            self.starved_ns += u64::from(frame_ns);
        }
    }

    fn homes(&self, processor: &impl Processor) -> bool {
        self.homes_unasked && processor.readout().state() == State::Homing
    }

    /// The bounds of the lit beam's centre, and of the pen's while it inks.
    pub fn burn_on_bed(&self) -> Option<Rect> {
        let [min_mm, max_mm] = self.burn.0;
        min_mm.simd_le(max_mm).all().then(|| Rect { min_mm: min_mm.to_array(), max_mm: max_mm.to_array() })
    }

    #[inline(always)]
    fn error_mm2(&mut self, true_mm: [f64; 2], processor: &impl Processor) -> f64 {
        let [x_mm, y_mm] = self.machine_to_bed_mm;
        if let Some(line_mm) = processor.line_mm() {
            return off_line_mm2([true_mm[0] - x_mm, true_mm[1] - y_mm], line_mm);
        }
        let machine_mm = flat(processor.readout().position_mm());
        apart_mm2(true_mm, *self.commanded_mm.insert([machine_mm[0] + x_mm, machine_mm[1] + y_mm]))
    }

    #[inline(always)]
    fn count_steps(&mut self, start_ns: u64, outputs: &OutputFrame, plant: &Plant) {
        self.steps += outputs.step_count() as u64;
        self.commanded_mm = None;
        let last_ns = |motor: usize| outputs.steps[motor].last().map_or(0, |edge| edge.at_ns);
        let last_ns = start_ns + u64::from(last_ns(0).max(last_ns(1)).max(last_ns(2)));
        self.motion_ns.get_or_insert_with(|| [start_ns + first_step_ns(outputs), 0])[1] = last_ns;
        if self.has_currents {
            self.note_charge(plant);
        }
    }

    #[cold]
    fn note_charge(&mut self, plant: &Plant) {
        let first_as = self.charges_as.map(|[first_as, _]| first_as);
        self.charges_as = plant.charge_as().map(|charge_as| [first_as.unwrap_or(charge_as), charge_as]);
    }

    /// What the motors drew on average from the first step to the last, if the profile gives their currents.
    pub fn mean_current_a(&self) -> Option<f64> {
        let [first_as, last_as] = self.charges_as.filter(|_| self.machine_seconds() > 0.0)?;
        Some((last_as - first_as) / self.machine_seconds())
    }

    /// From the first step to the last.
    pub fn machine_seconds(&self) -> f64 {
        self.motion_ns.map_or(0.0, |[first_ns, last_ns]| (last_ns - first_ns) as f64 * 1e-9)
    }

    /// How long the beam was lit.
    pub fn lit_seconds(&self) -> f64 {
        self.lit_ns as f64 * 1e-9
    }

    /// How long the head was slower than asked while the firmware waited for bytes.
    pub(crate) fn starved_seconds(&self) -> f64 {
        self.starved_ns as f64 * 1e-9
    }

    /// The farthest that the lit beam or the inking pen was from where it was commanded to be at that moment.
    pub fn max_error_mm(&self) -> f64 {
        self.largest_error_mm2.max(self.recent_error_mm2).sqrt()
    }

    pub(crate) fn take_recent_error_mm(&mut self) -> f64 {
        self.largest_error_mm2 = self.largest_error_mm2.max(self.recent_error_mm2);
        std::mem::take(&mut self.recent_error_mm2).sqrt()
    }
}

#[cold]
fn first_step_ns(outputs: &OutputFrame) -> u64 {
    outputs.steps.iter().flatten().map(|edge| u64::from(edge.at_ns)).min().unwrap_or(0)
}

#[inline]
fn flat([x_mm, y_mm, _]: Point) -> [f64; 2] {
    [x_mm.into(), y_mm.into()]
}

#[inline]
fn apart_mm2(first_mm: [f64; 2], second_mm: [f64; 2]) -> f64 {
    let [x_mm, y_mm] = [0, 1].map(|axis| first_mm[axis] - second_mm[axis]);
    x_mm * x_mm + y_mm * y_mm
}

/// As seen from above.
#[cold]
fn off_line_mm2(at_mm: [f64; 2], line_mm: [Point; 2]) -> f64 {
    let [from_mm, to_mm] = line_mm.map(flat);
    let along_mm2: f64 =
        (0..2).map(|axis| (at_mm[axis] - from_mm[axis]) * (to_mm[axis] - from_mm[axis])).sum();
    let share = (along_mm2 / apart_mm2(from_mm, to_mm).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    apart_mm2(at_mm, [0, 1].map(|axis| from_mm[axis] + share * (to_mm[axis] - from_mm[axis])))
}
