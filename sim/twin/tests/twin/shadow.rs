//! The shadow twin and the forecast, against a second twin that plays the real machine.

use crate::support::{gcode, machine};
use crate::workshop::{Mishap, Workshop, poplar};
use pyrotwin_catalog::Machine;
use pyrotwin_host::Order;
use pyrotwin_plant::Surface;
use pyrotwin_twin::{ByteFault, Disturbance, Preview, Way};

const LINES: &str = "$110=5000\nG0 X5 Y5\nM3 S400 G1 X65 F300\nG4 P0.5\nM5\nG0 Y10\nM3 G1 X5\nM5";

fn sent(machine: &Machine, text: &str, mishaps: &[(f64, Mishap)]) -> Workshop {
    let mut workshop = Workshop::new(machine, gcode(text), 0);
    let _ = workshop.send(mishaps);
    workshop
}

/// The shadow's warnings and plaque, if it takes the machine for `believed`.
fn shadowed(workshop: &Workshop, believed: &Machine) -> (Vec<String>, Surface) {
    let wood = poplar();
    let mut shadow = Preview::new(&workshop.job, believed, &wood).unwrap().shadow();
    let warnings = workshop.sightings.iter().filter_map(|sighting| shadow.follow(sighting)).collect();
    (warnings, shadow.finish(false))
}

#[test]
fn the_shadow_draws_what_was_burned_so_far_with_its_overrides_and_has_no_complaint() {
    let order = Mishap::Order;
    let orders = [
        (2.0, Order::Pause),
        (9.0, Order::Resume),
        (10.0, Order::Slower),
        (10.5, Order::Slower),
        (11.0, Order::Weaker),
        (27.0, Order::Stop),
    ];
    for name in ["pled", "grbl"] {
        let workshop = sent(&machine(name), LINES, &orders.map(|(at_s, what)| (at_s, order(what))));
        let (warnings, shadow) = shadowed(&workshop, &machine(name));
        assert_eq!(warnings, [""; 0]);
        let (corner_mm, real) = (workshop.job.plaque.min_mm, workshop.twin.finish());
        let tone = |surface: &Surface, x_mm: f64, y_mm: f64| {
            let across = (-6..=6).map(|cell| {
                surface.cell_at([x_mm - corner_mm[0], y_mm - corner_mm[1] + 0.05 * f64::from(cell)]).tone
            });
            across.sum::<f32>() / 13.0
        };
        for (x_mm, y_mm) in [(10.0, 5.0), (50.0, 5.0), (60.0, 10.0), (20.0, 10.0)] {
            assert!(
                (tone(&shadow, x_mm, y_mm) - tone(&real, x_mm, y_mm)).abs() < 0.03,
                "{name} at {x_mm},{y_mm}"
            );
        }
        assert!(tone(&shadow, 60.0, 10.0) < 0.8 && tone(&shadow, 20.0, 10.0) > 0.99);
    }
}

#[test]
fn a_machine_that_is_slower_than_its_profile_is_told_once() {
    let zigzag = format!("M4 S400 G91 G1 F3000\n{}M5", "X3\nY0.1\nX-3\nY0.1\n".repeat(50));
    let mut sluggish = machine("grbl");
    sluggish.settings.acceleration_mm_s2 = [200.0; 3];
    let workshop = sent(&sluggish, &zigzag, &[]);
    assert_eq!(shadowed(&workshop, &sluggish).0, [""; 0]);
    let warnings = shadowed(&workshop, &machine("grbl")).0;
    assert!(warnings.len() == 1 && warnings[0].starts_with("the machine took 10."), "{warnings:?}");
}

#[test]
fn a_damaged_line_that_takes_the_head_off_the_path_is_told() {
    let text = format!("M4 S400 G1 F600\n{}X30 Y15\nX40 Y5\nM5", "X1\nX2\n".repeat(40));
    let flip = ByteFault { way: Way::ToMachine, after: "X30 Y".into(), count: 1, flipped_bits: Some(2) };
    let workshop = sent(&machine("grbl"), &text, &[(0.0, Mishap::Other(Disturbance::Bytes(flip)))]);
    let warnings = shadowed(&workshop, &machine("grbl")).0;
    assert!(warnings[0].contains("mm off the job's path"), "{warnings:?}");
}

#[test]
fn the_forecast_tells_the_time_left_from_any_place() {
    let (machine, wood) = (machine("grbl"), poplar());
    let workshop = sent(&machine, LINES, &[]);
    let (report, forecast) = Preview::new(&workshop.job, &machine, &wood).unwrap().forecast(|_, _| {});
    let end = workshop.sightings.last().unwrap().running;
    assert!(report.completed && workshop.sightings.len() > 100);
    for sighting in &workshop.sightings {
        let left = forecast.total() - forecast.time_at(sighting.place);
        // A dwell is all at one place.
        assert!(left.abs_diff(end - sighting.running).as_secs_f64() < 0.8, "{sighting:?}");
    }
}
