//! Files that earlier releases stored. The samples never change: a later release must go on opening them.
//!
//! Projects, queues, lessons, records, settings, journals and the board's EEPROM are opened in their own crates' tests.

use crate::folder::Folder;
use pyrotwin_catalog::machine::{DialectName, PenLift, PowerOn};
use pyrotwin_catalog::{Entry, Machine, Material, ron_file};
use pyrotwin_scenario::Case;
use serde_json::Value;
use std::fs;
use std::mem::discriminant;
use std::path::{Path, PathBuf};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)
}

fn text_of(name: &str) -> String {
    fs::read_to_string(sample(name)).unwrap()
}

/// A folder with the sample machine and material as the user's own, both named `old`.
fn with_samples() -> Folder {
    let folder = Folder::new();
    for kind in ["machines", "materials"] {
        fs::create_dir_all(folder.path("home").join(kind)).unwrap();
        folder.put(&format!("home/{kind}/old.ron"), text_of(&format!("{kind}/version-1.ron")));
    }
    folder
}

/// The samples' numbers are mostly unlike each other and their defaults, so a field that is dropped shows here.
#[track_caller]
fn assert_every_number_is_kept(name: &str, written: &str) {
    let numbers = |text: &str| -> Vec<f32> {
        let lines = text.lines().filter(|line| !line.starts_with("//"));
        let words = lines.flat_map(|line| line.split([' ', ',', '(', ')', '[', ']', '}']));
        words.filter_map(|word| word.parse().ok()).collect()
    };
    let (given, mut kept) = (numbers(&text_of(name)), numbers(written));
    assert!(given.len() > 5);
    for number in given {
        let place = kept.iter().position(|&other| other == number);
        kept.swap_remove(place.unwrap_or_else(|| panic!("{name}: {number} was lost in {written}")));
    }
}

fn open<E: Entry>(name: &str) -> E {
    E::load(sample(name).to_str().unwrap()).unwrap()
}

#[test]
fn machines_of_version_1_open_whole() {
    let [rails, hanging] = ["machines/version-1.ron", "machines/version-1.threads.ron"].map(|name| {
        let machine: Machine = open(name);
        assert_every_number_is_kept(name, &ron_file::write(&machine).unwrap());
        machine
    });
    let Machine { board, settings, bed, laser, .. } = &rails;
    assert_eq!((&*rails.name, rails.baud, rails.usual_material()), ("every-field", 230_400, "birch"));
    assert_eq!((laser.power_w, laser.spot_mm, laser.key_delay_s), (3.25, [0.16, 0.19], Some(0.35)));
    assert_eq!((board.fan_on_ppm, board.hottest_laser_celsius), (Some(450), Some(65)));
    assert_eq!((board.standing_beam.longest_dwell_s, board.closed_loop.unwrap().dark_beyond_mm), (7.0, 0.6));
    assert_eq!((settings.s_max, settings.travel_mm), (900.0, [320.0, 210.0, 70.0]));
    assert_eq!((bed.size_mm, bed.power_on), ([320.0, 210.0], PowerOn::Anywhere));
    assert_eq!(rails.axes().map(|axis| axis.steps_per_mm()), [80.0, 100.0]);
    assert_eq!((rails.row_pitch_mm(), rails.scan_offset_mm), (0.2, -0.015));
    assert!(settings.enable_invert && settings.limit_invert && settings.probe_invert && settings.laser_mode);
    assert!(settings.soft_limits && settings.hard_limits && board.positive_space);
    assert!(
        laser.shutter && bed.table_moves && rails.backlight && rails.y.switches.unwrap().only_at.is_some()
    );

    assert_eq!((hanging.dialect, hanging.has_laser()), (DialectName::Spydercam, false));
    assert!(hanging.settings.report_inches && hanging.ready_position_mm() == [100.0, 140.0, 150.0]);
    assert_eq!(hanging.threads.unwrap().anchors_mm()[2], [-40.0, -154.0, 302.0]);
    assert_eq!(hanging.pen.unwrap().lift, PenLift::Height { down_mm: 90.0, touches_mm: 94.0, up_mm: 115.0 });

    for dialect in ["PledRows", "FpFrames", "Mdraw", "ByteCode"] {
        let text = text_of("machines/version-1.ron").replace("dialect: Grbl", &format!("dialect: {dialect}"));
        Machine::parse(&text, dialect).unwrap();
    }
}

#[test]
fn a_material_of_version_1_opens_whole_and_darkens_as_it_did() {
    let material: Material = open("materials/version-1.ron");
    assert_every_number_is_kept("materials/version-1.ron", &ron_file::write(&material).unwrap());
    assert!(material.calibrated && material.takes_ink && !material.body.chars && !material.body.flammable);
    assert_eq!((material.residual, material.body.thickness_mm), (Some(1.25), Some(4.5)));
    assert_eq!(material.bands.iter().map(|band| band.sensitivity).collect::<Vec<_>>(), [1.3, 1.0]);
    // At the midpoint, half of `drop`; at twice that, (24 + 17 ln 2) / (1 + 2^-3.5).
    assert_eq!(material.lightness(0.52), 70.0);
    assert!((material.lightness(1.04) - (82.0 - 32.878)).abs() < 0.01, "{}", material.lightness(1.04));
    assert_eq!((material.colour(500.0), material.depth_mm(500.0)), ([23.0, 2.0, 3.0], 2.25));
}

#[test]
fn scenarios_of_version_1_open_whole() {
    let [rails, hanging, pixels] = ["ron", "threads.ron", "pixels.ron"].map(|ending| {
        let name = &format!("scenarios/version-1.{ending}");
        let case = Case::load(&sample(name)).unwrap();
        assert_every_number_is_kept(name, &case.scenario().to_text().unwrap());
        case
    });
    assert_eq!(
        (rails.machine().laser.power_w, rails.machine().bed.power_on),
        (2.75, PowerOn::At(31.0, 32.0))
    );
    assert_eq!((rails.material().colours.bare[0], rails.job().origin_on_bed_mm), (81.5, [45.0, 35.0]));
    let setup = rails.setup();
    assert_eq!((setup.seed, setup.clamps[0].min_mm), (77, [115.0, 46.0]));
    let (events, expect) = (&rails.scenario().events, &rails.scenario().expect);
    let actions: std::collections::HashSet<_> =
        events.iter().map(|event| discriminant(&event.action)).collect();
    assert_eq!((events.len(), actions.len(), expect.len()), (41, 41, 26));
    assert_eq!((events[3].at_y, events[3].for_s, events[4].at_line), (Some(19.0), Some(0.625), Some(4)));
    assert!((hanging.job().outline.size_mm()[0] - 36.0).abs() < 1e-6);
    let burn = pixels.scenario().burn;
    assert_eq!((burn.half_tones, burn.trace), (Some(true), Some(pyrotwin_job::Trace::Shortest)));
}

#[test]
fn a_golden_picture_of_version_1_still_matches() {
    let output = Folder::new().command("test").arg(sample("goldens/version-1.ron")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

#[test]
fn a_card_and_a_table_of_version_1_still_give_their_material() {
    let folder = with_samples();
    for name in ["cards/version-1.jpg", "readings/version-1.csv"] {
        fs::copy(sample(name), folder.path("measured")).unwrap();
        folder.succeed("calibrate fit measured --machine old --material old -o fitted.ron");
        let fitted = Material::load(folder.path("fitted.ron").to_str().unwrap()).unwrap();
        // Both were made from the sample material.
        let (midpoint_j_mm2, residual) = (fitted.response.midpoint_j_mm2, fitted.residual.unwrap());
        assert!((midpoint_j_mm2 / 0.52 - 1.0).abs() < 0.15 && residual < 2.0, "{name}: {fitted:?}");
    }
}

/// Numbers may move a little with the models, but not to another unit or another origin.
fn is_alike(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Number(_), Value::Number(_)) => old
            .as_f64()
            .zip(new.as_f64())
            .is_some_and(|(old, new)| (new - old).abs() < 0.1 + 0.05 * old.abs()),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_alike(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn a_report_has_every_key_of_version_1_with_its_meaning() {
    let folder = with_samples();
    folder.put("line.nc", "G0 X10 Y10\nM4 S900\nG1 X30 F600\nY20\nM5\n");
    folder.succeed("preview line.nc --machine old --material old --tool laser --seed 5 --report report.json");
    let (old, new) = (text_of("reports/version-1.json"), folder.json("report.json"));
    for (key, old) in &serde_json::from_str::<serde_json::Map<String, Value>>(&old).unwrap() {
        assert!(new.get(key).is_some_and(|new| is_alike(old, new)), "{key} was {old} in {new}");
    }
}

#[test]
fn exported_tables_begin_with_the_columns_of_version_1() {
    let folder = with_samples();
    let record = pyrotwin_lesson::record::Record::load(&sample("records/version-1.ron")).unwrap();
    record.save(&folder.path("home")).unwrap();
    folder.succeed("train --csv records.csv");
    folder.put("hanging.ron", text_of("machines/version-1.threads.ron"));
    fs::copy(sample("inputs/pictures/clean.png"), folder.path("sheet.png")).unwrap();
    folder.succeed("scan --machine hanging.ron --picture sheet.png --at 90,130 --size 20x20 --tag 100,140,7");
    for (name, file) in [("record-tables/version-1.csv", "records.csv"), ("scans/version-1.csv", "scan.csv")]
    {
        let (old, new) = (text_of(name), String::from_utf8(folder.get(file)).unwrap());
        assert_eq!(old.lines().count(), new.lines().count(), "{new}");
        assert!(old.lines().zip(new.lines()).all(|(old, new)| new.starts_with(old)), "{new}");
    }
}

#[test]
fn a_newer_version_of_any_file_is_refused_as_such() {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("home/trainees/bench-1")).unwrap();
    for (kind, place, command) in [
        ("machines", "newer.ron", "preview --machine newer.ron"),
        ("materials", "newer.ron", "preview --material newer.ron"),
        ("scenarios", "newer.ron", "test newer.ron"),
        ("projects", "newer.ron", "preview newer.ron"),
        ("lessons", "newer.ron", "train newer.ron"),
        ("records", "home/trainees/bench-1/1.ron", "train --csv all.csv"),
    ] {
        let text = text_of(&format!("{kind}/version-1.ron"));
        folder.put(place, text.replacen("version: 1,", "version: 2, novelty: Shiny(3),", 1));
        let ran = folder.run(command);
        let said = ran.out + &ran.err;
        assert!(ran.status == 2 && said.contains("version 2") && said.contains("update"), "{kind}: {said}");
    }
}
