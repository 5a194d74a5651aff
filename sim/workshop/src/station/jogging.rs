//! Jogs, kept within the head's reach.

use super::desk::{Desk, counts_from_head};
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::Threads;
use pyrotwin_job::plain;

const SLOW_JOG_MM_MIN: f64 = 300.0;
const FAST_JOG_MM_MIN: f64 = 3000.0;
/// So that rounding cannot take a jog over a soft limit.
const INSIDE_REACH_MM: f64 = 0.01;
/// A head on threads may start on the very edge of its reach, and be jogged along that.
const SLACK_MM: f64 = 1.0;
/// Level with its pylons, no thread could bear it.
const BELOW_PYLONS_MM: f64 = 50.0;

impl Desk {
    pub(super) fn jog(&self, by_mm: [f64; 2], is_fast: bool) -> Result<(), &'static str> {
        let places = self.places.borrow();
        // On a machine that cannot home the bed's place is only a guess, and must not fence the head in.
        let is_homed = places.machine.as_ref().is_some_and(|machine| !counts_from_head(machine));
        let from_mm = places.goal_mm.or(places.head_mm()).filter(|_| is_homed);
        drop(places);
        if let Some(from_mm) = from_mm {
            return self.move_to([0, 1].map(|axis| from_mm[axis] + by_mm[axis]), is_fast);
        }
        self.require_movable()?;
        let [x_mm, y_mm] = by_mm.map(plain);
        self.queue_jog(&format!("G91 X{x_mm} Y{y_mm}"), is_fast);
        Ok(())
    }

    pub(super) fn lift(&self, by_mm: f64, is_fast: bool) -> Result<(), &'static str> {
        self.require_movable()?;
        let mut places = self.places.borrow_mut();
        let highest_mm =
            places.machine.as_deref().and_then(highest_mm).ok_or("This machine's head cannot be raised")?;
        let from_mm = places.goal_height_mm.unwrap_or(places.position_mm[2].into());
        let z_mm = plain((from_mm + by_mm).min(highest_mm).max(0.0));
        places.goal_height_mm = Some(z_mm);
        self.queue_jog(&format!("G90 G53 Z{z_mm}"), is_fast);
        Ok(())
    }

    pub(super) fn move_to(&self, bed_mm: [f64; 2], is_fast: bool) -> Result<(), &'static str> {
        self.require_movable()?;
        let mut places = self.places.borrow_mut();
        let (to_bed_mm, machine) = places
            .to_bed_mm()
            .zip(places.machine.as_ref())
            .ok_or("The head's place is not known; home the machine, or set its origin")?;
        let reach = machine.reach().padded(-INSIDE_REACH_MM);
        let goal_mm = [0, 1].map(|axis| bed_mm[axis].max(reach.min_mm[axis]).min(reach.max_mm[axis]));
        let [x_mm, y_mm] = [0, 1].map(|axis| plain(goal_mm[axis] - to_bed_mm[axis]));
        if machine.threads.as_ref().is_some_and(|threads| threads.inside_reach_mm(goal_mm) < -SLACK_MM) {
            return Err("The threads cannot hold the head there");
        }
        places.goal_mm = Some(goal_mm);
        self.queue_jog(&format!("G90 G53 X{x_mm} Y{y_mm}"), is_fast);
        Ok(())
    }

    fn queue_jog(&self, words: &str, is_fast: bool) {
        let speed_mm_min = if is_fast { FAST_JOG_MM_MIN } else { SLOW_JOG_MM_MIN };
        self.tray.borrow_mut().lines.push_back(format!("$J=G21 {words} F{speed_mm_min}"));
    }
}

fn highest_mm(machine: &Machine) -> Option<f64> {
    let heights_mm = machine.threads.as_ref()?.pylons_mm.map(|pylon_mm| pylon_mm[2] - BELOW_PYLONS_MM);
    Some(heights_mm.into_iter().fold(machine.settings.travel_mm[2].into(), f64::min))
}

pub(super) fn can_hang_at(machine: &Machine, [x_mm, y_mm, z_mm]: [f64; 3]) -> bool {
    let is_inside = |threads: &Threads| threads.inside_reach_mm([x_mm, y_mm]) >= -SLACK_MM;
    machine.threads.as_ref().is_some_and(is_inside)
        && machine.bed.area().holds([x_mm, y_mm])
        && (0.0..=machine.settings.travel_mm[2].into()).contains(&z_mm)
}
