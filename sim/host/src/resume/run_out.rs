//! How far a controller went on after its host had gone.
//!
//! It finishes the lines that it holds, which can take minutes, and no journal hears of it. Its position
//! tells where that ended, but only if it has not been restarted or jogged since: zero, above all, lies on
//! many paths. So the position must be where a line that may have been sent ends, and the controller must
//! also be in that line's modes, which no restart leaves it in. Anything less counts for nothing.

use super::{is_near, reader_before};
use crate::journal::{Mark, Stage, Subject};
use crate::tracker::tolerance_mm;
use crate::{Activity, Found, Place, Tracker};
use pyrotwin_core::gcode::{MM_PER_INCH, Modes};
use pyrotwin_core::{Point, Settings};
use pyrotwin_job::Reader;
use std::array::from_fn;

/// A later mark than the journal's last, if the controller as it was found proves one.
pub fn catch_up(subject: &Subject, mark: &Mark, found: &Found) -> Option<Mark> {
    if mark.stage != Stage::Running {
        return None;
    }
    let mut reader = reader_before(subject, mark.place.line).ok()?;
    let (position, unit_mm) = (found.status.position_mm?, mm_per_unit(&reader.settings));
    let head_mm: Point = from_fn(|axis| position[axis] * unit_mm - mark.shift_mm[axis]);
    let lines = subject.job.program.lines().skip_while(|line| line.number < mark.place.line);
    let mut lines = lines.take_while(|line| line.number <= mark.last_line_sent);

    let place = match (found.status.activity, &found.modes) {
        // No restart ends in a hold, and a held machine cannot be jogged.
        (Activity::Held, _) => {
            let mut tracker = Tracker::new(reader, usize::from(u16::MAX));
            lines.for_each(|line| _ = tracker.send(&line));
            tracker.locate(head_mm).is_none().then(|| tracker.place()).filter(|place| place.line > 0)?
        }
        (Activity::Idle, Some(words)) => {
            let ends_there = |reader: &Reader| {
                is_near(reader.interpreter.position_mm, head_mm, tolerance_mm(&reader.settings))
                    && are_these_modes(words, &reader.interpreter.modes, unit_mm)
            };
            let last = lines.find(|line| reader.read(line).is_ok() && ends_there(&reader))?;
            Place { line: last.number + 1, along_mm: 0.0 }
        }
        _ => return None,
    };
    Some(Mark {
        place: if place > mark.place { place } else { mark.place },
        stage: Stage::Stopped { head_mm },
        ..*mark
    })
}

fn mm_per_unit(settings: &Settings) -> f32 {
    if settings.report_inches { MM_PER_INCH } else { 1.0 }
}

/// Whether the answer to `$G` shows `modes`, and those are not the modes of a restart.
fn are_these_modes(words: &str, modes: &Modes, mm_per_unit: f32) -> bool {
    let has = |letter: char, number: usize| words.split(' ').any(|word| word == format!("{letter}{number}"));
    let is_about = |letter: char, value: f32| {
        let told = words.split(' ').find_map(|word| word.strip_prefix(letter)?.parse::<f32>().ok());
        told.is_some_and(|told| (told - value).abs() <= 0.51)
    };
    (modes.feed >= 1.0 || modes.s_value >= 1.0)
        && has('G', modes.motion as usize)
        && has('G', 54 + modes.system)
        && has('M', modes.laser as usize)
        && is_about('F', modes.feed / mm_per_unit)
        && is_about('S', modes.s_value)
}
