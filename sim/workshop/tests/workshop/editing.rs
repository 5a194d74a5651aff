//! Opening, changing and keeping designs.

use crate::bench::{Bench, folder_with};
use image::{GrayImage, Luma};
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_job::project::{Content, Item, Text};
use pyrotwin_job::{Input, Job, JobOptions};
use pyrotwin_workshop::{Export, Gravity, Units};
use std::fs;
use std::path::Path;

const SIGN: &str = r#"Project(version: 1, plaque_mm: (40, 20), material: "oak", items: [(content: Text(text: "A", height_mm: 5))])"#;

fn svg(page_mm: f64) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{page_mm}mm" height="{page_mm}mm" viewBox="0 0 {page_mm} {page_mm}"><circle cx="12" cy="9" r="7.3" fill="grey" stroke="black"/></svg>"#
    )
}

fn lines(job: &Job) -> Vec<String> {
    job.program.lines().map(|line| line.text.into_owned()).collect()
}

fn planned(input: Input, wood: &str) -> Job {
    Job::plan(input, &Machine::load("pled").unwrap(), &Material::load(wood).unwrap(), &JobOptions::default())
        .unwrap()
}

fn add_text(bench: &mut Bench, text: &str) {
    bench
        .editor
        .edit(|design| _ = design.layout_mut().unwrap().add(Item::new(Content::Text(Text::new(text, 3.0)))));
}

fn item_count(bench: &Bench) -> usize {
    bench.editor.design().layout().unwrap().project.items.len()
}

#[test]
fn lone_artwork_becomes_a_design_with_the_job_that_preview_makes() {
    let folder = folder_with("small.svg", svg(30.0));
    fs::write(folder.path().join("huge.svg"), svg(900.0)).unwrap();
    for (name, width, height) in [("odd.png", 37, 23), ("wide.png", 2501, 31)] {
        GrayImage::from_fn(width, height, |x, y| Luma([(x * 5 + y * 9) as u8]))
            .save(folder.path().join(name))
            .unwrap();
    }
    for file in [None, Some("small.svg"), Some("huge.svg"), Some("odd.png"), Some("wide.png")] {
        let input = file.map_or_else(Input::sample, |file| Input::load(&folder.path().join(file))).unwrap();
        let (expected, plan) = (planned(input, "poplar"), Bench::open(folder.path(), file, "pled").plan());
        assert!(lines(&plan.job) == lines(&expected), "{file:?}");
        assert_eq!(
            (plan.job.plaque, plan.job.origin_on_bed_mm),
            (expected.plaque, expected.origin_on_bed_mm)
        );
    }
}

#[test]
fn a_gesture_is_undone_whole_and_the_preview_is_always_of_the_present_design() {
    let folder = folder_with("sign.ron", SIGN);
    let mut bench = Bench::open(folder.path(), Some("sign.ron"), "pled");
    bench.wait(|bench| bench.editor.burned().is_some());
    let (before, seconds) =
        (bench.editor.design().clone(), bench.editor.burned().unwrap().report.machine_seconds);
    for x_mm in [21.0, 25.0, 39.5] {
        bench.editor.edit(|design| design.layout_mut().unwrap().project.items[0].at_mm = Some([x_mm, 10.0]));
    }
    bench.editor.settle();
    assert!(bench.editor.burned().is_none() && bench.editor.plan().is_none() && bench.editor.is_unsaved());
    bench.wait(|bench| {
        bench
            .editor
            .problem()
            .is_some_and(|problem| problem.contains("(item 1)") && problem.contains("runs off"))
    });

    bench.editor.undo();
    assert!(
        *bench.editor.design() == before
            && !bench.editor.is_unsaved()
            && bench.editor.can_undo_and_redo() == [false, true]
    );
    add_text(&mut bench, "more");
    assert_eq!(bench.editor.can_undo_and_redo(), [true, false]);
    bench.wait(|bench| bench.editor.burned().is_some());
    assert!(bench.editor.burned().unwrap().report.machine_seconds > 1.2 * seconds);
    bench.editor.undo();
    bench.editor.redo();
    assert_eq!(item_count(&bench), 2);
}

#[test]
fn a_project_saved_in_another_folder_keeps_its_files_and_exports_match_the_plan() {
    let project = r#"Project(version: 1, plaque_mm: (40, 40), material: "own.ron", items: [(content: Drawing(source: File("dot.svg")))])"#;
    let (folder, elsewhere) = (folder_with("dot.ron", project), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("dot.svg"), svg(30.0)).unwrap();
    fs::write(folder.path().join("own.ron"), Material::built_in_text("cherry").unwrap()).unwrap();
    let mut bench = Bench::open(folder.path(), Some("dot.ron"), "pled");
    add_text(&mut bench, "B");
    let plan = bench.plan();
    for (path, is_relative) in
        [(folder.path().join("same.ron"), true), (elsewhere.path().join("moved.ron"), false)]
    {
        bench.editor.save(&path);
        bench.hear("Saved");
        let input = Input::load(&path).unwrap();
        assert_eq!(input.material().map(Path::new), Some(&*folder.path().join("own.ron")));
        assert_eq!(lines(&planned(input, "cherry")), lines(&plan.job));
        assert_eq!(fs::read_to_string(&path).unwrap().contains(r#"File("dot.svg")"#), is_relative);
        assert!(!bench.editor.is_unsaved() && bench.editor.preferences.recent[0] == path);
    }
    bench.editor.export(Export::Gcode, folder.path().join("out.nc"));
    bench.hear("out.nc");
    assert_eq!(fs::read_to_string(folder.path().join("out.nc")).unwrap(), plan.job.program.text());
}

#[test]
fn other_artwork_takes_the_room_of_a_placeholder_or_a_piece() {
    let folder = folder_with("dot.svg", svg(300.0));
    GrayImage::from_fn(200, 900, |x, y| Luma([(x + y) as u8])).save(folder.path().join("tall.png")).unwrap();
    let mut bench = Bench::open(folder.path(), None, "pled");
    bench.plan();
    let template = "Project(version: 1, plaque_mm: (50, 40), items: [
        (content: Picture(source: Placeholder, width_mm: 30, height_mm: 20, cover: true))])";
    bench.editor.open_template(Some(template));
    let size_after = |bench: &mut Bench, expected_mm: [f64; 2]| {
        let before = bench.editor.design().clone();
        bench.wait(|bench| *bench.editor.design() != before);
        let size_mm = bench.plan().job.outline.size_mm();
        assert!((0..2).all(|axis| (size_mm[axis] - expected_mm[axis]).abs() < 0.3), "{size_mm:?}");
        assert_eq!(item_count(bench), 1);
    };
    bench.editor.drop_file(&folder.path().join("tall.png"));
    size_after(&mut bench, [30.0, 20.0]);
    let id = bench.editor.selected;
    bench.editor.import_for(&folder.path().join("dot.svg"), id);
    size_after(&mut bench, [20.0, 20.0]);
    bench.editor.import_for(&folder.path().join("tall.png"), id);
    size_after(&mut bench, [4.44, 20.0]);
}

#[test]
fn a_bad_file_or_a_failed_save_is_explained_and_loses_nothing() {
    let folder = folder_with("sign.ron", SIGN);
    let mut bench = Bench::open(folder.path(), Some("sign.ron"), "pled");
    add_text(&mut bench, "mine");
    let mine = bench.editor.design().clone();
    let files: [(&str, &[u8], &str); 8] = [
        ("cut.png", &pyrotwin_assets::SAMPLE_PNG[..900], "damaged"),
        ("typo.ron", b"Project(version: 1,\n plaque: (1, 1))", "line 2"),
        ("new-queue.ron", b"Plot(version: 2, queue: [], novelty: Shiny(3))", "update pyrotwin"),
        ("new.ron", b"Project(version: 99, plaque_mm: (9, 9), items: [])", "update pyrotwin"),
        ("vast.ron", b"Project(version: 1, plaque_mm: (inf, 9), items: [])", "plaque_mm"),
        ("nan.ron", b"Project(version: 1, plaque_mm: (9, 9), thickness_mm: NaN, items: [])", "NaN"),
        ("empty.nc", b"", "empty.nc"),
        ("play.ron", b"Scenario(job: Gcode(\"M5\"), expect: [])", "nothing is expected"),
    ];
    for (name, bytes, words) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
        bench.editor.open(Some(&folder.path().join(name)));
        assert_eq!(bench.hear(words), Gravity::Error);
    }
    bench.editor.save(&folder.path().join("no/such/folder.ron"));
    bench.hear("cannot write");
    assert!(*bench.editor.design() == mine && bench.editor.is_unsaved());

    let mut fresh = Bench::open(folder.path(), Some("cut.png"), "pled");
    fresh.hear("cut.png");
    assert_eq!(fresh.editor.name(), "Sample");
}

#[test]
fn unsaved_work_and_settings_outlive_the_studio_but_a_running_studios_work_is_not_offered() {
    let folder = folder_with("sign.ron", SIGN);
    let mut first = Bench::open(folder.path(), Some("sign.ron"), "pled");
    add_text(&mut first, "unsaved");
    first.editor.preferences.units = Units::Inches;
    assert_eq!(first.editor.finish(), []);
    assert_eq!(Bench::open(folder.path(), Some("sign.ron"), "pled").editor.recoverable(), 0);
    drop(first);

    // A design that is recovered, and again not saved, is offered again.
    for is_saved in [false, true] {
        let mut next = Bench::open(folder.path(), Some("sign.ron"), "pled");
        assert!(next.editor.recoverable() == 1 && next.editor.preferences.units == Units::Inches);
        next.editor.recover(true);
        next.wait(|bench| item_count(bench) == 2);
        assert!(next.editor.is_unsaved() && next.editor.design().material == "oak");
        if is_saved {
            next.editor.save(&folder.path().join("kept.ron"));
        }
        next.editor.finish();
    }
    assert_eq!(Bench::open(folder.path(), Some("sign.ron"), "pled").editor.recoverable(), 0);
}

#[test]
fn settings_of_version_1_open_and_newer_ones_are_left_as_they_are() {
    let folder = folder_with("sign.ron", SIGN);
    let path = folder.path().join("home/settings.ron");
    fs::create_dir(folder.path().join("home")).unwrap();
    fs::write(&path, include_str!("../../../../testdata/settings/version-1.ron")).unwrap();
    let stored = Bench::open(folder.path(), Some("sign.ron"), "pled").editor.preferences;
    assert!(
        stored.units == Units::Inches
            && stored.machine == "grbl"
            && stored.material == "cherry"
            && stored.port == "COM3"
    );
    assert!(stored.recent.len() == 3 && stored.machine_files.len() == 1 && stored.material_files.len() == 1);

    fs::write(&path, "Settings(version: 2, units: Furlongs)").unwrap();
    let mut bench = Bench::open(folder.path(), Some("sign.ron"), "pled");
    bench.hear("update pyrotwin");
    bench.editor.finish();
    assert!(fs::read_to_string(&path).unwrap().contains("Furlongs"));
}

#[test]
fn a_wood_is_fitted_to_a_picture_of_the_card_and_becomes_the_designs() {
    let folder = folder_with("sign.ron", SIGN);
    let mut bench = Bench::open(folder.path(), Some("sign.ron"), "grbl");
    bench.editor.open_card();
    bench.editor.edit(|design| design.material = "pine".into());
    bench.plan();
    bench.editor.export(Export::Picture, folder.path().join("card.png"));
    bench.hear("card.png");
    bench.editor.edit(|design| design.material = "maple".into());
    for file in ["sign.ron", "card.png"] {
        bench.editor.calibrate(folder.path().join(file));
        bench.wait(|bench| !bench.editor.is_calibrating());
        assert_eq!(bench.editor.calibration().unwrap().is_ok(), file == "card.png");
    }
    bench.editor.save_calibration(folder.path().join("fitted.ron"));
    bench.wait(|bench| bench.editor.plan().is_some_and(|plan| plan.material.name == "fitted"));
    let [pine, maple, fitted] =
        [Material::load("pine").unwrap(), Material::load("maple").unwrap(), bench.plan().material.clone()]
            .map(|wood| wood.response.midpoint_j_mm2);
    assert!((fitted - pine).abs() < 0.5 * (maple - pine).abs(), "{fitted} between {pine} and {maple}");
    assert!(bench.editor.wood_sources().last().unwrap().ends_with("fitted.ron"));
}
