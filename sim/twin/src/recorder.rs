//! An onlooker that sees both the firmware's belief and the plant's truth, and changes neither.

use pyrotwin_catalog::{Machine, Rect};
use pyrotwin_core::command::Readout;
use pyrotwin_core::pins::OutputFrame;
use pyrotwin_plant::Plant;

/// The figures of a run, since [`Twin::start_recording`](crate::Twin::start_recording).
#[derive(Default)]
pub struct Recorder {
    /// From machine coordinates to where they ought to be on the bed.
    machine_to_bed_mm: [f64; 2],
    /// The first and the last step pulse.
    motion_ns: Option<[u64; 2]>,
    largest_error_mm2: f64,
    /// The same since it was last taken. The other leaves this out.
    recent_error_mm2: f64,
    starved_ns: u64,
    lit_ns: u64,
    /// Step pulses, all motors.
    pub steps: u64,
    /// Optical energy emitted.
    pub energy_j: f64,
    /// The bounds of the lit beam's centre.
    pub burn_on_bed: Option<Rect>,
}

impl Recorder {
    pub(crate) fn new(machine: &Machine) -> Self {
        Self { machine_to_bed_mm: machine.machine_to_bed_mm(), ..Self::default() }
    }

    /// Takes the firmware to be right about where the head is now.
    pub(crate) fn anchor(&mut self, plant: &Plant, firmware: &impl Readout) {
        self.machine_to_bed_mm =
            [0, 1].map(|axis| plant.head_mm()[axis] - f64::from(firmware.position_mm()[axis]));
    }

    pub(crate) fn machine_to_bed_mm(&self) -> [f64; 2] {
        self.machine_to_bed_mm
    }

    pub(crate) fn clear(&mut self) {
        *self = Self { machine_to_bed_mm: self.machine_to_bed_mm, ..Self::default() };
    }

    #[inline]
    pub(crate) fn observe(
        &mut self,
        start_ns: u64,
        outputs: &OutputFrame,
        plant: &Plant,
        firmware: &impl Readout,
        is_starved: bool,
    ) {
        for edges in &outputs.steps {
            if let (Some(first), Some(last)) = (edges.first(), edges.last()) {
                let [first_ns, last_ns] = [first, last].map(|edge| start_ns + u64::from(edge.at_ns));
                let span_ns = self.motion_ns.get_or_insert([first_ns, last_ns]);
                *span_ns = [span_ns[0].min(first_ns), span_ns[1].max(last_ns)];
                self.steps += edges.len() as u64;
            }
        }
        if is_starved && self.motion_ns.is_some() {
            self.starved_ns += u64::from(plant.frame_ns());
        }
        if plant.emitted_j() > 0.0 {
            let (true_mm, commanded_mm) = (plant.head_mm(), firmware.position_mm());
            let [x_mm, y_mm] = [0, 1]
                .map(|axis| true_mm[axis] - self.machine_to_bed_mm[axis] - f64::from(commanded_mm[axis]));
            self.recent_error_mm2 = self.recent_error_mm2.max(x_mm * x_mm + y_mm * y_mm);
            self.lit_ns += u64::from(plant.frame_ns());
            self.energy_j += plant.emitted_j();
            Rect::grow(&mut self.burn_on_bed, true_mm);
        }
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
    pub fn starved_seconds(&self) -> f64 {
        self.starved_ns as f64 * 1e-9
    }

    /// The farthest that the lit beam was from where it was commanded to be at that moment.
    pub fn max_error_mm(&self) -> f64 {
        self.largest_error_mm2.max(self.recent_error_mm2).sqrt()
    }

    pub(crate) fn take_recent_error_mm(&mut self) -> f64 {
        self.largest_error_mm2 = self.largest_error_mm2.max(self.recent_error_mm2);
        std::mem::take(&mut self.recent_error_mm2).sqrt()
    }
}
