//! An editor and a machine with no window, and a folder for their files.

use pyrotwin_workshop::painter::{Painted, Sheet, Spot, Tile, Wish};
use pyrotwin_workshop::{Command, Control, Doing, Editor, Gravity, Notice, Plan, Playback, Task, Waker};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Only so that a broken test ends. Nothing is timed.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Bench {
    pub editor: Editor,
    pub control: Control,
    pub notices: Vec<Notice>,
    pub sheet: Option<Sheet>,
    pub tiles: HashMap<[usize; 2], Box<Tile>>,
    spot: Option<Spot>,
    is_painted: bool,
    folder: PathBuf,
}

impl Bench {
    /// Opens a file in `folder`, or the sample, and waits for its plan or its problem.
    pub(crate) fn open(folder: &Path, file: Option<&str>, machine: &str) -> Self {
        let waker: Waker = Arc::new(|| {});
        let (mut editor, control) =
            (Editor::new(&waker), Control::new(&waker, folder.join("studio.journal")));
        editor.offer_own(pyrotwin_catalog::Home::at(folder.join("home")));
        editor.start(
            Some(folder.join("home")),
            file.map(|file| folder.join(file)),
            Some(machine.into()),
            None,
        );
        let (notices, sheet, tiles, spot, is_painted) = Default::default();
        let mut bench =
            Self { editor, control, notices, sheet, tiles, spot, is_painted, folder: folder.into() };
        bench.wait(|bench| {
            !bench.editor.is_opening() && (bench.editor.plan().is_some() || bench.editor.problem().is_some())
        });
        bench
    }

    #[track_caller]
    pub(crate) fn wait(&mut self, is_done: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        loop {
            self.notices.extend(self.editor.poll().into_iter().chain(self.control.poll()));
            self.editor.plan_for(self.control.controller.as_ref());
            while let Some(painted) = self.control.take_painted() {
                match painted {
                    Painted::Sheet(sheet) => {
                        (self.sheet, self.tiles, self.is_painted) = (Some(sheet), HashMap::new(), false)
                    }
                    Painted::Tile(tile) => _ = self.tiles.insert(tile.at, tile),
                    Painted::Spot(spot) => self.spot = Some(spot),
                    Painted::Finished => self.is_painted = true,
                    Painted::Notice(notice) => self.notices.push(notice),
                }
            }
            if is_done(self) {
                return;
            }
            assert!(
                started.elapsed() < PATIENCE,
                "it never happened: {:?} {:?}",
                self.control.state,
                self.notices
            );
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Waits for a notice with these words, and forgets all so far.
    #[track_caller]
    pub(crate) fn hear(&mut self, words: &str) -> Gravity {
        self.wait(|bench| bench.notices.iter().any(|notice| notice.text.contains(words)));
        std::mem::take(&mut self.notices)
            .into_iter()
            .find(|notice| notice.text.contains(words))
            .unwrap()
            .gravity
    }

    #[track_caller]
    pub(crate) fn plan(&mut self) -> Arc<Plan> {
        self.wait(|bench| bench.editor.plan().is_some());
        self.editor.plan().unwrap().clone()
    }

    /// Lays the design's plaque, and waits until the machine has told how it stands.
    pub(crate) fn load(&mut self) {
        let plan = self.plan();
        self.control.keep_loaded(&plan);
        self.wait(|bench| {
            bench.control.bed.is_some()
                && bench.control.state.doing == Doing::Nothing
                && bench.control.state.activity.is_some()
        });
    }

    /// Waits until a task has begun and ended.
    #[track_caller]
    pub(crate) fn perform(&mut self, task: Task) {
        self.control.send(Command::Do(task));
        self.wait(|bench| bench.control.state.doing.is_busy());
        self.wait(|bench| !bench.control.state.doing.is_busy());
    }

    #[track_caller]
    pub(crate) fn start(&mut self, playback: Playback) {
        let plan = self.plan();
        self.is_painted = false;
        self.control.send(Command::Playback(playback));
        self.control.send(Command::Do(Task::Start(plan)));
    }

    /// Waits until the job has ended, and its plaque is painted.
    #[track_caller]
    pub(crate) fn wait_for_end(&mut self) {
        self.wait(|bench| {
            bench.is_painted
                && bench.control.state.doing == Doing::Nothing
                && (bench.control.state.has_finished || bench.control.state.interruption.is_some())
        });
        self.is_painted = false;
    }

    #[track_caller]
    pub(crate) fn wait_for_line(&mut self, line: u32) {
        self.wait(|bench| bench.control.history.last().is_some_and(|moment| moment.line >= line));
    }

    #[track_caller]
    pub(crate) fn wait_for_head(&mut self, [x_mm, y_mm]: [f32; 2]) {
        self.wait(|bench| {
            let is_there = |[x, y]: [f32; 2]| (x - x_mm).hypot(y - y_mm) < 0.15;
            bench
                .control
                .history
                .last()
                .is_some_and(|moment| is_there(moment.head_mm()) && moment.speed_mm_s == 0.0)
                && bench.control.state.activity == Some(pyrotwin_host::Activity::Idle)
        });
    }

    pub(crate) fn read(&mut self, at_mm: [f64; 2]) -> Spot {
        self.spot = None;
        self.control.wish(Wish::Read(at_mm));
        self.wait(|bench| bench.spot.is_some());
        self.spot.unwrap()
    }

    /// The same, by the job's own coordinates.
    pub(crate) fn read_in_job(&mut self, at_mm: [f64; 2]) -> Spot {
        let corner_mm = self.control.bed.as_ref().unwrap().plan.job.plaque.min_mm;
        self.read([0, 1].map(|axis| at_mm[axis] - corner_mm[axis]))
    }

    /// The plaque on the bed, as a PNG.
    pub(crate) fn picture(&mut self) -> Vec<u8> {
        self.control.wish(Wish::Save(self.folder.join("bed.png")));
        self.hear("bed.png");
        std::fs::read(self.folder.join("bed.png")).unwrap()
    }
}

/// Rows of 10 mm, half a millimetre apart, from X 10, Y 10. Each takes half a second, and two lines.
pub(crate) fn rows(count: usize) -> String {
    format!("G0 X10 Y10\nM4 S1000 G91 G1 F1200\n{}M5\n", "X10\nY0.5\nX-10\nY0.5\n".repeat(count / 2))
}

pub(crate) fn folder_with(name: &str, contents: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    folder
}
