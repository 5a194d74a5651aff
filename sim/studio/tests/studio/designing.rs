//! The Design tab, and files.

use crate::headless::Headless;
use bevy::prelude::Entity;
use bevy::window::WindowCloseRequested;
use bevy_egui::egui::{self, Key, Modifiers, Pos2, Shape, vec2};
use image::{GrayImage, Luma};
use pyrotwin_job::project::{Content, Item};
use std::path::{Path, PathBuf};

pub(crate) fn photograph(folder: &Path) -> PathBuf {
    let path = folder.join("photo.png");
    GrayImage::from_fn(80, 40, |x, y| Luma([(x * 2 + y) as u8])).save(&path).unwrap();
    path
}

fn item(studio: &Headless, index: usize) -> Item {
    studio.editor().design().layout().unwrap().project.items[index].clone()
}

fn width_mm(studio: &Headless) -> f64 {
    let Content::Picture(picture) = item(studio, 0).content else { panic!("it is a picture") };
    picture.width_mm.unwrap()
}

/// The selected item's corner handles, from its lower left, and the one that turns it.
fn handles(studio: &Headless) -> (Vec<Pos2>, Pos2) {
    let shapes = || studio.shapes.iter().map(|clipped| &clipped.shape);
    let corners = shapes().filter_map(|shape| match shape {
        Shape::Rect(rect) if rect.fill == egui::Color32::WHITE => Some(rect.rect),
        _ => None,
    });
    let turn =
        shapes().find_map(|shape| if let Shape::Circle(circle) = shape { Some(circle.center) } else { None });
    (corners.map(|rect| rect.center()).collect(), turn.unwrap())
}

#[test]
fn artwork_is_sized_moved_and_turned_by_handles_and_each_drag_is_one_undo() {
    let folder = tempfile::tempdir().unwrap();
    let mut studio = Headless::open(folder.path(), Some(photograph(folder.path())));
    let before = studio.editor().design().clone();
    studio.drag(egui::pos2(640.0, 350.0), egui::pos2(640.0, 350.0));
    let (corners, _) = handles(&studio);
    studio.drag(corners[2], corners[0].lerp(corners[2], 0.5));
    assert!((width_mm(&studio) - 9.0).abs() < 0.05 && handles(&studio).0[0].distance(corners[0]) < 0.5);

    let (from_mm, points_per_mm) = (item(&studio, 0).at_mm.unwrap(), (corners[1].x - corners[0].x) / 18.0);
    let inside = corners[0].lerp(corners[2], 0.25);
    studio.drag(inside, inside + vec2(8.0, -5.0) * points_per_mm);
    let to_mm = item(&studio, 0).at_mm.unwrap();
    assert!((to_mm[0] - from_mm[0] - 8.0).abs() < 0.05 && (to_mm[1] - from_mm[1] - 5.0).abs() < 0.05);

    let (corners, turn) = handles(&studio);
    studio.drag(turn, corners[0].lerp(corners[2], 0.5) - vec2(100.0, 1.0));
    assert_eq!(item(&studio, 0).rotate_deg, 90.0);
    studio.see("path error up to");
    assert!((studio.editor().plan().unwrap().job.outline.size_mm()[1] - 9.0).abs() < 0.05);

    (0..3).for_each(|_| studio.press(Modifiers::COMMAND, Key::Z));
    assert!(*studio.editor().design() == before);
    studio.press(Modifiers::COMMAND, Key::Y);
    assert!((width_mm(&studio) - 9.0).abs() < 0.05 && item(&studio, 0).rotate_deg == 0.0);
}

#[test]
fn numbers_take_either_unit_and_what_cannot_be_burned_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let mut studio = Headless::open(folder.path(), Some(photograph(folder.path())));
    studio.click("photo.png");
    studio.fill("18.0", "0.5in");
    assert_eq!(width_mm(&studio), 12.7);
    studio.click("inches");
    studio.fill("0.500", "2");
    assert_eq!(width_mm(&studio), 50.8);
    studio.see("runs off the plaque");
    studio.click("▶ Start");
    assert!(studio.shows("Calibrate…"));
    studio.click("Fit");
    studio.see("path error up to");

    studio.click("+ Text");
    studio.fill("Text", "Hi");
    assert!(matches!(item(&studio, 1).content, Content::Text(text) if text.text.trim() == "Hi"));
    studio.click("Delete");
    studio.click("All materials");
    studio.wait(|studio| studio.texts().any(|text| text.0.starts_with("walnut") && text.0.ends_with(" s")));
    let caption = studio.texts().find(|text| text.0.starts_with("walnut")).unwrap().1.center();
    studio.drag(caption - vec2(0.0, 50.0), caption - vec2(0.0, 50.0));
    assert_eq!(studio.editor().design().material, "walnut");
}

#[test]
fn a_drop_joins_work_in_hand_and_nothing_replaces_that_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let (photo, code) = (photograph(folder.path()), folder.path().join("line.nc"));
    std::fs::write(&code, "M4 S500\nG1 X9 F900\nM5").unwrap();
    let mut studio = Headless::open(folder.path(), Some(photo.clone()));
    studio.click("+ Frame");
    studio.drop_file(photo);
    studio.wait(|studio| studio.editor().design().layout().unwrap().project.items.len() == 3);
    studio.drop_file(folder.path().join("missing.png"));
    studio.see("Cannot open");

    studio.drop_file(code.clone());
    studio.click("Cancel");
    assert!(studio.editor().is_unsaved());
    studio.drop_file(code);
    studio.click("Discard changes");
    studio.see("G-code is burned as it is written");
}

#[test]
fn advice_names_the_controls_that_follow_it() {
    let folder = tempfile::tempdir().unwrap();
    let code = folder.path().join("faint.nc");
    std::fs::write(&code, "M4 S255\nG1 X9 F900\nM5").unwrap();
    let mut studio = Headless::open(folder.path(), Some(code));
    studio.see("path error up to");
    studio.see("`Full power 255` makes up");
    let energy_j = |studio: &Headless| studio.editor().burned().unwrap().report.energy_j;
    let faint_j = energy_j(&studio);
    let words = studio.texts().find(|text| text.0 == "the machine's S").unwrap().1;
    let tick = words.left_center() - vec2(20.0, 0.0);
    studio.drag(tick, tick);
    studio.wait(|studio| !studio.shows("the machine's S"));
    studio.see("path error up to");
    assert!((energy_j(&studio) / faint_j - 1000.0 / 255.0).abs() < 0.1 && !studio.shows("makes up"));
}

#[test]
fn closing_keeps_unsaved_work_and_stops_once_to_say_so_if_it_cannot() {
    for can_autosave in [true, false] {
        let folder = tempfile::tempdir().unwrap();
        if !can_autosave {
            std::fs::write(folder.path().join("home"), "not a folder").unwrap();
        }
        let mut studio = Headless::open(folder.path(), Some(photograph(folder.path())));
        studio.click("+ Text");
        let close = |studio: &mut Headless| {
            studio.app.world_mut().write_message(WindowCloseRequested { window: Entity::PLACEHOLDER });
            studio.frame();
            studio.app.should_exit().is_some()
        };
        assert_eq!(close(&mut studio), can_autosave);
        if can_autosave {
            drop(studio);
            let mut studio = Headless::open(folder.path(), None);
            studio.click("Recover it");
            studio.see("“Text”");
        } else {
            studio.see("could not be autosaved");
            assert!(close(&mut studio));
        }
    }
}
