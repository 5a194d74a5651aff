//! The lessons on offer, and everybody's records.

use crate::notice::Post;
use crate::worker::{Worker, write_file};
use crate::{Notice, Waker};
use crossbeam_channel::Receiver;
use pyrotwin_lesson::record::{self, Record};
use pyrotwin_lesson::{Lesson, library};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

enum Errand {
    Notice(Notice),
    Read(Vec<Lesson>, Vec<Record>, Vec<String>),
}

impl From<Notice> for Errand {
    fn from(notice: Notice) -> Self {
        Self::Notice(notice)
    }
}

/// It reads and writes on a thread of its own.
pub struct School {
    home: Option<PathBuf>,
    worker: Worker<Errand>,
    errands: Receiver<Errand>,
    /// As last [read](Self::read).
    pub lessons: Vec<Arc<Lesson>>,
    /// Likewise.
    pub records: Vec<Record>,
    /// What is wrong with each file that could not be read.
    pub faults: Vec<String>,
}

impl School {
    /// An instructor's lessons and the records are in `home`.
    pub fn new(waker: &Waker, home: Option<PathBuf>) -> Self {
        let ((post, errands), (lessons, records, faults)) = (Post::new(waker), Default::default());
        Self { home, worker: Worker::new(post), errands, lessons, records, faults }
    }

    /// Where records are kept.
    pub fn home(&self) -> Option<&Path> {
        self.home.as_deref()
    }

    /// Reads everything anew.
    pub fn read(&self) {
        let home = self.home.clone();
        self.worker.run(move |post| {
            let (lessons, faults) = library(home.as_deref());
            let (records, more) = home.as_deref().map(record::load_all).unwrap_or_default();
            post.send(Errand::Read(
                lessons,
                records,
                faults.iter().chain(&more).map(ToString::to_string).collect(),
            ));
            Ok(())
        });
    }

    /// Writes one trainee's record as CSV.
    pub fn export_table(&self, trainee: &str, path: PathBuf) {
        self.export(trainee, path, |records, out| record::write_csv(records, out));
    }

    /// Writes it as a page to print.
    pub fn export_page(&self, trainee: &str, path: PathBuf) {
        let lessons: Vec<_> = self.lessons.iter().map(|lesson| Lesson::clone(lesson)).collect();
        self.export(trainee, path, move |records, out| record::write_page(records, &lessons, out));
    }

    fn export(
        &self,
        trainee: &str,
        path: PathBuf,
        write: impl FnOnce(&[Record], &mut dyn Write) -> io::Result<()> + Send + 'static,
    ) {
        let own = self.records.iter().filter(|record| record::is_same_trainee(&record.trainee, trainee));
        let records: Vec<_> = own.cloned().collect();
        self.worker.run(move |post| {
            write_file(&path, |out| write(&records, out))?;
            post.send(Notice::wrote(&path).into());
            Ok(())
        });
    }

    /// Takes in what has been read, and gives what the user should be told.
    pub fn poll(&mut self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for errand in self.errands.try_iter() {
            match errand {
                Errand::Notice(notice) => notices.push(notice),
                Errand::Read(lessons, records, faults) => {
                    (self.lessons, self.records, self.faults) =
                        (lessons.into_iter().map(Arc::new).collect(), records, faults)
                }
            }
        }
        notices
    }
}
