//! A pen: what lifts it, and the row of overlapping dots that it leaves.

use crate::beam::{BeamSample, Blur};
use pyrotwin_catalog::machine::{Pen, PenLift};

/// Dots lie this share of the line's width apart, which leaves its edges straight.
const SPACING: f64 = 0.125;
/// A hobby servo turns no further.
const WIDEST_DEG: u8 = 180;

pub(crate) struct Nib {
    figures: Pen,
    frame_s: f64,
    /// The servo's angle, or the head's height.
    level: f64,
    is_turning: bool,
    /// The last dot of the stroke, on the plaque.
    dot_mm: Option<[f64; 2]>,
    pub is_inking: bool,
    pub inked_mm: f64,
}

impl Nib {
    pub(crate) fn new(figures: &Pen, height_mm: Option<f64>, frame_ns: u32) -> Self {
        Self {
            figures: figures.clone(),
            frame_s: f64::from(frame_ns) * 1e-9,
            level: match figures.lift {
                PenLift::Servo { up_deg, .. } => up_deg.into(),
                PenLift::Height { up_mm, .. } => height_mm.unwrap_or(up_mm),
            },
            is_turning: false,
            dot_mm: None,
            is_inking: false,
            inked_mm: 0.0,
        }
    }

    /// The levels at which it is down, touches and is up.
    fn levels(&self) -> [f64; 3] {
        match self.figures.lift {
            PenLift::Servo { down_deg, touches_deg, up_deg, .. } => {
                [down_deg, touches_deg, up_deg].map(f64::from)
            }
            PenLift::Height { down_mm, touches_mm, up_mm } => [down_mm, touches_mm, up_mm],
        }
    }

    /// From 0 for down to 1 for up.
    pub(crate) fn lift(&self) -> f64 {
        let [down, _, up] = self.levels();
        ((self.level - down) / (up - down)).clamp(0.0, 1.0)
    }

    /// Whether it is on its way up or down, or is about to leave a dot.
    pub(crate) fn is_moving(&self) -> bool {
        self.is_turning || (self.is_inking && self.dot_mm.is_none())
    }

    /// Ends the stroke, so that no line joins it to where the pen is next.
    pub(crate) fn break_stroke(&mut self) {
        self.dot_mm = None;
    }

    /// Rises or falls for a frame.
    pub(crate) fn follow(&mut self, servo_deg: Option<u8>, height_mm: Option<f64>) {
        if let PenLift::Servo { deg_s, .. } = self.figures.lift {
            let goal_deg = servo_deg.map_or(self.level, |deg| deg.min(WIDEST_DEG).into());
            let reach_deg = deg_s * self.frame_s;
            self.level = goal_deg.clamp(self.level - reach_deg, self.level + reach_deg);
            self.is_turning = self.level != goal_deg;
        } else if let Some(height_mm) = height_mm {
            self.level = height_mm;
        }
        self.is_inking = self.level <= self.levels()[1];
    }

    /// Carries the stroke on to a point of the plaque, if the pen touches it.
    pub(crate) fn draw(&mut self, to_mm: [f64; 2], samples: &mut Vec<BeamSample>) {
        if !self.is_inking {
            return self.break_stroke();
        }
        let width_mm = self.figures.width_mm;
        let mut dot = |at_mm: [f64; 2]| {
            samples.push(BeamSample::of_ink(at_mm, Blur::of_deviation(0.5 * width_mm)));
            at_mm
        };
        let from_mm = *self.dot_mm.get_or_insert_with(|| dot(to_mm));
        let offset_mm = [0, 1].map(|axis| to_mm[axis] - from_mm[axis]);
        let (length_mm, spacing_mm) = (libm::hypot(offset_mm[0], offset_mm[1]), SPACING * width_mm);
        for count in 1..=(length_mm / spacing_mm) as u32 {
            let share = f64::from(count) * spacing_mm / length_mm;
            self.dot_mm = Some(dot([0, 1].map(|axis| from_mm[axis] + offset_mm[axis] * share)));
            self.inked_mm += spacing_mm;
        }
    }
}
