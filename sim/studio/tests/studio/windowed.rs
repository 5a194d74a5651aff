//! The program itself. Those that need a display or `pyrotwin serve` are ignored; `.ci/run` runs them.

use crate::designing::photograph;
use crate::headless::Headless;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;
use std::time::Duration;

const STUDIO: &str = env!("CARGO_BIN_EXE_pyrotwin-studio");

/// Held while a window is up, since they would cover one another.
static DISPLAY: Mutex<()> = Mutex::new(());

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The exit status, and what was said.
fn run(command: &mut Command) -> (Option<i32>, String) {
    let output = command.output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(!said.contains("panicked"), "{said}");
    (output.status.code(), said)
}

fn screenshot(folder: &Path) -> Command {
    let mut command = Command::new(STUDIO);
    command.current_dir(folder).env("PYROTWIN_HOME", folder).args(["--screenshot", "shot.png"]);
    command
}

#[test]
fn a_missing_display_is_explained() {
    let folder = tempfile::tempdir().unwrap();
    let (status, said) = run(screenshot(folder.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"));
    assert!(status == Some(1) && said.contains("no display"), "{said}");
}

#[test]
#[ignore = "needs a display"]
fn a_missing_driver_and_a_bad_file_are_explained() {
    let _display = DISPLAY.lock();
    let folder = tempfile::tempdir().unwrap();
    let (status, said) = run(screenshot(folder.path())
        .env("VK_DRIVER_FILES", "none.json")
        .env("VK_ICD_FILENAMES", "none.json"));
    assert!(status == Some(1) && said.contains("no graphics driver"), "{said}");
    std::fs::write(folder.path().join("bad.nc"), "G1 X5\nG99").unwrap();
    let (status, said) = run(screenshot(folder.path()).arg("bad.nc"));
    assert!(
        status == Some(2) && said.contains("line 2") && !folder.path().join("shot.png").exists(),
        "{said}"
    );
}

#[test]
#[ignore = "needs a display"]
fn a_screenshot_shows_the_plaque_as_the_job_burned_it() {
    let _display = DISPLAY.lock();
    let folder = tempfile::tempdir().unwrap();
    // The same plaque and the same last place for the head, so that only the burn can differ.
    let wood_pixels = |darkness_percent: u32| {
        let frame = format!(
            "(content: Frame(inset_mm: 10, band_mm: 30), burn: (darkness_percent: {darkness_percent}, pitch_mm: 0.4))"
        );
        std::fs::write(
            folder.path().join("band.ron"),
            format!("Project(version: 1, plaque_mm: (160, 120), items: [{frame}])"),
        )
        .unwrap();
        let (status, said) = run(screenshot(folder.path()).arg("band.ron"));
        assert_eq!(status, Some(0), "{said}");
        let shot = image::open(folder.path().join("shot.png")).unwrap().into_rgb8();
        assert_eq!(shot.dimensions(), (1280, 720));
        shot.pixels()
            .filter(|&&image::Rgb([red, green, blue])| {
                red > 175 && red > green && green.saturating_sub(blue) > 15 && blue > 110
            })
            .count()
    };
    let (pale, dark) = (wood_pixels(1), wood_pixels(100));
    assert!(dark > 2000 && 4 * dark < 3 * pale, "{dark} of {pale}");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a display and xdotool"]
fn a_window_that_is_left_alone_goes_to_sleep_and_a_click_still_counts() {
    let (_display, folder) = (DISPLAY.lock(), tempfile::tempdir().unwrap());
    let mut command = Command::new(STUDIO);
    let studio =
        Running(command.arg(photograph(folder.path())).arg("--home").arg(folder.path()).spawn().unwrap());
    let settings = || std::fs::read_to_string(folder.path().join("settings.ron")).unwrap_or_default();
    // Its processor time, in user and in kernel mode.
    let ticks = || {
        let figures = std::fs::read_to_string(format!("/proc/{}/stat", studio.0.id())).unwrap();
        figures.split(' ').skip(13).take(2).collect::<Vec<_>>().join(" ")
    };
    let sleeps_in = |units: &str| {
        (0..60).any(|_| {
            let (is_stored, before) = (settings().contains(units), ticks());
            std::thread::sleep(Duration::from_secs(2));
            is_stored && ticks() == before
        })
    };
    let pointer =
        |words: &str| assert!(Command::new("xdotool").args(words.split(' ')).status().unwrap().success());
    assert!(sleeps_in("Millimetres"));
    let inches =
        Headless::open(&folder.path().join("twin"), None).texts().find(|text| text.0 == "inches").unwrap().1;
    pointer(&format!(
        "search --name pyrotwin mousemove --window %1 {:.0} {:.0}",
        inches.center().x,
        inches.center().y
    ));
    assert!(sleeps_in("Millimetres"));
    pointer("mousedown 1 sleep 1 mouseup 1");
    assert!(sleeps_in("Inches"));
}

#[test]
#[ignore = "needs `pyrotwin`, which `cargo test --workspace` builds"]
fn a_job_runs_through_the_selector_on_a_served_machine_once_that_is_armed() {
    let folder = tempfile::tempdir().unwrap();
    let mut serve = Command::new(Path::new(STUDIO).with_file_name("pyrotwin"));
    let mut server = Running(
        serve
            .current_dir(&folder)
            .env("PYROTWIN_HOME", folder.path())
            .args(["serve", "--speed", "30", "--pty", "link"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();

    let mut studio = Headless::open(folder.path(), Some(photograph(folder.path())));
    studio.click("Twin (simulated)");
    studio.fill("Another port, or HOST:PORT", folder.path().join("link").to_str().unwrap());
    studio.see("REAL MACHINE");
    studio.click("Connect");
    studio.wait(|studio| studio.shows("not armed") && studio.editor().plan().is_some());
    studio.click("▶ Start");
    assert!(studio.shows("Calibrate…"));
    studio.click("Arm the laser");
    studio.see("ARMED");
    studio.click("▶ Start");
    studio.see("Finished");
    assert!(studio.shows("not armed") && studio.tiles > 0);
}
