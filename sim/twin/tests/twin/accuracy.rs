//! A sound machine burns what was asked.

use crate::support::{burn, burn_with, gcode, machine, picture};

const DWELLS_MS: [f64; 8] = [60.0, 41.0, 32.0, 24.0, 18.0, 14.0, 12.0, 0.0];

#[test]
fn a_plain_line_emits_its_power_times_its_time() {
    for (name, power_w) in [("pled", 2.0), ("grbl", 5.0)] {
        for mode in ["M3", "M4"] {
            let report =
                burn(&machine(name), gcode(&format!("G0 X20 Y20\n{mode} S800\nG1 X120 F1200\nM5"))).report;
            assert!(
                (report.energy_j / (0.8 * power_w * 5.0) - 1.0).abs() < 0.005,
                "{name} {mode}: {}",
                report.energy_j
            );
            let bounds_mm = report.burn_bounds_mm.unwrap();
            assert!(
                bounds_mm
                    .iter()
                    .zip([20.0, 20.0, 120.0, 20.0])
                    .all(|(found, asked)| (found - asked).abs() < 0.1),
                "{bounds_mm:?}"
            );
            assert!(
                report.max_error_mm > 0.005 && report.max_error_mm < 0.12 && report.warnings.is_empty(),
                "{report:?}"
            );
        }
    }
}

#[test]
fn a_picture_emits_its_dwell_table_even_when_every_pixel_differs() {
    let luma = |x: u32, y: u32| ((x * 131 + y * 71).wrapping_mul(2_654_435_761) >> 24) as u8;
    let table_j: f64 =
        (0..60 * 40).map(|at| 2e-3 * DWELLS_MS[usize::from(luma(at % 60, at / 60) / 32)]).sum();
    for name in ["pled", "grbl"] {
        let report = burn(&machine(name), picture(60, 40, luma)).report;
        assert!(
            (report.energy_j / table_j - 1.0).abs() < 0.01,
            "{name}: {} against {table_j}",
            report.energy_j
        );
    }
}

#[test]
fn seven_shades_and_bare_wood_are_at_least_three_l_apart() {
    for seed in 0..4 {
        let burned = burn_with(&machine("pled"), picture(8 * 24, 40, |x, _| (x / 24 * 32) as u8), |setup| {
            setup.seed = seed
        });
        let [left_mm, bottom_mm] = burned.job.outline.min_mm;
        let shade = |index: u32| {
            let middle_mm = left_mm + (f64::from(index) + 0.5) * 5.4;
            burned.lightness([middle_mm - 2.0, middle_mm + 2.0], [bottom_mm + 0.9, bottom_mm + 8.1])
        };
        let shades: Vec<f64> = (0..8).map(shade).collect();
        assert!(shades.windows(2).all(|pair| pair[1] - pair[0] >= 3.0) && shades[0] < 33.0, "{shades:?}");
    }
}

#[test]
fn a_blank_stretch_is_crossed_at_travel_speed() {
    let report = burn(&machine("pled"), picture(1002, 1, |x, _| if x % 1001 == 0 { 0 } else { 255 })).report;
    // Two pixels, 225 mm at 150 mm/s, and one ramp; the way to the first pixel adds 0.2 s.
    assert!((1.9..2.1).contains(&report.machine_seconds), "{}", report.machine_seconds);
}

#[test]
fn m3_darkens_the_ends_of_rows_and_m4_does_not() {
    let darker_at_ends = |mode: &str| {
        let rows: String = (0..40)
            .map(|row| format!("G1 X{}\nG0 Y{}\n", 20 - row % 2 * 20, f64::from(row + 1) * 0.15))
            .collect();
        let burned = burn(&machine("grbl"), gcode(&format!("F3000 {mode} S900\n{rows}M5")));
        let middle = burned.lightness([9.0, 11.0], [1.0, 5.0]);
        [[0.1, 0.5], [19.5, 19.9]].map(|x_mm| middle - burned.lightness(x_mm, [1.0, 5.0]))
    };
    let (m3, m4) = (darker_at_ends("M3"), darker_at_ends("M4"));
    assert!(m3.iter().all(|&darker| darker > 10.0), "{m3:?}");
    assert!(m4.iter().all(|darker| darker.abs() < 2.0), "{m4:?}");
}

#[test]
fn z_is_tracked_and_a_pause_is_resumed() {
    let report = burn(&machine("grbl"), gcode("G0 Z-3\nM0\nG0 X3")).report;
    assert!(report.completed && report.steps == 320 && report.burn_bounds_mm.is_none());
    assert!((report.end_mm[0] - 3.0).abs() < 0.03 && (report.end_mm[2] + 3.0).abs() < 0.01);
}

#[test]
fn homing_works_from_anywhere_even_against_the_stops() {
    for head_mm in [[-3.4, -3.4], [384.4, 384.4], [0.0, 200.0]] {
        let burned = burn_with(&machine("pled"), gcode("G0 X5 Y5"), |setup| setup.head_mm = Some(head_mm));
        assert!(burned.report.completed, "{head_mm:?}: {:?}", burned.report.failure);
        assert!(burned.report.end_mm[..2].iter().all(|at_mm| (at_mm - 5.0).abs() < 0.06));
    }
}

#[test]
fn a_stock_machine_that_homes_to_the_back_right_places_jobs_too() {
    let mut stock = machine("pled");
    (stock.board.positive_space, stock.settings.homing_low_mask) = (false, 0);
    let report = burn(&stock, gcode("G0 X20 Y30\nM4 S800 G1 X40 F1200")).report;
    assert!(report.completed && report.max_error_mm < 0.12, "{report:?}");
    assert!((report.end_mm[0] - 40.0).abs() < 0.06 && (report.end_mm[1] - 30.0).abs() < 0.06);
}
