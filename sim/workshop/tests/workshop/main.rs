//! The editor and the twin's station, as the studio drives them.

mod bench;
mod burning;
mod dialects;
mod editing;
mod operating;
mod own;
mod plotting;
mod training;
