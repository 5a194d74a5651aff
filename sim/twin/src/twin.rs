//! A machine that has been switched on. From outside it is only a serial line.

use crate::recorder::Recorder;
use crate::wire::Wire;
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_core::command::Readout;
use pyrotwin_core::pins::{InputPins, OutputFrame};
use pyrotwin_core::{Cartesian, Firmware, Grbl};
use pyrotwin_host::Link;
use pyrotwin_plant::{Plant, Setup, Surface};
use std::collections::VecDeque;
use std::io;
use std::time::Duration;

/// Firmware and plant, trading pins a frame at a time.
pub struct Twin {
    firmware: Firmware<Grbl, Cartesian>,
    plant: Plant,
    to_firmware: Wire,
    to_host: Wire,
    /// Bytes that have reached the host's end, and that it has not read.
    unread: Vec<u8>,
    /// Input pins on their way to the firmware, oldest first.
    lagging: VecDeque<InputPins>,
    inputs: InputPins,
    outputs: OutputFrame,
    now_ns: u64,
    pub(crate) recorder: Recorder,
}

impl Twin {
    /// Switches a machine on. The firmware sees its inputs one frame late.
    pub fn new(machine: &Machine, material: &Material, setup: &Setup) -> Self {
        Self::with_input_lag(machine, material, setup, 1)
    }

    /// The same, with the inputs `lag_frames` late.
    pub fn with_input_lag(machine: &Machine, material: &Material, setup: &Setup, lag_frames: usize) -> Self {
        let plant = Plant::new(machine, material, setup);
        Self {
            firmware: Firmware::new(Grbl::new(), Cartesian, machine.board, machine.settings),
            to_firmware: Wire::new(machine.baud),
            to_host: Wire::new(machine.baud),
            unread: Vec::new(),
            lagging: vec![plant.pins(); lag_frames].into(),
            inputs: plant.pins(),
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

    /// What the firmware believes.
    pub fn firmware(&self) -> &impl Readout {
        self.firmware.readout()
    }

    /// The firmware's pins in the last frame.
    pub fn outputs(&self) -> &OutputFrame {
        &self.outputs
    }

    /// Runs one frame.
    #[inline]
    pub fn run_frame(&mut self) {
        let (start_ns, frame_ns) = (self.now_ns, self.plant.frame_ns());
        let end_ns = start_ns + u64::from(frame_ns);
        while let Some(byte) = self.to_firmware.poll(start_ns) {
            self.firmware.handle_byte(byte);
        }
        self.lagging.push_back(self.plant.pins());
        self.inputs = self.lagging.pop_front().unwrap_or_default();
        self.firmware.run_frame(start_ns, frame_ns, &self.inputs, &mut self.outputs);
        self.plant.run_frame(&self.outputs);

        while !self.to_host.is_busy_until(end_ns)
            && let Some(byte) = self.firmware.poll_byte()
        {
            self.to_host.send(byte, start_ns);
        }
        while let Some(byte) = self.to_host.poll(end_ns) {
            self.unread.push(byte);
        }
        let is_starved = !self.to_firmware.is_idle() && self.firmware.is_starving();
        self.recorder.observe(start_ns, &self.outputs, &self.plant, self.firmware.readout(), is_starved);
        self.now_ns = end_ns;
    }

    /// Runs until `is_done` or until `deadline`. Frames in which nothing can change are skipped.
    pub fn run_until(&mut self, deadline: Duration, is_done: impl Fn(&Self) -> bool) {
        let deadline_ns = u64::try_from(deadline.as_nanos()).unwrap_or(u64::MAX);
        while self.now_ns < deadline_ns && !is_done(self) {
            self.run_frame();
            if !self.plant.is_moving() && !is_done(self) {
                self.skip_quiet_frames(deadline_ns);
            }
        }
    }

    /// Whether the line is silent, the beam dark and everything still.
    pub fn is_at_rest(&self) -> bool {
        self.to_firmware.is_idle() && !self.plant.is_moving() && self.plant.emitted_j() == 0.0
    }

    /// Switches the machine off, and takes the plaque out.
    pub fn finish(self) -> Surface {
        self.plant.finish()
    }

    fn skip_quiet_frames(&mut self, deadline_ns: u64) {
        let pins = self.plant.pins();
        let inputs_are_steady = self.lagging.iter().chain([&self.inputs]).all(|inputs| *inputs == pins);
        if inputs_are_steady && self.is_at_rest() && self.to_host.is_idle() {
            let frame_ns = u64::from(self.plant.frame_ns());
            let quiet_ns = self.firmware.quiet_until_ns().min(deadline_ns).saturating_sub(self.now_ns);
            let frames = self.plant.quiet_frames().min(quiet_ns / frame_ns);
            self.plant.skip(frames);
            self.now_ns += frames * frame_ns;
        }
    }
}

impl Link for &mut Twin {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        bytes.iter().for_each(|&byte| self.to_firmware.send(byte, self.now_ns));
        Ok(())
    }

    /// Virtual time passes only here, while the host waits.
    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        self.run_until(deadline, |twin| !twin.unread.is_empty());
        received.append(&mut self.unread);
        Ok(())
    }

    fn now(&self) -> Duration {
        self.elapsed()
    }
}
