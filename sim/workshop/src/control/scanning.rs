//! The sensors' map, and what is laid on the twin for them to find.

use super::{Control, Errand};
use crate::worker::write_file;
use crate::{Command, Notice, Props};
use std::io::{self, Write};
use std::path::PathBuf;

impl Control {
    /// What lies on the twin's paper.
    pub fn props(&self) -> &Props {
        &self.props
    }

    /// Changes that. It takes a fresh sheet, which is laid when a plan is next [kept loaded](Self::keep_loaded).
    pub fn spread(&mut self, change: impl FnOnce(&mut Props)) {
        change(&mut self.props);
        self.send(Command::Spread(self.props.clone()));
        self.loaded = None;
    }

    /// Reads a picture, and then spreads it.
    pub fn spread_picture(&self, path: PathBuf) {
        self.worker.run(move |post| {
            let picture = Props::read_picture(&path)
                .map_err(|reason| format!("Cannot open {}: {reason}", path.display()))?;
            post.send(Errand::Picture(picture));
            Ok(())
        });
    }

    /// Saves the last scan as far as it got: as CSV, or with `is_table` false as a PNG picture.
    pub fn save_scan(&self, path: PathBuf, is_table: bool) {
        let Some(scan) = self.scan.clone() else { return };
        self.worker.run(move |post| {
            write_file(&path, |out| match is_table {
                true => out.write_all(scan.csv().as_bytes()),
                false => scan
                    .picture()
                    .write_with_encoder(image::codecs::png::PngEncoder::new(out))
                    .map_err(io::Error::other),
            })?;
            post.send(Notice::wrote(&path).into());
            Ok(())
        });
    }
}
