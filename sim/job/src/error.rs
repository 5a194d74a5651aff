//! Why an input cannot become a job.

use crate::Line;
use std::{fmt, io};

/// A width and a height, which print as `30 x 12.5 mm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size(pub [f64; 2]);

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [width_mm, height_mm] = self.0.map(|side_mm| (side_mm * 10.0).round() / 10.0);
        write!(out, "{width_mm} x {height_mm} mm")
    }
}

/// A fault in the input or the options. The caller names the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum JobError {
    #[error("cannot read it: {0}")]
    Unreadable(#[from] io::Error),
    #[error("the file is empty, or holds only comments")]
    Empty,
    #[error("the picture is damaged: {0}")]
    Damaged(String),
    #[error("{0}; the inputs are G-code and PNG, JPEG, BMP, GIF, TIFF or WebP pictures")]
    Unsupported(String),
    #[error("the picture is too large: {0}")]
    PictureTooLarge(String),
    #[error("line {number}: {reason}\n    {text}")]
    Line { number: usize, text: String, reason: String },
    #[error("{what} is too large at {size}: {holder} is {room}")]
    TooLarge { what: &'static str, size: Size, holder: &'static str, room: Size },
    #[error("at {},{} the job, {size}, runs off the plaque, which is {plaque}", .at_mm[0], .at_mm[1])]
    OffPlaque { at_mm: [f64; 2], size: Size, plaque: Size },
    #[error(
        "the job would take {hours:.0} hours or more, and the limit is {limit_hours}; check its feed rates and dwells"
    )]
    TooLong { hours: f64, limit_hours: f64 },
    #[error("{0}")]
    BadOption(String),
}

impl JobError {
    /// Blames a line of a program.
    pub fn at_line(line: &Line, reason: impl Into<String>) -> Self {
        Self::Line { number: line.number, text: line.excerpt(), reason: reason.into() }
    }
}
