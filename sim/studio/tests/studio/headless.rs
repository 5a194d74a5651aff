//! The studio with no window. Controls are found by the words that they show.

use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, RawInput, Shape};
use pyrotwin_studio::scene::Face;
use pyrotwin_studio::session::{Designing, Launch, Operating};
use pyrotwin_studio::{StudioPlugins, screen};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Only so that a broken test ends. Nothing is timed.
const PATIENCE: Duration = Duration::from_secs(180);

pub(crate) struct Headless {
    pub app: App,
    pub size: egui::Vec2,
    context: egui::Context,
    events: Vec<Event>,
    started: Instant,
    /// What the last frame showed.
    pub shapes: Vec<egui::epaint::ClippedShape>,
    pub wants_frame: bool,
    pub tiles: usize,
}

impl Headless {
    /// Waits until the file, or the sample, has been planned.
    pub(crate) fn open(folder: &Path, file: Option<PathBuf>) -> Self {
        let mut app = App::new();
        let launch = Launch {
            own: pyrotwin_catalog::Home::at(folder.join("home")),
            file,
            machine: None,
            material: None,
            home: Some(folder.join("home")),
            waker: Arc::new(|| {}),
        };
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin))
            .init_asset::<Mesh>()
            .init_asset::<Image>()
            .init_asset::<StandardMaterial>()
            .insert_resource(launch)
            .add_plugins(StudioPlugins);
        let (context, events, shapes, wants_frame, tiles) = default();
        let mut studio = Self {
            app,
            size: egui::vec2(1280.0, 720.0),
            context,
            events,
            started: Instant::now(),
            shapes,
            wants_frame,
            tiles,
        };
        studio.wait(|studio| studio.editor().plan().is_some());
        studio
    }

    pub(crate) fn editor(&self) -> &Designing {
        self.app.world().resource()
    }

    pub(crate) fn control(&self) -> &Operating {
        self.app.world().resource()
    }

    /// All the work of the frame's thread but the graphics card's.
    pub(crate) fn frame(&mut self) {
        self.app.update();
        let input = RawInput {
            screen_rect: Some(egui::Rect::from_min_size(Pos2::ZERO, self.size)),
            time: Some(self.started.elapsed().as_secs_f64()),
            max_texture_side: Some(8192),
            events: std::mem::take(&mut self.events),
            ..default()
        };
        let mut output = self.context.run_ui(input, |ui| screen::draw(self.app.world_mut(), ui.ctx()));
        output.textures_delta.clear();
        self.shapes = output.shapes;
        std::hint::black_box(self.context.tessellate(self.shapes.clone(), 1.0));
        let asked =
            self.app.world_mut().resource_mut::<Messages<bevy::window::RequestRedraw>>().drain().count();
        self.wants_frame = asked > 0 || self.context.has_requested_repaint();
        self.tiles += self.app.world().resource::<Face>().patches.try_iter().count();
    }

    #[track_caller]
    pub(crate) fn wait(&mut self, is_done: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        self.frame();
        while !is_done(self) {
            assert!(
                started.elapsed() < PATIENCE,
                "it never happened; the window says {:?}",
                self.texts().map(|text| text.0).collect::<Vec<_>>()
            );
            std::thread::sleep(Duration::from_millis(4));
            self.frame();
        }
    }

    /// Each with its place, and the part of the window that it is confined to.
    pub(crate) fn texts(&self) -> impl DoubleEndedIterator<Item = (&str, egui::Rect, egui::Rect)> {
        self.shapes.iter().filter_map(|clipped| match &clipped.shape {
            Shape::Text(text) => Some((text.galley.text(), text.visual_bounding_rect(), clipped.clip_rect)),
            _ => None,
        })
    }

    pub(crate) fn shows(&self, words: &str) -> bool {
        self.texts().any(|text| text.0.contains(words))
    }

    #[track_caller]
    pub(crate) fn see(&mut self, words: &str) {
        self.wait(|studio| studio.shows(words));
    }

    /// The topmost text that is exactly this, once it has stopped moving.
    #[track_caller]
    pub(crate) fn find(&mut self, words: &str) -> Pos2 {
        let place = |studio: &Self| studio.texts().rfind(|text| text.0 == words).map(|text| text.1.center());
        self.wait(|studio| place(studio).is_some());
        (0..2).for_each(|_| self.frame());
        place(self).unwrap()
    }

    pub(crate) fn send(&mut self, event: Event) {
        self.events.push(event);
        self.frame();
    }

    pub(crate) fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: default(),
        };
        self.send(Event::PointerMoved(from));
        if from == to {
            self.events.push(button(from, true));
        } else {
            [button(from, true), Event::PointerMoved(from.lerp(to, 0.5)), Event::PointerMoved(to)]
                .into_iter()
                .for_each(|event| self.send(event));
        }
        self.send(button(to, false));
        self.frame();
    }

    #[track_caller]
    pub(crate) fn click(&mut self, words: &str) {
        let place = self.find(words);
        self.drag(place, place);
    }

    pub(crate) fn press(&mut self, modifiers: Modifiers, key: Key) {
        for pressed in [true, false] {
            self.send(Event::Key { key, physical_key: None, pressed, repeat: false, modifiers });
        }
    }

    /// Replaces the text of the field that shows `words`.
    #[track_caller]
    pub(crate) fn fill(&mut self, words: &str, text: &str) {
        self.click(words);
        self.press(Modifiers::COMMAND, Key::A);
        self.send(Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    pub(crate) fn drop_file(&mut self, path_buf: PathBuf) {
        self.app
            .world_mut()
            .write_message(FileDragAndDrop::DroppedFile { window: Entity::PLACEHOLDER, path_buf });
        self.frame();
    }
}
