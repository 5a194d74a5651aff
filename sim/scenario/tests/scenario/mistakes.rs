//! A mistake in a file names its line and column, and suggests the nearest word.

use pyrotwin_scenario::{Case, find_scenarios};
use std::fs;

/// The error for a scenario whose third line is `line`.
fn error(line: &str) -> String {
    let has = |field: &str| line.starts_with(field);
    let job = if has("job:") { "" } else { r#"job: Gcode("M4 S900 G1 X9 F600"),"# };
    let expect = if has("expect:") { "" } else { "expect: [Completes]," };
    let text = format!("Scenario(\n  {job}\n  {line},\n  {expect}\n)");
    Case::parse(&text, "a.ron".as_ref()).unwrap_err().to_string()
}

#[test]
fn each_mistake_is_told_at_its_place() {
    for (line, column, words) in [
        ("expect: [Complets]", 12, "did you mean `Completes`?"),
        ("expect: [Alarm(FolowingError)]", 18, "did you mean `FollowingError`?"),
        ("expect: [EndsAt(x: 1, y: 2, within: 3)]", 31, "did you mean `within_mm`?"),
        ("evnets: []", 3, "did you mean `events`?"),
        ("events: [(at_s: 1, action: beltslip(axis: X, mm: 2))]", 30, "did you mean `BeltSlip`?"),
        ("events: [(at_s: 1, action: Jam(axis: Z))]", 40, "the choices are X, Y"),
        (r#"machine: "pleb""#, 12, "did you mean `pled`?"),
        (r#"material: "popler""#, 13, "did you mean `poplar`?"),
        (r#"machine_overrides: {"x.belt.pretension": 2}"#, 24, "did you mean `pretension_n`?"),
        (r#"machine_overrides: {"baud": "fast"}"#, 24, "expected a whole number"),
        (r#"machine_overrides: {"baud": 9600, "x.belt.pitch_mm": 99}"#, 38, "must be from 1 to 10"),
        (r#"machine_overrides: {"bed.size_mm.2": 9}"#, 24, "0 to 1"),
        (r#"material_overrides: {"grain.rings_mm": 9}"#, 25, "did you mean `ring_mm`?"),
        ("expect: []", 11, "nothing is expected"),
        ("expect: [Completes, Seconds(2, 1)]", 23, "give the least first"),
        ("expect: [EndsAt(x: NaN, y: 0, within_mm: 1)]", 12, "`x` is NaN"),
        ("expect: [BeamOffWithinMs(1)]", 12, "there is none"),
        ("expect: [Darkness(x: (90, 91), y: (0, 1), between: (0, 1))]", 12, "off the plaque"),
        (r#"expect: [LooksLike(golden: "a.ron")]"#, 12, "must end in .png"),
        ("events: [(action: Hold)]", 12, "exactly one of"),
        ("events: [(at_s: 1, action: Hold), (at_s: -1, action: Hold)]", 37, "`at_s` is -1"),
        ("events: [(after_s: 1, action: Hold)]", 12, "there is none"),
        ("events: [(at_line: 2, action: Hold)]", 12, "no line 2"),
        ("events: [(at_s: 1, action: Hold, for_s: 1)]", 12, "cannot be undone"),
        ("events: [(at_s: 1, action: BeltSlip(axis: X, mm: inf))]", 12, "`mm` is inf"),
        (r#"machine: "grbl", events: [(at_s: 1, action: OpenLid)]"#, 29, "no lid"),
        (r#"job: File("gone.nc")"#, 8, "gone.nc: cannot read it"),
        ("origin_mm: (400, 0)", 14, "out of the head's reach"),
        ("plaque: (x: (0, 0), y: (0, 9))", 11, "must span"),
        ("expect: [EndsAt(50.0, 10.0, 0.1)]", 19, "as in `x: 1.0`"),
        ("version: 0", 12, "count from 1"),
    ] {
        let error = error(line);
        assert!(
            error.starts_with(&format!("a.ron, line 3, column {column}: ")) && error.contains(words),
            "{error}"
        );
    }
}

#[test]
fn a_newer_format_is_named_before_its_new_fields() {
    assert!(error("version: 2, colour: 3").contains("format version 2"));
}

#[test]
fn overrides_reach_lists_options_and_variants() {
    let case = crate::case(
        r#"job: Gcode(""), expect: [Completes], machine_overrides: {
            "bed.power_on": At(1, 2.5), "settings.travel_mm.1": 300, "board.closed_loop": None,
            "x.switches.bounce_ms": 3 /* worn */, "board.fan_on_ppm": Some(400), "name": "Mine"}"#,
    );
    let machine = case.machine();
    assert_eq!(format!("{:?}", machine.bed.power_on), "At(1.0, 2.5)");
    assert_eq!((machine.settings.travel_mm, machine.board.closed_loop), ([381.0, 300.0, 200.0], None));
    assert_eq!((machine.x.switches.as_ref().unwrap().bounce_ms, machine.board.fan_on_ppm), (3.0, Some(400)));
    assert_eq!(machine.name, "Mine");
}

#[test]
fn a_folder_may_hold_the_machines_that_its_scenarios_use() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("mine.ron", include_str!("../../../../assets/machines/grbl.ron"));
    write("b.RON", r#"(machine: "mine.ron", job: Gcode("G0 X1"), expect: [Completes])"#);
    write("a.ron", "damaged(");
    write(".a.ron", "");
    let found = find_scenarios(folder.path()).unwrap();
    assert_eq!(found, ["a.ron", "b.RON"].map(|name| folder.path().join(name)));
    assert_eq!(Case::load(&found[1]).unwrap().machine().name, "grbl");
}
