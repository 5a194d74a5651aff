//! Where the operator sits, and the questions put to them. No answer is a no.

use super::keyboard::{Keyboard, Keys};
use crate::failure::Failure;
use crate::output;
use crate::signals::Signals;
use std::io;

pub(crate) struct Desk {
    pub signals: Signals,
    keyboard: Option<Keyboard>,
}

impl Desk {
    pub(crate) fn open() -> Result<Self, Failure> {
        Ok(Self { signals: Signals::catch()?, keyboard: Keyboard::open() })
    }

    pub(crate) fn keys(&self) -> Option<Keys> {
        self.keyboard.as_ref()?.keys()
    }

    /// Asks until one of `choices`, or its first letter, is typed. Gives that letter, or none for a no.
    pub(crate) fn choose(&self, question: &str, choices: &[&str]) -> Option<char> {
        loop {
            // Nothing moves while a question waits, so Ctrl-C may simply end the program.
            let Some(line) = self.signals.released(|| self.ask(question)) else {
                output::print_aside("\n");
                return None;
            };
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
    pub(crate) fn ask_to_start(&self, is_agreed: bool, offers_frame: bool) -> Result<char, Failure> {
        const CAUTION: &str = "Wear eye protection, and stay with the machine.";
        let answer = match (is_agreed, offers_frame) {
            (true, _) => Some('y'),
            (_, true) => self.choose(
                &format!("{CAUTION}\nStart? [y]es, trace the [f]rame unlit, or [n]o: "),
                &["yes", "frame"],
            ),
            (_, false) => self.choose(&format!("{CAUTION}\nGo on? [y]es or [n]o: "), &["yes"]),
        };
        answer.ok_or(Failure::NotStarted)
    }

    fn ask(&self, question: &str) -> Option<String> {
        // What was typed before the question is no answer to it, and must not start a laser.
        self.keyboard.iter().for_each(Keyboard::forget);
        output::print_aside(question);
        self.keyboard.as_ref().map_or_else(|| io::stdin().lines().next()?.ok(), Keyboard::line)
    }
}
