//! Adding a file to the design.

use super::{FileNews, full};
use crate::design::{self, ItemId, Piece};
use crate::editor::{Editor, News};
use pyrotwin_job::project::Item;
use std::path::{Path, PathBuf};

impl Editor {
    /// Adds a file of the machine's own G-code to the end of the queue.
    pub fn enqueue(&mut self, path: &Path) {
        let path = full(path);
        self.clerk.run(move |post| {
            let piece = design::queued(&path)
                .map_err(|reason| format!("Cannot open {}: {reason}", path.display()))?;
            post.send(News::File(piece.map_or(FileNews::Imported(path, None, None), FileNews::Queued)));
            Ok(())
        });
    }

    /// Adds a picture or a drawing to the layout. Any other file is [handed back](Self::take_dropped).
    pub fn import(&mut self, path: &Path) {
        self.import_for(path, None);
    }

    /// The same, in the place of an item that is a picture or a drawing, if that is still there.
    pub fn import_for(&mut self, path: &Path, replaced: Option<ItemId>) {
        let (path, plaque_mm) = (full(path), self.design.layout().map(|layout| layout.project.plaque_mm));
        self.clerk.run(move |post| {
            let item = plaque_mm.map_or(Ok(None), |plaque_mm| design::import(&path, plaque_mm));
            let item = item.map_err(|reason| format!("Cannot open {}: {reason}", path.display()))?;
            post.send(News::File(FileNews::Imported(path, item.map(Box::new), replaced)));
            Ok(())
        });
    }

    /// Takes a dropped file: artwork fills a placeholder, joins a design that the user has worked on, and
    /// replaces any other. A program joins a queue.
    pub fn drop_file(&mut self, path: &Path) {
        let is_bare = self.design.layout().is_some_and(|layout| layout.project.items.is_empty());
        let mut items = self.design.layout().into_iter().flat_map(|layout| layout.items());
        let placeholder = items.find(|(_, item)| design::is_placeholder(&item.content)).map(|(id, _)| id);
        drop(items);
        if self.design.plot().is_some() {
            self.enqueue(path)
        } else if self.is_unsaved() || self.files.path.is_some() || is_bare || placeholder.is_some() {
            self.import_for(path, placeholder)
        } else {
            self.open(Some(path))
        }
    }

    /// A file that could not be added, and can only be opened in place of the design.
    pub fn take_dropped(&mut self) -> Option<PathBuf> {
        self.files.dropped.take()
    }

    pub(super) fn take_queued(&mut self, piece: Piece) {
        self.undo.close();
        self.edit(|design| design.plot_mut().into_iter().for_each(|plot| plot.queue.push(piece.clone())));
    }

    pub(super) fn take_imported(&mut self, item: Item, replaced: Option<ItemId>) {
        let size_mm = replaced.and_then(|id| self.sketch(id)).map(|sketch| sketch.area.size_mm());
        let mut taken = None;
        self.undo.close();
        self.edit(|design| {
            let Some(layout) = design.layout_mut() else { return };
            taken = match replaced.and_then(|id| layout.item_mut(id)) {
                Some(old) => {
                    old.content = design::inherit(item.content, &old.content, size_mm);
                    replaced
                }
                None => Some(layout.add(item)),
            };
        });
        self.selected = taken;
    }
}
