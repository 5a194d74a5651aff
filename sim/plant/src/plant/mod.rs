//! The whole machine, one frame of pins at a time.

mod faults;
mod frame;
mod hands;
mod plotter;
mod rails;
mod readings;

use crate::beam::Sampler;
use crate::burner::{BATCH_NS, Burner};
use crate::contact::Contacts;
use crate::drive::Drive;
use crate::encoder::Encoder;
use crate::flame::Flame;
use crate::focus::Focus;
use crate::heat::Heatsink;
use crate::interference::Interference;
use crate::key::Safeguards;
use crate::laser::Laser;
use crate::light::Copier;
use crate::pen::Nib;
use crate::scanner::Sensors;
use crate::setup::Chance;
use crate::smoke::Air;
use crate::switch::Switch;
use crate::threads::Payload;
use crate::{Light, Setup, Surface};
pub use faults::Fault;
use pyrotwin_catalog::machine::PowerOn;
use pyrotwin_catalog::{Machine, Material, Rect};
use pyrotwin_core::pins::{End, FRAME_NS, InputPins};
use rand::RngExt;

/// A simulated machine with a plaque on its bed.
pub struct Plant {
    /// Whether it has no part and no fault that the [quicker frame](frame) leaves out.
    is_plain: bool,
    drives: [Drive; 2],
    switches: [[Option<Switch>; 2]; 2],
    encoders: [Option<Encoder>; 2],
    /// Carriage positions at which no switch or contact needs looking after.
    open_ground: Rect,
    /// All but the encoders'. Whatever changes a reading must bring these up to date.
    pins: InputPins,
    skew: f64,
    /// Z has no motor; its pulses are only counted.
    z_steps: i64,
    contacts: Contacts,
    /// A head on threads. With one, the drives and the contacts stand idle.
    payload: Option<Box<Payload>>,
    nib: Option<Box<Nib>>,
    sensors: Option<Box<Sensors>>,
    laser: Laser,
    safeguards: Safeguards,
    interference: Interference,
    /// The share of its light that the diode still gives.
    light_share: f64,
    emitted_j: f64,
    heatsink: Option<Heatsink>,
    /// This batch's light before any loss, and the time at full power that a joule of it amounts to.
    fired_j: f64,
    seconds_per_j: f64,
    focus: Focus,
    nozzle_gap_mm: f64,
    flame: Flame,
    sampler: Sampler,
    burner: Burner,
    copier: Option<Copier>,
    air: Option<Air>,
    fan: bool,
    /// A switch that overrides the fan's pin.
    fan_switch: Option<bool>,
    fan_has_failed: bool,
    has_backlight: bool,
    backlight: bool,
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
            [(End::Low, 0.0, -1.0), (End::High, size_mm[axis], 1.0)].map(|(end, edge_mm, outwards)| {
                let figures = axes[axis].switches.as_ref().filter(|_| axes[axis].has_switch(end))?;
                let random = setup.random(Chance::Switch { axis, end: end as usize });
                Some(Switch::new(figures, edge_mm, outwards, frame_ns, random))
            })
        };
        let encoder = |axis: usize| {
            let random = setup.random(Chance::Encoder { axis });
            Some(Encoder::new(axes[axis].encoder_counts_per_mm?, start_mm[axis], random))
        };
        let threads = machine.threads.as_ref();
        let height_mm = threads.map(|threads| threads.start_height_mm);
        let mut plant = Self {
            is_plain: false,
            drives: [0, 1].map(|axis| Drive::new(axes[axis], size_mm[axis], start_mm[axis], frame_ns)),
            switches: [0, 1].map(switches),
            encoders: [0, 1].map(encoder),
            open_ground: rails::NOWHERE,
            pins: InputPins::default(),
            skew: machine.bed.skew,
            z_steps: 0,
            contacts: Contacts::new(machine, material, setup),
            payload: threads.map(|threads| Box::new(Payload::new(threads, start_mm, frame_ns))),
            nib: machine.pen.as_ref().map(|pen| Box::new(Nib::new(pen, height_mm, frame_ns))),
            sensors: machine.scanner.as_ref().map(|scanner| Box::new(Sensors::new(scanner, setup))),
            laser: Laser::new(machine, frame_ns),
            safeguards: Safeguards::new(&machine.laser),
            interference: Interference::new(machine.board.pwm_period_counts),
            light_share: 1.0,
            emitted_j: 0.0,
            heatsink: machine.laser.cooling.as_ref().map(Heatsink::new),
            fired_j: 0.0,
            seconds_per_j: if machine.has_laser() { 1.0 / machine.laser.power_w } else { 0.0 },
            focus: Focus { plaque_width_mm: setup.plaque.size_mm()[0], ..Focus::default() },
            nozzle_gap_mm: machine.bed.nozzle_gap_mm,
            flame: Flame::new(material, &machine.laser, setup),
            sampler: Sampler::new(frame_ns),
            burner: Burner::new(Surface::new(material, &machine.laser, setup), setup.burn_thread),
            copier: setup.copies_light.then(Copier::default),
            air: machine.enclosure.as_ref().map(Air::new),
            fan: false,
            fan_switch: None,
            fan_has_failed: false,
            has_backlight: machine.backlight,
            backlight: false,
            frame_ns,
            batch_left_ns: BATCH_NS,
        };
        plant.note_jump();
        plant
    }

    /// The length of a frame.
    #[inline]
    pub fn frame_ns(&self) -> u32 {
        self.frame_ns
    }

    /// What the firmware's input pins read now.
    #[inline]
    pub fn pins(&self) -> InputPins {
        let mut pins = InputPins::default();
        self.write_pins(&mut pins);
        pins
    }

    /// The same, written straight to where they are kept, which takes a third of the instructions.
    #[inline(always)]
    pub fn write_pins(&self, pins: &mut InputPins) {
        *pins = self.pins;
        for axis in [0, 1] {
            if let Some(encoder) = &self.encoders[axis] {
                pins.encoder_counts[axis] = encoder.reading;
            }
        }
    }

    /// Where the beam or the pen truly points, in bed coordinates.
    #[inline]
    pub fn head_mm(&self) -> [f64; 2] {
        match &self.payload {
            Some(payload) => [payload.position_mm[0], payload.position_mm[1]],
            None => self.on_rails_mm(),
        }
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

    /// Whether the head, the pen or the plaque is in motion.
    #[inline]
    pub fn is_moving(&self) -> bool {
        self.rails_are_moving()
            || self.payload.as_ref().is_some_and(|payload| !payload.is_at_rest)
            || self.nib.as_ref().is_some_and(|nib| nib.is_moving())
    }

    /// The plaque as it was up to two seconds ago, unless it burns on [another thread](Setup::burn_thread).
    pub fn plaque(&self) -> Option<&Surface> {
        self.burner.surface()
    }

    /// The light and the ink that have fallen on the plaque since the last call, if it [is kept](Setup::copies_light).
    pub fn take_light(&mut self) -> Light {
        self.copier.as_mut().map(|copier| copier.take(&self.sampler.samples)).unwrap_or_default()
    }

    /// Takes the plaque off the bed.
    pub fn finish(mut self) -> Surface {
        self.end_batch();
        self.burner.finish()
    }
}
