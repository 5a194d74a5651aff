//! Questions to the operator. No answer is a no.

use crate::failure::Failure;
use crate::output;
use crate::signals::Signals;
use std::io::{self, BufRead};

/// Asks until one of `choices`, or its first letter, is typed. Gives that letter, or none for a no.
pub fn choose(question: &str, choices: &[&str], signals: &Signals) -> Option<char> {
    loop {
        output::print_aside(question);
        let mut line = String::new();
        // Nothing moves while a question waits, so Ctrl-C may simply end the program.
        if signals.released(|| io::stdin().lock().read_line(&mut line)).unwrap_or(0) == 0 {
            output::print_aside("\n");
            return None;
        }
        let answer = line.trim().to_lowercase();
        if matches!(&*answer, "" | "n" | "no") {
            return None;
        }
        if let Some(choice) = choices.iter().find(|choice| **choice == answer || choice[..1] == answer) {
            return choice.chars().next();
        }
    }
}

/// Gives `y` to start, or `f` to trace the frame.
pub fn to_start(is_agreed: bool, offers_frame: bool, signals: &Signals) -> Result<char, Failure> {
    const CAUTION: &str = "Wear eye protection, and stay with the machine.";
    let answer = match (is_agreed, offers_frame) {
        (true, _) => Some('y'),
        (_, true) => choose(
            &format!("{CAUTION}\nStart? [y]es, trace the [f]rame unlit, or [n]o: "),
            &["yes", "frame"],
            signals,
        ),
        (_, false) => choose(&format!("{CAUTION}\nGo on? [y]es or [n]o: "), &["yes"], signals),
    };
    answer.ok_or(Failure::NotStarted)
}
