//! `--screenshot`: burn the job, save the window, and exit.

use super::failure::tell;
use crate::notices::Notices;
use crate::scene::Face;
use crate::session::{self, Designing, Operating, Tab};
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::winit::WinitSettings;
use pyrotwin_catalog::files::Staged;
use pyrotwin_workshop::{Command, Doing, Gravity, Playback, Task};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// For the camera to come to rest, the smoke to clear and the last tiles to be drawn.
const SETTLING: Duration = Duration::from_millis(2500);
const SETTLING_FRAMES: u32 = 12;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

pub(super) struct ScreenshotPlugin(pub PathBuf);

#[derive(Resource)]
struct Wanted(PathBuf);

#[derive(Default)]
enum Stage {
    #[default]
    Opening,
    Burning,
    Settling(Instant, u32),
    Taken,
}

impl Plugin for ScreenshotPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(Wanted(self.0.clone()))
            .insert_resource(WinitSettings::continuous())
            .add_systems(Update, advance);
    }
}

fn advance(
    mut commands: Commands,
    (editor, face, notices): (Res<Designing>, Res<Face>, Res<Notices>),
    (mut control, mut tab): (ResMut<Operating>, ResMut<Tab>),
    mut exit: MessageWriter<AppExit>,
    mut stage: Local<Stage>,
) {
    let failure =
        notices.worst().filter(|notice| notice.gravity >= Gravity::Error).map(|notice| &*notice.text);
    let state = &control.state;
    match *stage {
        Stage::Opening => {
            if let Some(problem) = failure.or(editor.problem()) {
                tell("error", problem);
                exit.write(AppExit::from_code(BAD_INPUT));
                *stage = Stage::Taken;
            } else if let Some(plan) = editor.plan() {
                control.send(Command::Playback(Playback::FlatOut));
                // A scenario has turned to its own tab, and is playing.
                if *tab == Tab::Design {
                    session::begin(Task::Start(plan.clone()), &mut control, &mut tab);
                }
                *stage = Stage::Burning;
            }
        }
        Stage::Burning if state.doing.is_busy() || !face.is_finished && failure.is_none() => {}
        Stage::Burning => *stage = Stage::Settling(Instant::now(), 0),
        Stage::Settling(since, frames) if frames < SETTLING_FRAMES || since.elapsed() < SETTLING => {
            *stage = Stage::Settling(since, frames + 1)
        }
        Stage::Settling(..) => {
            let verdict =
                state.verdict.as_ref().filter(|verdict| state.doing == Doing::Watched && !verdict.0);
            let failure = failure.or(verdict.map(|verdict| &*verdict.1)).map(String::from);
            commands.spawn(Screenshot::primary_window()).observe(
                move |shot: On<ScreenshotCaptured>, wanted: Res<Wanted>, mut exit: MessageWriter<AppExit>| {
                    let unwritten = save(&shot.image, &wanted.0)
                        .err()
                        .map(|error| format!("cannot write {}: {error}", wanted.0.display()));
                    failure.iter().chain(&unwritten).for_each(|failure| tell("error", failure));
                    exit.write(AppExit::from_code(if unwritten.is_some() {
                        BAD_INPUT
                    } else {
                        failure.as_ref().map_or(0, |_| FAILED)
                    }));
                },
            );
            *stage = Stage::Taken;
        }
        Stage::Taken => {}
    }
}

fn save(image: &Image, path: &Path) -> io::Result<()> {
    let picture = image.clone().try_into_dynamic().map_err(io::Error::other)?.into_rgb8();
    Staged::new(path, |out| {
        picture.write_with_encoder(image::codecs::png::PngEncoder::new(out)).map_err(io::Error::other)
    })?
    .commit()
}
