use image::GrayImage;
use pyrotwin_catalog::{Entry, Machine, Material, Rect};
use pyrotwin_job::{Input, Job, JobError, JobOptions, Picture, Program};
use std::path::{Path, PathBuf};

pub(crate) fn inputs(kind: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/inputs").join(kind)
}

pub(crate) fn picture(columns: u32, lumas: &[u8]) -> Input {
    let image = GrayImage::from_raw(columns, lumas.len() as u32 / columns, lumas.to_vec()).unwrap();
    Input::Picture(Picture::from_lumas(image).unwrap())
}

pub(crate) fn gcode(text: &str) -> Input {
    Input::Gcode(Program::new(text))
}

/// On a page of 60 x 40 mm.
pub(crate) fn svg(shapes: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="60mm" height="40mm" viewBox="0 0 60 40">{shapes}</svg>"#
    )
}

pub(crate) fn read(text: &str) -> Input {
    Input::from_bytes(text.as_bytes()).unwrap()
}

pub(crate) fn poplar() -> Material {
    Material::load("poplar").unwrap()
}

pub(crate) fn plan(
    input: Input,
    machine: &str,
    choose: impl FnOnce(&mut JobOptions),
) -> Result<Job, JobError> {
    let mut options = JobOptions::default();
    choose(&mut options);
    Job::plan(input, &Machine::load(machine).unwrap(), &poplar(), &options)
}

/// On pled, with the artwork's corner at the plaque's.
pub(crate) fn cornered(input: Input, choose: impl FnOnce(&mut JobOptions)) -> Job {
    let choose = |options: &mut JobOptions| {
        options.at_mm = Some([0.0; 2]);
        choose(options);
    };
    plan(input, "pled", choose).unwrap()
}

pub(crate) fn notes_on(job: &Job, words: &str) -> bool {
    job.notes.iter().any(|note| note.contains(words))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub from: [f64; 2],
    pub to: [f64; 2],
    pub feed: f64,
    pub s: f64,
    pub is_lit: bool,
}

impl Move {
    pub(crate) fn length_mm(&self) -> f64 {
        (self.to[0] - self.from[0]).hypot(self.to[1] - self.from[1])
    }
}

pub(crate) fn moves(job: &Job) -> Vec<Move> {
    let (mut now, mut all) =
        (Move { from: [0.0; 2], to: [0.0; 2], feed: 0.0, s: 0.0, is_lit: false }, Vec::new());
    for line in job.program.lines().filter(|line| line.text.contains(['X', 'Y'])) {
        let word = |letter, last: f64| {
            let digits =
                line.text.split_once(letter).map(|(_, rest)| rest.split(char::is_alphabetic).next().unwrap());
            digits.map_or(last, |digits| digits.parse().unwrap())
        };
        now = Move {
            from: now.to,
            to: [word('X', now.to[0]), word('Y', now.to[1])],
            feed: word('F', now.feed),
            s: word('S', now.s),
            is_lit: word('G', now.is_lit.into()) == 1.0,
        };
        all.push(now);
    }
    all
}

pub(crate) fn burns(job: &Job) -> Vec<Move> {
    moves(job).into_iter().filter(|one| one.is_lit).collect()
}

pub(crate) fn lit_mm(job: &Job) -> f64 {
    burns(job).iter().map(Move::length_mm).sum()
}

pub(crate) fn lit_seconds(job: &Job) -> f64 {
    burns(job).iter().map(|burn| 60.0 * burn.length_mm() / burn.feed).sum()
}

/// Left, bottom, right and top.
pub(crate) fn burn_bounds(job: &Job) -> [f64; 4] {
    let mut bounds = None;
    burns(job).iter().flat_map(|burn| [burn.from, burn.to]).for_each(|point| Rect::grow(&mut bounds, point));
    let Rect { min_mm, max_mm } = bounds.expect("nothing burns");
    [min_mm[0], min_mm[1], max_mm[0], max_mm[1]]
}

#[track_caller]
pub(crate) fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], within: f64) {
    assert!(
        (0..N).all(|index| (found[index] - expected[index]).abs() <= within),
        "{found:?} is not {expected:?}"
    );
}
