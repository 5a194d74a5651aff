//! Why an input cannot become a job.

use crate::Line;
use pyrotwin_artwork::ArtworkError;
use pyrotwin_catalog::InvalidValue;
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
    #[error(transparent)]
    Artwork(#[from] ArtworkError),
    #[error(
        "{0}; the inputs are G-code, job files, SVG, projects, and PNG, JPEG, BMP, GIF, TIFF or WebP pictures"
    )]
    Unsupported(String),
    #[error("{0}")]
    BadProject(String),
    #[error("{0}")]
    ByteCode(String),
    #[error("{item}: {source}")]
    Item { item: String, source: Box<Self> },
    #[error(transparent)]
    Invalid(#[from] InvalidValue),
    #[error("{}", list(.0))]
    Lines(Vec<LineFault>),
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

/// A line of a program that must not be sent.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {number}: {reason}\n    {text}")]
#[non_exhaustive]
pub struct LineFault {
    /// Its place in the file, from 1.
    pub number: usize,
    /// The start of it.
    pub text: String,
    /// What is wrong with it.
    pub reason: String,
}

impl LineFault {
    /// Blames a line.
    pub fn new(line: &Line, reason: impl Into<String>) -> Self {
        Self { number: line.number, text: line.excerpt(), reason: reason.into() }
    }
}

impl From<LineFault> for JobError {
    fn from(fault: LineFault) -> Self {
        Self::Lines(vec![fault])
    }
}

fn list(faults: &[LineFault]) -> String {
    faults.iter().map(LineFault::to_string).collect::<Vec<_>>().join("\n  and ")
}
