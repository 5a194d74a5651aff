//! A journal's bytes: a line with the version, a checked line that describes the job, the program, and a
//! checked line for each mark. A checked line is the CRC-32 of some RON in hexadecimal, a space, and the RON.

use super::{Mark, Problem, Source, Stage, Subject};
use pyrotwin_catalog::{Entry, Machine, Material, ron_file};
use pyrotwin_job::{Bearings, Job, Placement, Program};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::io;

const SIGNATURE: &str = "pyrotwin journal ";
const VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
struct Header {
    program_bytes: usize,
    program_sha256: String,
    source: Option<Source>,
    placement: Placement,
    bearings: Bearings,
    seed: u64,
    machine: Machine,
    material: Material,
}

/// The SHA-256 of some bytes, in hexadecimal.
pub(super) fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn checked_line(value: &impl Serialize) -> io::Result<String> {
    let text = ron::to_string(value).map_err(io::Error::other)?;
    Ok(format!("{:08x} {text}\n", crc32fast::hash(text.as_bytes())))
}

fn read_checked<T: DeserializeOwned>(line: &[u8]) -> Option<T> {
    let (checksum, text) = str::from_utf8(line).ok()?.strip_suffix('\n')?.split_once(' ')?;
    let is_whole = checksum == format!("{:08x}", crc32fast::hash(text.as_bytes()));
    is_whole.then(|| ron_file::options().from_str(text).ok())?
}

/// All that comes before the marks.
pub(super) fn head(subject: &Subject) -> io::Result<String> {
    let program = subject.job.program.text();
    let header = checked_line(&Header {
        program_bytes: program.len(),
        program_sha256: digest(program.as_bytes()),
        source: subject.source.clone(),
        placement: subject.job.placement(),
        bearings: subject.bearings,
        seed: subject.seed,
        machine: subject.machine.clone(),
        material: subject.material.clone(),
    })?;
    Ok(format!("{SIGNATURE}{VERSION}\n{header}{program}\n"))
}

fn split_line(bytes: &[u8]) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| end + 1))
}

pub(super) fn parse(bytes: &[u8]) -> Result<(Subject, Mark), Problem> {
    let damaged = |how: &str| Problem::Damaged(how.into());
    let (version, rest) = split_line(bytes.strip_prefix(SIGNATURE.as_bytes()).ok_or(Problem::Foreign)?);
    match str::from_utf8(version).ok().and_then(|version| version.trim().parse().ok()) {
        Some(VERSION) => {}
        Some(newer) if newer > VERSION => return Err(Problem::TooNew(newer)),
        _ => return Err(damaged("its first line has no version")),
    }
    let (header, rest) = split_line(rest);
    let header: Header =
        read_checked(header).ok_or_else(|| damaged("its second line has been cut or changed"))?;
    let valid = header.machine.validate().and(header.material.validate());
    valid.map_err(|error| Problem::Damaged(error.to_string()))?;
    let (program, marks) =
        rest.split_at_checked(header.program_bytes).ok_or_else(|| damaged("it ends inside the job"))?;
    let program =
        str::from_utf8(program).ok().filter(|program| digest(program.as_bytes()) == header.program_sha256);
    let program = Program::new(program.ok_or_else(|| damaged("the job in it does not match its hash"))?);

    let lines = marks.split_inclusive(|&byte| byte == b'\n').rev().enumerate();
    let (lines_after, mut mark) = lines
        .filter_map(|(index, line)| Some((index, read_checked::<Mark>(line)?)))
        .next()
        .unwrap_or_default();
    // What was lost after it may have said that the head moved again.
    if lines_after > 0 && matches!(mark.stage, Stage::Stopped { .. }) {
        mark.stage = Stage::Reset;
    }
    let Header { source, placement, bearings, seed, machine, material, .. } = header;
    Ok((Subject { job: Job::placed(program, placement), source, machine, bearings, material, seed }, mark))
}
