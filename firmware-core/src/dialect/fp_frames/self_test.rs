//! The self-test. Each axis leaves its switch by a known way, and counts the steps back to it.

use super::mouth::Mouth;
use super::table::Table;
use crate::command::{Command, Readout};
use crate::dialect::Script;

const QUICK_PIXELS: i32 = 200;
const TOLERANCE_PIXELS: i32 = 10;

/// For each axis it goes out and comes back, and then the machine homes.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SelfTest {
    is_full: bool,
    legs_begun: usize,
    /// Where the head was believed to be at the far end.
    out: [i32; 2],
    has_passed: [bool; 2],
}

impl SelfTest {
    pub(crate) fn new(is_full: bool) -> Self {
        Self { is_full, legs_begun: 0, out: [0; 2], has_passed: [false; 2] }
    }

    /// Call it whenever the script is done. Gives whether the test goes on.
    pub(crate) fn advance(&mut self, table: Table, machine: &impl Readout, script: &mut Script) -> bool {
        let (here, axis) = (table.pixel(machine.position_mm()), self.legs_begun / 2);
        let pixels = |axis: usize| if self.is_full { table.size[axis] } else { QUICK_PIXELS };
        let probe = |further_pixels: i32| Command::Probe {
            axis,
            end: machine.settings().homing_end(axis),
            further_mm: further_pixels as f32 * table.pixel_mm,
        };
        if let 2 | 4 = self.legs_begun {
            let counted = (self.out[axis - 1] - here[axis - 1]).abs();
            let is_near = (counted - pixels(axis - 1)).abs() <= TOLERANCE_PIXELS;
            self.has_passed[axis - 1] = is_near && machine.alarm().is_none();
        }
        match self.legs_begun {
            0 | 2 => script.add(probe(pixels(axis).min(table.size[axis] - 1))),
            // With no switch found there is nothing to count back to, and its alarm fails the axis.
            1 | 3 if machine.alarm().is_some() => {}
            1 | 3 => {
                self.out = here;
                script.add(probe(0));
            }
            4 => script.add(Command::Home),
            _ => return false,
        }
        self.legs_begun += 1;
        true
    }

    pub(crate) fn tell(&self, mouth: &mut Mouth) {
        let [x, y] = self.has_passed.map(|has_passed| if has_passed { "PASS" } else { "FAIL" });
        mouth.frame(format_args!("TEST;{x};{y}{}", if self.is_full { ";" } else { "" }));
    }
}
