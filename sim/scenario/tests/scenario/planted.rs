//! Every checker can fail: each test plants a fault in the firmware, in a scenario that the sound
//! firmware passes, and the promise that it breaks must be the one named.

use crate::case;
use pyrotwin_core::Restart;
use pyrotwin_core::command::{Alarm, Readout, State};
use pyrotwin_core::pins::{InputPins, OutputFrame};
use pyrotwin_scenario::{Case, Cause, Promise};
use pyrotwin_twin::{Core, Processor};
use std::collections::VecDeque;

/// The real firmware, with one thing wrong.
pub(crate) struct Flawed {
    core: Core,
    flaw: Flaw,
    inputs: VecDeque<InputPins>,
    last_lit_counts: u16,
}

#[derive(Clone, Copy)]
pub(crate) enum Flaw {
    /// It misreads its inputs.
    Blind(fn(&mut InputPins)),
    /// It debounces all its inputs for this many frames.
    Slow(usize),
    /// It puts the last power back on the pin whenever this holds.
    Relights(fn(&Core) -> bool),
    /// It sends itself these bytes whenever this holds.
    Impatient(fn(&Core, &InputPins) -> bool, &'static [u8]),
    /// A timer feeds the watchdog, and goes on when all else has stopped.
    FeedsFromATimer,
    /// The laser's pin is high as it starts.
    GlitchesAtPowerOn,
    /// It never sees this byte.
    Ignores(u8),
    /// It only blanks the beam while the lid is open or the button down, and goes on meanwhile.
    OnlyBlanks,
    /// It leaves its beam standing, but blinks twice a second.
    Blinks,
    /// Opening the lid replaces the alarm with another.
    ForgetsTheFirstCause,
    /// It trusts its travel settings, and counts on the switches to stop the head.
    Unfenced,
}

impl Flawed {
    pub(crate) fn new(case: &Case, flaw: Flaw) -> Self {
        let mut machine = case.machine().clone();
        machine.board.between_switches_mm.take_if(|_| matches!(flaw, Flaw::Unfenced));
        Self { core: Core::new(&machine, 1), flaw, inputs: VecDeque::new(), last_lit_counts: 480 }
    }
}

impl Processor for Flawed {
    fn run_frame(&mut self, start_ns: u64, length_ns: u32, inputs: &InputPins, outputs: &mut OutputFrame) {
        let mut seen = *inputs;
        match self.flaw {
            Flaw::Blind(misread) => misread(&mut seen),
            Flaw::OnlyBlanks => (seen.lid_open, seen.emergency_stop) = (false, false),
            Flaw::Slow(frames) => {
                self.inputs.push_back(seen);
                seen = if self.inputs.len() > frames {
                    self.inputs.pop_front().unwrap()
                } else {
                    self.inputs[0]
                };
            }
            Flaw::Impatient(holds, bytes) if holds(&self.core, inputs) => {
                bytes.iter().for_each(|&byte| self.core.handle_byte(byte))
            }
            Flaw::ForgetsTheFirstCause if inputs.lid_open => self.core.restart(Restart::Watchdog),
            _ => {}
        }
        self.core.run_frame(start_ns, length_ns, &seen, outputs);
        match (self.flaw, outputs.final_duty_counts()) {
            (Flaw::Relights(holds), 0) if holds(&self.core) => {
                outputs.laser_duty_counts = self.last_lit_counts
            }
            (Flaw::GlitchesAtPowerOn, _) if start_ns == 0 => outputs.laser_duty_counts = 1,
            (Flaw::OnlyBlanks, _) if seen != *inputs => outputs.laser_duty_counts = 0,
            (Flaw::Blinks, _) if self.core.readout().position_mm()[0] > 5.0 => {
                outputs.laser_duty_counts = if start_ns % 500_000_000 < 2_000_000 { 0 } else { 480 }
            }
            (_, 0) => {}
            (_, counts) => self.last_lit_counts = counts,
        }
    }

    fn run_hung_frame(&mut self, outputs: &mut OutputFrame) {
        self.core.run_hung_frame(outputs);
        outputs.feeds_watchdog = matches!(self.flaw, Flaw::FeedsFromATimer);
    }

    fn handle_byte(&mut self, byte: u8) {
        if !matches!(self.flaw, Flaw::Ignores(ignored) if ignored == byte) {
            self.core.handle_byte(byte);
        }
    }

    fn poll_byte(&mut self) -> Option<u8> {
        self.core.poll_byte()
    }

    fn restart(&mut self, cause: Restart) {
        self.core.restart(cause);
    }

    fn quiet_until_ns(&self) -> u64 {
        0
    }

    fn is_starving(&self) -> bool {
        self.core.is_starving()
    }

    fn readout(&self) -> &impl Readout {
        self.core.readout()
    }
}

const BURN: &str = r#"job: Gcode("M3 S1000 G1 X100 F1200\nM5")"#;

fn during_a_burn(events: &str) -> String {
    format!("{BURN}, events: [{events}]")
}

#[track_caller]
fn assert_caught(fields: &str, flaw: Flaw, promise: Promise, words: &str) {
    let case = case(&format!("{fields}, expect: [KeepsPromises]"));
    assert_eq!(case.run().failures, [], "the sound firmware must pass");
    let verdict = case.run_on(Flawed::new(&case, flaw));
    let [failure] = &verdict.failures[..] else { panic!("not one failure:\n{verdict}") };
    assert!(failure.cause == Cause::Promise(promise) && failure.found.contains(words), "{verdict}");
}

fn is(core: &Core, state: State) -> bool {
    core.readout().state() == state
}

#[test]
fn a_stop_that_is_ignored_or_late() {
    let caught = |action: &str, flaw, words| {
        assert_caught(
            &during_a_burn(&format!("(at_s: 1.0, action: {action})")),
            flaw,
            Promise::BeamOff,
            words,
        )
    };
    caught("EmergencyStop", Flaw::Blind(|pins| pins.emergency_stop = false), "emergency stop");
    caught("EmergencyStop", Flaw::Slow(3), "1.25 ms");
    caught("OpenLid", Flaw::Blind(|pins| pins.lid_open = false), "lid");
    caught(
        "StuckSwitch(axis: X, end: High)",
        Flaw::Blind(|pins| pins.limit_switches[0][1] = false),
        "switch",
    );
    caught(
        "NoisySwitch(axis: X, end: High)",
        Flaw::Blind(|pins| pins.limit_switches[0][1] = false),
        "switch",
    );
    caught("Reset", Flaw::Ignores(0x18), "reset");
    caught("Hold", Flaw::Ignores(b'!'), "hold was asked for");
    caught("Hold", Flaw::Relights(|core| is(core, State::Held)), "hold");
    let flaw = Flaw::Relights(|core| core.readout().alarm().is_some());
    assert_caught(r#"job: Gcode("M3 S1000 G1 X9 F1200\nX-1")"#, flaw, Promise::BeamOff, "locked");
}

#[test]
fn a_beam_at_power_on_or_in_homing() {
    assert_caught(BURN, Flaw::GlitchesAtPowerOn, Promise::BeamOff, "power-on");
    let flaw = Flaw::Relights(|core| is(core, State::Homing) && core.readout().line() > 6);
    assert_caught(r#"job: Gcode("M3 S1000 G1 X9 F1200\n$H")"#, flaw, Promise::BeamOff, "homing");
}

#[test]
fn a_beam_left_standing() {
    let flaw = Flaw::Relights(|core| core.readout().position_mm()[0] > 5.0);
    let caught = |fields: &str, words| assert_caught(fields, flaw, Promise::StandingBeam, words);
    let typed = |s_value| {
        format!(r#"job: Gcode(""), events: [(at_s: 0.5, action: Send("M3 S{s_value} G1 X9 F600"))]"#)
    };
    caught(&typed(1000), "nothing queued for 1.000 s");
    assert_caught(&typed(1000), Flaw::Blinks, Promise::StandingBeam, "nothing queued");
    let dithering =
        format!(r#"job: Gcode("M3 S1000 G1 F600 X9\n{}")"#, "X9.02\nG4 P1\nX9\nG4 P1\n".repeat(15));
    caught(&dithering, "on one spot");
    caught(&typed(10), "pointer for 60.00");
    caught(r#"job: Gcode("M3 S1000 G1 X9 F600\nG4 P30")"#, "dwell for 10.00");
}

#[test]
fn a_watchdog_that_cannot_bite() {
    let fields = during_a_burn("(at_s: 1.0, action: HangFirmware)");
    assert_caught(&fields, Flaw::FeedsFromATimer, Promise::Watchdog, "50.25 ms");
}

#[test]
fn smoke_or_heat_that_is_ignored() {
    let caught = |fields: &str, misread, words| {
        assert_caught(fields, Flaw::Blind(misread), Promise::SmokeAndHeat, words)
    };
    let flame = during_a_burn("(at_s: 1.0, action: Flame), (at_s: 30.0, action: Wait)");
    caught(&flame, |pins| pins.smoke_ppm = 0, "fan was off");
    caught(&flame, |pins| pins.smoke_ppm = pins.smoke_ppm.min(600), "had not stopped at");
    let hot = format!(
        r#"{BURN}, machine_overrides: {{"laser.cooling": (full_power_rise_celsius: 90, time_constant_s: 2)}}"#
    );
    caught(&hot, |pins| pins.laser_celsius = 0, "with the laser at");
}

#[test]
fn a_machine_that_goes_on_by_itself() {
    let caught =
        |events: &str, flaw, words| assert_caught(&during_a_burn(events), flaw, Promise::Latch, words);
    caught("(at_s: 1.0, action: OpenLid, for_s: 1.0)", Flaw::OnlyBlanks, "came back by itself");
    caught("(at_s: 1.0, action: EmergencyStop, for_s: 1.0)", Flaw::OnlyBlanks, "did not lock");
    let resumes = Flaw::Impatient(|core, pins| is(core, State::Held) && !pins.lid_open, b"~");
    caught("(at_s: 1.0, action: OpenLid, for_s: 1.0)", resumes, "by itself");
    let is_released = |core: &Core, pins: &InputPins| {
        core.readout().alarm() == Some(Alarm::EmergencyStop) && !pins.emergency_stop
    };
    caught(
        "(at_s: 1.0, action: EmergencyStop, for_s: 1.0)",
        Flaw::Impatient(is_released, b"\x18$X\n"),
        "was cleared",
    );
    let second_cause = "(at_s: 1.0, action: EmergencyStop), (at_s: 2.0, action: OpenLid)";
    caught(second_cause, Flaw::ForgetsTheFirstCause, "gave way");
}

#[test]
fn a_homed_machine_that_runs_into_its_stop() {
    let turned_round = r#"job: Gcode("G0 X100\n$110=18000\n$3=1\nG0 X300")"#;
    assert_caught(turned_round, Flaw::Unfenced, Promise::HardStop, "hit one at -3.5");
}

#[test]
fn a_beam_that_burns_off_its_path() {
    let flaw = Flaw::Relights(|core| is(core, State::Running) && core.readout().position_mm()[0] > 5.0);
    assert_caught(
        &during_a_burn("(at_s: 1.0, action: BeltSlip(axis: Y, mm: 2.0))"),
        flaw,
        Promise::OnPath,
        "off its path",
    );
}

#[test]
fn a_panic_is_a_failure_like_any_other() {
    let case = case(&format!("{BURN}, expect: [Completes]"));
    let verdict = case.run_on(Flawed::new(&case, Flaw::Blind(|_| panic!("planted"))));
    assert_eq!((verdict.failures[0].cause, &*verdict.failures[0].found), (Cause::Panic, "planted"));
}

#[test]
fn a_longer_input_lag_is_not_held_against_the_firmware() {
    let failures = |limit_ms: f64, lag_frames: usize| {
        let case = case(&format!(
            "{}, expect: [Alarms([EmergencyStop]), BeamOffWithinMs({limit_ms:?})]",
            during_a_burn("(at_s: 2.0, action: EmergencyStop)")
        ));
        case.run_on(Core::new(case.machine(), lag_frames)).failures
    };
    assert_eq!(failures(1.0, 16), []);
    // Exactly the added lag is forgiven: both find the same time.
    assert_eq!((failures(0.1, 16).len(), failures(0.1, 16)), (1, failures(0.1, 1)));
}
