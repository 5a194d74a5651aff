//! The studio in a real window.

mod failure;
mod graphics;
mod pacing;
mod safeguard;
mod screenshot;
mod upload;

use crate::session::{Designing, Launch, Operating};
use crate::{StudioPlugins, screen};
use bevy::asset::AssetEventSystems;
use bevy::camera::CameraOutputMode;
use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::render_resource::BlendState;
use bevy::window::{PrimaryWindow, WindowResizeConstraints};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass,
    PrimaryEguiContext,
};
pub use graphics::Graphics;
use pyrotwin_catalog::Home;
use pyrotwin_workshop::Target;
use std::path::PathBuf;
use std::process::ExitCode;

/// The least width and height at which everything fits.
pub const SMALLEST: [u32; 2] = [1024, 640];

/// What the command line says.
pub struct Options {
    /// See [`Launch`], for this and the next four.
    pub file: Option<PathBuf>,
    /// The machine.
    pub machine: Option<String>,
    /// The wood.
    pub material: Option<String>,
    /// The folder for settings.
    pub home: Option<PathBuf>,
    /// The folder with the user's own machines and woods.
    pub own: Home,
    /// Where to save the window once the job has been burned, and then to exit.
    pub screenshot: Option<PathBuf>,
    /// The window's size.
    pub size: [u32; 2],
    /// How finely the scene is drawn. A screenshot is fine unless this says plain.
    pub graphics: Graphics,
}

/// Opens the window, and returns once it has closed and every machine has stopped.
pub fn run(Options { file, machine, material, home, own, screenshot, size, graphics }: Options) -> ExitCode {
    failure::explain_panics();
    let [min_width, min_height] = SMALLEST.map(|side| side as f32);
    let resize_constraints = WindowResizeConstraints { min_width, min_height, ..default() };
    let window =
        Window { title: "pyrotwin studio".into(), resolution: size.into(), resize_constraints, ..default() };
    let mut app = App::new();
    app.add_plugins(
        DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
            .set(LogPlugin { level: Level::ERROR, filter: "wgpu_hal=off".into(), ..default() })
            // A window that draws only when it must would miss a shader that was ready later.
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() }),
    );
    let waker = pacing::waker(&mut app);
    app.insert_resource(Launch { file, machine, material, home, own, waker })
        .add_plugins((
            EguiPlugin::default(),
            StudioPlugins,
            pacing::PacingPlugin,
            upload::UploadPlugin,
            safeguard::SafeguardPlugin,
        ))
        .insert_resource(if screenshot.is_some() && graphics == Graphics::Auto {
            Graphics::Fine
        } else {
            graphics
        })
        // Or each letter would be missing from the first frame that uses it.
        .configure_sets(PostUpdate, EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems))
        .add_systems(PreStartup, spawn_panels_camera)
        .add_systems(PostStartup, graphics::apply)
        .add_systems(Update, set_title)
        .add_systems(EguiPrimaryContextPass, draw_panels);
    if let Some(path) = screenshot {
        app.add_plugins(screenshot::ScreenshotPlugin(path));
    }
    match app.run() {
        AppExit::Success => ExitCode::SUCCESS,
        AppExit::Error(code) => code.get().into(),
    }
}

fn spawn_panels_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    settings.auto_create_primary_context = false;
    let output_mode = CameraOutputMode::Write {
        blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        clear_color: ClearColorConfig::None,
    };
    let camera = Camera { order: 1, output_mode, clear_color: Color::NONE.into(), ..default() };
    commands.spawn((
        PrimaryEguiContext,
        Camera2d,
        camera,
        RenderLayers::none(),
        Msaa::Off,
        Tonemapping::None,
    ));
}

fn draw_panels(world: &mut World) {
    let mut contexts = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>();
    if let Ok(context) = contexts.single_mut(world).map(|mut context| context.get_mut().clone()) {
        screen::draw(world, &context);
    }
}

fn set_title(
    editor: Res<Designing>,
    control: Res<Operating>,
    mut window: Single<&mut Window, With<PrimaryWindow>>,
) {
    let real = if let Target::Port(port) = control.target() {
        format!("REAL MACHINE on {port} - ")
    } else {
        String::new()
    };
    let title =
        format!("{real}{}{} - pyrotwin studio", editor.name(), if editor.is_unsaved() { "*" } else { "" });
    if window.title != title {
        window.title = title;
    }
}
