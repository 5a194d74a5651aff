//! Letting virtual time pass: frame by frame, or over a stretch in which nothing can change.

use super::Twin;
use crate::{Outlook, Processor};
use multiversion::multiversion;
use pyrotwin_host::Link;
use std::io;
use std::time::Duration;

impl<P: Processor> Twin<P> {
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
        self.plant.write_pins(self.lag.pass_inputs());
        let outlook = Outlook { start_ns, lag: &self.lag, to_host: &self.to_host };
        self.chip.run_frame(&outlook, frame_ns, self.lag.inputs_after(0), &mut self.outputs);

        let first_byte = if is_running { self.poll_byte(end_ns) } else { None };
        if first_byte.is_some() || self.to_host.is_due(end_ns) {
            self.return_bytes(first_byte, end_ns);
        }
        if self.bytes_to_firmware() > 0 {
            self.note_starving();
        }
        self.plant.run_frame(&self.outputs);
        self.recorder.observe(start_ns, &self.outputs, &self.plant, &self.chip.processor);
        self.now_ns = end_ns;
    }

    #[inline(never)]
    fn note_starving(&mut self) {
        if self.chip.processor.is_starving() {
            self.recorder.note_starved_frame(self.plant.frame_ns(), &self.chip.processor);
        }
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
