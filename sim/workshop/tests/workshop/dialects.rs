//! Every dialect on the twin: its jobs, its controls, its files and its faults.

use crate::bench::{Bench, folder_with, rows};
use pyrotwin_catalog::machine::{AxisName, DialectName};
use pyrotwin_catalog::{Entry, Machine};
use pyrotwin_core::pins::End;
use pyrotwin_host::{Activity, Control, Order};
use pyrotwin_job::Tool;
use pyrotwin_job::formats::Format;
use pyrotwin_scenario::Case;
use pyrotwin_scenario::format::Action;
use pyrotwin_workshop::design::{self, Body};
use pyrotwin_workshop::{Command, Export, Gravity, Playback, Task, faults};
use std::path::Path;

const LASERS: [(&str, DialectName); 4] = [
    ("pled", DialectName::PledRows),
    ("fp", DialectName::FpFrames),
    ("xy-plotter", DialectName::Mdraw),
    ("co2-table", DialectName::ByteCode),
];

fn open_with_laser(folder: &Path, (machine, dialect): (&str, DialectName)) -> Bench {
    let mut bench = Bench::open(folder, Some("rows.nc"), machine);
    bench.editor.edit(|design| {
        (design.dialect, design.tool, design.material) = (Some(dialect), Some(Tool::Laser), "poplar".into())
    });
    assert_eq!(bench.plan().machine.dialect, dialect);
    bench
}

/// Slow enough for the weakest laser to mark, and the slowest table to follow.
fn slow_rows(count: usize) -> String {
    rows(count).replace("F1200", "F100")
}

fn has_said(bench: &Bench, words: &str) -> bool {
    bench.control.console.iter().any(|entry| entry.text.contains(words))
}

#[test]
fn each_dialect_jogs_and_burns_as_previewed_and_its_console_is_readable() {
    let folder = folder_with("rows.nc", slow_rows(4));
    for (laser, words) in LASERS.into_iter().zip(["a row of", "![COMPLETE", "M4 255", "LOADED"]) {
        let mut bench = open_with_laser(folder.path(), laser);
        bench.control.send(Command::Playback(Playback::FlatOut));
        bench.start(Playback::FlatOut);
        bench.wait_for_end();
        assert!(
            bench.control.state.has_finished && has_said(&bench, words),
            "{laser:?} {:?}",
            bench.control.console
        );
        assert!(bench.control.console.iter().all(|entry| !entry.text.contains("\\x")), "{laser:?}");

        bench.editor.export(Export::Picture, folder.path().join("preview.png"));
        bench.hear("preview.png");
        assert!(bench.picture() == std::fs::read(folder.path().join("preview.png")).unwrap(), "{laser:?}");

        bench.control.send(Command::Order(Order::Faster));
        bench.hear("no overrides");
        let [x_mm, y_mm] = bench.control.history.last().unwrap().commanded_mm;
        bench.control.send(Command::Jog { by_mm: [1.524, 0.0], is_fast: true });
        bench.wait_for_head([x_mm + 1.524, y_mm]);
    }
}

#[test]
fn a_job_is_over_only_when_its_machine_has_parked_and_so_its_recording_holds() {
    let folder = folder_with("rows.nc", slow_rows(2));
    let (mut bench, path) = (open_with_laser(folder.path(), LASERS[0]), folder.path().join("it.ron"));
    bench.start(Playback::FlatOut);
    bench.wait_for_end();
    bench.control.save_scenario(path.clone());
    bench.hear("it.ron");
    let verdict = Case::load(&path).unwrap().watch(|_, _| true);
    assert!(verdict.failures.is_empty(), "{verdict}");
    assert_eq!(bench.control.history.last().unwrap().speed_mm_s, 0.0);
}

#[test]
fn a_job_that_is_paused_and_stopped_is_recorded_without_grbls_bytes_and_goes_on() {
    let folder = folder_with("rows.nc", slow_rows(40));
    for laser in LASERS {
        let (mut bench, path) = (open_with_laser(folder.path(), laser), folder.path().join("it.ron"));
        bench.start(Playback::Times(20.0));
        bench.wait(|bench| bench.control.history.last().is_some_and(|moment| moment.power > 0.0));
        bench.control.send(Command::Order(Order::Pause));
        bench.wait(|bench| {
            bench.control.state.activity == Some(Activity::Held)
                && bench.control.history.last().unwrap().power == 0.0
        });
        bench.control.send(Command::Order(Order::Resume));
        bench.wait(|bench| bench.control.history.last().unwrap().power > 0.0);
        bench.control.send(Command::Order(Order::Stop));
        bench.wait_for_end();
        assert!(
            bench.control.state.interruption.is_some() && bench.control.history.last().unwrap().power == 0.0
        );

        bench.control.save_scenario(path.clone());
        bench.hear("it.ron");
        let (text, case) = (std::fs::read_to_string(&path).unwrap(), Case::load(&path).unwrap());
        assert!(
            ["Hold", "Resume", "Reset"].iter().all(|word| text.contains(word)) && !text.contains("Bytes"),
            "{text}"
        );
        let verdict = case.watch(|_, _| true);
        assert!(case.machine().dialect == laser.1 && verdict.failures.is_empty(), "{text}\n{verdict}");

        bench.control.send(Command::Playback(Playback::FlatOut));
        bench.control.send(Command::Do(Task::GoOn(None)));
        bench.wait(|bench| bench.control.state.has_finished);
    }
}

#[test]
fn a_machines_own_controls_work_and_no_others_are_let_in() {
    let folder = folder_with("rows.nc", rows(4));
    let mut bench = Bench::open(folder.path(), Some("rows.nc"), "fp");
    bench.control.send(Command::Playback(Playback::FlatOut));
    bench.load();
    bench.control.send(Command::Do(Task::Operate(Control::PenDown(true))));
    bench.hear("no such control");
    bench.wait(|bench| bench.control.history.last().is_some_and(|moment| moment.backlight));
    bench.control.send(Command::Do(Task::Operate(Control::Backlight(false))));
    bench.hear("light is off");
    bench.wait(|bench| {
        !bench.control.history.last().unwrap().backlight && !bench.control.state.doing.is_busy()
    });
    bench.control.send(Command::Type("size".into()));
    bench.wait(|bench| has_said(bench, "![SIZE;5300;4800]!"));
    bench.control.send(Command::Do(Task::Operate(Control::QuickTest)));
    assert_eq!(bench.hear("Both axes pass"), Gravity::Done);

    let mut bench = Bench::open(folder.path(), Some("rows.nc"), "co2-table");
    bench.load();
    bench.control.send(Command::Type("G1 X5".into()));
    bench.hear("binary");
}

#[test]
fn the_material_and_the_tool_follow_the_machine() {
    let folder = folder_with("rows.nc", rows(4));
    let mut bench = Bench::open(folder.path(), Some("rows.nc"), "pled");
    assert!(design::dialects(&bench.plan().machine).contains(&DialectName::PledRows));
    bench
        .editor
        .edit(|design| (design.material, design.dialect) = ("cherry".into(), Some(DialectName::PledRows)));
    for (machine, material, tool) in [("grbl", "cherry", Tool::Laser), ("xy-plotter", "paper", Tool::Pen)] {
        bench.editor.use_machine(machine.into());
        bench.wait(|bench| bench.editor.plan().is_some_and(|plan| plan.machine.name == machine));
        assert_eq!(
            (&*bench.plan().material_source, bench.plan().job.tool, bench.editor.tool()),
            (material, tool, tool)
        );
    }
    bench.start(Playback::FlatOut);
    bench.wait_for_end();
    let moments = || bench.control.history.since(0.0);
    assert!(moments().any(|moment| moment.is_inking) && moments().all(|moment| moment.power == 0.0));
    assert!(bench.read_in_job([15.0, 10.02]).lightness < 50.0);
}

#[test]
fn a_job_file_is_exported_and_opens_as_the_same_job() {
    let folder = folder_with("rows.nc", slow_rows(4));
    for (laser, format, name) in [
        (LASERS[0], Format::Pled, "a.txt"),
        (LASERS[1], Format::Mcp, "a.mcp"),
        (LASERS[3], Format::Eprom, "a.bin"),
    ] {
        let (mut bench, path) = (open_with_laser(folder.path(), laser), folder.path().join(name));
        bench.editor.export(Export::Job(format), path.clone());
        assert_eq!(bench.hear("Wrote"), Gravity::Done);
        bench.editor.open(Some(&path));
        let plan = bench.plan();
        assert!(matches!(&bench.editor.design().body, Body::Gcode(file) if file.dialect() == Some(laser.1)));
        assert_eq!(plan.job.file(format, &plan.machine).unwrap(), std::fs::read(path).unwrap());
    }
}

#[test]
fn only_the_faults_that_a_machine_can_have_are_offered() {
    let (x, thread) = (AxisName::X, 0);
    let kinds = [
        (Action::BrokenBelt { axis: x }, &["pled", "grbl", "fp", "xy-plotter"][..]),
        (Action::EncoderDropout { axis: x }, &["pled"]),
        (Action::StuckSwitch { axis: x, end: End::Low }, &["pled", "fp", "xy-plotter", "co2-table"]),
        (Action::FailedFan, &["pled"]),
        (Action::ClosedShutter, &["co2-table"]),
        (Action::SnappedThread { thread }, &["cable-plotter"]),
        (Action::Flame, &["pled", "grbl", "fp", "xy-plotter", "co2-table"]),
    ];
    for (name, _) in Machine::BUILT_IN {
        let choices = faults(&Machine::load(name).unwrap(), x, End::Low);
        for (action, owners) in &kinds {
            let is_offered = choices.iter().any(|choice| choice.action == *action);
            assert_eq!(is_offered, owners.contains(name), "{action:?} on {name}");
        }
    }
}
