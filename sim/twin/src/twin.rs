//! A machine that has been switched on. From outside it is only a serial line.

use crate::chip::Chip;
use crate::lag::Lag;
use crate::processor::AnyFirmware;
use crate::wire::Wire;
use crate::{ChipState, Core, Disturbance, Outlook, Processor, Recorder, Way};
use multiversion::multiversion;
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_core::command::Readout;
use pyrotwin_core::pins::OutputFrame;
use pyrotwin_host::Link;
use pyrotwin_job::Bearings;
use pyrotwin_plant::{Light, Plant, Setup, Surface};
use std::io;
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

    /// Runs one frame.
    pub fn run_frame(&mut self) {
        self.trade_pins();
    }

    /// One frame. All that it usually does is inlined here, and what is rare is not.
    #[inline(always)]
    fn trade_pins(&mut self) {
        let (start_ns, frame_ns) = (self.now_ns, self.plant.frame_ns());
        let end_ns = start_ns + u64::from(frame_ns);
        self.delivered.clear();
        // A chip that starts as the frame ends has not run in it.
        let is_running = self.chip.is_running();
        if self.to_firmware.is_due(start_ns) || self.lag.bytes_under_way() > 0 {
            self.deliver_bytes();
        }
        self.lag.pass_inputs(self.plant.pins());
        let outlook = Outlook { start_ns, lag: &self.lag, to_host: &self.to_host };
        self.chip.run_frame(&outlook, frame_ns, self.lag.inputs_after(0), &mut self.outputs);
        self.plant.run_frame(&self.outputs);

        let first_byte = if is_running { self.poll_byte(end_ns) } else { None };
        if first_byte.is_some() || self.to_host.is_due(end_ns) {
            self.return_bytes(first_byte, end_ns);
        }
        let processor = &self.chip.processor;
        let is_starved = self.bytes_to_firmware() > 0 && processor.is_starving();
        self.recorder.observe(start_ns, &self.outputs, &self.plant, processor, is_starved);
        self.now_ns = end_ns;
    }

    #[inline(never)]
    fn deliver_bytes(&mut self) {
        while let Some(byte) = self.lag.pass_byte(&mut self.to_firmware, self.now_ns) {
            if self.chip.is_running() {
                self.chip.processor.handle_byte(byte);
                self.delivered.push(byte);
            }
        }
    }

    /// The firmware's next byte, if the line will take it before `end_ns`.
    #[inline(always)]
    fn poll_byte(&mut self, end_ns: u64) -> Option<u8> {
        if self.to_host.free_ns() < end_ns { self.chip.processor.poll_byte() } else { None }
    }

    #[inline(never)]
    fn return_bytes(&mut self, mut next_byte: Option<u8>, end_ns: u64) {
        while let Some(byte) = next_byte {
            self.to_host.send(&[byte], self.now_ns);
            next_byte = self.poll_byte(end_ns);
        }
        while let Some(byte) = self.to_host.poll(end_ns) {
            self.unread.push(byte);
        }
    }

    /// Runs until `is_done` or until `deadline`. Frames in which nothing can change are skipped.
    pub fn run_until(&mut self, deadline: Duration, is_done: impl Fn(&Self) -> bool) {
        self.repeat(Self::run_frame, deadline, is_done);
    }

    #[inline(always)]
    fn repeat(&mut self, frame: impl Fn(&mut Self), deadline: Duration, is_done: impl Fn(&Self) -> bool) {
        let deadline_ns = nanoseconds(deadline);
        while self.now_ns < deadline_ns && !is_done(self) && !self.has_lost_processor() {
            frame(self);
            if !self.plant.is_moving() && !is_done(self) {
                self.skip_quiet_frames(deadline);
            }
        }
    }

    /// Whether the line is silent, the beam dark and everything still.
    pub fn is_at_rest(&self) -> bool {
        self.bytes_to_firmware() == 0 && !self.plant.is_moving() && self.plant.emitted_j() == 0.0
    }

    /// Whether no byte is on its way, in either direction.
    pub(crate) fn is_silent(&self) -> bool {
        self.bytes_to_firmware() == 0 && self.to_host.is_idle()
    }

    /// Whether it is at rest, and the closed loop, if any, has no more to do.
    pub(crate) fn has_settled(&self) -> bool {
        self.is_at_rest() && self.chip.processor.quiet_until_ns() > self.now_ns
    }

    /// Switches the machine off, and takes the plaque out.
    pub fn finish(self) -> Surface {
        self.plant.finish()
    }

    /// Passes over the frames before `deadline` in which nothing can change. Call it just after a frame.
    #[inline(never)]
    pub fn skip_quiet_frames(&mut self, deadline: Duration) {
        let inputs_are_steady = self.lag.holds_only(&self.plant.pins());
        if inputs_are_steady && self.is_at_rest() && self.to_host.is_idle() && self.chip.is_content() {
            let frame_ns = u64::from(self.plant.frame_ns());
            let quiet_ns =
                self.chip.processor.quiet_until_ns().min(nanoseconds(deadline)).saturating_sub(self.now_ns);
            let frames = self.plant.quiet_frames().min(quiet_ns / frame_ns);
            self.plant.skip(frames);
            self.now_ns += frames * frame_ns;
        }
    }
}

/// The loop in which a preview spends its time.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn run_until_heard<P: Processor>(twin: &mut Twin<P>, deadline: Duration) {
    twin.repeat(
        #[inline(always)]
        |twin| twin.trade_pins(),
        deadline,
        |twin| !twin.unread.is_empty(),
    );
}

fn nanoseconds(time: Duration) -> u64 {
    u64::try_from(time.as_nanos()).unwrap_or(u64::MAX)
}

impl<P: Processor> Link for &mut Twin<P> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.send(bytes);
        Ok(())
    }

    /// Virtual time passes only here, while the host waits.
    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        run_until_heard(self, deadline);
        received.append(&mut self.unread);
        if self.has_lost_processor() { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    fn now(&self) -> Duration {
        self.elapsed()
    }
}
