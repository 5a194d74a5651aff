use pyrotwin_core::command::{Readout, State};
use pyrotwin_core::pins::{FRAME_NS, InputPins, OutputFrame};
use pyrotwin_core::{Board, Cartesian, Dialect, Firmware, Grbl, Kinematics, Settings};

pub const FRAME_S: f64 = FRAME_NS as f64 * 1e-9;

/// The pins as they stood at the end of a frame.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub steps: [i32; 3],
    pub duty: u16,
    pub speed_mm_s: f32,
}

pub struct Bench<D = Grbl, K = Cartesian> {
    pub firmware: Firmware<D, K>,
    pub inputs: InputPins,
    pub outputs: OutputFrame,
    /// Counted from the pins, not asked of the firmware.
    pub steps: [i32; 3],
    pub trace: Vec<Sample>,
    /// Where each axis's low switch closes, in steps.
    pub low_switches: [Option<i32>; 3],
    heard: String,
}

impl Bench {
    pub fn new() -> Self {
        Self::with(Settings::default())
    }

    pub fn with(settings: Settings) -> Self {
        let mut bench = Self::of(Firmware::new(Grbl::new(), Cartesian, Board::default(), settings));
        bench.run_frames(1);
        bench.take_lines();
        bench
    }
}

impl<D: Dialect, K: Kinematics> Bench<D, K> {
    pub fn of(firmware: Firmware<D, K>) -> Self {
        Self {
            firmware,
            inputs: InputPins::default(),
            outputs: OutputFrame::default(),
            steps: [0; 3],
            trace: Vec::new(),
            low_switches: [None; 3],
            heard: String::new(),
        }
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        bytes.as_ref().iter().for_each(|&byte| self.firmware.handle_byte(byte));
    }

    pub fn run_frames(&mut self, frames: usize) {
        for _ in 0..frames {
            for (axis, switch) in self.low_switches.iter().enumerate() {
                if let Some(at) = *switch {
                    self.inputs.limit_switches[axis][0] = self.steps[axis] <= at;
                }
            }
            let start_ns = self.trace.len() as u64 * u64::from(FRAME_NS);
            self.firmware.run_frame(start_ns, FRAME_NS, &self.inputs, &mut self.outputs);
            for (count, edges) in self.steps.iter_mut().zip(&self.outputs.steps) {
                assert!(edges.is_sorted_by_key(|edge| edge.at_ns));
                assert!(edges.iter().all(|edge| edge.at_ns < FRAME_NS && self.outputs.motors_enabled));
                *count += edges.iter().map(|edge| if edge.forward { 1 } else { -1 }).sum::<i32>();
            }
            let speed_mm_s = self.firmware.readout().speed_mm_s();
            self.trace.push(Sample { steps: self.steps, duty: self.duty(), speed_mm_s });
            while let Some(byte) = self.firmware.poll_byte() {
                self.heard.push(char::from(byte));
            }
        }
    }

    pub fn run_seconds(&mut self, seconds: f64) {
        self.run_frames((seconds / FRAME_S) as usize);
    }

    pub fn run_until(&mut self, done: impl Fn(&Self) -> bool) {
        let deadline = self.trace.len() + (600.0 / FRAME_S) as usize;
        self.run_frames(1);
        while !done(self) {
            assert!(self.trace.len() < deadline, "stuck in {:?}", self.state());
            self.run_frames(1);
        }
    }

    pub fn settle(&mut self) {
        self.run_until(|bench| !matches!(bench.state(), State::Running | State::Braking | State::Homing));
    }

    pub fn take_lines(&mut self) -> Vec<String> {
        std::mem::take(&mut self.heard).lines().map(String::from).collect()
    }

    /// Sends a line, and gives all that is heard up to its reply.
    pub fn ask(&mut self, line: &str) -> Vec<String> {
        self.write(format!("{line}\n"));
        self.run_until(|bench| bench.heard.ends_with("ok\r\n") || bench.heard.contains("error:"));
        self.take_lines()
    }

    /// Sends lines that must all be accepted, and waits for the head to stop.
    pub fn run(&mut self, program: &str) {
        for line in program.lines() {
            assert_eq!(self.ask(line).last().unwrap(), "ok", "{line}");
        }
        self.settle();
    }

    pub fn state(&self) -> State {
        self.firmware.readout().state()
    }

    pub fn duty(&self) -> u16 {
        self.outputs.final_duty_counts()
    }

    /// The samples whose X lies in a range of steps.
    pub fn between(&self, x_steps: std::ops::Range<i32>) -> Vec<Sample> {
        let samples: Vec<_> =
            self.trace.iter().copied().filter(|sample| x_steps.contains(&sample.steps[0])).collect();
        assert!(!samples.is_empty());
        samples
    }

    pub fn moving_seconds(&self) -> f64 {
        self.trace.iter().filter(|sample| sample.speed_mm_s > 0.0).count() as f64 * FRAME_S
    }
}

/// A fixed, small run for a property test.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
