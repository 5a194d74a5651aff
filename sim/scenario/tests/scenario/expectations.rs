//! Every expectation can fail, and says what it found. The suite shows that each can pass.

use crate::case;
use pyrotwin_scenario::Cause;

const LINE: &str = r#"job: Gcode("G0 X10 Y10\nM3 S1000 G1 X30 F600\nM5")"#;

#[test]
fn each_false_expectation_fails_with_what_was_found() {
    for (expectation, found) in [
        (r#"Fails("alarm")"#, "the job completed"),
        ("State(Held)", "Idle"),
        ("Alarm(Smoke)", "no alarm"),
        ("Alarms([Smoke])", "no alarm"),
        (r#"Replies(["<Run", "error"])"#, r#"no "error" in its turn"#),
        (r#"NoReply("ok")"#, r#""ok""#),
        ("EndsAt(x: 30, y: 11, within_mm: 0.5)", "0.9"),
        ("ReportsAt(x: 31, y: 10, within_mm: 0.5)", "x: 30.000"),
        ("Seconds(0, 2)", "2.2"),
        ("LitSeconds(3, 4)", "2.01"),
        ("EnergyJ(0, 4)", "4.02"),
        ("Steps(0, 2132)", "2133 steps"),
        ("PathErrorMm(0, 0.001)", "0.0"),
        ("BeamOffWithinMs(1.0)", "121"),
        ("BeamIsLit(true)", "false"),
        ("FanRuns(true)", "false"),
        ("Hits(Clamp)", "it hit nothing"),
        ("Darkness(x: (15, 25), y: (12, 13), between: (10, 90))", "0 L*"),
        ("Darkness(x: (15, 25), y: (9.9, 10.1), between: (0, 10))", "L*"),
        (r#"LooksLike(golden: "none.png")"#, "--bless"),
    ] {
        let fields =
            format!("{LINE}, events: [(at_s: 1.0, action: Resume)],\nexpect: [Completes,\n{expectation}]");
        let verdict = case(&fields).run();
        let [failure] = &verdict.failures[..] else { panic!("{expectation}:\n{verdict}") };
        assert!(failure.found.contains(found) && failure.line == Some(3), "{verdict}");
    }
}

#[test]
fn those_that_need_a_mishap_fail_too() {
    let clamp = "clamps: [(x: (30, 40), y: (0, 20))]";
    let verdict =
        case(&format!("{LINE}, {clamp}, expect: [Completes, NoAlarm, HitsNothing, Alarm(Smoke)]")).run();
    assert_eq!(verdict.failures.len(), 4, "{verdict}");
}

#[test]
fn an_alarm_alone_is_no_failure() {
    let verdict =
        case(&format!("{LINE}, events: [(at_s: 1, action: EmergencyStop)], expect: [KeepsPromises]")).run();
    assert!(
        verdict.failures.is_empty()
            && verdict.last_events.iter().any(|event| event.contains("Alarm(EmergencyStop)"))
    );
}

#[test]
fn a_check_is_made_at_its_own_moment() {
    let events = "events: [\n(at_x: 20, action: Check([BeamIsLit(true), HeadAt(x: 20, y: 10, within_mm: 0.05), State(Idle)]))]";
    let verdict = case(&format!("{LINE}, {events}, expect: [State(Idle)]")).run();
    let failures: Vec<_> = verdict.failures.iter().map(|failure| (failure.line, &*failure.found)).collect();
    assert_eq!(failures, [(Some(2), "Running")]);
}

#[test]
fn a_line_comes_due_when_it_is_carried_out_and_not_when_it_is_sent() {
    let job = r#"job: Gcode("G1 F600 X10\n; a comment\nY10\nG4 P1\n\nX0")"#;
    let events = "(at_s: 0, action: Send(\"$G\")),
        (at_line: 2, action: Check([HeadAt(x: 10, y: 0, within_mm: 0.1)])),
        (at_line: 4, action: Check([HeadAt(x: 10, y: 10, within_mm: 0.1), Seconds(2.0, 2.1)])),
        (at_line: 6, action: Check([State(Running), HeadAt(x: 10, y: 10, within_mm: 0.1)]))";
    assert_eq!(case(&format!("{job}, events: [{events}], expect: [Completes]")).run().failures, []);
}

#[test]
fn an_event_that_never_happens_fails_the_scenario() {
    let after_a_stop = "(at_s: 0.1, action: EmergencyStop), (at_line: 3, action: Wait)";
    for event in
        [after_a_stop, "(at_x: 99, action: Flame)", r#"(at_s: 0, action: LoseBytes(count: 1, after: "G38"))"#]
    {
        let verdict = case(&format!("{LINE}, events: [{event}], expect: [KeepsPromises]")).run();
        assert_eq!(
            verdict.failures.iter().map(|failure| failure.cause).collect::<Vec<_>>(),
            [Cause::UnspentEvent]
        );
    }
}

#[test]
fn a_short_fault_inside_a_long_one_does_not_end_it() {
    for (long, short) in [
        ("Jam(axis: X)", "Jam(axis: X)"),
        ("Friction(axis: X, newtons: 999)", "Friction(axis: X, newtons: 1)"),
    ] {
        let events =
            format!("(at_x: 20, action: {long}, for_s: 3), (after_s: 0.01, action: {short}, for_s: 0.01)");
        let expect = "EndsAt(x: 20, y: 10, within_mm: 1)";
        assert_eq!(
            case(&format!(r#"{LINE}, machine: "grbl", events: [{events}], expect: [{expect}]"#))
                .run()
                .failures,
            []
        );
    }
}

#[test]
fn a_machine_without_power_is_in_no_state() {
    let verdict =
        case(&format!("{LINE}, events: [(at_s: 1, action: BrownOut)], expect: [State(Running)]")).run();
    assert!(verdict.failures[0].found.contains("power is still off"));
}

#[test]
fn a_pass_that_proves_little_comes_with_warnings() {
    let fields = r#"job: Gcode("G1 X5"), events: [(at_s: 1, action: OpenLid)], expect: [BeamOffWithinMs(1)]"#;
    let verdict = case(fields).run();
    let [refused, dark] = &verdict.warnings[..] else { panic!("{verdict:?}") };
    assert!(
        verdict.failures.is_empty() && refused.contains("error 22: no feed") && dark.contains("already dark")
    );
}

#[test]
fn a_line_that_there_was_never_room_to_send_fails_the_scenario() {
    let job = format!(r#"job: Gcode("M0\n{}")"#, "G0 X1.000000\n".repeat(20));
    let verdict = case(&format!(
        r#"{job}, events: [(at_s: 1, action: Send("G99 X1.000000"))], expect: [NoReply("error")]"#
    ))
    .run();
    assert!(verdict.failures[0].found.contains("no room"), "{verdict}");
}

#[test]
fn a_machine_that_cannot_be_homed_fails_the_scenario() {
    let overrides = r#"machine_overrides: {"settings.direction_invert_mask": 1}"#;
    let verdict = case(&format!("{LINE}, {overrides}, expect: [KeepsPromises]")).run();
    assert!(
        verdict.failures[0].cause == Cause::Stuck && verdict.failures[0].found.contains("alarm"),
        "{verdict}"
    );
}
