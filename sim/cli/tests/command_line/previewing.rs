//! `preview`, `export` and the listings.

use crate::folder::{Folder, SQUARE};
use serde_json::Value;
use std::fs;

const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/inputs");

fn is_near(found: &Value, expected: &[f64], within: f64) -> bool {
    let found = found.as_array().unwrap();
    found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(found, expected)| (found.as_f64().unwrap() - expected).abs() <= within)
}

#[test]
fn with_no_input_it_burns_the_sample() {
    let folder = Folder::new();
    let ran = folder.succeed("preview");
    assert!(
        ["180 x 126 mm", "Machine time", "Energy", "starting point"]
            .iter()
            .all(|words| ran.out.contains(words)),
        "{}",
        ran.out
    );
    assert_eq!(ran.err, "");
    let plaque = image::open(folder.path("plaque.png")).unwrap().into_rgb8();
    // Without the backdrop, which is as dark as char.
    let (width, height) = plaque.dimensions();
    let plaque =
        image::imageops::crop_imm(&plaque, width / 10, height / 10, width * 4 / 5, height * 4 / 5).to_image();
    let share = |is: fn([u8; 3]) -> bool| {
        plaque.pixels().filter(|pixel| is(pixel.0)).count() as f64 * 3.0 / plaque.len() as f64
    };
    assert!(
        share(|[red, green, blue]| red > 200 && red > green && green > blue + 15) > 0.5,
        "mostly pale wood"
    );
    assert!(share(|[red, _, blue]| red < 70 && red > blue) > 0.04, "and some char");
}

#[test]
fn the_tone_picture_covers_the_artwork_exactly_and_both_are_the_right_way_round() {
    let folder = Folder::new();
    folder.succeed(
        "preview quarters.png --width 1.8cm --plaque 2x1in --at 20,5 --tone tone.png --report report.json",
    );
    assert!(is_near(&folder.json("report.json")["burn_bounds_mm"], &[20.0, 5.1125, 38.0, 13.8875], 0.08));
    let image::DynamicImage::ImageLuma8(tone) = image::open(folder.path("tone.png")).unwrap() else {
        panic!("not 8-bit grey")
    };
    assert_eq!(tone.dimensions(), (360, 180));
    let grey = |x, y| tone.get_pixel(x, y)[0];
    assert!(grey(2, 2) < 110 && (130..220).contains(&grey(357, 177)));
    assert_eq!([grey(357, 2), grey(2, 177)], [255; 2]);

    // 20 pixels a millimetre, inside a border of 40.
    let lit = image::open(folder.path("plaque.png")).unwrap().into_luma8();
    let light = |x_mm: u32, y_mm: u32| lit.get_pixel(40 + 20 * x_mm, lit.height() - 40 - 20 * y_mm)[0];
    assert!(light(24, 12) < 80 && light(34, 12) > 180 && light(24, 7) > 180);
    assert!(light(25, 25) > light(25, 0) + 20, "the upper bevel faces the lamp");
}

#[test]
fn the_report_has_its_keys_and_the_tone_of_gcode_covers_its_burn() {
    let folder = Folder::new();
    folder.succeed("preview square.nc --machine grbl --material oak --report report.json --tone tone.png");
    let report = folder.json("report.json");
    assert!(report["completed"] == true && report["version"] == 1 && report["steps"] == 2667, "{report}");
    assert!(
        is_near(&report["end_mm"], &[30.0, 20.0, 0.0], 0.03)
            && is_near(&report["burn_bounds_mm"], &[10.0, 10.0, 30.0, 20.0], 0.06)
    );
    assert!(is_near(
        &["machine_seconds", "energy_j", "max_error_mm"].map(|key| report[key].clone()).into(),
        &[6.2, 30.0, 0.0],
        0.15
    ));
    assert!(is_near(&report["alarms"], &[], 0.0) && is_near(&report["warnings"], &[], 0.0));
    let (columns, rows) = image::image_dimensions(folder.path("tone.png")).unwrap();
    assert!(columns.abs_diff(400) <= 2 && rows.abs_diff(200) <= 2);
}

#[test]
fn the_same_seed_gives_the_same_bytes() {
    let folder = Folder::new();
    let run = |seed: u32| {
        folder.succeed(&format!("preview quarters.png --seed {seed} --tone tone.png --report report.json"));
        ["plaque.png", "tone.png", "report.json"].map(|name| folder.get(name))
    };
    let (first, again, other) = (run(7), run(7), run(8));
    assert!(first == again && first[0] != other[0]);
}

#[test]
fn an_exported_job_burns_as_its_input_does() {
    let folder = Folder::new();
    folder.succeed("preview quarters.png --plaque 40x30 --at 7,9 -o direct.png");
    folder.succeed("export quarters.png --plaque 40x30 --at 7,9 -o job.nc");
    folder.succeed("preview job.nc --plaque 40x30 -o exported.png");
    assert!(folder.get("direct.png") == folder.get("exported.png"));

    folder.succeed("export square.nc --at 40,3 -o moved.nc");
    assert_eq!(folder.succeed("preview moved.nc --report report.json").err, "");
    assert!(is_near(&folder.json("report.json")["burn_bounds_mm"], &[40.0, 3.0, 60.0, 13.0], 0.08));

    // The way back to X0 Y0 needs the plaque moved up the bed, but the file still counts from its corner.
    folder.put("returns.nc", format!("{SQUARE}G0 X0 Y0"));
    assert!(folder.succeed("export returns.nc --at 4,3 -o moved.nc").err.contains("X +6.0, Y +7.0 mm"));
    folder.succeed("preview moved.nc --report report.json");
    assert!(is_near(&folder.json("report.json")["burn_bounds_mm"], &[4.0, 3.0, 24.0, 13.0], 0.08));
}

#[test]
fn a_printed_machine_can_be_changed_and_a_failed_job_exits_1_with_its_plaque() {
    let folder = Folder::new();
    assert!(
        folder.succeed("machines").out.contains("grbl") && folder.succeed("materials").out.contains("walnut")
    );
    folder.put("wrong.ron", folder.succeed("machines pled").out.replace("(53.33333,", "(800.0,"));
    let ran = folder.run("preview square.nc --machine wrong.ron --report report.json");
    assert!(ran.status == 1 && ran.err.contains("did not finish: alarm"), "{}", ran.err);
    let report = folder.json("report.json");
    assert!(
        report["completed"] == false && report["alarms"][0].is_string() && folder.path("plaque.png").exists()
    );
}

#[test]
fn bad_input_exits_2_with_the_cause_and_touches_no_file() {
    let folder = Folder::new();
    for name in ["pictures/truncated.png", "gcode/decimal-comma.nc", "gcode/exponent.nc"] {
        fs::copy(format!("{INPUTS}/{name}"), folder.path(name.split_once('/').unwrap().1)).unwrap();
    }
    folder.put("wide.nc", "G0 X0\nG0 X813 Y792");
    folder.put("page.jpg", "Not found");
    folder.put("empty.png", "");
    folder.put("plaque.png", "precious");
    fs::File::create(folder.path("huge.nc")).unwrap().set_len(257_000_000).unwrap();
    let before = folder.names();

    for (arguments, cause) in [
        ("missing.png", "missing.png: cannot read"),
        ("truncated.png", "damaged"),
        ("page.jpg", "damaged"),
        ("empty.png", "is empty"),
        ("huge.nc", "limit of 256 MB"),
        ("decimal-comma.nc", "line 6: a number has a decimal comma"),
        ("exponent.nc", "line 7: a number has an exponent"),
        ("wide.nc", "813 x 792 mm: the bed is 381 x 381 mm"),
        ("quarters.png --width 500", "too large"),
        ("quarters.png --width -5", "more than zero"),
        ("quarters.png --width 50 --plaque 40x40", "the plaque is 40 x 40 mm"),
        ("quarters.png --mode sepia", "shades"),
        ("square.nc --width 50", "--width does not apply"),
        ("square.nc --machine plde", "did you mean `pled`"),
        ("square.nc --material square.nc", "line 1, column"),
    ] {
        for command in ["preview --report report.json", "export -o plaque.png"] {
            let ran = folder.run(&format!("{command} {arguments}"));
            assert!(
                ran.status == 2 && ran.err.contains(cause) && ran.out.is_empty(),
                "{arguments}: {}",
                ran.err
            );
        }
    }
    for (arguments, cause) in [
        ("preview square.nc --report nowhere/report.json", "cannot write nowhere/report.json"),
        ("preview square.nc --report .", "it is a folder"),
        ("preview square.nc --report new/", "it is a folder"),
        ("preview square.nc --tone ./plaque.png", "another output"),
        ("preview square.nc -o plaque.jpg", "should end in .png"),
        ("export square.nc -o square.nc", "already an input"),
    ] {
        let ran = folder.run(arguments);
        assert!(ran.status == 2 && ran.err.contains(cause), "{arguments}: {}", ran.err);
    }
    assert_eq!((folder.names(), folder.get("plaque.png")), (before, b"precious".to_vec()));
}

#[cfg(unix)]
#[test]
fn an_output_goes_through_a_link_or_into_a_pipe_and_replaces_neither() {
    let folder = Folder::new();
    folder.put("real.png", "old");
    std::os::unix::fs::symlink("real.png", folder.path("plaque.png")).unwrap();
    let ran = folder.succeed("preview square.nc --report /dev/stdout");
    assert!(ran.out.contains("\"energy_j\"") && folder.path("plaque.png").is_symlink());
    assert!(folder.get("real.png").starts_with(b"\x89PNG"));
}

#[cfg(target_os = "linux")]
#[test]
fn when_one_output_fails_to_be_written_none_appears() {
    let folder = Folder::new();
    let before = folder.names();
    let ran = folder.run("preview square.nc --tone tone.png --report /dev/full");
    assert!(ran.status == 2 && ran.err.contains("cannot write /dev/full"), "{}", ran.err);
    assert_eq!(folder.names(), before);
}
