//! Drawing only when there is something new.

use bevy::prelude::*;
use bevy::time::{TimeSystems, TimeUpdateStrategy};
use bevy::window::{RequestRedraw, WindowEvent};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use bevy_egui::{EguiContext, EguiInput, EguiPreUpdateSet, egui};
use pyrotwin_workshop::Waker;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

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
            .add_systems(First, (set_clock.before(TimeSystems), trail))
            .add_systems(
                PreUpdate,
                drop_stale_modifiers
                    .after(EguiPreUpdateSet::ProcessInput)
                    .before(EguiPreUpdateSet::BeginPass),
            );
    }
}

/// Bevy dates a frame by the end of the last. After a sleep, a click would seem to have lasted as long as that.
fn set_clock(mut strategy: ResMut<TimeUpdateStrategy>) {
    *strategy = TimeUpdateStrategy::ManualInstant(Instant::now());
}

/// bevy_egui reports the modifier keys as changed in every frame, and egui asks for a frame after any event.
fn drop_stale_modifiers(contexts: Query<(&mut EguiContext, &mut EguiInput)>) {
    for (mut context, mut input) in contexts {
        let stale = egui::Event::ModifiersChanged(context.get_mut().input(|input| input.modifiers));
        input.events.retain(|event| *event != stale);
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
