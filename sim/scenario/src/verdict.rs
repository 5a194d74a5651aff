//! How a scenario came out.

use crate::Promise;
use crate::evidence::Window;
use std::fmt;
use std::path::PathBuf;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A safety promise was broken.
    Promise(Promise),
    /// An expectation was not met.
    Expectation,
    /// The plaque is not like its golden picture, or there is none.
    Golden,
    /// An event never happened, so the scenario did not test what it says.
    UnspentEvent,
    /// The machine could not be made ready, or never came to rest.
    Stuck,
    /// The firmware or the twin panicked.
    Panic,
}

/// One reason why a scenario failed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// Its kind.
    pub cause: Cause,
    /// The line of the file that asked for it, if one did.
    pub line: Option<usize>,
    /// What should have been.
    pub expected: String,
    /// What was.
    pub found: String,
}

impl Failure {
    pub(crate) fn new(
        cause: Cause,
        line: Option<usize>,
        expected: impl Into<String>,
        found: impl Into<String>,
    ) -> Self {
        Self { cause, line, expected: expected.into(), found: found.into() }
    }
}

/// The result of a run. It prints as the explanation of its failures.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// Empty if the scenario passed.
    pub failures: Vec<Failure>,
    /// Reasons to doubt that it tests what it means to.
    pub warnings: Vec<String>,
    /// What happened last, each with its time from the job's start.
    pub last_events: Vec<String>,
    /// For each golden picture that did not match, its place and the PNG that would.
    pub new_goldens: Vec<(PathBuf, Vec<u8>)>,
    pub(crate) file: PathBuf,
    /// None after a panic, when there is nothing to draw.
    pub(crate) window: Option<Window>,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for Failure { line, expected, found, .. } in &self.failures {
            let line = line.map_or(String::new(), |line| format!(":{line}"));
            writeln!(out, "{}{line}\n  expected: {expected}\n     found: {found}", self.file.display())?;
        }
        if !self.last_events.is_empty() {
            writeln!(out, "last events:")?;
        }
        self.last_events.iter().try_for_each(|event| writeln!(out, "  {event}"))
    }
}
