//! The program as a user or a script meets it.

mod artwork;
mod board;
mod calibrating;
#[cfg(unix)]
mod dialects;
mod folder;
mod installed;
mod job_files;
mod own;
mod previewing;
#[cfg(unix)]
mod sending;
#[cfg(unix)]
mod server;
#[cfg(unix)]
mod serving;
mod stored;
#[cfg(unix)]
mod studio_station;
#[cfg(unix)]
mod terminal;
mod testing;
#[cfg(unix)]
mod third_party;
mod training;
