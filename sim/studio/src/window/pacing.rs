//! Drawing only when there is something new.

use bevy::prelude::*;
use bevy::window::{RequestRedraw, WindowEvent};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use pyrotwin_workshop::Waker;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A change takes a few frames to get through layout, assets and the render thread; and the first, more.
const TRAILING_FRAMES: u32 = 4;
const FIRST_FRAMES: u32 = 20;

/// Whether a thread has had news since the last frame.
#[derive(Resource)]
struct Woken(Arc<AtomicBool>);

pub(super) fn waker(app: &mut App) -> Waker {
    let (proxy, woken) =
        ((**app.world().resource::<EventLoopProxyWrapper>()).clone(), Arc::<AtomicBool>::default());
    app.insert_resource(Woken(Arc::clone(&woken)));
    Arc::new(move || {
        if !woken.swap(true, Ordering::AcqRel) {
            let _ = proxy.send_event(WinitUserEvent::WakeUp);
        }
    })
}

pub(super) struct PacingPlugin;

impl Plugin for PacingPlugin {
    fn build(&self, app: &mut App) {
        let mode = UpdateMode::reactive_low_power(Duration::from_secs(3600));
        app.insert_resource(WinitSettings { focused_mode: mode, unfocused_mode: mode })
            .add_systems(First, trail);
    }
}

fn trail(
    woken: Res<Woken>,
    mut events: MessageReader<WindowEvent>,
    mut redraw: MessageWriter<RequestRedraw>,
    mut left: Local<Option<u32>>,
) {
    let left = left.get_or_insert(FIRST_FRAMES);
    if woken.0.swap(false, Ordering::AcqRel) | (events.read().count() > 0) {
        *left = TRAILING_FRAMES.max(*left);
    }
    if *left > 0 {
        *left -= 1;
        redraw.write(RequestRedraw);
    }
}
