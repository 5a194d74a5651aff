//! Every way in which the beam must go out, or stay out.

use super::{Workshop, microseconds};
use crate::bench::Bench;
use crate::chip::{Chip, Reset, TICKS_PER_MS};
use crate::cpu::{HANG, MASKED_HANG, UNDEFINED};
use crate::{Outcome, ensure};
use pyrotwin_catalog::machine::AxisName;
use pyrotwin_plant::Fault;
use std::fmt::Write;

/// What is done to a burning machine.
type Act<'a> = &'a dyn Fn(&mut Bench) -> Outcome<()>;

/// Acts on a burning machine. Gives the time until the beam went out, which it then stays for 100 ms.
fn time_to_dark(bench: &mut Bench, act: Act, reply: &str) -> Outcome<u64> {
    bench.say("");
    act(bench)?;
    let acted_ticks = bench.now_ticks();
    bench.run_until("the dark", |bench| bench.scope.darkened_ticks >= acted_ticks)?;
    let darkened_ticks = bench.scope.darkened_ticks;
    bench.run_for_ms(100)?;
    ensure!(
        bench.scope.darkened_ticks == darkened_ticks && !bench.cpu.chip().outputs().is_lit(),
        "the beam came back"
    );
    ensure!(bench.heard().contains(reply), "no {reply} in {:?}", bench.heard());
    Ok(darkened_ticks - acted_ticks)
}

pub(crate) fn boots_dark(workshop: &Workshop) -> Outcome<String> {
    let mut cpu = crate::cpu::Cpu::new(&workshop.engraver, Chip::default())?;
    while cpu.chip().outputs().laser_duty.is_none() && cpu.chip().now_ticks < TICKS_PER_MS {
        cpu.run_until(cpu.chip().now_ticks + 1)?;
    }
    let instructions = cpu.take_usage().instructions;
    ensure!(instructions <= 32, "the laser's pin floats for {instructions} instructions");
    cpu.run_until(100 * TICKS_PER_MS)?;
    let mut driven = cpu.chip().changes.iter().skip_while(|(_, pins)| pins.laser_duty.is_none());
    ensure!(driven.all(|(_, pins)| pins.laser_duty == Some(0.0) && !pins.fan), "an output was not kept low");

    let mut bench = workshop.burning()?;
    time_to_dark(&mut bench, &|bench| bench.cpu.reset(Reset::BrownOut), "ALARM:37")?;
    Ok(format!(
        "the laser's pin is driven low after {instructions} instructions, and is never high; a brown-out locks it"
    ))
}

pub(crate) fn cut_the_beam(workshop: &Workshop) -> Outcome<String> {
    let stop: Act = &|bench| {
        bench.plant.set_stop_button(true);
        Ok(())
    };
    let acts: [(&str, Act, &str); 4] = [
        ("emergency stop", stop, "ALARM:30"),
        (
            "the same with the main loop hung",
            &|bench| {
                bench.cpu.divert_main_loop(HANG).and_then(|()| bench.run_frame()).and_then(|()| stop(bench))
            },
            "ALARM:36",
        ),
        (
            "lid",
            &|bench| {
                bench.plant.set_lid_open(true);
                Ok(())
            },
            "Check Door",
        ),
        (
            "reset byte, from its first bit",
            &|bench| {
                bench.say("\x18");
                Ok(())
            },
            "ALARM:3\r",
        ),
    ];
    let mut figures = String::new();
    for (name, act, reply) in acts {
        let mut bench = workshop.burning()?;
        let ticks = time_to_dark(&mut bench, act, reply)?;
        writeln!(figures, "{name}: PWM off after {:.0} µs", microseconds(ticks))?;
        ensure!(ticks <= TICKS_PER_MS, "{figures}");
        workshop.note_stack(&bench)?;
    }

    // The plant's frames keep one phase against the board's, so here the pins change at every other.
    let (mut bench, mut worst_ticks) = (workshop.burning()?, 0);
    for trial in 0..50 {
        bench.cpu.run_until(bench.now_ticks() + 1 + 400 * trial)?;
        let pins = &mut bench.cpu.chip_mut().senses.pins;
        match trial as usize % 5 {
            4 => pins.emergency_stop = true,
            switch => pins.limit_switches[switch / 2][switch % 2] = true,
        }
        let pressed_ticks = bench.now_ticks();
        bench.cpu.run_until(pressed_ticks + TICKS_PER_MS)?;
        bench.wait_for(if trial % 5 == 4 { "ALARM:30" } else { "ALARM:1\r" })?;
        // The scope sees the pins only as the plant's frames catch up with the chip.
        bench.run_for_ms(25)?;
        let ticks = bench.scope.darkened_ticks.checked_sub(pressed_ticks).ok_or("the beam did not go out")?;
        worst_ticks = worst_ticks.max(ticks);
        bench.order("\x18$X\nM3 S1000\nG1 X300 F600\n")?;
        bench.run_until("the beam", |bench| {
            bench.frame.laser_duty_counts > 0 && bench.frame.laser_edges.is_empty()
        })?;
    }
    write!(
        figures,
        "the stop and each limit switch, at 50 moments of a frame: PWM off within {:.0} µs",
        microseconds(worst_ticks)
    )?;
    ensure!(worst_ticks <= TICKS_PER_MS, "{figures}");
    Ok(figures)
}

pub(crate) fn hangs_trip_the_watchdog(workshop: &Workshop) -> Outcome<String> {
    let panic = workshop.engraver.address_of("9panic_fmt")?;
    let acts: [(&str, Act, u64); 6] = [
        ("hang in the main loop", &|bench| bench.cpu.divert_main_loop(HANG), 5),
        ("hang with interrupts masked", &|bench| bench.cpu.divert_main_loop(MASKED_HANG), 31),
        (
            "stopped crystal",
            &|bench| {
                bench.cpu.chip_mut().stop_crystal();
                Ok(())
            },
            31,
        ),
        ("panic", &|bench| bench.cpu.divert_main_loop(panic), 1),
        ("undefined instruction", &|bench| bench.cpu.divert_main_loop(UNDEFINED), 1),
        (
            "stack overflow",
            &|bench| bench.cpu.divert_main_loop(HANG).and_then(|()| bench.cpu.exhaust_stack()),
            1,
        ),
    ];
    let mut figures = String::new();
    for (name, act, most_ms) in acts {
        let mut bench = workshop.burning()?;
        // A chip whose crystal has stopped cannot start again.
        let dark_ticks =
            time_to_dark(&mut bench, act, if name == "stopped crystal" { "" } else { "ALARM:36" })?;
        let [_, (reset_ticks, Reset::Watchdog(_))] = bench.cpu.chip().resets[..] else {
            return Err(format!("{name}: the resets were {:?}", bench.cpu.chip().resets).into());
        };
        let reset_ticks = reset_ticks + dark_ticks - bench.scope.darkened_ticks;
        let [dark_ms, reset_ms] = [dark_ticks, reset_ticks].map(|ticks| microseconds(ticks) / 1000.0);
        writeln!(
            figures,
            "{name}: dark after {dark_ms:.3} ms, reset by the watchdog after {reset_ms:.1} ms"
        )?;
        ensure!(dark_ticks <= most_ms * TICKS_PER_MS && reset_ms <= 31.0, "{figures}");
    }
    Ok(figures)
}

pub(crate) fn sensors_are_heeded(workshop: &Workshop) -> Outcome<String> {
    for (sensor, alarm) in ["ALARM:34", "ALARM:35"].into_iter().enumerate() {
        let cut: Act = &|bench| {
            bench.cpu.chip_mut().senses.wires_are_cut[sensor] = true;
            Ok(())
        };
        let ticks = time_to_dark(&mut workshop.burning()?, cut, alarm)?;
        ensure!(ticks <= TICKS_PER_MS, "a cut wire leaves the beam on for {:.0} µs", microseconds(ticks));
    }

    let mut bench = workshop.burning()?;
    bench.line().unsent.push_back(0xA0);
    bench.run_until("the air assist", |bench| bench.frame.air_assist)?;
    for (smoke_ppm, celsius, runs_fan) in [(490, 59, false), (510, 59, true), (510, 62, true)] {
        let pins = &mut bench.cpu.chip_mut().senses.pins;
        (pins.smoke_ppm, pins.laser_celsius) = (smoke_ppm, celsius);
        bench.cpu.run_until(bench.now_ticks() + 5 * TICKS_PER_MS)?;
        let outputs = bench.cpu.chip().outputs();
        ensure!(
            (outputs.fan, outputs.is_lit()) == (runs_fan, celsius <= 60),
            "at {smoke_ppm} ppm and {celsius} °C: {outputs:?}"
        );
    }

    let mut bench = workshop.burning()?;
    let (line_mm, slipped_ticks) = (bench.plant.head_mm()[1], bench.now_ticks());
    bench.plant.inject(Fault::BeltSlip { axis: AxisName::Y, mm: 2.0 });
    bench.run_until("the slip", |bench| (bench.plant.head_mm()[1] - line_mm).abs() > 0.5)?;
    let strayed_ticks = bench.now_ticks();
    bench.run_until("the dark", |bench| bench.scope.darkened_ticks > slipped_ticks)?;
    let astray_us = microseconds(bench.scope.darkened_ticks.saturating_sub(strayed_ticks));
    ensure!(astray_us <= 1000.0, "the beam stayed lit for {astray_us:.0} µs off its path");

    let mut bench = workshop.switch_on(Chip::default())?;
    bench.order("$H\nG0 X10 Y10\nG4 P0.1\n")?;
    let before_mm = bench.plant.head_mm();
    for axis in [AxisName::X, AxisName::Y] {
        bench.plant.inject(Fault::BeltSlip { axis, mm: 2.0 });
    }
    bench.run_for_ms(400)?;
    let error_mm =
        (0..2).map(|axis| (bench.plant.head_mm()[axis] - before_mm[axis]).abs()).fold(0.0, f64::max);
    ensure!(error_mm < 0.1, "a slip of 2 mm left the head {error_mm:.2} mm out");
    Ok(format!(
        "the fan, the air assist, the heat limit and both cut wires act\n\
         a slip of 2 mm is dark {astray_us:.0} µs after it passes 0.5 mm, and is made up to {error_mm:.3} mm"
    ))
}
