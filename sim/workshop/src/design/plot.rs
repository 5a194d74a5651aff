//! Work for a pen that hangs by threads: drawings that were clicked out and programs that were typed, in a queue.
//!
//! The queue runs as one job, so that all of it lands on one sheet.

use pyrotwin_catalog::machine::PenLift;
use pyrotwin_catalog::units::MM_PER_INCH;
use pyrotwin_catalog::{Machine, Material, ron_file};
use pyrotwin_job::{Input, Job, JobError, JobOptions, Program, Tool, plain};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// Of the top speed, for a line that is drawn.
const DRAWING_SHARE: f64 = 0.4;
/// A point of a file that is further out than this is a mistake.
const FARTHEST_MM: f64 = 10_000.0;

/// Programs that run in turn.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Plot {
    version: u32,
    /// In the order of running.
    pub queue: Vec<Piece>,
}

/// One program of the queue.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Piece {
    /// What the user calls it.
    pub name: String,
    /// What it does.
    pub course: Course,
}

/// See [`Piece`].
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Course {
    /// Lines through points of the bed. A click goes on with the last.
    Strokes(Vec<Vec<[f64; 2]>>),
    /// G-code in the machine's own dialect.
    Text(String),
}

/// The heights at which a pen is down and up, in inches.
fn heights_in(machine: &Machine) -> Option<[f64; 2]> {
    let PenLift::Height { down_mm, up_mm, .. } = machine.pen.as_ref()?.lift else { return None };
    Tool::Pen.lack(machine).is_none().then(|| [down_mm, up_mm].map(inches))
}

fn inches(length_mm: f64) -> f64 {
    plain(length_mm / MM_PER_INCH)
}

impl Default for Plot {
    /// One drawing, with nothing in it.
    fn default() -> Self {
        let mut plot = Self::of(Vec::new());
        plot.add(Course::Strokes(Vec::new()));
        plot
    }
}

impl Plot {
    /// The newest format version.
    pub const VERSION: u32 = 1;

    pub(super) fn of(queue: Vec<Piece>) -> Self {
        Self { version: Self::VERSION, queue }
    }

    /// Whether a machine can run one.
    pub fn suits(machine: &Machine) -> bool {
        heights_in(machine).is_some()
    }

    /// Adds a program to the end of the queue, with a name that no other has.
    pub fn add(&mut self, course: Course) {
        let kind = if matches!(course, Course::Text(_)) { "Program" } else { "Drawing" };
        let mut names = (1..).map(|number| format!("{kind} {number}"));
        let name = names.find(|name| self.queue.iter().all(|piece| piece.name != *name)).unwrap_or_default();
        self.queue.push(Piece { name, course });
    }

    /// The whole queue in the machine's own G-code. Each program starts in inches and absolute, with the pen up.
    pub fn text(&self, machine: &Machine) -> Option<String> {
        let between = format!("\nG20;\nG90;\nG01 Z{};\n", heights_in(machine)?[1]);
        let texts: Option<Vec<String>> = self.queue.iter().map(|piece| piece.text(machine)).collect();
        let texts = texts?;
        let filled: Vec<&str> =
            texts.iter().map(|text| text.trim()).filter(|text| !text.is_empty()).collect();
        Some(filled.join(&between) + "\n")
    }

    pub(super) fn job(&self, machine: &Machine, material: &Material) -> Result<Job, JobError> {
        let unsuited = || JobError::BadOption("a queue of drawings needs a pen that hangs by threads".into());
        let plan = |text: String| {
            // So that a sheet with nothing on it is still a job, and can be laid on the bed.
            Job::plan(Input::Gcode(Program::new(text + "\nG90;")), machine, material, &JobOptions::default())
        };
        let mut notes = Vec::new();
        // Each alone, so that a fault is told by that program's name and its own line.
        for piece in &self.queue {
            let blame = |reason: &dyn ToString| {
                JobError::BadOption(format!("{}: {}", piece.name, reason.to_string()))
            };
            let job = plan(piece.text(machine).ok_or_else(unsuited)?).map_err(|error| blame(&error))?;
            if job.lifted_from.is_none() {
                return Err(blame(&"M3 and M4 are Grbl's; here the pen is lowered by Z"));
            }
            pyrotwin_host::preflight(&job, machine).map_err(|error| blame(&job.cite(error)))?;
            notes.extend(piece.reach_warning(machine));
        }
        let mut job = plan(self.text(machine).ok_or_else(unsuited)?)?;
        job.notes.extend(notes);
        Ok(job)
    }

    pub(super) fn parse(text: &str, file: &str) -> Result<Self, String> {
        let plot: Self = ron_file::parse(text, file, Self::VERSION).map_err(|error| error.to_string())?;
        let is_wild =
            |piece: &&Piece| !piece.course.points_mm().flatten().all(|at_mm| at_mm.abs() <= FARTHEST_MM);
        match plot.queue.iter().find(is_wild) {
            Some(piece) => {
                Err(format!("a point of `{}` is not within {FARTHEST_MM} mm of the bed", piece.name))
            }
            None => Ok(plot),
        }
    }

    pub(super) fn to_ron(&self) -> Result<String, String> {
        ron_file::write(self).map(|text| format!("Plot{text}\n")).map_err(|error| error.to_string())
    }
}

impl Piece {
    pub(super) fn of_file(path: &Path, program: &Program) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, course: Course::Text(program.text().into()) }
    }

    /// It in the machine's own G-code, if the machine has a pen for that.
    pub fn text(&self, machine: &Machine) -> Option<String> {
        let strokes = match &self.course {
            Course::Text(text) => return Some(text.clone()),
            Course::Strokes(strokes) => strokes,
        };
        let [down_in, up_in] = heights_in(machine)?;
        let top_in_s = inches(f64::from(machine.settings.max_speed_mm_min[0]) / 60.0);
        let line = |[x_mm, y_mm]: [f64; 2], z_in: f64, share: f64| {
            format!("G01 X{} Y{} Z{z_in} F{};\n", inches(x_mm), inches(y_mm), plain(share * top_in_s))
        };
        let mut text = String::new();
        for stroke in nearest_first(strokes, machine.ready_on_bed_mm()) {
            text += &line(stroke[0], up_in, 1.0);
            text.extend(stroke.iter().map(|&point_mm| line(point_mm, down_in, DRAWING_SHARE)));
            text += &line(stroke[stroke.len() - 1], up_in, 1.0);
        }
        Some(text)
    }

    /// The reach is convex, so a stroke is inside it if its points are.
    fn reach_warning(&self, machine: &Machine) -> Option<String> {
        let threads = machine.threads.as_ref()?;
        let count =
            self.course.points_mm().filter(|&point_mm| threads.inside_reach_mm(point_mm) < 0.0).count();
        let points = if count == 1 { "a point".into() } else { format!("{count} points") };
        (count > 0).then(|| {
            format!("{} has {points} beyond the threads' reach, where the pen will fall short", self.name)
        })
    }
}

impl Course {
    /// Takes the stroke that is being drawn on to a point, or begins one there.
    pub fn click(&mut self, at_mm: [f64; 2]) {
        let (Self::Strokes(strokes), at_mm) = (self, at_mm.map(|at_mm| (at_mm * 100.0).round() / 100.0))
        else {
            return;
        };
        match strokes.last_mut() {
            Some(stroke) if stroke.last() == Some(&at_mm) => {}
            Some(stroke) => stroke.push(at_mm),
            None => strokes.push(vec![at_mm]),
        }
    }

    /// Ends that stroke.
    pub fn lift(&mut self) {
        if let Self::Strokes(strokes) = self
            && strokes.last().is_some_and(|stroke| !stroke.is_empty())
        {
            strokes.push(Vec::new());
        }
    }

    fn points_mm(&self) -> impl Iterator<Item = [f64; 2]> {
        let strokes = if let Self::Strokes(strokes) = self { &strokes[..] } else { &[] };
        strokes.iter().flatten().copied()
    }
}

/// The strokes that have points, each next the one with an end nearest to the pen, and drawn from that end.
fn nearest_first(strokes: &[Vec<[f64; 2]>], mut pen_mm: [f64; 2]) -> Vec<Vec<[f64; 2]>> {
    let mut left: Vec<_> = strokes.iter().filter(|stroke| !stroke.is_empty()).cloned().collect();
    let next = || {
        let away_mm = |&(index, is_reversed): &(usize, bool)| {
            let [x_mm, y_mm] = left[index][if is_reversed { left[index].len() - 1 } else { 0 }];
            (x_mm - pen_mm[0]).hypot(y_mm - pen_mm[1])
        };
        let ends = (0..left.len()).flat_map(|index| [(index, false), (index, true)]);
        let (index, is_reversed) = ends.min_by(|first, second| away_mm(first).total_cmp(&away_mm(second)))?;
        let mut stroke = left.remove(index);
        if is_reversed {
            stroke.reverse();
        }
        pen_mm = *stroke.last()?;
        Some(stroke)
    };
    std::iter::from_fn(next).collect()
}
