use pyrotwin_core::command::{Alarm, Readout, State};
use pyrotwin_core::pins::{FRAME_NS, InputPins, OutputFrame, net_steps};
use pyrotwin_core::{Board, Cartesian, Dialect, Firmware, Grbl, Kinematics, Settings};
use std::collections::VecDeque;

pub(crate) const FRAME_S: f64 = FRAME_NS as f64 * 1e-9;

/// The pins as they stood at the end of a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub steps: [i32; 3],
    pub duty: u16,
    pub speed_mm_s: f32,
}

pub(crate) struct Bench<D = Grbl, K = Cartesian> {
    pub firmware: Firmware<D, K>,
    pub inputs: InputPins,
    pub outputs: OutputFrame,
    /// Counted from the pins, not asked of the firmware.
    pub steps: [i32; 3],
    pub trace: Vec<Sample>,
    /// Where each axis's low switch closes, in steps.
    pub low_switches: [Option<i32>; 3],
    /// And its high one.
    pub high_switches: [Option<i32>; 3],
    /// Perfectly stiff, and counting from the pins.
    pub encoders: [Encoder; 2],
    /// The least time so far between two pulses on one motor.
    pub closest_pulses_ns: u64,
    last_pulse_ns: [Option<u64>; 3],
    lagging: [VecDeque<i32>; 2],
    /// Each byte as a character.
    pub heard: String,
}

#[derive(Clone, Copy)]
pub(crate) struct Encoder {
    pub counts_per_step: f64,
    /// Where the carriage is, in steps. Move it to make a slip.
    pub carriage_steps: f64,
    /// The share of each pulse that reaches the carriage.
    pub grip: f64,
    pub zero_counts: i32,
}

impl Bench {
    pub(crate) fn new() -> Self {
        Self::with(Settings::default())
    }

    pub(crate) fn with(settings: Settings) -> Self {
        Self::on(Board::default(), settings)
    }

    pub(crate) fn on(board: Board, settings: Settings) -> Self {
        let mut bench = Self::of(Firmware::new(Grbl::new(), Cartesian, board, settings));
        bench.run_frames(1);
        bench.take_lines();
        bench
    }
}

impl<D: Dialect, K: Kinematics> Bench<D, K> {
    pub(crate) fn of(firmware: Firmware<D, K>) -> Self {
        Self {
            firmware,
            inputs: InputPins::default(),
            outputs: OutputFrame::default(),
            steps: [0; 3],
            trace: Vec::new(),
            low_switches: [None; 3],
            high_switches: [None; 3],
            encoders: [Encoder { counts_per_step: 0.4, carriage_steps: 0.0, grip: 1.0, zero_counts: 0 }; 2],
            closest_pulses_ns: u64::MAX,
            last_pulse_ns: [None; 3],
            lagging: Default::default(),
            heard: String::new(),
        }
    }

    pub(crate) fn write(&mut self, bytes: impl AsRef<[u8]>) {
        bytes.as_ref().iter().for_each(|&byte| self.firmware.handle_byte(byte));
    }

    pub(crate) fn run_frames(&mut self, frames: usize) {
        for _ in 0..frames {
            for (axis, [low, high]) in self.inputs.limit_switches.iter_mut().enumerate() {
                *low = self.low_switches[axis].map_or(*low, |at| self.steps[axis] <= at);
                *high = self.high_switches[axis].map_or(*high, |at| self.steps[axis] >= at);
            }
            let start_ns = self.trace.len() as u64 * u64::from(FRAME_NS);
            self.firmware.run_frame(start_ns, FRAME_NS, &self.inputs, &mut self.outputs);
            self.follow_pulses(start_ns);
            for (count, edges) in self.steps.iter_mut().zip(&self.outputs.steps) {
                assert!(edges.is_sorted_by_key(|edge| edge.at_ns));
                assert!(edges.iter().all(|edge| edge.at_ns < FRAME_NS && self.outputs.motors_enabled));
                *count += net_steps(edges);
            }
            let speed_mm_s = self.firmware.readout().speed_mm_s();
            self.trace.push(Sample { steps: self.steps, duty: self.duty(), speed_mm_s });
            while let Some(byte) = self.firmware.poll_byte() {
                self.heard.push(char::from(byte));
            }
        }
    }

    fn follow_pulses(&mut self, start_ns: u64) {
        for (last_ns, edges) in self.last_pulse_ns.iter_mut().zip(&self.outputs.steps) {
            for at_ns in edges.iter().map(|edge| start_ns + u64::from(edge.at_ns)) {
                let gap_ns = last_ns.replace(at_ns).map_or(u64::MAX, |last_ns| at_ns - last_ns);
                self.closest_pulses_ns = self.closest_pulses_ns.min(gap_ns);
            }
        }
        let lag_frames = self.firmware.readout().board().input_lag_frames;
        for (motor, encoder) in self.encoders.iter_mut().enumerate() {
            encoder.carriage_steps += encoder.grip * f64::from(net_steps(&self.outputs.steps[motor]));
            let counts = (encoder.carriage_steps * encoder.counts_per_step).round() as i32;
            self.lagging[motor].push_back(encoder.zero_counts.wrapping_add(counts));
            if self.lagging[motor].len() > lag_frames {
                self.inputs.encoder_counts[motor] = self.lagging[motor].pop_front().unwrap();
            }
        }
    }

    /// How long the beam was lit, from this frame on.
    pub(crate) fn lit_seconds_since(&self, frame: usize) -> f64 {
        self.trace[frame..].iter().filter(|sample| sample.duty > 0).count() as f64 * FRAME_S
    }

    pub(crate) fn alarm(&self) -> Option<Alarm> {
        self.firmware.readout().alarm()
    }

    pub(crate) fn status(&mut self) -> String {
        self.take_lines();
        self.write("?");
        self.run_frames(1);
        self.take_lines().remove(0)
    }

    pub(crate) fn reset(&mut self) {
        self.write([0x18]);
        self.run_frames(1);
        self.take_lines();
    }

    /// Whether the firmware would let the next frame be skipped.
    pub(crate) fn is_quiet(&self) -> bool {
        self.firmware.quiet_until_ns() > self.trace.len() as u64 * u64::from(FRAME_NS)
    }

    pub(crate) fn run_seconds(&mut self, seconds: f64) {
        self.run_frames((seconds / FRAME_S) as usize);
    }

    pub(crate) fn run_until(&mut self, done: impl Fn(&Self) -> bool) {
        let deadline = self.trace.len() + (600.0 / FRAME_S) as usize;
        self.run_frames(1);
        while !done(self) {
            assert!(self.trace.len() < deadline, "stuck in {:?}", self.state());
            self.run_frames(1);
        }
    }

    pub(crate) fn settle(&mut self) {
        self.run_until(|bench| {
            !matches!(bench.state(), State::Running | State::Jogging | State::Braking | State::Homing)
        });
    }

    pub(crate) fn take_lines(&mut self) -> Vec<String> {
        std::mem::take(&mut self.heard).lines().map(String::from).collect()
    }

    /// Sends a line, and gives all that is heard up to its reply.
    pub(crate) fn ask(&mut self, line: &str) -> Vec<String> {
        self.write(format!("{line}\n"));
        self.run_until(|bench| bench.heard.lines().any(|line| line == "ok" || line.starts_with("error:")));
        self.take_lines()
    }

    /// Sends lines that must all be accepted, and waits for the head to stop.
    pub(crate) fn run(&mut self, program: &str) {
        for line in program.lines() {
            assert_eq!(self.ask(line).last().unwrap(), "ok", "{line}");
        }
        self.settle();
    }

    pub(crate) fn state(&self) -> State {
        self.firmware.readout().state()
    }

    pub(crate) fn duty(&self) -> u16 {
        self.outputs.final_duty_counts()
    }

    /// The samples whose X lies in a range of steps.
    pub(crate) fn between(&self, x_steps: std::ops::Range<i32>) -> Vec<Sample> {
        let samples: Vec<_> =
            self.trace.iter().copied().filter(|sample| x_steps.contains(&sample.steps[0])).collect();
        assert!(!samples.is_empty());
        samples
    }

    pub(crate) fn moving_seconds(&self) -> f64 {
        self.trace.iter().filter(|sample| sample.speed_mm_s > 0.0).count() as f64 * FRAME_S
    }
}

/// A fixed, small run for a property test.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
