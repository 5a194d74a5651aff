//! From a file of any kind to a design.

use super::{Body, Design, Gcode, Layout, Piece, Plot};
use pyrotwin_catalog::check::in_range;
use pyrotwin_catalog::files::{self, folder_of};
use pyrotwin_catalog::{Entry, Machine, Material, text};
use pyrotwin_job::project::{Content, Drawing, Embedded, Item, Picture, Project, Source};
use pyrotwin_job::{Input, Job, JobOptions, Line, Program, artwork};
use pyrotwin_scenario::Case;
use std::path::{Path, PathBuf};

/// Added artwork takes no more than this share of the plaque each way.
const IMPORT_SHARE: f64 = 0.6;

/// What a file turned out to be.
pub(crate) enum Opened {
    /// With whether it is a project file, which saving may replace.
    Design(Box<Design>, bool),
    Scenario(Box<Case>),
}

/// Reads a file, or with none the sample. Machine and wood stay `present`'s, unless a project names a wood.
/// Lone artwork gets the size and the plaque that `pyrotwin preview` gives it.
pub(crate) fn open(path: Option<&Path>, present: &Design, machine: &Machine) -> Result<Opened, String> {
    let design = |body: Body| Box::new(Design { body, ..present.clone() });
    let Some(path) = path else {
        let source = Source::Embedded(Embedded::new("award.png", pyrotwin_assets::SAMPLE_PNG));
        let input = Input::sample().map_err(|error| error.to_string())?;
        let width_mm = Input::sample_width_mm(machine);
        return Ok(Opened::Design(design(lone(input, width_mm, source, present, machine)?), false));
    };
    let bytes = read(path)?;
    let words = text::decode(&bytes).filter(|_| !artwork::Picture::is_recognised(&bytes)).unwrap_or_default();
    if begins_with(&words, "Plot") {
        let plot = Plot::parse(&words, &path.file_name().unwrap_or_default().to_string_lossy())?;
        return Ok(Opened::Design(design(Body::Plot(plot)), true));
    }
    if begins_with(&words, "Scenario") {
        return Case::load(path)
            .map(|case| Opened::Scenario(Box::new(case)))
            .map_err(|error| error.to_string());
    }
    // It is not composed, so that one with an item off the plaque or a file missing can be mended here.
    if Project::is_recognised(&words) {
        let project = Project::parse(&words).map_err(|error| error.to_string())?;
        for side_mm in project.plaque_mm {
            in_range("plaque_mm", side_mm, 0.1..=10_000.0).map_err(|error| error.to_string())?;
        }
        // An editor could never tell whether such a design had changed.
        if project.clone() != project {
            return Err("one of its numbers is NaN".into());
        }
        return Ok(Opened::Design(Box::new(present.with_project(project, folder_of(path))), true));
    }
    let body = match Input::load(path).map_err(|error| error.to_string())? {
        Input::Gcode(program) if is_own_gcode(&program, machine) => {
            Body::Plot(Plot::of(vec![Piece::of_file(path, &program)]))
        }
        Input::Native(native) => Body::Gcode(Gcode { native: Some(native.into()), ..Gcode::default() }),
        Input::Gcode(program) => {
            Body::Gcode(Gcode { text: program.text().to_owned().into(), ..Gcode::default() })
        }
        Input::Project(_) => return Err("a project must begin with the word `Project`".into()),
        input => {
            let source = source_of(path, &bytes, &input);
            lone(input, None, source, present, machine)?
        }
    };
    Ok(Opened::Design(design(body), false))
}

/// Whether a program is for a pen on threads. One that is faulty counts, since it can then be mended in the queue.
fn is_own_gcode(program: &Program, machine: &Machine) -> bool {
    let switches_beam = |line: Line| {
        let bare = line.text.to_ascii_uppercase().replace(' ', "");
        let number =
            |rest: &str| rest.split(char::is_alphabetic).next().and_then(|number| number.parse().ok());
        bare.split('M').skip(1).any(|rest| matches!(number(rest), Some(3.0_f64 | 4.0)))
    };
    Plot::suits(machine) && !program.lines().any(switches_beam)
}

/// Reads a program for a queue. Other kinds of file give none.
pub(crate) fn queued(path: &Path) -> Result<Option<Piece>, String> {
    let words = text::decode(&read(path)?).unwrap_or_default();
    if begins_with(&words, "Plot") || begins_with(&words, "Scenario") {
        return Ok(None);
    }
    let input = Input::load(path).map_err(|error| error.to_string())?;
    Ok(if let Input::Gcode(program) = input { Some(Piece::of_file(path, &program)) } else { None })
}

/// Reads a picture or a drawing as an item that fits on a plaque. Other kinds of file give none.
pub(crate) fn import(path: &Path, plaque_mm: [f64; 2]) -> Result<Option<Item>, String> {
    let bytes = read(path)?;
    if !artwork::Picture::is_recognised(&bytes) && !artwork::Drawing::is_recognised(&bytes) {
        return Ok(None);
    }
    let input = Input::load(path).map_err(|error| error.to_string())?;
    let source = source_of(path, &bytes, &input);
    let fitting_mm = |[width, height]: [f64; 2]| {
        (IMPORT_SHARE * plaque_mm[0].min(plaque_mm[1] * width / height) * 10.0).ceil() / 10.0
    };
    Ok(match input {
        Input::Picture(picture) => {
            Some(Content::Picture(Picture::new(source, fitting_mm(picture.size_pixels().map(f64::from)))))
        }
        Input::Drawing(drawn) => {
            let (mut drawing, size_mm) = (Drawing::new(source), drawn.area().size_mm());
            drawing.width_mm =
                (size_mm[0] > plaque_mm[0] || size_mm[1] > plaque_mm[1]).then(|| fitting_mm(size_mm));
            Some(Content::Drawing(drawing))
        }
        _ => None,
    }
    .map(Item::new))
}

impl Design {
    pub(crate) fn with_project(&self, mut project: Project, folder: &Path) -> Self {
        let located = |name: String| match Material::built_in_text(&name) {
            Ok(_) => name.to_lowercase(),
            Err(_) => {
                let beside = folder.join(name.replace('\\', "/"));
                let own = self.home.find::<Material>(&name).ok().flatten().filter(|_| !beside.is_file());
                own.unwrap_or(beside).to_string_lossy().into_owned()
            }
        };
        let material = project.material.take().map_or_else(|| self.material.clone(), located);
        Self { material, body: Body::Layout(Layout::new(project, folder.into()).into()), ..self.clone() }
    }
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    files::require_plain(path)
        .and_then(|()| text::read_limited(path, pyrotwin_job::LARGEST_FILE_MB))
        .map_err(|error| error.to_string())
}

fn begins_with(text: &str, word: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    lines.find(|line| !line.is_empty() && !line.starts_with("//")).is_some_and(|line| line.starts_with(word))
}

/// Artwork goes inside the design, unless it needs the files beside it.
fn source_of(path: &Path, bytes: &[u8], input: &Input) -> Source {
    if input.files().is_empty() {
        Source::Embedded(Embedded::new(path.file_name().unwrap_or_default().to_string_lossy(), bytes))
    } else {
        Source::File(path.to_string_lossy().into_owned())
    }
}

fn lone(
    input: Input,
    width_mm: Option<f64>,
    source: Source,
    present: &Design,
    machine: &Machine,
) -> Result<Body, String> {
    let page_mm = if let Input::Drawing(drawing) = &input { Some(drawing.area().size_mm()) } else { None };
    // The size does not depend on the wood, and a wood whose file has gone is told of when the job is planned.
    let material = Material::load(&present.material).or_else(|_| Material::load(Material::BUILT_IN[0].0));
    let material = material.map_err(|error| error.to_string())?;
    let mut options = JobOptions::default();
    options.width_mm = width_mm;
    let job = Job::plan(input, machine, &material, &options).map_err(|error| error.to_string())?;
    let size_mm = job.outline.size_mm();
    let content = match page_mm {
        None => Content::Picture(Picture::new(source, size_mm[0])),
        Some(page_mm) => {
            let mut drawing = Drawing::new(source);
            drawing.trim = (0..2).any(|axis| (page_mm[axis] - size_mm[axis]).abs() > 1e-3);
            Content::Drawing(drawing)
        }
    };
    let mut project = Project::new(job.plaque.size_mm());
    project.items.push(Item::new(content));
    Ok(Body::Layout(Layout::new(project, PathBuf::new()).into()))
}
