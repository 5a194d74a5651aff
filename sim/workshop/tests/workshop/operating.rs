//! The controls, on the twin.

use crate::bench::{Bench, folder_with, rows};
use pyrotwin_catalog::machine::AxisName;
use pyrotwin_core::pins::End;
use pyrotwin_host::resume::Origin;
use pyrotwin_host::{Activity, Order};
use pyrotwin_scenario::Case;
use pyrotwin_scenario::format::Action;
use pyrotwin_workshop::{Command, Doing, Gravity, Playback, Task, faults};

#[test]
fn the_head_is_homed_jogged_and_sent_and_the_origin_frame_and_test_line_follow_it() {
    let folder = folder_with("rows.nc", rows(4));
    let mut bench = Bench::open(folder.path(), Some("rows.nc"), "pled");
    bench.load();
    bench.control.send(Command::Jog { by_mm: [1.0, 0.0], is_fast: true });
    bench.hear("locked");
    bench.perform(Task::Home);
    bench.wait_for_head([0.0, 0.0]);
    assert!(bench.control.history.since(0.0).any(|moment| moment.switches[0][0]));

    // The first would leave the bed, and stops at its edge.
    for by_mm in [[-5.0, 0.0], [10.0, 0.0], [0.0, 4.0]] {
        bench.control.send(Command::Jog { by_mm, is_fast: true });
    }
    bench.wait_for_head([10.0, 4.0]);
    bench.control.send(Command::MoveTo([30.0, 20.0]));
    bench.wait_for_head([30.0, 20.0]);
    bench.control.send(Command::Do(Task::SetOrigin));
    bench.wait(|bench| (bench.control.bed.as_ref().unwrap().setup.plaque.min_mm[0] - 30.0).abs() < 0.05);

    let plan = bench.plan();
    bench.perform(Task::Frame(plan.clone()));
    let farthest_mm = bench.control.history.since(0.0).map(|moment| moment.true_mm[0]).fold(0.0, f32::max);
    assert!(
        (farthest_mm - 46.0).abs() < 0.5
            && bench.control.history.since(0.0).all(|moment| moment.power == 0.0)
    );
    bench.wait_for_head([0.0, 0.0]);
    bench.control.send(Command::MoveTo([32.0, 22.0]));
    bench.wait_for_head([32.0, 22.0]);
    bench.perform(Task::TestLine(plan));
    bench.wait_for_head([32.0, 22.0]);
    let [on_line, beyond] = [12.9, 13.7].map(|x_mm| bench.read([x_mm, 2.0]).lightness);
    assert!(on_line < 50.0 && beyond > 70.0, "{on_line} {beyond}");

    bench.control.send(Command::Type("G0 X!".into()));
    bench.hear("plain ASCII");
    bench.control.send(Command::Type("G99".into()));
    bench
        .wait(|bench| bench.control.console.back().is_some_and(|entry| entry.text.starts_with("error:20 (")));

    bench.start(Playback::FlatOut);
    bench.wait_for_end();
    bench.wait_for_head([36.0, 28.0]);
}

#[test]
fn a_job_is_paused_overridden_stopped_and_taken_up_again_without_a_gap() {
    let folder = folder_with("rows.nc", rows(200));
    for (machine, stop, origin) in
        [("pled", Command::EmergencyStop, None), ("grbl", Command::Order(Order::Stop), Some(Origin::Unmoved))]
    {
        let mut bench = Bench::open(folder.path(), Some("rows.nc"), machine);
        bench.start(Playback::Times(6.0));
        bench.wait_for_line(6);
        bench.control.send(Command::Order(Order::Pause));
        bench.wait(|bench| {
            bench.control.state.activity == Some(Activity::Held)
                && bench.control.history.last().unwrap().power == 0.0
        });
        [Order::Slower, Order::Resume]
            .into_iter()
            .for_each(|order| bench.control.send(Command::Order(order)));
        bench.wait(|bench| {
            bench.control.state.overrides.feed_percent == 90
                && bench.control.state.activity == Some(Activity::Running)
        });
        bench.control.send(stop);
        bench.wait_for_end();
        assert_eq!(bench.control.history.last().unwrap().power, 0.0);
        assert!(
            bench.control.state.interruption.unwrap().line >= 5
                && bench.read_in_job([15.0, 109.52]).dose_j_mm2 == 0.0
        );

        if machine == "pled" {
            assert_eq!(bench.hear("stop"), Gravity::Error);
            bench.control.send(Command::Do(Task::GoOn(origin)));
            bench.hear("Release the stop button");
            bench.control.send(Command::Mend(Action::EmergencyStop));
            bench.wait(|bench| bench.control.state.lasting.is_empty());
        }
        bench.control.send(Command::Playback(Playback::FlatOut));
        bench.control.send(Command::Do(Task::GoOn(origin)));
        bench.wait(|bench| bench.control.state.has_finished);
        bench.wait_for_end();
        for (row, x_mm) in (0..200).flat_map(|row| [(row, 11.0), (row, 15.0), (row, 19.0)]) {
            assert!(
                bench.read_in_job([x_mm, 10.02 + 0.5 * f64::from(row)]).dose_j_mm2 > 0.05,
                "row {row} on {machine}"
            );
        }
    }
}

#[test]
fn what_happened_is_saved_as_a_scenario_that_passes_and_can_be_watched() {
    let slip = Action::BeltSlip { axis: AxisName::Y, mm: 2.0 };
    for (count, fault, words) in
        [(200, slip, "Completes"), (400, Action::Jam { axis: AxisName::X }, " Alarm(")]
    {
        let folder = folder_with("rows.nc", rows(count));
        let (mut bench, path) =
            (Bench::open(folder.path(), Some("rows.nc"), "pled"), folder.path().join("it.ron"));
        bench.start(Playback::Times(6.0));
        bench.wait_for_line(5);
        bench.control.send(Command::Inject(Action::OpenLid));
        bench.wait(|bench| matches!(bench.control.state.activity, Some(Activity::Lid { is_open: true, .. })));
        bench.control.send(Command::Mend(Action::OpenLid));
        bench.wait(|bench| {
            matches!(bench.control.state.activity, Some(Activity::Lid { is_open: false, is_still: true }))
        });
        bench.control.send(Command::Order(Order::Resume));
        bench.wait(|bench| bench.control.state.activity == Some(Activity::Running));
        bench.control.send(Command::Inject(fault));
        bench.control.send(Command::Playback(Playback::FlatOut));
        bench.wait_for_end();
        let lived = bench.read_in_job([15.0, 10.02]);

        bench.control.save_scenario(path.clone());
        bench.hear("it.ron");
        let (text, case) = (std::fs::read_to_string(&path).unwrap(), Case::load(&path).unwrap());
        assert!(text.contains(words) && text.contains("OpenLid") && text.contains("Resume"), "{text}");
        assert_eq!(folder.path().join("it.job.nc").exists(), count == 400);

        bench.control.send(Command::Do(Task::Watch(Box::new(case))));
        bench.wait(|bench| bench.control.state.doing == Doing::Watched);
        let (has_passed, account) = bench.control.state.verdict.clone().unwrap();
        assert!(has_passed, "{text}\n{account}");
        assert!(bench.control.history.since(0.0).any(|moment| moment.lid_is_open));
        let replayed = bench.read_in_job([15.0, 10.02]);
        assert!(
            (replayed.lightness - lived.lightness).abs() < 2.0 && lived.dose_j_mm2 > 0.05,
            "{lived:?} {replayed:?}"
        );
    }
}

#[test]
fn every_fault_can_be_injected_and_none_keeps_a_fresh_job_from_finishing_once_it_is_mended() {
    let folder = folder_with("rows.nc", rows(4));
    let mut bench = Bench::open(folder.path(), Some("rows.nc"), "pled");
    bench.load();
    let choices = faults(&bench.plan().machine, AxisName::X, End::Low);
    assert!(choices.iter().all(|choice| choice.is_possible));
    choices.iter().for_each(|choice| bench.control.send(Command::Inject(choice.action.clone())));
    bench.wait(|bench| bench.control.state.lasting.contains(&Action::CutCable));
    assert_eq!(
        bench.control.state.lasting.iter().filter(|action| format!("{action:?}").contains("Switch")).count(),
        1
    );
    choices.iter().for_each(|choice| bench.control.send(Command::Mend(choice.action.clone())));
    bench.wait(|bench| bench.control.state.lasting.is_empty());
    bench.start(Playback::FlatOut);
    bench.wait_for_end();
    assert!(bench.control.state.has_finished);

    // One that is left on is there in the next job too.
    let sound = bench.read_in_job([15.0, 10.52]).dose_j_mm2;
    bench.control.send(Command::Inject(Action::WeakDiode { share: 0.5 }));
    bench.wait(|bench| !bench.control.state.lasting.is_empty());
    bench.sheet = None;
    bench.start(Playback::FlatOut);
    bench.wait(|bench| bench.sheet.is_some());
    bench.wait_for_end();
    assert!(bench.read_in_job([15.0, 10.52]).dose_j_mm2 < 0.55 * sound);
}
