//! A machine that has been switched on. From outside it is only a serial line.

mod clock;

use crate::chip::Chip;
use crate::lag::Lag;
use crate::processor::AnyFirmware;
use crate::wire::Wire;
use crate::{ChipState, Core, Disturbance, Processor, Recorder, Way};
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_core::command::Readout;
use pyrotwin_core::pins::OutputFrame;
use pyrotwin_job::Bearings;
use pyrotwin_plant::{Light, Plant, Setup, Surface};
use std::time::Duration;

/// Firmware and plant, trading pins a frame at a time.
pub struct Twin<P = Core> {
    chip: Chip<P>,
    plant: Plant,
    to_firmware: Wire,
    to_host: Wire,
    /// Bytes that have reached the host's end, and that it has not read.
    unread: Vec<u8>,
    /// Bytes that reached the firmware in the last frame.
    delivered: Vec<u8>,
    lag: Lag,
    outputs: OutputFrame,
    now_ns: u64,
    recorder: Recorder,
}

impl Twin {
    /// Switches a machine on. The firmware sees its inputs one frame late.
    pub fn new(machine: &Machine, material: &Material, setup: &Setup) -> Self {
        Self::with_input_lag(machine, material, setup, 1)
    }

    /// The same, with the inputs `lag_frames` late, and the host's bytes one frame less so.
    pub fn with_input_lag(machine: &Machine, material: &Material, setup: &Setup, lag_frames: usize) -> Self {
        Self::with_processor(Core::new(machine, lag_frames), machine, material, setup)
    }

    /// Switches on the twin of a controller that has been used before.
    pub(crate) fn with_bearings(
        machine: &Machine,
        material: &Material,
        setup: &Setup,
        bearings: &Bearings,
    ) -> Self {
        let mut twin = Self::with_processor(Core::with_bearings(machine, bearings), machine, material, setup);
        if !machine.settings.homing {
            twin.anchor();
        }
        twin
    }

    /// How many bytes could be sent now with none lost, as a link with flow control would know.
    #[inline]
    pub fn room_to_send(&self) -> usize {
        self.core().room_to_receive().saturating_sub(self.bytes_to_firmware())
    }

    /// Whether nothing is on its way to firmware that could use more.
    #[inline]
    pub(crate) fn awaits_bytes(&self) -> bool {
        self.bytes_to_firmware() == 0 && self.core().awaits_bytes()
    }

    #[inline]
    pub(crate) fn core(&self) -> &AnyFirmware {
        &self.chip.processor.firmware
    }
}

impl<P: Processor> Twin<P> {
    /// Switches a machine on with other firmware, whose board says how late its inputs are.
    pub fn with_processor(processor: P, machine: &Machine, material: &Material, setup: &Setup) -> Self {
        let plant = Plant::new(machine, material, setup);
        let lag_frames = processor.readout().board().input_lag_frames;
        Self {
            chip: Chip::new(processor),
            to_firmware: Wire::new(machine.baud),
            to_host: Wire::new(machine.baud),
            unread: Vec::new(),
            delivered: Vec::new(),
            lag: Lag::new(lag_frames, plant.frame_ns(), plant.pins()),
            outputs: OutputFrame::default(),
            now_ns: 0,
            recorder: Recorder::new(machine),
            plant,
        }
    }

    /// The virtual time since power-on.
    pub fn elapsed(&self) -> Duration {
        Duration::from_nanos(self.now_ns)
    }

    /// The physical truth.
    pub fn plant(&self) -> &Plant {
        &self.plant
    }

    /// As [`Plant::take_light`].
    pub fn take_light(&mut self) -> Light {
        self.plant.take_light()
    }

    /// As [`Plant::lay_plaque`].
    pub fn lay_plaque(&mut self, machine: &Machine, material: &Material, setup: &Setup) {
        self.plant.lay_plaque(machine, material, setup);
    }

    /// As [`Plant::rearrange`].
    pub fn rearrange(&mut self, machine: &Machine, material: &Material, setup: &Setup) {
        self.plant.rearrange(machine, material, setup);
    }

    /// As [`Plant::hang_at`].
    pub(crate) fn hang_at(&mut self, point_mm: [f64; 3]) {
        self.plant.hang_at(point_mm);
    }

    /// As [`Plant::set_extraction`].
    pub fn set_extraction(&mut self, is_on: bool) {
        self.plant.set_extraction(is_on);
    }

    /// Ends a [`Disturbance::BrownOut`] as the machine's switch would, so that it starts with no alarm.
    pub fn switch_on(&mut self) {
        self.chip.boot(pyrotwin_core::Restart::PowerOn);
        self.end(&Disturbance::BrownOut);
    }

    /// What the firmware believes.
    #[inline]
    pub fn firmware(&self) -> &impl Readout {
        self.chip.processor.readout()
    }

    /// Whether the firmware is running. If not, what it believes is out of date.
    pub fn chip_state(&self) -> ChipState {
        self.chip.state
    }

    /// As [`Processor::is_out_of_reach`].
    #[inline]
    pub fn has_lost_processor(&self) -> bool {
        self.chip.processor.is_out_of_reach()
    }

    #[inline]
    fn bytes_to_firmware(&self) -> usize {
        self.to_firmware.bytes_under_way() + self.lag.bytes_under_way()
    }

    /// Puts bytes on the wire, from the host's end.
    pub fn send(&mut self, bytes: &[u8]) {
        self.to_firmware.send(bytes, self.now_ns);
    }

    /// The bytes that reached the firmware as the last frame began.
    pub fn delivered(&self) -> &[u8] {
        &self.delivered
    }

    /// The bytes that have reached the host's end since they were last taken.
    pub fn take_unread(&mut self) -> impl Iterator<Item = u8> {
        self.unread.drain(..)
    }

    /// Forgets the figures so far, such as those of homing.
    pub fn start_recording(&mut self) {
        self.recorder.clear();
    }

    /// Measures errors from the head's present place on, as for a machine that has just taken its bearings.
    pub(crate) fn anchor(&mut self) {
        // Firmware for threads counts from the bed's own corner.
        if self.plant.height_mm().is_none() {
            self.recorder.anchor(&self.plant, self.chip.processor.readout());
        }
    }

    /// The figures so far.
    pub fn recording(&self) -> &Recorder {
        &self.recorder
    }

    /// The lit beam's [largest error](Recorder::max_error_mm) since the last call.
    pub fn take_recent_error_mm(&mut self) -> f64 {
        self.recorder.take_recent_error_mm()
    }

    /// Disturbs the machine, from the next frame on.
    pub fn begin(&mut self, disturbance: &Disturbance) {
        match disturbance {
            Disturbance::Physical(fault) => self.plant.inject(*fault),
            Disturbance::Hang => self.chip.hang(),
            Disturbance::Bytes(fault) if fault.way == Way::ToHost => self.to_host.inject(fault),
            Disturbance::Bytes(fault) => self.to_firmware.inject(fault),
            lasting => self.set(lasting, true),
        }
    }

    /// Ends a disturbance, if it [can be](Disturbance::can_be_ended).
    pub fn end(&mut self, disturbance: &Disturbance) {
        match disturbance {
            Disturbance::Physical(fault) => self.plant.mend(*fault),
            other => self.set(other, false),
        }
    }

    fn set(&mut self, disturbance: &Disturbance, is_present: bool) {
        match disturbance {
            Disturbance::StopButton => self.plant.set_stop_button(is_present),
            Disturbance::OpenLid => self.plant.set_lid_open(is_present),
            Disturbance::BrownOut => self.chip.set_powered(!is_present),
            Disturbance::CutCable => {
                (self.to_firmware.is_cut, self.to_host.is_cut) = (is_present, is_present)
            }
            Disturbance::Physical(_) | Disturbance::Hang | Disturbance::Bytes(_) => {}
        }
    }

    /// Whether a fault on the line has yet to harm all the bytes that it was meant to.
    pub fn has_unspent_byte_fault(&self) -> bool {
        self.to_firmware.has_unspent_fault() || self.to_host.has_unspent_fault()
    }

    /// The firmware's pins in the last frame.
    pub fn outputs(&self) -> &OutputFrame {
        &self.outputs
    }

    /// Switches the machine off, and takes the plaque out.
    pub fn finish(self) -> Surface {
        self.plant.finish()
    }
}
