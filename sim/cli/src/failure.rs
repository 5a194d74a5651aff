//! The ways in which a command fails, and their exit statuses.

use pyrotwin_catalog::CatalogError;
use pyrotwin_job::JobError;
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Catalog(#[from] CatalogError),
    #[error("{input}: {source}")]
    Input { input: String, source: JobError },
    #[error("cannot write {}: {source}", path.display())]
    Output { path: PathBuf, source: io::Error },
    #[error("the job did not finish: {0}")]
    Job(String),
    #[error("{0}")]
    Tests(String),
}

impl Failure {
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(if matches!(self, Self::Job(_) | Self::Tests(_)) { 1 } else { 2 })
    }
}
