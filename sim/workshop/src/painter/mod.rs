//! The live plaque. A thread burns a copy of the twin's light, and hands out the tiles that have changed.

mod canvas;
mod shading;
mod tile;

use crate::notice::Post;
use crate::worker::{guarded, write_file};
use crate::{Bed, Gravity, Notice, Waker};
use canvas::Canvas;
use crossbeam_channel::{Receiver, Select, Sender, TryRecvError, bounded, unbounded};
use pyrotwin_plant::Light;
pub use shading::{Shading, ramp, srgb};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};
pub use tile::{LEVELS, TILE_TEXELS, Tile};

/// A twin that gets further ahead than this waits for the painter.
const CHORES: usize = 16;
/// While a slow screen has this many to take, the painter only burns.
const TILES: usize = 128;
/// While light keeps coming, painting and burning take turns of this length.
const TURN: Duration = Duration::from_millis(25);

/// The light of a moment.
pub(crate) struct Stroke {
    pub time_s: f64,
    pub light: Light,
    /// The farthest that it fell from where it was meant to.
    pub error_mm: f32,
}

/// What a machine asks of the painter.
pub(crate) enum Chore {
    Lay(Arc<Bed>),
    Burn(Vec<Stroke>),
    /// Asks for a [`Painted::Finished`].
    Finish,
}

/// What the user asks of it.
#[derive(Clone, Debug, PartialEq)]
pub enum Wish {
    /// The plaque as it was at a time, or with none as it is.
    ShowAt(Option<f64>),
    /// What its colours are to mean.
    Shade(Shading),
    /// A [`Spot`], for a point measured from its lower left corner.
    Read([f64; 2]),
    /// A lit picture of it as it is, in a PNG file.
    Save(PathBuf),
}

/// The grid of tiles that covers a plaque from its lower left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sheet {
    /// Columns and rows.
    pub tiles: [usize; 2],
    /// The side of a texel.
    pub texel_mm: f64,
}

/// The wood at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    /// From the plaque's lower left corner.
    pub at_mm: [f64; 2],
    /// The heat that it has taken up.
    pub dose_j_mm2: f32,
    /// Its colour in sRGB.
    pub colour: [u8; 3],
    /// Its L*.
    pub lightness: f64,
    /// How much of it is gone.
    pub depth_mm: f32,
}

/// What the painter gives back.
pub enum Painted {
    /// A fresh plaque. Its tiles follow.
    Sheet(Sheet),
    /// One that has changed.
    Tile(Box<Tile>),
    /// As asked.
    Spot(Spot),
    /// Every tile of a job that has ended has been given.
    Finished,
    /// How a saving went.
    Notice(Notice),
}

pub(crate) struct Painter {
    pub chores: Sender<Chore>,
    pub wishes: Sender<Wish>,
    pub painted: Receiver<Painted>,
}

impl Painter {
    pub(crate) fn new(waker: &Waker) -> Self {
        let ((chores, to_do), (wishes, to_grant), (done, painted)) =
            (bounded(CHORES), unbounded(), bounded(TILES));
        let mut easel =
            Easel { post: Post::over(done, waker), canvas: None, shading: Shading::Wood, owes_finish: false };
        thread::spawn(move || {
            while let Err(reason) = guarded(|| Ok(easel.work(&to_do, &to_grant))) {
                easel.canvas = None;
                easel.post.send(Painted::Notice(Notice::new(Gravity::Error, reason)));
            }
        });
        Self { chores, wishes, painted }
    }
}

struct Easel {
    post: Post<Painted>,
    canvas: Option<Canvas>,
    shading: Shading,
    owes_finish: bool,
}

impl Easel {
    /// Goes on until nobody is left to wish for anything.
    fn work(&mut self, chores: &Receiver<Chore>, wishes: &Receiver<Wish>) -> TryRecvError {
        loop {
            let started = Instant::now();
            while started.elapsed() < TURN
                && let Ok(chore) = chores.try_recv()
            {
                self.take_chore(chore);
            }
            loop {
                match wishes.try_recv() {
                    Ok(wish) => self.grant(wish),
                    Err(TryRecvError::Empty) => break,
                    Err(gone) => return gone,
                }
            }
            let (started, mut is_done) = (Instant::now(), false);
            while !is_done && !self.post.sender.is_full() && started.elapsed() < TURN {
                let tile = self.canvas.as_mut().and_then(|canvas| canvas.paint_next(self.shading));
                is_done = tile.is_none();
                tile.into_iter().for_each(|tile| self.post.send(Painted::Tile(Box::new(tile))));
            }
            if is_done && std::mem::take(&mut self.owes_finish) {
                self.post.send(Painted::Finished);
            }
            let mut any = Select::new();
            any.recv(chores);
            any.recv(wishes);
            if !is_done {
                any.send(&self.post.sender);
            }
            any.ready();
        }
    }

    fn take_chore(&mut self, chore: Chore) {
        match chore {
            Chore::Lay(bed) => {
                // The old one goes first, since two may not fit in memory.
                (self.canvas, self.owes_finish) = (None, false);
                self.post.send(Painted::Sheet(self.canvas.insert(Canvas::new(bed)).sheet()));
            }
            Chore::Burn(strokes) => {
                if let Some(canvas) = &mut self.canvas {
                    strokes.into_iter().for_each(|stroke| canvas.burn(stroke));
                }
            }
            Chore::Finish => self.owes_finish = true,
        }
    }

    fn grant(&mut self, wish: Wish) {
        if let Wish::Shade(shading) = wish {
            self.shading = shading;
        }
        let Some(canvas) = &mut self.canvas else { return };
        match wish {
            Wish::ShowAt(time_s) => canvas.show_at(time_s),
            Wish::Shade(_) => canvas.repaint(),
            Wish::Read(at_mm) => self.post.send(Painted::Spot(canvas.read(at_mm))),
            Wish::Save(path) => self.post.send(Painted::Notice(
                match write_file(&path, |out| pyrotwin_render::write_lit(&canvas.surface, out)) {
                    Ok(()) => Notice::wrote(&path),
                    Err(reason) => Notice::new(Gravity::Error, reason),
                },
            )),
        }
    }
}
