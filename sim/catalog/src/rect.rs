//! Upright rectangles.

/// An upright rectangle, Y up.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
pub struct Rect {
    /// The lower left corner.
    pub min_mm: [f64; 2],
    /// The upper right corner.
    pub max_mm: [f64; 2],
}

impl Rect {
    /// From its lower left corner and its size.
    pub fn new(min_mm: [f64; 2], size_mm: [f64; 2]) -> Self {
        Self { min_mm, max_mm: [min_mm[0] + size_mm[0], min_mm[1] + size_mm[1]] }
    }

    /// Grows `bounds`, or starts them, so that they hold a point.
    #[inline]
    pub fn grow(bounds: &mut Option<Self>, point_mm: [f64; 2]) {
        if !bounds.as_ref().is_some_and(|bounds| bounds.holds(point_mm)) {
            std::hint::cold_path();
            *bounds = Some(bounds.unwrap_or(Self { min_mm: point_mm, max_mm: point_mm }).including(point_mm));
        }
    }

    /// The smallest rectangle that holds this one and a point.
    #[inline]
    #[must_use]
    pub fn including(&self, point_mm: [f64; 2]) -> Self {
        Self {
            min_mm: [0, 1].map(|axis| self.min_mm[axis].min(point_mm[axis])),
            max_mm: [0, 1].map(|axis| self.max_mm[axis].max(point_mm[axis])),
        }
    }

    /// The smallest rectangle that holds this one and another.
    #[must_use]
    pub fn joined(&self, other: &Self) -> Self {
        self.including(other.min_mm).including(other.max_mm)
    }

    /// Width and height.
    pub fn size_mm(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.max_mm[axis] - self.min_mm[axis])
    }

    /// The middle.
    pub fn centre_mm(&self) -> [f64; 2] {
        [0, 1].map(|axis| 0.5 * (self.min_mm[axis] + self.max_mm[axis]))
    }

    /// The same rectangle, moved.
    #[must_use]
    pub fn shifted(&self, by_mm: [f64; 2]) -> Self {
        Self::new([0, 1].map(|axis| self.min_mm[axis] + by_mm[axis]), self.size_mm())
    }

    /// The same rectangle, in coordinates whose zero is at `origin_mm`.
    #[must_use]
    pub fn seen_from(&self, origin_mm: [f64; 2]) -> Self {
        self.shifted(origin_mm.map(|at_mm| -at_mm))
    }

    /// The same rectangle with a margin all round; a negative one shrinks it.
    #[must_use]
    pub fn padded(&self, margin_mm: f64) -> Self {
        Self { min_mm: self.min_mm.map(|at| at - margin_mm), max_mm: self.max_mm.map(|at| at + margin_mm) }
    }

    /// Whether a point lies inside, or on the edge.
    #[inline]
    pub fn holds(&self, point_mm: [f64; 2]) -> bool {
        (0..2).all(|axis| self.min_mm[axis] <= point_mm[axis] && point_mm[axis] <= self.max_mm[axis])
    }

    /// Whether `other` lies inside. A micrometre of rounding is forgiven.
    pub fn contains(&self, other: &Self) -> bool {
        let outer = self.padded(0.001);
        outer.holds(other.min_mm) && outer.holds(other.max_mm)
    }
}
