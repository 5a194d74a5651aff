//! The design and the machine, and what keeps them in step.

use crate::notices::Notices;
use crate::screen::{Layer, Panels, Screen};
use crate::train::Stage;
use bevy::prelude::*;
use pyrotwin_catalog::Home;
use pyrotwin_workshop::{
    Command, Control, Editor, Gravity, Moment, Notice, Plan, Playback, Task, Units, Waker,
};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// While a field is being typed in, unsaved work is stored this often.
const AUTOSAVE_INTERVAL: Duration = Duration::from_secs(1);

/// What the studio starts with.
#[derive(Resource, Clone)]
pub struct Launch {
    /// What to open, if not the sample.
    pub file: Option<PathBuf>,
    /// The machine, if not the last one used.
    pub machine: Option<String>,
    /// The wood, likewise.
    pub material: Option<String>,
    /// Where settings, autosaves and the journal are kept.
    pub home: Option<PathBuf>,
    /// Where the user's own machines and woods are found.
    pub own: Home,
    /// Asks for another frame.
    pub waker: Waker,
}

/// The design.
#[derive(Resource, Deref, DerefMut)]
pub struct Designing(Editor);

/// The machine.
#[derive(Resource, Deref, DerefMut)]
pub struct Operating(Control);

/// The part of the studio that is showing.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    /// The plaque, flat.
    #[default]
    Design,
    /// The machine, with its controls.
    Operate,
    /// The machine, with plots and faults.
    Inspect,
    /// Lessons.
    Train,
    /// What a light sensor and a tag reader find on the paper.
    Scan,
}

/// The moment that the scene and the plots show.
#[derive(Resource, Default)]
pub struct Shown {
    /// The time that the user has gone back to.
    pub past_s: Option<f64>,
    /// How the machine stood then, or stands now.
    pub moment: Option<Moment>,
}

pub(crate) fn on_tab(wanted: Tab) -> impl Fn(Res<Tab>) -> bool + Clone {
    move |tab| *tab == wanted
}

pub(crate) fn shows_machine(tab: Res<Tab>, stage: Res<Stage>) -> bool {
    matches!(*tab, Tab::Operate | Tab::Inspect) || *stage == Stage::Machine
}

/// What a start would burn: a lesson's job, or else the design.
pub(crate) fn plan<'a>(editor: &'a Editor, control: &'a Control) -> Option<&'a Arc<Plan>> {
    if control.training().is_some() { control.bed.as_ref().map(|bed| &bed.plan) } else { editor.plan() }
}

/// Lessons are written in millimetres.
pub(crate) fn units(editor: &Editor, control: &Control) -> Units {
    if control.training().is_some() { Units::Millimetres } else { editor.preferences.units }
}

/// Gives the machine a task, and turns to look at it.
pub(crate) fn begin(task: Task, control: &mut Control, tab: &mut Tab) {
    control.send(Command::Do(task));
    if matches!(*tab, Tab::Design | Tab::Scan) {
        *tab = Tab::Operate;
    }
}

pub(crate) struct SessionPlugin;

impl Plugin for SessionPlugin {
    fn build(&self, app: &mut App) {
        let Launch { file, machine, material, home, own, waker } = app.world().resource::<Launch>().clone();
        let journal = home.as_ref().map_or("pyrotwin.journal".into(), |home| home.join("studio.journal"));
        let mut editor = Editor::new(&waker);
        editor.offer_own(own);
        editor.start(home, file, machine, material);
        app.insert_resource(Designing(editor))
            .insert_resource(Operating(Control::new(&waker, journal)))
            .init_resource::<Tab>()
            .init_resource::<Shown>()
            .add_systems(PreUpdate, (take_news, pick_moment).chain())
            .add_systems(Panels, end_gestures.after(Layer::Floating));
    }
}

fn take_news(
    mut editor: ResMut<Designing>,
    mut control: ResMut<Operating>,
    mut tab: ResMut<Tab>,
    mut notices: ResMut<Notices>,
) {
    notices.extend(editor.poll());
    notices.extend(control.poll());
    editor.plan_for(control.controller.as_ref());
    match editor.take_scenario() {
        Some(_) if control.is_real() => notices
            .extend([Notice::new(Gravity::Warning, "A scenario runs only on the twin; choose that first")]),
        Some(_) if control.training().is_some() => {
            notices.extend([Notice::new(Gravity::Warning, "A lesson has the twin; leave that first")])
        }
        Some(case) => {
            control.send(Command::Playback(Playback::Fitted));
            control.send(Command::Do(Task::Watch(case)));
            *tab = Tab::Inspect;
        }
        None => {}
    }
    // Laying a plaque takes a while, so it waits until somebody looks at the bed.
    if let Some(plan) = editor
        .plan()
        .filter(|_| matches!(*tab, Tab::Operate | Tab::Inspect | Tab::Scan) && control.training().is_none())
    {
        control.keep_loaded(plan);
    }
}

pub(crate) fn pick_moment(control: Res<Operating>, mut shown: ResMut<Shown>) {
    let history = &control.history;
    shown.moment = shown.past_s.map_or(history.last(), |time_s| history.at(time_s)).copied();
}

fn end_gestures(screen: Res<Screen>, mut editor: ResMut<Designing>, mut stored_at: Local<Option<Instant>>) {
    let (is_dragging, is_typing) =
        (screen.context.input(|input| input.pointer.any_down()), screen.context.egui_wants_keyboard_input());
    if !is_dragging && !is_typing {
        editor.settle();
    } else if !is_dragging && editor.needs_autosave() {
        screen.context.request_repaint();
        if stored_at.is_none_or(|stored_at| stored_at.elapsed() > AUTOSAVE_INTERVAL) {
            *stored_at = Some(Instant::now());
            editor.autosave();
        }
    }
}
