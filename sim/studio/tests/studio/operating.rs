//! The scene, the controls and the plots, on the twin.

use crate::designing::photograph;
use crate::headless::Headless;
use bevy::input::ButtonState;
use bevy::input::keyboard::{Key as WindowKey, KeyboardInput};
use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Key, Modifiers};
use pyrotwin_studio::scene::{Eye, Face, Part};
use pyrotwin_studio::session::Shown;
use pyrotwin_workshop::Moment;

pub(crate) fn moment(studio: &Headless) -> Moment {
    studio.app.world().resource::<Shown>().moment.unwrap_or_default()
}

pub(crate) fn parts(studio: &mut Headless) -> Vec<(Part, Vec3)> {
    let world = studio.app.world_mut();
    world
        .query::<(&Part, &GlobalTransform)>()
        .iter(world)
        .map(|(part, place)| (*part, place.translation()))
        .collect()
}

fn eye_mm(studio: &Headless) -> Vec3 {
    let world = studio.app.world();
    world.try_query_filtered::<&Transform, With<Eye>>().unwrap().single(world).unwrap().translation
}

#[test]
fn one_click_starts_the_sample_and_escape_stops_it_even_while_typing() {
    let folder = tempfile::tempdir().unwrap();
    let mut studio = Headless::open(folder.path(), None);
    studio.click("▶ Start");
    studio.wait(|studio| moment(studio).power > 0.0 && studio.shows("Burning"));
    studio.click("Type a line, such as $$");
    studio.app.world_mut().write_message(KeyboardInput {
        key_code: KeyCode::Escape,
        logical_key: WindowKey::Escape,
        state: ButtonState::Pressed,
        text: None,
        repeat: false,
        window: Entity::PLACEHOLDER,
    });
    studio.see("A job stopped at line");
    assert!(moment(&studio).stop_is_down && moment(&studio).power == 0.0);
    studio.click("Release the stop");
    studio.see("Interrupted");
    studio.click("Home, and go on");
    studio.wait(|studio| moment(studio).power > 0.0);
}

#[test]
fn a_photograph_becomes_a_plaque_in_two_actions_and_then_the_window_rests() {
    let folder = tempfile::tempdir().unwrap();
    let mut studio = Headless::open(folder.path(), None);
    studio.drop_file(photograph(folder.path()));
    studio.wait(|studio| studio.editor().name() == "photo.png" && studio.editor().plan().is_some());
    studio.click("▶ Start");
    studio.click("Flat out");
    studio.wait(|studio| {
        studio.shows("Finished") && studio.app.world().resource::<Face>().is_finished && !studio.wants_frame
    });
    let head_mm = parts(&mut studio).into_iter().find(|part| part.0 == Part::Head).unwrap().1;
    assert!(
        head_mm.truncate() == Vec2::from(moment(&studio).true_mm) && head_mm.x > 3.0 && studio.tiles >= 20
    );

    let far_mm = eye_mm(&studio);
    studio.click("Top");
    studio.wait(|studio| {
        eye_mm(studio).truncate().distance(Vec2::new(15.0, 10.5)) < 0.1 && eye_mm(studio).z < far_mm.z
    });
    studio.send(Event::PointerMoved(egui::pos2(637.0, 350.0)));
    studio.wait(|studio| studio.shows("dose") && !studio.shows("dose 0.00"));

    let (end, timeline_y) = (moment(&studio), studio.find("Live").y);
    studio.drag(egui::pos2(800.0, timeline_y), egui::pos2(290.0, timeline_y));
    studio.send(Event::PointerMoved(egui::pos2(637.0, 350.0)));
    studio.see("dose 0.00");
    assert!(studio.shows("Looking back") && moment(&studio).line < end.line / 4);
    studio.click("Live");
    assert_eq!(moment(&studio).line, end.line);
}

#[test]
fn the_machine_is_built_from_its_profile_and_keys_and_clicks_move_its_head() {
    let folder = tempfile::tempdir().unwrap();
    let mut studio = Headless::open(folder.path(), Some(photograph(folder.path())));
    let is_fitting = |part: &(Part, Vec3)| matches!(part.0, Part::Switch { .. } | Part::Lid | Part::Fan);
    studio.click("Operate");
    studio.see("Not homed");
    assert_eq!(parts(&mut studio).into_iter().filter(is_fitting).count(), 6);
    studio.click("Design");
    studio.click("pled");
    studio.click("grbl");
    studio.press(Modifiers::NONE, Key::F2);
    studio.see("Ready");
    assert_eq!(parts(&mut studio).into_iter().filter(is_fitting).count(), 0);

    let start_mm = Vec2::from(moment(&studio).true_mm);
    let is_at = |studio: &Headless, by_mm: Vec2| {
        Vec2::from(moment(studio).true_mm).distance(start_mm + by_mm) < 0.2 && studio.shows("Ready")
    };
    studio.click("➡");
    studio.press(Modifiers::NONE, Key::ArrowUp);
    studio.wait(|studio| is_at(studio, Vec2::splat(10.0)));
    studio.click("Top");
    studio.wait(|studio| !studio.wants_frame);
    studio.click("Click to move");
    studio.drag(egui::pos2(637.0, 350.0), egui::pos2(637.0, 350.0));
    studio.wait(|studio| {
        Vec2::from(moment(studio).true_mm).distance(start_mm + Vec2::new(15.0, 10.5)) < 1.0
            && studio.shows("Ready")
    });
    studio.fill("Type a line, such as $$", "$G");
    studio.see("[GC:");
}

#[test]
fn a_fault_is_injected_by_a_click_and_a_dropped_scenario_is_played() {
    let folder = tempfile::tempdir().unwrap();
    let mut studio = Headless::open(folder.path(), None);
    studio.click("Inspect");
    studio.click("▶ Start");
    studio.wait(|studio| moment(studio).power > 0.0);
    studio.click("Jam");
    studio.see("Interrupted");
    studio.see("Stopped: alarm");
    let last = moment(&studio);
    assert!((last.true_mm[0] - last.commanded_mm[0]).abs() > 0.4 && studio.shows("Following error, mm"));

    let path = folder.path().join("wrong.ron");
    std::fs::write(&path, r#"Scenario(job: Gcode("G0 X5"), expect: [EndsAt(x: 9, y: 0, within_mm: 0.1)])"#)
        .unwrap();
    studio.drop_file(path);
    studio.click("Flat out");
    studio.see("Scenario failed");
    studio.click("Back to the design");
    studio.wait(|studio| studio.control().bed.as_ref().is_some_and(|bed| bed.plan.name == "Sample"));
}

#[test]
fn no_words_are_cut_off_at_the_side_and_the_emergency_stop_shows_on_every_tab_at_every_size() {
    let folder = tempfile::tempdir().unwrap();
    let mut studio = Headless::open(folder.path(), Some(photograph(folder.path())));
    studio.click("+ Text");
    for size in [[1024.0, 640.0], [1280.0, 720.0], [1920.0, 1080.0]] {
        studio.size = size.into();
        for (key, sign) in [(Key::F1, "Capitals"), (Key::F2, "Not homed"), (Key::F3, "Brown-out")] {
            studio.press(Modifiers::NONE, key);
            studio.see(sign);
            (0..3).for_each(|_| studio.frame());
            assert!(studio.shows("EMERGENCY STOP"));
            // Long lines of G-code are meant to be.
            for (text, place, room) in
                studio.texts().filter(|text| text.1.is_positive() && !text.0.starts_with(['(', ';']))
            {
                assert!(room.expand(1.0).x_range().contains(place.right()), "`{text}` at {size:?}");
            }
        }
    }
}
