//! Turning positions into places.

use pyrotwin_catalog::{Entry, Machine};
use pyrotwin_host::{Place, Tracker};
use pyrotwin_job::{Bearings, Program, Reader};

fn sent(text: &str, answers: usize) -> Tracker {
    let mut tracker = Tracker::new(Reader::new(&Machine::load("grbl").unwrap(), &Bearings::default()), 15);
    Program::new(text).lines().for_each(|line| _ = tracker.send(&line));
    (0..answers).for_each(|_| tracker.answer());
    tracker
}

fn place_at(tracker: &mut Tracker, x_mm: f32, y_mm: f32) -> (usize, f32) {
    assert_eq!(tracker.locate([x_mm, y_mm, 0.0]), None);
    let Place { line, along_mm } = tracker.place();
    (line, (along_mm * 100.0).round() / 100.0)
}

#[test]
fn an_answered_line_is_not_a_finished_one() {
    let mut tracker = sent("G1 X10 F600\nG3 X20 Y10 J10\nG1 Y20", 3);
    assert_eq!(place_at(&mut tracker, 4.0, 0.01), (1, 4.0));
    assert_eq!(place_at(&mut tracker, 17.071, 2.929), (2, 7.85));
    assert_eq!(tracker.locate([23.0, 15.0, 0.0]), Some(3.0));
    assert_eq!(tracker.place().line, 2);
}

#[test]
fn on_a_retraced_path_it_takes_the_earlier_pass_until_the_head_turns_back() {
    let mut tracker = sent("G1 X10 F600\nX0\nX10", 3);
    assert_eq!(place_at(&mut tracker, 6.0, 0.0), (1, 6.0));
    assert_eq!(place_at(&mut tracker, 5.99, 0.0), (1, 6.0), "rounding is no turn");
    assert_eq!(place_at(&mut tracker, 5.0, 0.0), (2, 5.0));
}

#[test]
fn answers_prove_a_dwell_and_all_that_the_queue_cannot_hold() {
    assert_eq!(place_at(&mut sent("G0 X1\nG4 P1\nG4 P1\nX2", 1), 1.0, 0.0), (1, 1.0));
    assert_eq!(place_at(&mut sent("G0 X1\nG4 P1\nG4 P1\nX2", 2), 1.0, 0.0), (3, 0.0));
    let passes = "X1\nX0\n".repeat(60);
    assert_eq!(place_at(&mut sent(&passes, 100), 0.5, 0.0), (69, 0.5));
    // Lines that move nothing take no place in the queue.
    assert_eq!(place_at(&mut sent(&format!("X1\nX0\n{}", "X0\n".repeat(98)), 100), 0.5, 0.0), (1, 0.5));
}
