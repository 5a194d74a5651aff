//! The CPU's load with both motors at the drivers' top rate, while short moves are parsed and planned.

use super::{Workshop, microseconds};
use crate::bench::Bench;
use crate::chip::{Chip, TICKS_PER_MS};
use crate::{Outcome, ensure};
use std::fmt::Write;

const MOST_LOAD: f64 = 0.5;
const TOP_STEPS_PER_S: f64 = 16_000.0;
const MEASURED_MS: u64 = 500;
/// What a TB6560 needs, and the least width that an optocoupler's delays are likely to leave of it.
const LEAST_PERIOD_US: f64 = 60.0;
const LEAST_WIDTH_US: f64 = 29.0;
const LEAST_SET_UP_US: f64 = 9.0;

/// Streams lines as fast as the wire takes them, and asks for a status ten times a second.
fn measure(bench: &mut Bench, name: &str, lines: &str, least_steps_per_s: f64) -> Outcome<String> {
    bench.say(lines);
    bench.cpu.take_usage();
    bench.run_for_ms(200)?;
    let answered = |bench: &Bench| bench.heard().matches("ok\r\n").count();
    let (steps_before, lines_before) = (bench.scope.steps, answered(bench));
    let starting_us = microseconds(bench.cpu.take_usage().longest_awake_ticks);
    for _ in 0..MEASURED_MS / 100 {
        bench.line().unsent.push_front(b'?'.into());
        bench.run_for_ms(100)?;
    }
    let (usage, seconds) = (bench.cpu.take_usage(), MEASURED_MS as f64 / 1000.0);
    let load = 1.0 - usage.asleep_ticks as f64 / (MEASURED_MS * TICKS_PER_MS) as f64;
    let [x_per_s, y_per_s] =
        [0, 1].map(|motor| (bench.scope.steps[motor] - steps_before[motor]) as f64 / seconds);
    let worst = usage
        .worst_interrupts
        .map(|cost| format!("{} instructions ({:.1} µs)", cost.instructions, microseconds(cost.ticks)));
    let figures = format!(
        "{name}: {:.1} % of the CPU ({:.1} million instructions/s, {:.2} cycles each) at {x_per_s} and {y_per_s} steps/s and {} lines/s\n  \
         worst step interrupt {}, worst tick {}, longest stretch without sleep {:.0} µs, and {starting_us:.0} in starting\n",
        100.0 * load,
        usage.instructions as f64 / seconds / 1e6,
        load * (MEASURED_MS * TICKS_PER_MS) as f64 / usage.instructions as f64,
        (answered(bench) - lines_before) as f64 / seconds,
        worst[0],
        worst[1],
        microseconds(usage.longest_awake_ticks),
    );
    ensure!(load <= MOST_LOAD && x_per_s.min(y_per_s) >= least_steps_per_s, "{figures}");
    bench.run_until("the last ok", |bench| answered(bench) == lines.lines().count())?;
    ensure!(!bench.heard().contains("[MSG:"), "{figures}{}", bench.heard().replace("ok\r\n", ""));
    bench.order("G4 P0.1\n")?;
    Ok(figures)
}

pub(crate) fn keeps_up(workshop: &Workshop) -> Outcome<String> {
    let mut bench = workshop.switch_on(Chip::default())?;
    bench.line().heeds_rts = true;
    bench
        .order("$110=20000\n$111=20000\n$120=3000\n$121=3000\n$H\nG0 X10 Y10\nG91 G1 M4 F30000\nG4 P0.1\n")?;
    // Each move is 32 steps of each motor, with a power of its own.
    let moves =
        |step: &str| (0..500).map(|index| format!("{step}S{}\n", 100 + index * 37 % 900)).collect::<String>();
    let mut figures = measure(&mut bench, "in step", &moves("X.6Y.6"), TOP_STEPS_PER_S * 0.999)?;
    // With one step fewer, Y's pulses drift through X's, and each edge needs its own interrupt.
    figures += &measure(&mut bench, "out of step", &moves("X-.6Y-.58125"), TOP_STEPS_PER_S * 0.968)?;
    bench.order("G0 X50 Y50\nG4 P0.1\n")?;
    figures += &measure(&mut bench, "arcs", &"G2X4Y0I2J0F6000\nG3X4Y0I2J0\n".repeat(10), 1000.0)?;
    workshop.note_stack(&bench)?;

    let scope = &bench.scope;
    let [width_us, period_us, set_up_us] =
        [scope.least_width_ticks, scope.least_period_ticks, scope.least_set_up_ticks].map(microseconds);
    let missed: u64 = bench.plant.slips().iter().map(|slips| slips.missed_pulses).sum();
    write!(
        figures,
        "least pulse {width_us:.2} µs, period {period_us:.2} µs, direction set-up {set_up_us:.2} µs; {missed} pulses missed"
    )?;
    ensure!(
        width_us >= LEAST_WIDTH_US
            && period_us >= LEAST_PERIOD_US
            && set_up_us >= LEAST_SET_UP_US
            && missed == 0,
        "{figures}"
    );
    Ok(figures)
}
