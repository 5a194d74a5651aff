//! The record from which an interrupted job is taken up again.
//!
//! A journal holds the job itself, and after it a growing list of [marks](Mark). The job is put in place
//! whole, by a rename. Marks are only ever appended, and each stands alone with its own checksum. So
//! wherever a crash cuts the file, its last whole mark is true, if a little old.

mod format;
mod subject;

use crate::Place;
use crossbeam_channel::{Sender, bounded};
use pyrotwin_catalog::files::{folder_of, temporary_beside};
use pyrotwin_catalog::ron_file::is_default;
use pyrotwin_core::{Overrides, Point};
use serde::{Deserialize, Serialize};
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::thread;
pub use subject::{Source, Subject};

/// Why a journal cannot be kept or read.
#[derive(Debug, thiserror::Error)]
#[error("the journal {}: {problem}", path.display())]
#[non_exhaustive]
pub struct JournalError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub problem: Problem,
}

impl JournalError {
    /// What the journal holds is still true, only out of date. Stopping would spoil more.
    pub(crate) fn for_running_job(&self) -> String {
        format!("{self}; the job goes on, but a resume would start from here")
    }
}

/// What is wrong with a journal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message is its description")]
pub enum Problem {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("there is no such file; `send` writes one in the folder where it is run")]
    Missing,
    #[error("another pyrotwin is using it; give each machine a journal of its own, with `send --journal`")]
    InUse,
    #[error("that file is not a journal")]
    Foreign,
    #[error("it is in format version {0}, which only a newer pyrotwin reads")]
    TooNew(u32),
    #[error("it is damaged: {0}")]
    Damaged(String),
}

/// Whether a job may have gone on after a mark was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Stage {
    /// It may.
    #[default]
    Running,
    /// The controller was reset, perhaps with the head in motion.
    Reset,
    /// The head came to rest, and lost no step.
    Stopped {
        /// Where, in the coordinates of the subject's bearings.
        head_mm: Point,
    },
    /// It ran to its end.
    Finished,
}

/// How a job stood at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Mark {
    /// How far it has surely been carried out.
    pub place: Place,
    /// No later line can have been sent before the next mark. It is 0 until the head has reached the
    /// job's start, or the place from which it is resumed.
    pub last_line_sent: usize,
    /// Whether it may have gone further.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stage: Stage,
    /// What the controller's machine coordinates have gained on the subject's, through being reset.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shift_mm: Point,
    /// The overrides in force.
    #[serde(default, skip_serializing_if = "is_default")]
    pub overrides: Overrides,
}

/// An open journal. No other process can have it meanwhile.
pub struct Journal {
    path: PathBuf,
    file: File,
    mark: Mark,
    /// Whether the file ends in the middle of a mark.
    is_torn: bool,
    /// Wakes the thread that flushes to the disk, which is too slow to wait for while streaming.
    flusher: Option<(Sender<()>, thread::JoinHandle<()>)>,
}

impl Journal {
    /// Finds out whether a journal can be started at `path`. Gives whether one is there for a job that
    /// has begun and not finished.
    pub fn check_path(path: &Path) -> Result<bool, JournalError> {
        let at = |problem: Problem| JournalError { path: path.into(), problem };
        temporary_beside(path).map_err(|error| at(error.into()))?;
        match Self::open(path) {
            Ok((journal, _)) => {
                let Mark { stage, place, last_line_sent, .. } = journal.mark;
                Ok(stage != Stage::Finished && place.line.max(last_line_sent) > 0)
            }
            Err(error) => match error.problem {
                Problem::Missing => Ok(false),
                Problem::Foreign
                    if fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() == 0) =>
                {
                    Ok(false)
                }
                Problem::Damaged(_) | Problem::TooNew(_) => Ok(true),
                _ => Err(error),
            },
        }
    }

    /// Where [`create`](Self::create) puts an unfinished journal that is in its way.
    pub fn spare_path(path: &Path) -> PathBuf {
        let numbered = |number: u32| path.with_added_extension(number.to_string());
        (1..u32::MAX).map(numbered).find(|spare| !spare.exists()).unwrap_or_else(|| numbered(0))
    }

    /// Starts a journal for a job of which nothing has been sent.
    pub fn create(path: &Path, subject: &Subject) -> Result<Self, JournalError> {
        let is_wanted = Self::check_path(path)?;
        let create = || -> Result<File, Problem> {
            let mut temporary = temporary_beside(path)?;
            temporary.write_all(format::head(subject)?.as_bytes())?;
            temporary.as_file().sync_all()?;
            lock(temporary.as_file())?;
            if is_wanted {
                fs::rename(path, Self::spare_path(path))?;
            }
            let file = temporary.persist(path).map_err(|failure| failure.error)?;
            // Or a power cut could bring the last job's journal back. Not every system can flush a folder.
            let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
            Ok(file)
        };
        let file = create().map_err(|problem| JournalError { path: path.into(), problem })?;
        Ok(Self { path: path.into(), file, mark: Mark::default(), is_torn: false, flusher: None })
    }

    /// Opens a journal, to read it and to go on with it.
    pub fn open(path: &Path) -> Result<(Self, Subject), JournalError> {
        let open = || -> Result<(Self, Subject), Problem> {
            match fs::metadata(path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(Problem::Missing),
                Ok(found) if !found.is_file() => return Err(Problem::Foreign),
                _ => {}
            }
            let mut file = File::options().read(true).write(true).open(path)?;
            lock(&file)?;
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            let (subject, mark) = format::parse(&bytes)?;
            Ok((
                Self { path: path.into(), file, mark, is_torn: !bytes.ends_with(b"\n"), flusher: None },
                subject,
            ))
        };
        open().map_err(|problem| JournalError { path: path.into(), problem })
    }

    /// The last mark.
    pub fn mark(&self) -> Mark {
        self.mark
    }

    /// Adds a mark, unless it is the last one again. A change of stage is on the disk before this
    /// returns, and any other soon after.
    pub fn write(&mut self, mark: Mark) -> Result<(), JournalError> {
        if mark == self.mark {
            return Ok(());
        }
        self.append(mark).map_err(|problem| JournalError { path: self.path.clone(), problem })
    }

    fn append(&mut self, mark: Mark) -> Result<(), Problem> {
        let start = if std::mem::replace(&mut self.is_torn, true) { "\n" } else { "" };
        self.file.write_all(format!("{start}{}", format::checked_line(&mark)?).as_bytes())?;
        self.is_torn = false;
        let before = std::mem::replace(&mut self.mark, mark);
        if (before.stage, before.shift_mm) != (mark.stage, mark.shift_mm) {
            return Ok(self.file.sync_data()?);
        }
        if self.flusher.is_none() {
            let ((wake, woken), file) = (bounded(1), self.file.try_clone()?);
            // A disk that fails here fails the next write too, and that is reported.
            self.flusher =
                Some((wake, thread::spawn(move || woken.iter().for_each(|()| _ = file.sync_data()))));
        }
        self.flusher.iter().for_each(|(wake, _)| _ = wake.try_send(()));
        Ok(())
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        if let Some((wake, thread)) = self.flusher.take() {
            drop(wake);
            let _ = thread.join();
        }
        // Closing is not enough while a child process is being started with a copy of the handle.
        let _ = self.file.unlock();
    }
}

fn lock(file: &File) -> Result<(), Problem> {
    // On a file system without locks, a journal is still better than none.
    if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) { Err(Problem::InUse) } else { Ok(()) }
}
