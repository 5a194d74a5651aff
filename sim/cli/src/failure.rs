//! The ways in which a command fails, and their exit statuses.

use pyrotwin_calibration::CalibrationError;
use pyrotwin_catalog::CatalogError;
use pyrotwin_host::HostError;
use pyrotwin_host::journal::JournalError;
use pyrotwin_host::port::PortError;
use pyrotwin_job::JobError;
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Catalog(#[from] CatalogError),
    #[error("{input}: {source}")]
    Input { input: String, source: JobError },
    #[error("{input}: {source}")]
    Calibration { input: String, source: CalibrationError },
    #[error("cannot write {}: {source}", path.display())]
    Output { path: PathBuf, source: io::Error },
    #[error("the job did not finish: {0}")]
    Job(String),
    #[error("{0}")]
    Tests(String),
    #[error(transparent)]
    Journal(#[from] JournalError),
    #[error(transparent)]
    Port(#[from] PortError),
    #[error("{0}")]
    Link(String),
    #[error("{0}")]
    Firmware(String),
    #[error("nothing was burned, because {0}")]
    Refused(String),
    #[error("nothing was burned, because there was no yes; --yes starts without asking")]
    NotStarted,
    #[error("nothing was burned: {0}")]
    NotReady(HostError),
}

impl Failure {
    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Usage(_)
            | Self::Catalog(_)
            | Self::Input { .. }
            | Self::Calibration { .. }
            | Self::Output { .. }
            | Self::Journal(_) => 2,
            Self::Job(_)
            | Self::Tests(_)
            | Self::Port(_)
            | Self::Link(_)
            | Self::Firmware(_)
            | Self::Refused(_)
            | Self::NotStarted
            | Self::NotReady(_) => 1,
        })
    }
}
