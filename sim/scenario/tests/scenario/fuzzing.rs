use crate::planted::{Flaw, Flawed};
use pyrotwin_core::command::{Readout, State};
use pyrotwin_scenario::format::{Action, JobSource};
use pyrotwin_scenario::{Case, Cause, Promise, fuzz};
use pyrotwin_twin::Processor;

#[test]
fn three_hundred_seeds_keep_every_promise() {
    std::thread::scope(|scope| {
        for seeds in [0..150, 150..300] {
            scope.spawn(|| {
                for seed in seeds {
                    let finding = fuzz::try_seed(seed, Case::run).unwrap();
                    assert!(finding.is_none(), "seed {seed}: {finding:?}");
                }
            });
        }
    });
}

#[test]
fn a_seed_always_gives_the_same_scenario_and_its_file_gives_it_back() {
    for seed in 0..200 {
        let scenario = fuzz::scenario_of(seed);
        let text = scenario.to_text().unwrap();
        let read_back = Case::parse(&text, "seed.ron".as_ref()).unwrap();
        assert_eq!(read_back.scenario().events, scenario.events);
        assert_eq!(text, fuzz::scenario_of(seed).to_text().unwrap());
    }
}

#[test]
fn the_seeds_reach_every_promise() {
    for (flaw, promise) in [
        (Flaw::Slow(3), Promise::BeamOff),
        (
            Flaw::Relights(|core| core.readout().state() == State::Idle && core.readout().line() > 12),
            Promise::StandingBeam,
        ),
        (Flaw::FeedsFromATimer, Promise::Watchdog),
        (Flaw::Blind(|pins| pins.smoke_ppm = 0), Promise::SmokeAndHeat),
        (Flaw::Blind(|pins| pins.laser_celsius = 0), Promise::SmokeAndHeat),
        (Flaw::Impatient(|core, _| core.readout().state() == State::Held, b"~"), Promise::Latch),
        (Flaw::Unfenced, Promise::HardStop),
        (Flaw::Relights(|core| core.readout().state() == State::Running), Promise::OnPath),
    ] {
        let is_caught = |seed| {
            let case = Case::parse(&fuzz::scenario_of(seed).to_text().unwrap(), "seed.ron".as_ref()).unwrap();
            case.run_on(Flawed::new(&case, flaw))
                .failures
                .iter()
                .any(|failure| failure.cause == Cause::Promise(promise))
        };
        assert!((0..1500).any(is_caught), "{promise}");
    }
}

#[test]
fn a_planted_fault_is_found_and_shrunk_to_a_file_that_replays_it() {
    let flawed = |case: &Case| case.run_on(Flawed::new(case, Flaw::Blind(|pins| pins.lid_open = false)));
    let finding = (0..300).find_map(|seed| fuzz::try_seed(seed, flawed).unwrap()).unwrap();
    assert_eq!(finding.failure.cause, Cause::Promise(Promise::BeamOff));

    let case = Case::parse(&finding.text, "shrunk.ron".as_ref()).unwrap();
    let JobSource::Gcode(job) = &case.scenario().job else { panic!() };
    let actions: Vec<&Action> = case.scenario().events.iter().map(|event| &event.action).collect();
    assert!(actions == [&Action::OpenLid] && job.lines().count() <= 3, "{}", finding.text);
    assert_eq!(flawed(&case).failures, [finding.failure]);
    assert_eq!(case.run().failures, [], "once the fault is mended, the file is a passing test");
}
