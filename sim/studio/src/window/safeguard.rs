//! However the studio ends, a real machine is stopped first, and unsaved work is kept.

use super::failure::tell;
use crate::session::{Designing, Launch, Operating};
use bevy::prelude::*;
use bevy::window::ExitSystems;
use pyrotwin_workshop::{Gravity, Stopper};
use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// What stops the real machines, for use where the world cannot be reached.
#[derive(Resource, Clone, Default)]
struct Stoppers {
    all: Arc<Mutex<Vec<Stopper>>>,
    has_signal: Arc<AtomicBool>,
}

impl Stoppers {
    fn stop_all(&self) {
        let all = self.all.lock().unwrap_or_else(PoisonError::into_inner).clone();
        all.iter().for_each(Stopper::stop_and_wait);
    }
}

struct LastWord(Stoppers);

impl Drop for LastWord {
    fn drop(&mut self) {
        self.0.stop_all();
    }
}

thread_local! {
    /// When its display goes, Xlib calls `exit`. That unwinds nothing, but does drop the thread's locals.
    static LAST_WORD: OnceCell<LastWord> = const { OnceCell::new() };
}

pub(super) struct SafeguardPlugin;

impl Plugin for SafeguardPlugin {
    fn build(&self, app: &mut App) {
        let stoppers = Stoppers::default();
        LAST_WORD.with(|last_word| _ = last_word.set(LastWord(stoppers.clone())));
        if let Err(error) = catch_signals(stoppers.clone(), app.world().resource::<Launch>().clone()) {
            tell("warning", &format!("cannot catch Ctrl-C, so it would not stop a machine: {error}"));
        }
        app.insert_resource(stoppers).add_systems(Last, (keep_stoppers, finish).chain().after(ExitSystems));
    }
}

/// The thread stops the machine itself, in case the window is stuck.
#[cfg(unix)]
fn catch_signals(stoppers: Stoppers, launch: Launch) -> std::io::Result<()> {
    use signal_hook::consts::signal::*;
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in signals.forever() {
            stoppers.stop_all();
            if stoppers.has_signal.swap(true, Ordering::AcqRel) {
                std::process::exit(128 + signal);
            }
            (launch.waker)();
        }
    });
    Ok(())
}

#[cfg(not(unix))]
fn catch_signals(stoppers: Stoppers, _launch: Launch) -> std::io::Result<()> {
    use signal_hook::consts::signal::*;
    [SIGINT, SIGTERM, SIGBREAK].into_iter().try_for_each(|signal| {
        signal_hook::flag::register(signal, Arc::clone(&stoppers.has_signal)).map(drop)
    })
}

fn keep_stoppers(control: Res<Operating>, stoppers: Res<Stoppers>, mut exit: MessageWriter<AppExit>) {
    *stoppers.all.lock().unwrap_or_else(PoisonError::into_inner) = control.stoppers().cloned().collect();
    if stoppers.has_signal.load(Ordering::Acquire) {
        exit.write(AppExit::error());
    }
}

fn finish(mut exits: MessageReader<AppExit>, mut control: ResMut<Operating>, mut editor: ResMut<Designing>) {
    if exits.read().count() > 0 {
        for notice in control.finish().into_iter().chain(editor.finish()) {
            match notice.gravity {
                Gravity::Danger => tell("DANGER", &notice.text),
                Gravity::Error => tell("error", &notice.text),
                Gravity::Warning | Gravity::Done => {}
            }
        }
    }
}
