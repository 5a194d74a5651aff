//! The whole machine, one frame of pins at a time.

use crate::beam::{Laser, Sampler};
use crate::burner::{BATCH_NS, Burner};
use crate::contact::Contacts;
use crate::drive::Drive;
use crate::setup::Chance;
use crate::smoke::Air;
use crate::switch::Switch;
use crate::{Obstacle, Setup, Slips, Surface};
use pyrotwin_catalog::machine::PowerOn;
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_core::pins::{FRAME_NS, InputPins, OutputFrame};
use rand::RngExt;

const Z: usize = 2;

/// A simulated machine with a plaque on its bed.
pub struct Plant {
    drives: [Drive; 2],
    switches: [Option<[Switch; 2]>; 2],
    /// Each encoder's counts a millimetre, and where it read zero.
    encoders: [Option<(f64, f64)>; 2],
    skew: f64,
    /// Z has no motor; its pulses are only counted.
    z_steps: i64,
    contacts: Contacts,
    laser: Laser,
    emitted_j: f64,
    sampler: Sampler,
    burner: Burner,
    air: Option<Air>,
    fan: bool,
    frame_ns: u32,
    batch_left_ns: u64,
}

impl Plant {
    /// The machine as it is switched on.
    pub fn new(machine: &Machine, material: &Material, setup: &Setup) -> Self {
        let setup = &Setup { frame_ns: setup.frame_ns.clamp(1000, FRAME_NS), ..setup.clone() };
        let (axes, size_mm, frame_ns) = (machine.axes(), machine.bed.size_mm, setup.frame_ns);
        let start_mm = setup.head_mm.unwrap_or_else(|| match machine.bed.power_on {
            PowerOn::At(x_mm, y_mm) => [x_mm, y_mm],
            PowerOn::Anywhere => {
                let mut random = setup.random(Chance::PowerOn);
                size_mm.map(|side_mm| side_mm * random.random::<f64>())
            }
        });
        let switches = |axis: usize| {
            let figures = axes[axis].switches.as_ref()?;
            Some([(0, 0.0, -1.0), (1, size_mm[axis], 1.0)].map(|(end, edge_mm, outwards)| {
                Switch::new(figures, edge_mm, outwards, frame_ns, setup.random(Chance::Switch { axis, end }))
            }))
        };
        Self {
            drives: [0, 1].map(|axis| Drive::new(axes[axis], size_mm[axis], start_mm[axis], frame_ns)),
            switches: [0, 1].map(switches),
            encoders: [0, 1]
                .map(|axis| axes[axis].encoder_counts_per_mm.map(|scale| (scale, start_mm[axis]))),
            skew: machine.bed.skew,
            z_steps: 0,
            contacts: Contacts::new(machine, material, setup),
            laser: Laser::new(machine, frame_ns),
            emitted_j: 0.0,
            sampler: Sampler::default(),
            burner: Burner::new(Surface::new(material, machine.laser.spot_mm, setup), setup.burn_thread),
            air: machine.enclosure.as_ref().map(Air::new),
            fan: false,
            frame_ns,
            batch_left_ns: BATCH_NS,
        }
    }

    /// The length of a frame.
    pub fn frame_ns(&self) -> u32 {
        self.frame_ns
    }

    /// Lets one frame pass with the firmware's pins as given.
    #[inline]
    pub fn run_frame(&mut self, pins: &OutputFrame) {
        let from_mm = self.head_mm();
        for (drive, edges) in self.drives.iter_mut().zip(&pins.steps) {
            drive.run_frame(edges, pins.motors_enabled);
        }
        self.z_steps += pins.steps[Z].iter().map(|edge| if edge.forward { 1 } else { -1 }).sum::<i64>();
        if self.contacts.are_in_reach(self.carriages_mm(), self.head_mm()) && self.is_moving() {
            self.collide();
        }
        for (pair, drive) in self.switches.iter_mut().zip(&self.drives) {
            pair.iter_mut().flatten().for_each(|switch| switch.run_frame(drive.carriage.position_mm));
        }

        self.emitted_j = self.laser.run_frame(pins);
        if self.emitted_j > 0.0 {
            let [from_mm, to_mm] = [from_mm, self.head_mm()].map(|bed_mm| self.on_plaque_mm(bed_mm));
            self.sampler.add(from_mm, to_mm, self.emitted_j, f64::from(self.frame_ns) * 1e-9);
        }
        self.fan = pins.fan;
        self.count_off(1);
    }

    /// How many frames can pass with no change, as long as the pins stay as they were.
    pub fn quiet_frames(&self) -> u64 {
        let is_bouncing = self.switches.iter().flatten().flatten().any(Switch::is_bouncing);
        if self.is_moving() || is_bouncing || !self.laser.is_dark() {
            return 0;
        }
        // The smoke sensor changes at the end of a batch.
        (self.batch_left_ns - 1) / u64::from(self.frame_ns)
    }

    /// Lets up to [`quiet_frames`](Self::quiet_frames) pass at once.
    pub fn skip(&mut self, frames: u64) {
        debug_assert!(frames <= self.quiet_frames());
        self.drives.iter_mut().for_each(|drive| drive.skip(frames));
        self.count_off(frames);
    }

    /// What the firmware's input pins read now.
    #[inline]
    pub fn pins(&self) -> InputPins {
        let mut pins = InputPins::default();
        for (axis, drive) in self.drives.iter().enumerate() {
            if let Some((counts_per_mm, zero_mm)) = self.encoders[axis] {
                let counts = (drive.carriage.position_mm - zero_mm) * counts_per_mm;
                // The encoder starts half-way between two edges, so this rounds to the nearest.
                pins.encoder_counts[axis] = (counts + 0.5_f64.copysign(counts)) as i32;
            }
            if let Some([low, high]) = &self.switches[axis] {
                pins.limit_switches[axis] = [low.is_closed, high.is_closed];
            }
        }
        pins.smoke_ppm = self.air.as_ref().map_or(0, |air| air.smoke_ppm as u16);
        pins
    }

    /// Where the beam truly points, in bed coordinates.
    #[inline]
    pub fn head_mm(&self) -> [f64; 2] {
        self.skewed(self.carriages_mm())
    }

    /// The net pulses on the Z pin, which drives no motor.
    pub fn z_steps(&self) -> i64 {
        self.z_steps
    }

    /// A point of the bed, measured from the lower left corner of the plaque as it now lies.
    #[inline]
    pub fn on_plaque_mm(&self, bed_mm: [f64; 2]) -> [f64; 2] {
        self.contacts.lie.on_plaque_mm(bed_mm)
    }

    /// The light emitted in the last frame.
    #[inline]
    pub fn emitted_j(&self) -> f64 {
        self.emitted_j
    }

    /// Whether a carriage or the plaque is in motion.
    #[inline]
    pub fn is_moving(&self) -> bool {
        self.contacts.plaque_is_moving || self.drives.iter().any(|drive| !drive.is_stuck)
    }

    /// How X and Y have fallen behind their pulses since power-on.
    pub fn slips(&self) -> [Slips; 2] {
        [0, 1].map(|axis| self.drives[axis].slips())
    }

    /// The first thing that the head hit, if any.
    pub fn first_hit(&self) -> Option<Obstacle> {
        self.contacts.first_hit
    }

    /// Takes the plaque off the bed.
    pub fn finish(mut self) -> Surface {
        self.end_batch();
        self.burner.finish()
    }

    #[inline]
    fn carriages_mm(&self) -> [f64; 2] {
        [self.drives[0].carriage.position_mm, self.drives[1].carriage.position_mm]
    }

    #[inline]
    fn skewed(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x + self.skew * y, y]
    }

    fn collide(&mut self) {
        let speed_mm_s = self.skewed([0, 1].map(|axis| self.drives[axis].carriage.speed_mm_s));
        let Some(rebound) = self.contacts.run_frame(self.head_mm(), speed_mm_s) else { return };
        let [shift_mm, kick_mm_s] =
            [rebound.shift_mm, rebound.kick_mm_s].map(|[x, y]| [x - self.skew * y, y]);
        for (axis, drive) in self.drives.iter_mut().enumerate() {
            drive.carriage.position_mm += shift_mm[axis];
            drive.carriage.speed_mm_s += kick_mm_s[axis];
            drive.is_stuck = false;
        }
    }

    #[inline]
    fn count_off(&mut self, frames: u64) {
        self.batch_left_ns = self.batch_left_ns.saturating_sub(frames * u64::from(self.frame_ns));
        if self.batch_left_ns == 0 {
            self.end_batch();
        }
    }

    #[cold]
    fn end_batch(&mut self) {
        self.batch_left_ns = BATCH_NS;
        self.sampler.flush();
        let next = Vec::with_capacity(self.sampler.samples.len());
        let smoke_mg = self.burner.trade(std::mem::replace(&mut self.sampler.samples, next));
        if let Some(air) = &mut self.air {
            air.advance(BATCH_NS as f64 * 1e-9, smoke_mg, self.fan);
        }
    }
}
