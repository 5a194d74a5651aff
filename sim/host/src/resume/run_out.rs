//! How far a controller went on after its host had gone.
//!
//! It finishes the lines that it holds, which can take minutes, and no journal hears of it. Its position
//! tells where that ended, but only if it has not been restarted or jogged since: zero, above all, lies on
//! many paths. So the position must be where a line that may have been sent ends, and the controller must
//! also be in that line's modes, which no restart leaves it in. Anything less counts for nothing.

use super::{is_near, reader_before};
use crate::grbl::{LIT_BRAKING, mm_per_unit};
use crate::journal::{Mark, Stage, Subject};
use crate::tracker::tolerance_mm;
use crate::{Activity, Found, Place, Tracker};
use pyrotwin_core::command::{Command, Feed, Move};
use pyrotwin_core::gcode::Modes;
use pyrotwin_core::path::distance_mm;
use pyrotwin_core::{AXES, Overrides, Point, Settings};
use pyrotwin_job::Reader;
use std::array::from_fn;
use std::time::Duration;

/// The steps that are already worked out run before a hold begins to brake; this is ample for them.
const HOLD_DELAY: Duration = Duration::from_millis(100);

/// A later mark than the journal's last, if the controller as it was found proves one.
pub fn catch_up(subject: &Subject, mark: &Mark, found: &Found) -> Option<Mark> {
    if mark.stage != Stage::Running {
        return None;
    }
    let mut reader = reader_before(subject, mark.place.line).ok()?;
    let (position, unit_mm) = (found.status.position_mm?, mm_per_unit(reader.settings.report_inches));
    let head_mm: Point = from_fn(|axis| position[axis] * unit_mm - mark.shift_mm[axis]);
    let lines = subject.job.program.lines().skip_while(|line| line.number < mark.place.line);
    let mut lines = lines.take_while(|line| line.number <= mark.last_line_sent);

    let place = match (found.status.activity, &found.modes) {
        // No restart ends in a hold, and a held machine cannot be jogged.
        (Activity::Held, _) => {
            let (mut tracker, mut dark_mm) = (Tracker::new(reader.clone(), usize::from(u16::MAX)), 0.0);
            for line in lines {
                tracker.send(&line);
                reader.read(&line).ok()?;
                dark_mm = dark_braking_mm(&reader, found.status.overrides).max(dark_mm);
            }
            tracker.place_before(head_mm, dark_mm)?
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

/// The furthest that a hold in the line just read can carry the head on after the beam has gone out.
fn dark_braking_mm(reader: &Reader, overrides: Overrides) -> f32 {
    let Settings { max_speed_mm_min, acceleration_mm_s2, arc_tolerance_mm, .. } = reader.settings;
    let chord_dark_mm = |motion: &Move, from_mm: Point, to_mm: Point, length_mm: f32| {
        let asked_mm_min = match motion.feed {
            Feed::Rapid => f32::INFINITY,
            Feed::MmPerMinute(speed_mm_min) => speed_mm_min,
            Feed::MovesPerMinute(rate) => rate * length_mm,
        };
        let shares: Point = from_fn(|axis| (to_mm[axis] - from_mm[axis]).abs() / distance_mm(from_mm, to_mm));
        let most = |limits: Point| (0..AXES).map(|axis| limits[axis] / shares[axis]).fold(f32::MAX, f32::min);
        // A lower override may not have taken effect before the hold.
        let factor = f32::from(overrides.feed_percent.max(100)) / 100.0;
        let speed_mm_s = (asked_mm_min * factor).min(most(max_speed_mm_min)) / 60.0;
        // The braking may go on round a corner, onto the gentler axis.
        let braking_mm_s2 = most(acceleration_mm_s2).min(acceleration_mm_s2[0]).min(acceleration_mm_s2[1]);
        (speed_mm_s - braking_mm_s2 * (LIT_BRAKING - HOLD_DELAY).as_secs_f32()).max(0.0).powi(2)
            / (2.0 * braking_mm_s2)
    };
    let mut dark_mm = 0.0_f32;
    for command in &reader.outcome.commands {
        let Command::Move(motion) = command else { continue };
        let ends_mm = motion.path.chords(arc_tolerance_mm, f32::INFINITY);
        let points_mm: Vec<Point> = [motion.path.from_mm].into_iter().chain(ends_mm).collect();
        let chords = || points_mm.windows(2).filter(|ends_mm| ends_mm[0] != ends_mm[1]);
        let length_mm = chords().map(|ends_mm| distance_mm(ends_mm[0], ends_mm[1])).sum();
        dark_mm = chords()
            .map(|ends_mm| chord_dark_mm(motion, ends_mm[0], ends_mm[1], length_mm))
            .fold(dark_mm, f32::max);
    }
    dark_mm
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
