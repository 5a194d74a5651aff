//! Lines and arcs, and the straight chords that the planner takes them as.

use crate::{AXES, Point};
use core::array::from_fn;

/// The plane of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    /// G17.
    Xy,
    /// G18.
    Zx,
    /// G19.
    Yz,
}

impl Plane {
    /// The plane's two axes. Angles turn from the first towards the second.
    pub(crate) fn axes(self) -> [usize; 2] {
        match self {
            Self::Xy => [0, 1],
            Self::Zx => [2, 0],
            Self::Yz => [1, 2],
        }
    }
}

/// The circular part of an arc. The axis outside its plane moves evenly, which makes a helix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    /// The plane of the circle.
    pub plane: Plane,
    /// From the start to the centre, along the plane's axes.
    pub to_centre_mm: [f32; 2],
    /// The angle turned; negative is clockwise.
    pub sweep_rad: f32,
}

/// The shape of a move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    /// Where it starts.
    pub from_mm: Point,
    /// Where it ends.
    pub to_mm: Point,
    /// How it bends, unless it is straight.
    pub arc: Option<Arc>,
}

impl Path {
    /// A straight path.
    pub fn line(from_mm: Point, to_mm: Point) -> Self {
        Self { from_mm, to_mm, arc: None }
    }

    /// The ends of equal chords that follow the path to about `tolerance_mm`.
    #[inline]
    pub fn chords(self, tolerance_mm: f32, longest_chord_mm: f32) -> Chords {
        let is_whole = self.arc.is_none() && longest_chord_mm == f32::INFINITY;
        Chords {
            path: self,
            count: if is_whole { 1 } else { self.count_chords(tolerance_mm, longest_chord_mm) },
            done: 0,
        }
    }

    fn count_chords(&self, tolerance_mm: f32, longest_chord_mm: f32) -> u16 {
        let (length_mm, for_curve) = match self.arc {
            None => (distance_mm(self.from_mm, self.to_mm), 1.0),
            Some(arc) => {
                let radius_mm = libm::hypotf(arc.to_centre_mm[0], arc.to_centre_mm[1]);
                let length_mm = arc.sweep_rad.abs() * radius_mm;
                let chord_mm = 2.0 * libm::sqrtf(tolerance_mm * (2.0 * radius_mm - tolerance_mm));
                // Rounded down as Grbl does, because the count decides how fast an arc can run.
                (length_mm, length_mm / chord_mm)
            }
        };
        let for_length = libm::ceilf(length_mm / longest_chord_mm);
        (for_curve as u16).max(for_length as u16).max(1)
    }

    fn point_at(&self, fraction: f32) -> Point {
        let mut point_mm: Point =
            from_fn(|axis| self.from_mm[axis] + (self.to_mm[axis] - self.from_mm[axis]) * fraction);
        if let Some(Arc { plane, to_centre_mm: [first_mm, second_mm], sweep_rad }) = self.arc {
            let [first, second] = plane.axes();
            let (sine, cosine) = libm::sincosf(sweep_rad * fraction);
            point_mm[first] = self.from_mm[first] + first_mm - (first_mm * cosine - second_mm * sine);
            point_mm[second] = self.from_mm[second] + second_mm - (first_mm * sine + second_mm * cosine);
        }
        point_mm
    }
}

/// The chords of a [`Path`], by their far ends. The last is the path's own end, exactly.
#[derive(Clone, Debug)]
pub struct Chords {
    path: Path,
    count: u16,
    done: u16,
}

impl Iterator for Chords {
    type Item = Point;

    #[inline]
    fn next(&mut self) -> Option<Point> {
        if self.done == self.count {
            return None;
        }
        self.done += 1;
        Some(if self.done == self.count {
            self.path.to_mm
        } else {
            self.path.point_at(f32::from(self.done) / f32::from(self.count))
        })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::from(self.count - self.done);
        (left, Some(left))
    }
}

impl ExactSizeIterator for Chords {}

/// The straight distance between two points.
#[inline]
pub fn distance_mm(from_mm: Point, to_mm: Point) -> f32 {
    let square = |axis: usize| (to_mm[axis] - from_mm[axis]) * (to_mm[axis] - from_mm[axis]);
    libm::sqrtf((0..AXES).map(square).sum())
}
