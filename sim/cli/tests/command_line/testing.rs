//! `test` and `fuzz`, and the firmware's own suite.

use crate::folder::Folder;
use pyrotwin_scenario::format::Action;
use pyrotwin_scenario::{Case, find_scenarios};
use std::fs;
use std::process::Command;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn scenario(name: &str, events: &str, expect: &str) -> String {
    format!(
        r#"Scenario(name: "{name}", machine: "grbl", job: File("square.nc"),
            events: [{events}],
            expect: [{expect}])"#
    )
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.get(name)).unwrap()
}

#[test]
fn the_firmware_passes_its_suite() {
    let failures = concat!(env!("CARGO_TARGET_TMPDIR"), "/failures");
    let mut command = Command::new(env!("CARGO_BIN_EXE_pyrotwin"));
    let output = command.args(["test", "--failures", failures]).current_dir(ROOT).output().unwrap();
    let out = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && out.matches("... ok\n").count() >= 50, "{out}");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "", "no scenario may pass with a warning");
}

#[test]
fn the_suite_and_the_manual_cover_every_action() {
    let unknown = r#"Scenario(events: [(action: Q)])"#;
    let choices = Case::parse(unknown, "".as_ref()).unwrap_err().to_string();
    let actions: Vec<&str> = choices.split_once("the choices are ").unwrap().1.split(", ").collect();
    let cases: Vec<Case> = find_scenarios(format!("{ROOT}/scenarios").as_ref())
        .unwrap()
        .iter()
        .map(|path| Case::load(path).unwrap())
        .collect();
    let used: Vec<&Action> =
        cases.iter().flat_map(|case| &case.scenario().events).map(|event| &event.action).collect();
    let manual = fs::read_to_string(format!("{ROOT}/docs/scenario-files.md")).unwrap();
    assert!(actions.len() > 30);
    for name in actions {
        let is_it = |action: &&Action| format!("{action:?}").split([' ', '(']).next() == Some(name);
        assert!(used.iter().any(is_it) && manual.contains(&format!("`{name}")), "{name}");
    }
}

#[test]
fn the_manuals_first_scenario_fails_as_it_says() {
    let manual = fs::read_to_string(format!("{ROOT}/docs/testing.md")).unwrap().replace("\r\n", "\n");
    let block =
        |kind: &str| manual.split(&format!("```{kind}\n")).nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::new();
    folder.put("slip.ron", block("ron"));
    let ran = folder.run("test slip.ron");
    assert_eq!(ran.status, 1);
    for line in block("text").lines().filter(|line| !line.contains("finished in")) {
        assert!(ran.out.replace('\\', "/").contains(line), "{line}\n{}", ran.out);
    }
    folder.put("slip.ron", block("ron").replace("grbl", "pled"));
    folder.succeed("test slip.ron");
}

#[test]
fn a_false_expectation_exits_1_and_leaves_evidence() {
    let folder = Folder::new();
    folder.put("good.ron", scenario("fine", "", "Completes"));
    folder.put("bad.ron", scenario("<a> & \\\"b\\\"", "(at_s: 1.0, action: EmergencyStop)", "Completes"));
    let ran = folder.run("test . --junit out/junit.xml");
    assert_eq!(ran.status, 1);
    for words in [
        "test good (fine) ... ok",
        "bad.ron:3",
        "expected: Completes",
        "event EmergencyStop",
        "1 passed; 1 failed",
    ] {
        assert!(ran.out.contains(words), "{words}\n{}", ran.out);
    }
    let junit = text(&folder, "out/junit.xml");
    assert!(
        junit.contains(r#"tests="2""#)
            && junit.matches("<failure").count() == 1
            && junit.contains("&lt;a&gt; &amp;")
    );

    for name in ["plaque", "difference", "plot"] {
        let picture =
            image::load_from_memory(&folder.get(&format!("pyrotwin-failures/bad/{name}.png"))).unwrap();
        let picture = picture.into_luma8();
        assert!(picture.iter().max().unwrap() - picture.iter().min().unwrap() > 100, "{name} is blank");
    }
    let file = folder.get("pyrotwin-failures/bad/pins.vcd");
    let mut parser = vcd::Parser::new(&file[..]);
    let header = parser.parse_header().unwrap();
    let code = |name| header.find_var(&["pins", name]).unwrap().code;
    let (mut now_ns, mut last_ns) = (0, std::collections::HashMap::new());
    for command in parser {
        match command.unwrap() {
            vcd::Command::Timestamp(at_ns) => now_ns = at_ns,
            vcd::Command::ChangeScalar(code, _) | vcd::Command::ChangeVector(code, _) => {
                _ = last_ns.insert(code, now_ns)
            }
            _ => {}
        }
    }
    assert_eq!(
        [code("emergency_stop"), code("laser_duty")].map(|code| last_ns[&code]),
        [1_000_000_000, 1_000_250_000]
    );
    folder.put("bad.ron", scenario("", "", "Completes"));
    assert!(folder.succeed("test bad").out.contains("1 passed"));
    assert_eq!(fs::read_dir(folder.path("pyrotwin-failures")).unwrap().count(), 0);
}

#[test]
fn a_mistake_in_a_file_exits_2_and_the_others_still_run() {
    let folder = Folder::new();
    folder.put("good.ron", scenario("", "", "Completes"));
    folder.put("typo.ron", scenario("", "", "Compleet"));
    assert_eq!([folder.run("test . --filter good").status, folder.run("test . --list").status], [2, 2]);
    let ran = folder.run("test good.ron typo.ron --junit junit.xml");
    assert!(
        ran.status == 2
            && ran.out.contains("test good ... ok")
            && text(&folder, "junit.xml").contains("<error")
    );
    assert!(
        ran.err.contains("typo.ron, line 3, column 22") && ran.err.contains("`Completes`?"),
        "{}",
        ran.err
    );
}

#[test]
fn shards_share_out_every_scenario_once_and_filters_choose_by_path_or_name() {
    let folder = Folder::new();
    fs::create_dir(folder.path("scenarios")).unwrap();
    folder.put("scenarios/square.nc", "G0 X1");
    for index in 0..7 {
        folder.put(
            &format!("scenarios/s{index}.ron"),
            scenario(["Odd", "even"][(index + 1) % 2], "", "Completes"),
        );
    }
    let ran = |arguments: &str| -> Vec<String> {
        let out = folder.succeed(arguments).out;
        out.lines()
            .filter_map(|line| line.strip_prefix("test scenarios/"))
            .map(|line| line[..2].into())
            .collect()
    };
    let mut all = ["1/3", "2/3", "3/3", "9/9"].map(|shard| ran(&format!("test --shard {shard}"))).concat();
    all.sort();
    assert_eq!(all, ["s0", "s1", "s2", "s3", "s4", "s5", "s6"]);
    assert_eq!(ran("test -j 1 odd"), ["s1", "s3", "s5"]);
    assert_eq!(ran("test scenarios -j 1 --filter s2 --filter s6"), ["s2", "s6"]);
    assert_eq!(folder.succeed("test --list s4").out, "scenarios/s4: even\n");
}

#[test]
fn asking_for_nothing_is_bad_usage() {
    let folder = Folder::new();
    assert_eq!([folder.run("test").status, folder.run("test .").status], [2, 2]);
    folder.put("a.ron", scenario("", "", "Completes"));
    for arguments in [
        "test gone.ron",
        "test . nonsense",
        "test . --shard 0/2",
        "test . --shard 3/2",
        "test . --junit b.ron",
        "fuzz --seeds 5..5",
        "fuzz --seeds many",
    ] {
        assert_eq!(folder.run(arguments).status, 2, "{arguments}");
    }
}

#[test]
fn a_golden_picture_is_made_only_by_blessing_a_run_that_is_otherwise_sound() {
    let folder = Folder::new();
    let put = |events: &str, expect: &str| {
        folder.put("a.ron", scenario("", events, &format!(r#"{expect} LooksLike(golden: "gold/a.png")"#)))
    };
    put("", "");
    assert!(folder.run("test a.ron").status == 1 && !folder.path("gold").exists());
    assert!(folder.succeed("test a.ron --bless").out.contains("blessed"));
    let golden = folder.get("gold/a.png");

    put("(at_s: 1.0, action: BeltSlip(axis: Y, mm: 0.01))", "");
    assert!(!folder.succeed("test a.ron --bless").out.contains("blessed"), "the eye cannot see 0.01 mm");
    put("(at_s: 1.0, action: BeltSlip(axis: Y, mm: 0.3))", "");
    let ran = folder.run("test a.ron");
    assert!(ran.status == 1 && ran.out.contains(" L* "), "{}", ran.out);
    put("(at_s: 1.0, action: BeltSlip(axis: Y, mm: 0.3))", "Alarm(Smoke),");
    assert_eq!(folder.run("test a.ron --bless").status, 1);
    folder.put("b.ron", scenario("", "(at_s: 1.0, action: Flame)", r#"LooksLike(golden: "gold/a.png")"#));
    assert_eq!(folder.run("test . --bless").status, 2, "two scenarios share it");
    assert_eq!(folder.get("gold/a.png"), golden);
}

#[test]
fn fuzz_counts_its_seeds_and_prints_scenarios_that_run() {
    let folder = Folder::new();
    assert!(folder.succeed("fuzz --seeds 1000..1016").out.contains("ok. 16 passed; 0 failed"));
    folder.put("seed.ron", folder.succeed("fuzz --seeds 8 --print").out);
    assert!(folder.succeed("test seed.ron").out.contains("fuzz seed 8"));
    assert!(!folder.path("pyrotwin-failures").exists());
}
