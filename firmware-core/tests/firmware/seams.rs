//! A made-up dialect and a made-up geometry run on the one planner and stepper.

use crate::bench::Bench;
use pyrotwin_core::command::{Beam, Command, Event, Feed, Move, Readout, Urgent};
use pyrotwin_core::dialect::Port;
use pyrotwin_core::path::Path;
use pyrotwin_core::{Board, Cartesian, Dialect, Firmware, Grbl, Kinematics, Point, Settings};

/// Each byte is an X to burn to.
#[derive(Default)]
struct ByteForX {
    position_mm: Point,
}

impl Dialect for ByteForX {
    fn handle_byte(&mut self, byte: u8, _: &impl Readout, port: &mut Port) -> Option<Urgent> {
        (!port.store(byte)).then_some(Urgent::Reset)
    }

    fn poll_command(&mut self, _: &impl Readout, port: &mut Port) -> Option<Command> {
        let path = Path::line(self.position_mm, [f32::from(port.take()?), 0.0, 0.0]);
        self.position_mm = path.to_mm;
        Some(Command::Move(Move { path, feed: Feed::Rapid, beam: Beam::BySpeed(1.0) }))
    }

    fn handle_event(&mut self, event: Event, _: &impl Readout, port: &mut Port) {
        port.send_text(format_args!("{event:?}\n"));
    }

    fn is_idle(&self, port: &Port) -> bool {
        !port.has_stored()
    }
}

#[test]
fn another_dialect_drives_the_same_core() {
    let mut bench =
        Bench::of(Firmware::new(ByteForX::default(), Cartesian, Board::default(), Settings::default()));
    bench.write([20, 5]);
    bench.settle();
    assert_eq!(bench.steps, [500, 0, 0]);
    assert_eq!(bench.trace.iter().map(|sample| sample.duty).max(), Some(1000));
    assert_eq!(bench.take_lines(), ["Started"]);
}

#[test]
fn the_lock_holds_against_a_dialect_that_ignores_it() {
    let settings = Settings { homing: true, ..Settings::default() };
    let mut bench = Bench::of(Firmware::new(ByteForX::default(), Cartesian, Board::default(), settings));
    bench.write([20]);
    bench.run_seconds(0.5);
    assert!(bench.trace.iter().all(|sample| sample.duty == 0 && sample.steps == [0; 3]));
}

/// A head hung by two threads from pegs at (-30, 40) and (30, 40), each 50 mm from the origin.
struct TwoThreads {
    longest_chord_mm: f32,
}

impl Kinematics for TwoThreads {
    fn motors_mm(&self, [x, y, z]: Point) -> [f32; 3] {
        [(x + 30.0).hypot(y - 40.0) - 50.0, (x - 30.0).hypot(y - 40.0) - 50.0, z]
    }

    fn position_mm(&self, [left, right, z]: [f32; 3]) -> Point {
        let (left, right) = (left + 50.0, right + 50.0);
        let x = (left * left - right * right) / 120.0;
        [x, 40.0 - (left * left - (x + 30.0).powi(2)).sqrt(), z]
    }

    fn longest_chord_mm(&self) -> f32 {
        self.longest_chord_mm
    }
}

#[test]
fn another_geometry_draws_straight_once_lines_are_cut_up() {
    let bow_mm = |longest_chord_mm| {
        let threads = TwoThreads { longest_chord_mm };
        let mut bench = Bench::of(Firmware::new(Grbl::new(), threads, Board::default(), Settings::default()));
        bench.run("G1 X25 F1200");
        let y_at = |steps: [i32; 3]| {
            TwoThreads { longest_chord_mm }.position_mm(steps.map(|count| count as f32 / 100.0))[1]
        };
        bench.trace.iter().map(|sample| y_at(sample.steps).abs()).fold(0.0, f32::max)
    };
    assert!(bow_mm(1.0) < 0.03);
    assert!(bow_mm(f32::INFINITY) > 1.0);
}
