//! Tone matching, judged on the simulated wood.

use crate::support::{Burned, burn_on, machine, picture};
use pyrotwin_catalog::material::lightness_of;
use pyrotwin_catalog::material::{luminance_of, rgb_of};
use pyrotwin_catalog::{Entry, Material};
use pyrotwin_host::preflight;
use pyrotwin_job::{Input, Job, JobOptions, Mode, ToneBy};

const WOODS: [&str; 3] = ["poplar", "cherry", "oak"];
const PATCHES: u32 = 16;

/// How far a ramp of 72 x 13.5 mm burns from even steps of L* between bare wood and char, as RMS.
fn ramp_error(name: &str, wood: &str, choose: impl FnOnce(&mut JobOptions)) -> f64 {
    let (material, mut options) = (Material::load(wood).unwrap(), JobOptions::default());
    choose(&mut options);
    let ramp = picture(320, 60, |x, _| ((f64::from(x) + 0.5) * 255.0 / 320.0).round() as u8);
    let burned = burn_on(&machine(name), &material, ramp, &options, |_| {});
    let (outline, [bare, char]) = (burned.job.outline, [material.colours.bare, material.colours.char]);
    let error = |patch: u32| {
        let x_mm =
            [patch, patch + 1].map(|edge| outline.min_mm[0] + 72.0 * f64::from(edge) / f64::from(PATCHES));
        let tone = burned.mean(x_mm, [outline.min_mm[1] + 0.9, outline.max_mm[1] - 0.9], |cell| cell.tone);
        let target = char[0] + (bare[0] - char[0]) * (f64::from(patch) + 0.5) / f64::from(PATCHES);
        lightness_of(tone * f64::from(luminance_of(rgb_of(bare)))) - target
    };
    let found = ((0..PATCHES).map(|patch| error(patch).powi(2)).sum::<f64>() / f64::from(PATCHES)).sqrt();
    println!("{wood} on {name}, {:?}: {found:.2} L* RMS", options.burn.mode.unwrap_or_default());
    found
}

#[test]
fn a_grey_ramp_lands_within_2_of_its_target_on_every_wood() {
    for (wood, _) in Material::BUILT_IN.iter().filter(|entry| Material::load(entry.0).unwrap().is_wood()) {
        assert!(ramp_error("pled", wood, |_| {}) < 2.0 && ramp_error("grbl", wood, |_| {}) < 2.0, "{wood}");
    }
}

#[test]
fn so_it_does_by_power_at_a_finer_pitch_and_on_the_slant() {
    for wood in WOODS {
        assert!(ramp_error("grbl", wood, |options| options.burn.tone_by = Some(ToneBy::Power)) < 2.0);
        assert!(ramp_error("grbl", wood, |options| options.burn.pitch_mm = Some(0.15)) < 2.0);
        assert!(ramp_error("grbl", wood, |options| options.burn.scan_angle_deg = Some(45.0)) < 2.0);
    }
}

#[test]
fn a_dithered_ramp_lands_within_4() {
    for mode in [Mode::Ordered, Mode::FloydSteinberg, Mode::Jarvis, Mode::Stucki, Mode::Atkinson] {
        assert!(
            WOODS
                .into_iter()
                .all(|wood| ramp_error("pled", wood, |options| options.burn.mode = Some(mode)) < 4.0)
        );
    }
}

#[test]
fn unmatched_shades_do_not() {
    assert!(ramp_error("pled", "cherry", |options| options.burn.mode = Some(Mode::Shades)) > 2.0);
}

fn photograph() -> Input {
    Input::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/artwork/landscape.jpg").as_ref()).unwrap()
}

#[test]
fn by_speed_a_photograph_takes_little_longer_than_its_energy_needs() {
    for machine in ["pled", "grbl"].map(machine) {
        let mut options = JobOptions::default();
        options.width_mm = Some(60.0);
        let Burned { report, .. } =
            burn_on(&machine, &Material::load("poplar").unwrap(), photograph(), &options, |_| {});
        let ratio = report.machine_seconds * machine.laser.power_w / report.energy_j;
        println!("{}: {ratio:.3}", machine.name);
        assert!(ratio <= 1.4 && report.warnings.is_empty(), "{ratio} {:?}", report.warnings);
    }
}

#[test]
fn a_job_of_over_six_hours_is_told_before_it_starts() {
    let (pled, poplar) = (machine("pled"), Material::load("poplar").unwrap());
    let warnings = |width_mm| {
        let mut options = JobOptions::default();
        options.width_mm = Some(width_mm);
        preflight(&Job::plan(picture(1, 1, |_, _| 0), &pled, &poplar, &options).unwrap(), &pled).unwrap()
    };
    assert!(warnings(130.0)[0].contains("over 6 hours") && warnings(90.0).is_empty());
}

#[test]
fn a_scan_offset_lines_up_the_rows_that_backlash_shifts() {
    let mut slack = machine("grbl");
    slack.x.belt.backlash_mm = 0.3;
    // How far the middle of a bar's even rows lies from that of its odd ones.
    let zigzag_mm = |choose: fn(&mut JobOptions)| {
        let mut options = JobOptions::default();
        (options.burn.pitch_mm, options.burn.overscan_mm) = (Some(0.9), Some(2.0));
        choose(&mut options);
        let burned =
            burn_on(&slack, &Material::load("poplar").unwrap(), picture(12, 24, |_, _| 0), &options, |_| {});
        let [left_mm, bottom_mm] = burned.job.outline.min_mm;
        let middle_mm = |row: f64| {
            let y_mm = [0.4, 0.5].map(|up_mm| bottom_mm + 0.9 * row + up_mm);
            let x_mm = (-20..74).map(|cell| left_mm + 0.05 * f64::from(cell));
            let weighed: Vec<(f64, f64)> = x_mm
                .map(|x_mm| (x_mm, 1.0 - burned.mean([x_mm, x_mm + 0.05], y_mm, |cell| cell.tone)))
                .collect();
            weighed.iter().map(|(x_mm, dark)| x_mm * dark).sum::<f64>()
                / weighed.iter().map(|cell| cell.1).sum::<f64>()
        };
        (middle_mm(2.0) - middle_mm(3.0)).abs()
    };
    assert!(zigzag_mm(|_| {}) > 0.2);
    assert!(zigzag_mm(|options| options.burn.scan_offset_mm = Some(0.15)) < 0.06);
    assert!(zigzag_mm(|options| options.burn.one_way = Some(true)) < 0.03);
}
