//! Why a calibration cannot be made.

use pyrotwin_job::artwork::ArtworkError;

/// A fault in a photograph or a table. The caller names the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum CalibrationError {
    #[error(transparent)]
    Picture(#[from] ArtworkError),
    #[error(
        "{}; photograph the whole card, in focus and without glare, so that it fills most of the picture",
        match .0 {
            0..4 => format!("only {} of the card's 4 round corner marks can be found", .0),
            _ => "the round marks in it do not frame a calibration card".into(),
        }
    )]
    NoCard(usize),
    #[error(
        "the card was not made for this machine, or its row of squares is unreadable; \
         give the --machine that `calibrate card` was given, with the same power, pixel and speeds"
    )]
    OtherMachine,
    #[error("{0}")]
    PoorPhotograph(&'static str),
    #[error("line {line}: {reason}")]
    BadRow { line: u64, reason: String },
    #[error("{0}")]
    TooLittle(String),
}
