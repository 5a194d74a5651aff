//! A frame that cruises must do exactly what a whole one would.

use crate::bench::{Bench, seeded};
use proptest::prelude::*;
use pyrotwin_core::command::{Command, Event, Readout, Urgent};
use pyrotwin_core::dialect::Port;
use pyrotwin_core::pins::{FRAME_NS, net_steps};
use pyrotwin_core::{Board, Cartesian, ClosedLoop, Dialect, Firmware, Grbl, Settings};

/// Grbl, but it asks for every frame, so that none cruises.
struct Plodding(Grbl);

impl Dialect for Plodding {
    fn handle_byte(&mut self, byte: u8, machine: &impl Readout, port: &mut Port) -> Option<Urgent> {
        self.0.handle_byte(byte, machine, port)
    }

    fn poll_command(&mut self, machine: &impl Readout, port: &mut Port) -> Option<Command> {
        self.0.poll_command(machine, port)
    }

    fn line(&self) -> u32 {
        self.0.line()
    }

    fn handle_event(&mut self, event: Event, machine: &impl Readout, port: &mut Port) {
        self.0.handle_event(event, machine, port);
    }

    fn is_idle(&self, port: &Port) -> bool {
        self.0.is_idle(port)
    }
}

#[derive(Clone, Debug)]
enum Act {
    Say(String),
    Urge(u8),
    Slip { motor: usize, steps: f64 },
    Grip { motor: usize, share: f64 },
    Lid(bool),
    Stop(bool),
    Switch(bool),
    Smoke(u16),
    Heat(i16),
}

fn act() -> impl Strategy<Value = Act> {
    let line = "(M[345] S[0-9]{1,3} )?G[01] ([XZ]|X-?[0-9] Y)-?[0-9]\\.[0-9] F(1|[1-9]0{1,3})\n";
    prop_oneof![
        12 => prop::collection::vec(line, 1..5).prop_map(|lines| Act::Say(lines.concat())),
        3 => "\x18\\$X\n|~|G4 P0.02\n|M8\n|\\$160=0.2\n|\\$3=1\n|\\$J=X3 F900\n".prop_map(Act::Say),
        3 => prop::sample::select(&[b'?', b'!', b'~', 0x18, 0x85, 0x92, 0x9b, 0xa0][..]).prop_map(Act::Urge),
        4 => (0..2_usize, -70.0..70.0).prop_map(|(motor, steps)| Act::Slip { motor, steps }),
        1 => (0..2_usize, -1.0..1.0).prop_map(|(motor, share)| Act::Grip { motor, share }),
        1 => any::<bool>().prop_map(Act::Lid),
        1 => any::<bool>().prop_map(Act::Stop),
        1 => any::<bool>().prop_map(Act::Switch),
        1 => (0..900_u16).prop_map(Act::Smoke),
        1 => (50..65_i16).prop_map(Act::Heat),
    ]
}

fn apply<D: Dialect>(bench: &mut Bench<D>, act: &Act) {
    match *act {
        Act::Say(ref text) => bench.write(text),
        Act::Urge(byte) => bench.write([byte]),
        Act::Slip { motor, steps } => bench.encoders[motor].carriage_steps += steps,
        Act::Grip { motor, share } => bench.encoders[motor].grip = share,
        Act::Lid(is_open) => bench.inputs.lid_open = is_open,
        Act::Stop(is_down) => bench.inputs.emergency_stop = is_down,
        Act::Switch(is_pressed) => bench.inputs.limit_switches[1][0] = is_pressed,
        Act::Smoke(ppm) => bench.inputs.smoke_ppm = ppm,
        Act::Heat(celsius) => bench.inputs.laser_celsius = celsius,
    }
}

fn board(dark_beyond_mm: Option<f32>, input_lag_frames: usize) -> Board {
    let closed_loop = dark_beyond_mm.map(|dark_beyond_mm| ClosedLoop {
        counts_per_mm: [40.0; 2],
        steps_per_mm: [100.0; 2],
        correct_up_to_mm: 5.0,
        dark_beyond_mm,
    });
    let mut board = Board { closed_loop, input_lag_frames, planner_blocks: 3, ..Board::default() };
    (board.fan_on_ppm, board.hottest_laser_celsius) = (Some(500), Some(60));
    // A crawl overdraws this between two spots.
    board.standing_beam.longest_dwell_s = 0.1;
    board
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_pin_and_every_reply_is_the_same_with_no_frame_cruising(
        dark_beyond_mm in prop::sample::select(&[None, Some(0.05), Some(0.2), Some(0.5)][..]),
        lag_frames in prop::sample::select(&[0, 1, 31][..]),
        acts in prop::collection::vec((act(), 1..900_usize), 1..14),
    ) {
        let (board, settings) = (board(dark_beyond_mm, lag_frames), Settings::default());
        let mut cruising = Bench::of(Firmware::new(Grbl::new(), Cartesian, board, settings));
        let mut plodding = Bench::of(Firmware::new(Plodding(Grbl::new()), Cartesian, board, settings));
        for (act, frames) in acts {
            apply(&mut cruising, &act);
            apply(&mut plodding, &act);
            for _ in 0..frames {
                cruising.run_frames(1);
                plodding.run_frames(1);
                prop_assert_eq!(&cruising.outputs, &plodding.outputs, "frame {}", cruising.trace.len());
            }
            prop_assert_eq!(&cruising.heard, &plodding.heard);
        }
    }
}

/// Runs a second of a slow, lit line, and gives how many of its frames cruised, and when the next begins.
fn burn_steadily(bench: &mut Bench) -> (usize, u64) {
    bench.ask("M3 S1000 G1 X50 F600");
    let Bench { firmware, inputs, outputs, trace, steps, .. } = bench;
    let mut starts_ns = (trace.len() as u64..).map(|frame| frame * u64::from(FRAME_NS));
    let mut cruised = 0;
    for start_ns in starts_ns.by_ref().take(4020) {
        if firmware.cruise(start_ns, FRAME_NS, inputs, outputs) {
            cruised += 1;
        } else {
            firmware.run_frame(start_ns, FRAME_NS, inputs, outputs);
        }
        steps[0] += net_steps(&outputs.steps[0]);
        inputs.encoder_counts[0] = steps[0] * 40 / 100;
    }
    (cruised, starts_ns.next().unwrap())
}

#[test]
fn most_frames_of_a_steady_burn_cruise_with_or_without_encoders() {
    for dark_beyond_mm in [None, Some(0.5)] {
        let (cruised, _) = burn_steadily(&mut Bench::on(board(dark_beyond_mm, 0), Settings::default()));
        assert!(cruised > 3600, "{dark_beyond_mm:?}: {cruised}");
    }
}

#[test]
fn no_frame_cruises_once_any_sensor_has_stirred_alone_or_with_others() {
    let stirs = [Act::Stop(true), Act::Lid(true), Act::Switch(true), Act::Smoke(1), Act::Heat(1)];
    for chosen in 0..1 << stirs.len() {
        let mut bench = Bench::on(board(None, 1), Settings::default());
        let (_, start_ns) = burn_steadily(&mut bench);
        (0..stirs.len()).filter(|bit| chosen >> bit & 1 == 1).for_each(|bit| apply(&mut bench, &stirs[bit]));
        let cruises = bench.firmware.cruise(start_ns, FRAME_NS, &bench.inputs, &mut bench.outputs);
        assert_eq!(cruises, chosen == 0, "{chosen:05b}");
    }
}

#[test]
fn the_motors_hold_for_the_whole_idle_delay_after_a_reset_in_mid_cruise() {
    let mut bench = Bench::on(board(None, 1), Settings { idle_delay_ms: 250, ..Settings::default() });
    bench.ask("G1 X50 F600");
    bench.run_frames(1020);
    bench.reset();
    bench.run_frames(995);
    assert!(bench.outputs.motors_enabled);
    bench.run_frames(10);
    assert!(!bench.outputs.motors_enabled);
}
