//! The pins as a logic analyser would see them, in Value Change Dump format.

use super::Window;
use crate::NS_PER_MS;
use crate::run::Moment;
use std::io;
use vcd::{SimulationCommand, TimescaleUnit, Writer};

/// A long job has too many edges, so the trace keeps to this long on each side of the failure.
const REACH_NS: u64 = 10_000 * NS_PER_MS;
/// Pulse widths are the board's business. This one only makes them visible.
const PULSE_NS: u64 = 2000;

/// Each signal's name and bits. The first seven change inside a frame, and the rest between frames.
const SIGNALS: [(&str, u32); 24] = [
    ("x_step", 1),
    ("x_forward", 1),
    ("y_step", 1),
    ("y_forward", 1),
    ("z_step", 1),
    ("z_forward", 1),
    ("laser_duty", 16),
    ("laser_lit", 1),
    ("motors_enabled", 1),
    ("fan", 1),
    ("air_assist", 1),
    ("watchdog_fed", 1),
    ("emergency_stop", 1),
    ("lid_open", 1),
    ("x_low_switch", 1),
    ("x_high_switch", 1),
    ("y_low_switch", 1),
    ("y_high_switch", 1),
    ("x_encoder", 32),
    ("y_encoder", 32),
    ("smoke_ppm", 16),
    ("laser_celsius", 16),
    ("firmware_running", 1),
    ("alarm", 1),
];
const LASER_DUTY: usize = 6;

pub(super) struct PinTrace {
    window: Window,
    levels: [Option<u32>; SIGNALS.len()],
    /// Time, signal and level. Each signal's are in order.
    changes: Vec<(u64, usize, u32)>,
}

impl PinTrace {
    pub(crate) fn new(window: Window) -> Self {
        Self { window, levels: [None; SIGNALS.len()], changes: Vec::new() }
    }

    pub(crate) fn observe(&mut self, moment: &Moment) {
        let (now_ns, outputs, sensors) = (moment.start_ns, moment.outputs, &moment.sensors);
        if now_ns < self.window.zero_ns || now_ns.abs_diff(self.window.focus_ns) > REACH_NS {
            return;
        }
        if self.changes.is_empty() {
            (0..LASER_DUTY).for_each(|signal| self.set(now_ns, signal, 0));
        }
        for (motor, edges) in outputs.steps.iter().enumerate() {
            for edge in edges {
                let at_ns = now_ns + u64::from(edge.at_ns);
                self.set(at_ns, 2 * motor + 1, edge.forward.into());
                self.set(at_ns, 2 * motor, 1);
                self.set(at_ns + PULSE_NS, 2 * motor, 0);
            }
        }
        let [[x_low, x_high], [y_low, y_high], _] = sensors.limit_switches;
        let levels: [u32; SIGNALS.len() - LASER_DUTY] = [
            outputs.laser_duty_counts.into(),
            moment.is_lit.into(),
            outputs.motors_enabled.into(),
            outputs.fan.into(),
            outputs.air_assist.into(),
            outputs.feeds_watchdog.into(),
            sensors.emergency_stop.into(),
            sensors.lid_open.into(),
            x_low.into(),
            x_high.into(),
            y_low.into(),
            y_high.into(),
            sensors.encoder_counts[0] as u32,
            sensors.encoder_counts[1] as u32,
            sensors.smoke_ppm.into(),
            sensors.laser_celsius as u32,
            moment.is_running().into(),
            moment.firmware.alarm.is_some().into(),
        ];
        (LASER_DUTY..).zip(levels).for_each(|(signal, level)| self.set(now_ns, signal, level));
        for edge in &outputs.laser_edges {
            self.set(now_ns + u64::from(edge.at_ns), LASER_DUTY, edge.duty_counts.into());
        }
    }

    fn set(&mut self, at_ns: u64, signal: usize, level: u32) {
        if self.levels[signal].replace(level) != Some(level) {
            self.changes.push((at_ns - self.window.zero_ns, signal, level));
        }
    }

    pub(crate) fn write(mut self) -> io::Result<Vec<u8>> {
        let mut file = Vec::new();
        let mut vcd = Writer::new(&mut file);
        vcd.comment(
            "Times count from the job's start. The firmware sees its inputs a frame after they change.",
        )?;
        vcd.timescale(1, TimescaleUnit::NS)?;
        vcd.add_module("pins")?;
        let codes =
            SIGNALS.iter().map(|&(name, bits)| vcd.add_wire(bits, name)).collect::<io::Result<Vec<_>>>()?;
        vcd.upscope()?;
        vcd.enddefinitions()?;

        self.changes.sort_by_key(|change| change.0);
        for (index, together) in self.changes.chunk_by(|left, right| left.0 == right.0).enumerate() {
            vcd.timestamp(together[0].0)?;
            if index == 0 {
                vcd.begin(SimulationCommand::Dumpvars)?;
            }
            for &(_, signal, level) in together {
                let bits = (0..SIGNALS[signal].1).rev().map(|bit| level >> bit & 1 == 1);
                match SIGNALS[signal].1 {
                    1 => vcd.change_scalar(codes[signal], level == 1)?,
                    _ => vcd.change_vector(codes[signal], bits.map(vcd::Value::from))?,
                }
            }
            if index == 0 {
                vcd.end()?;
            }
        }
        Ok(file)
    }
}
