//! What the tests of the original machines' dialects share.

use crate::bench::{Bench, FRAME_S, seeded};
use proptest::prelude::*;
use pyrotwin_core::command::Readout;
use pyrotwin_core::{Board, Cartesian, Dialect, Firmware, Kinematics, Settings};

/// A hold brakes lit, so as to leave no gap, once the steps that are already cut have been made.
pub(crate) const HOLDS_WITHIN_S: f64 = 0.08;
/// 115200 baud, near enough.
const BYTES_PER_FRAME: usize = 3;

/// A machine that homes, with its head a millimetre from where homing will leave it.
pub(crate) fn homing_bench<D: Dialect>(dialect: D, board: Board, settings: Settings) -> Bench<D> {
    let board = Board { positive_space: true, ..board };
    let settings = Settings { homing: true, hard_limits: true, idle_delay_ms: 255, ..settings };
    let mut bench = Bench::of(Firmware::new(dialect, Cartesian, board, settings));
    for axis in 0..2 {
        let steps = |length_mm: f32| (length_mm * settings.steps_per_mm[axis]).round() as i32;
        let near = steps(settings.homing_pull_off_mm + 1.0);
        let far = steps(settings.travel_mm[axis] + 2.0 * settings.homing_pull_off_mm) - near;
        let [low, high] = if settings.homing_low_mask >> axis & 1 == 1 { [near, far] } else { [far, near] };
        (bench.low_switches[axis], bench.high_switches[axis]) = (Some(-low), Some(high));
    }
    bench
}

impl<D: Dialect, K: Kinematics> Bench<D, K> {
    /// Sends bytes at the pace of a serial line with flow control.
    pub(crate) fn send(&mut self, bytes: impl AsRef<[u8]>) {
        for (index, &byte) in bytes.as_ref().iter().enumerate() {
            if index % BYTES_PER_FRAME == 0 || self.firmware.room_to_receive() == 0 {
                self.run_until(|bench| bench.firmware.room_to_receive() > 0);
            }
            self.write([byte]);
        }
    }

    pub(crate) fn take_heard(&mut self) -> String {
        std::mem::take(&mut self.heard)
    }

    /// Gives all that is heard up to this text, and the seconds that it took to come.
    pub(crate) fn wait_for(&mut self, text: &str) -> (String, f64) {
        let start = self.trace.len();
        if !self.heard.contains(text) {
            self.run_until(|bench| bench.heard.contains(text));
        }
        let end = self.heard.find(text).unwrap() + text.len();
        (self.heard.drain(..end).collect(), (self.trace.len() - start) as f64 * FRAME_S)
    }

    /// Runs until the firmware would sleep for ever, and gives all that has been heard.
    pub(crate) fn finish(&mut self) -> String {
        self.run_until(|bench| bench.firmware.quiet_until_ns() == u64::MAX);
        self.take_heard()
    }

    /// Sends bytes, and gives all that comes of them.
    pub(crate) fn exchange(&mut self, bytes: impl AsRef<[u8]>) -> String {
        self.send(bytes);
        self.finish()
    }

    pub(crate) fn burn_for(&mut self, seconds: f64) {
        self.run_until(|bench| bench.duty() > 0);
        self.run_seconds(seconds);
        assert!(self.duty() > 0);
    }

    /// Sends bytes that must put a lit beam out for good within so many seconds. Gives all that is heard.
    pub(crate) fn put_out(&mut self, bytes: impl AsRef<[u8]>, within_s: f64) -> String {
        assert!(self.duty() > 0);
        self.send(bytes);
        self.run_seconds(within_s);
        let start = self.trace.len();
        self.run_seconds(3.0);
        assert_eq!(self.lit_seconds_since(start), 0.0);
        self.take_heard()
    }

    /// The beam's energy from this frame on, in seconds at full power.
    pub(crate) fn dose_s_since(&self, frame: usize) -> f64 {
        let counts: f64 = self.trace[frame..].iter().map(|sample| f64::from(sample.duty)).sum();
        counts * FRAME_S / f64::from(self.firmware.readout().board().pwm_period_counts)
    }

    /// Whether the beam has ever been lit.
    pub(crate) fn has_burned(&self) -> bool {
        self.lit_seconds_since(0) > 0.0
    }

    /// Sends chunks with no regard for the buffer, each followed by a silence of so many frames.
    pub(crate) fn suffer(&mut self, chunks: &[(Vec<u8>, usize)]) {
        for (chunk, frames) in chunks {
            self.write(chunk);
            self.run_frames(*frames);
        }
    }
}

/// Chunks for [`Bench::suffer`].
pub(crate) fn chunks(chunk: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<(Vec<u8>, usize)>> {
    prop::collection::vec((chunk, prop_oneof![0..3_usize, 0..200_usize, 0..3000_usize]), 1..25)
}

pub(crate) fn noise() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 0..200)
}

pub(crate) fn noise_never_lights<D: Dialect>(ready: fn() -> Bench<D>) {
    proptest!(seeded(100), |(chunks in chunks(noise()))| {
        let mut bench = ready();
        bench.suffer(&chunks);
        prop_assert!(!bench.has_burned());
    });
}

pub(crate) fn text(pattern: &'static str) -> impl Strategy<Value = Vec<u8>> {
    pattern.prop_map(String::into_bytes)
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value} is not near {expected}");
}
