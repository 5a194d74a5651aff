//! The emulated board, wired to the plant. To the host it is only a serial line.

use crate::chip::{Chip, Line, Outputs, TICKS_PER_MS, TICKS_PER_US};
use crate::cpu::Cpu;
use crate::image::Image;
use crate::{Outcome, ensure};
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_core::pins::{FRAME_NS, LaserEdge, OutputFrame, StepEdge};
use pyrotwin_host::Link;
use pyrotwin_plant::{Plant, Setup};
use std::io;
use std::time::Duration;

const FRAME_TICKS: u64 = FRAME_NS as u64 * TICKS_PER_US / 1000;
const HOST_UART: usize = 1;

/// What an oscilloscope on the drivers' inputs would show, while they are enabled.
pub(crate) struct Scope {
    pub steps: [u64; 2],
    /// The least time that a step pin was high, that it took from one pulse to the next, and that a direction
    /// had stood before a pulse.
    pub least_width_ticks: u64,
    pub least_period_ticks: u64,
    pub least_set_up_ticks: u64,
    /// When the laser's pin last went dark.
    pub darkened_ticks: u64,
    rose_ticks: [u64; 2],
    turned_ticks: [u64; 2],
}

pub(crate) struct Bench {
    pub cpu: Cpu,
    pub plant: Plant,
    pub scope: Scope,
    /// The pins in the last frame.
    pub frame: OutputFrame,
    pub emitted_j: f64,
    pins: Outputs,
    full_counts: f64,
    start_ticks: u64,
}

impl Bench {
    pub(crate) fn new(
        image: &Image,
        chip: Chip,
        machine: &Machine,
        material: &Material,
        setup: &Setup,
    ) -> Outcome<Self> {
        let scope = Scope {
            steps: [0; 2],
            least_width_ticks: u64::MAX,
            least_period_ticks: u64::MAX,
            least_set_up_ticks: u64::MAX,
            darkened_ticks: 0,
            rose_ticks: [0; 2],
            turned_ticks: [0; 2],
        };
        let cpu = Cpu::new(image, chip)?;
        Ok(Self {
            pins: cpu.chip().outputs(),
            cpu,
            plant: Plant::new(machine, material, setup),
            scope,
            frame: OutputFrame::default(),
            emitted_j: 0.0,
            full_counts: machine.board.pwm_period_counts.into(),
            start_ticks: 0,
        })
    }

    pub(crate) fn now_ticks(&self) -> u64 {
        self.cpu.chip().now_ticks
    }

    pub(crate) fn line(&mut self) -> &mut Line {
        &mut self.cpu.chip_mut().lines[HOST_UART]
    }

    /// What the board has said since the last [`say`](Self::say).
    pub(crate) fn heard(&self) -> String {
        String::from_utf8_lossy(&self.cpu.chip().lines[HOST_UART].heard).into()
    }

    pub(crate) fn say(&mut self, text: &str) {
        self.line().heard.clear();
        self.line().unsent.extend(text.bytes().map(u16::from));
    }

    /// Sends lines, and waits for every `ok`.
    pub(crate) fn order(&mut self, lines: &str) -> Outcome<()> {
        self.say(lines);
        let count = lines.lines().count();
        self.run_until("every ok", |bench| bench.heard().matches("ok\r\n").count() == count)
    }

    pub(crate) fn wait_for(&mut self, text: &str) -> Outcome<()> {
        self.run_until(text, |bench| bench.heard().contains(text))
    }

    pub(crate) fn run_until(
        &mut self,
        what: &str,
        mut is_done: impl FnMut(&mut Self) -> bool,
    ) -> Outcome<()> {
        let deadline_ticks = self.now_ticks() + 15_000 * TICKS_PER_MS;
        while !is_done(self) {
            ensure!(self.now_ticks() < deadline_ticks, "waited in vain for {what}; heard {:?}", self.heard());
            self.run_frame()?;
        }
        Ok(())
    }

    pub(crate) fn run_for_ms(&mut self, time_ms: u64) -> Outcome<()> {
        (0..time_ms * TICKS_PER_MS / FRAME_TICKS).try_for_each(|_| self.run_frame())
    }

    /// Runs the chip for the length of one of the plant's frames, which are not in step with its own.
    pub(crate) fn run_frame(&mut self) -> Outcome<()> {
        let end_ticks = self.start_ticks + FRAME_TICKS;
        self.cpu.chip_mut().senses.pins = self.plant.pins();
        self.cpu.run_until(end_ticks)?;
        let chip = self.cpu.chip_mut();
        chip.follow_line(HOST_UART);
        let due = chip.changes.partition_point(|&(ticks, _)| ticks < end_ticks);
        let changes: Vec<(u64, Outputs)> = chip.changes.drain(..due).collect();

        self.frame =
            OutputFrame { laser_duty_counts: self.duty_counts(&self.pins), ..OutputFrame::default() };
        changes.into_iter().try_for_each(|(ticks, pins)| self.change(ticks, pins))?;
        (self.frame.motors_enabled, self.frame.fan, self.frame.air_assist) =
            (self.pins.motors_enabled, self.pins.fan, self.pins.air_assist);
        self.plant.run_frame(&self.frame);
        self.emitted_j += self.plant.emitted_j();
        self.start_ticks = end_ticks;
        Ok(())
    }

    fn duty_counts(&self, pins: &Outputs) -> u16 {
        (pins.laser_duty.unwrap_or(0.0) * self.full_counts).round() as u16
    }

    fn change(&mut self, ticks: u64, pins: Outputs) -> Outcome<()> {
        let (at_ns, duty_counts) =
            (((ticks - self.start_ticks) * 1000 / TICKS_PER_US) as u32, self.duty_counts(&pins));
        let (before, scope) = (std::mem::replace(&mut self.pins, pins), &mut self.scope);
        if before.laser_duty != pins.laser_duty {
            ensure!(
                self.frame.laser_edges.push(LaserEdge { at_ns, duty_counts }).is_ok(),
                "the laser flickers"
            );
        }
        if before.is_lit() && !pins.is_lit() {
            scope.darkened_ticks = ticks;
        }
        for motor in (0..2).filter(|_| pins.motors_enabled) {
            if before.are_forward[motor] != pins.are_forward[motor] {
                scope.turned_ticks[motor] = ticks;
            }
            let since_rise_ticks = ticks - scope.rose_ticks[motor];
            match (before.steps_are_high[motor], pins.steps_are_high[motor]) {
                (false, true) => {
                    scope.least_period_ticks = scope.least_period_ticks.min(since_rise_ticks);
                    scope.least_set_up_ticks =
                        scope.least_set_up_ticks.min(ticks - scope.turned_ticks[motor]);
                    (scope.rose_ticks[motor], scope.steps[motor]) = (ticks, scope.steps[motor] + 1);
                    let edge = StepEdge { at_ns, forward: pins.are_forward[motor] };
                    ensure!(self.frame.steps[motor].push(edge).is_ok(), "a step pin oscillates");
                }
                (true, false) => scope.least_width_ticks = scope.least_width_ticks.min(since_rise_ticks),
                _ => {}
            }
        }
        Ok(())
    }
}

pub(crate) fn time_of(ticks: u64) -> Duration {
    Duration::from_nanos(ticks * 1000 / TICKS_PER_US)
}

impl Link for &mut Bench {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.line().unsent.extend(bytes.iter().copied().map(u16::from));
        Ok(())
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        while self.line().heard.is_empty() && self.now() < deadline {
            self.run_frame().map_err(|error| io::Error::other(error.to_string()))?;
        }
        received.append(&mut self.line().heard);
        Ok(())
    }

    fn now(&self) -> Duration {
        time_of(self.now_ticks())
    }
}
