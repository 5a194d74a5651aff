//! The table in pixels, counted from its back left corner, and the moves that are made on it.

use crate::Point;
use crate::command::{Beam, Feed, Readout};
use crate::dialect::Script;

#[derive(Clone, Copy)]
pub(super) struct Table {
    pub pixel_mm: f32,
    pub size: [i32; 2],
    back_mm: f32,
}

impl Table {
    pub(crate) fn of(machine: &impl Readout, pixel_mm: f32) -> Self {
        let [width_mm, back_mm, _] = machine.settings().travel_mm;
        Self {
            pixel_mm,
            size: [width_mm, back_mm].map(|side_mm| libm::roundf(side_mm / pixel_mm) as i32),
            back_mm,
        }
    }

    /// Of the nearest pixel on the table.
    pub(crate) fn point_mm(&self, pixel: [i32; 2]) -> Point {
        let [x_mm, y_mm] =
            [0, 1].map(|axis| pixel[axis].min(self.size[axis] - 1).max(0) as f32 * self.pixel_mm);
        [x_mm, self.back_mm - y_mm, 0.0]
    }

    pub(crate) fn pixel(&self, [x_mm, y_mm, _]: Point) -> [i32; 2] {
        [x_mm, self.back_mm - y_mm].map(|at_mm| libm::roundf(at_mm / self.pixel_mm) as i32)
    }

    /// Y first, and then X.
    pub(crate) fn travel(&self, script: &mut Script, to: [i32; 2]) {
        script.travel(self.point_mm([self.pixel(script.goal_mm)[0], to[1]]));
        script.travel(self.point_mm(to));
    }

    /// Each pixel gets its time at full power, whichever way the head goes and however it ramps.
    pub(crate) fn burn(&self, script: &mut Script, to: [i32; 2], time_ms: i32) {
        if time_ms > 0 {
            let feed = Feed::MmPerMinute(60_000.0 * self.pixel_mm / time_ms as f32);
            script.go(self.point_mm(to), feed, Beam::BySpeed(1.0));
        } else {
            script.travel(self.point_mm(to));
        }
    }
}
