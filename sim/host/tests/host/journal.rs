//! The journal's file.

use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_host::Place;
use pyrotwin_host::journal::{Journal, Mark, Problem, Stage, Subject};
use pyrotwin_job::{Bearings, Input, Job, JobOptions, Program};
use std::fs;
use std::path::Path;

const PROGRAM: &str = "M4 S500 G1 X10 F600\nY10\nX0\nM5";

fn subject() -> Subject {
    let machine = Machine::load("pled").unwrap();
    let job = Job::plan(
        Input::Gcode(Program::new(PROGRAM)),
        &machine,
        &Material::load("poplar").unwrap(),
        &JobOptions::default(),
    )
    .unwrap();
    let (bearings, material) = (Bearings::of(&machine), Material::load("oak").unwrap());
    let mut subject = Subject::new(job, machine, bearings, material);
    subject.seed = 3;
    subject
}

fn mark(line: usize, stage: Stage) -> Mark {
    let mut mark = Mark::default();
    (mark.place, mark.last_line_sent, mark.stage) = (Place { line, along_mm: 1.5 }, 4, stage);
    mark
}

/// Gives the file's length after its head, and after each of three marks.
fn write(path: &Path) -> Vec<usize> {
    let (mut journal, length) =
        (Journal::create(path, &subject()).unwrap(), || fs::metadata(path).unwrap().len() as usize);
    let mut lengths = vec![length()];
    for (line, stage) in
        [(1, Stage::Running), (2, Stage::Stopped { head_mm: [10.0, 1.5, 0.0] }), (3, Stage::Running)]
    {
        journal.write(mark(line, stage)).unwrap();
        lengths.push(length());
    }
    lengths
}

#[test]
fn cut_at_any_byte_it_gives_its_last_whole_mark_and_can_be_carried_on() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("j");
    let (lengths, bytes) = (write(&path), fs::read(&path).unwrap());
    for length in 0..=bytes.len() {
        fs::write(&path, &bytes[..length]).unwrap();
        let Ok((mut journal, _)) = Journal::open(&path) else {
            // The head is put in place whole, so no crash leaves this.
            assert!(length < lengths[0] - 1);
            continue;
        };
        let Mark { place, stage, .. } = journal.mark();
        assert_eq!(place.line, lengths[1..].iter().filter(|&&end| end <= length).count(), "{length}");
        assert_eq!(matches!(stage, Stage::Stopped { .. }), length == lengths[2], "{length}");
        journal.write(mark(4, Stage::Finished)).unwrap();
        drop(journal);
        assert_eq!(Journal::open(&path).unwrap().0.mark(), mark(4, Stage::Finished));
    }
}

#[test]
fn no_changed_byte_gives_another_job_or_a_place_that_was_never_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("j");
    let (lengths, bytes) = (write(&path), fs::read(&path).unwrap());
    for index in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[index] ^= 1;
        fs::write(&path, damaged).unwrap();
        match Journal::open(&path) {
            Ok((journal, _)) => {
                let place = journal.mark().place;
                assert!(
                    index >= lengths[0] - 1 && (1..=3).contains(&place.line) && place.along_mm == 1.5,
                    "{index}"
                );
            }
            Err(_) => assert!(index < lengths[0]),
        }
    }
}

#[test]
fn starting_one_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("j");
    write(&path);
    let mut second = Journal::create(&path, &subject()).unwrap();
    assert_eq!(Journal::open(&folder.path().join("j.1")).unwrap().0.mark().place.line, 3);
    assert!(matches!(Journal::create(&path, &subject()).err().unwrap().problem, Problem::InUse));
    second.write(mark(4, Stage::Finished)).unwrap();
    drop(second);
    Journal::create(&path, &subject()).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "a finished one is not kept");

    fs::write(&path, "G0 X1").unwrap();
    assert!(matches!(Journal::create(&path, &subject()).err().unwrap().problem, Problem::Foreign));
    fs::write(&path, "pyrotwin journal 2\n").unwrap();
    assert!(matches!(Journal::open(&path).err().unwrap().problem, Problem::TooNew(2)));
}

#[test]
fn one_of_format_version_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("j");
    fs::write(&path, include_bytes!("../../../../testdata/journals/version-1.journal")).unwrap();
    let (journal, Subject { job, machine, material, source, .. }) = Journal::open(&path).unwrap();
    assert_eq!((job.program.text(), job.outline.size_mm()), (PROGRAM, [10.0; 2]));
    assert_eq!((&*machine.name, &*material.name, source), ("pled", "oak", None));
    assert_eq!(journal.mark(), mark(3, Stage::Running));
}
