//! The machines and woods that there are to choose from.

use super::{Editor, News};
use crate::notice::Post;
use crate::{Gravity, Notice};
use pyrotwin_catalog::{Entry, Home, Machine, Material};
use std::path::PathBuf;

/// The sound files in the user's folder.
#[derive(Default)]
pub(super) struct OwnFiles {
    machines: Vec<PathBuf>,
    materials: Vec<PathBuf>,
}

fn sound_files<E: Entry>(home: &Home, post: &Post<News>) -> Vec<PathBuf> {
    let warn = |fault| post.send(Notice::new(Gravity::Warning, format!("Not offered: {fault}")).into());
    let all = home.list::<E>().map_err(warn).unwrap_or_default();
    all.into_iter().filter_map(|own| own.entry.map(|_| own.path).map_err(warn).ok()).collect()
}

fn sources<E: Entry>(own: &[PathBuf], used: &[PathBuf]) -> Vec<String> {
    let files = own.iter().chain(used.iter().filter(|file| !own.contains(file)));
    let built_in = E::BUILT_IN.iter().map(|entry| entry.0.to_owned());
    built_in.chain(files.map(|file| file.to_string_lossy().into_owned())).collect()
}

impl Editor {
    /// Offers the user's own machines and woods, and lets projects name those woods. It comes before
    /// [`start`](Self::start).
    pub fn offer_own(&mut self, home: Home) {
        self.design.home = home.clone();
        self.clerk.run(move |post| {
            let machines = sound_files::<Machine>(&home, post);
            post.send(News::Own(OwnFiles { machines, materials: sound_files::<Material>(&home, post) }));
            Ok(())
        });
    }

    /// The built-in machines' names, then the files of the user's own, then others that have been used.
    pub fn machine_sources(&self) -> Vec<String> {
        sources::<Machine>(&self.own.machines, &self.preferences.machine_files)
    }

    /// Likewise the woods.
    pub fn wood_sources(&self) -> Vec<String> {
        sources::<Material>(&self.own.materials, &self.preferences.material_files)
    }
}
