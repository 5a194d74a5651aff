//! The frame thread's work while a photograph burns on a 9 x 12 in plaque: every system of the studio, with
//! egui's layout and tessellation, and none of Bevy's rendering.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/studio/headless.rs"]
mod headless;

use bevy_egui::egui::{Event, pos2, vec2};
use headless::Headless;
use std::process::ExitCode;
use std::time::{Duration, Instant};

const BUDGET: Duration = Duration::from_millis(4);
const FRAME: Duration = Duration::from_micros(16_667);
const PROJECT: &str = "Project(version: 1, plaque_mm: (228.6, 304.8),
    items: [(content: Picture(source: Placeholder, width_mm: 208, height_mm: 284, cover: true))])";

fn main() -> ExitCode {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("photograph.ron");
    std::fs::write(&path, PROJECT).expect("a project");
    let mut studio = Headless::open(folder.path(), Some(path));
    studio.size = vec2(1920.0, 1080.0);
    studio.see("path error up to");
    let mut is_within = true;
    let runs: [(&str, &[&str]); 3] = [
        ("Operate, in 30 s", &["Operate", "In 30 s"]),
        ("Operate, flat out", &["Flat out"]),
        ("Inspect, flat out, overlays", &["Inspect", "Burn moves", "Dose", "10 min"]),
    ];
    for (name, clicks) in runs {
        clicks.iter().for_each(|words| studio.click(words));
        studio.click("▶ Start");
        studio.send(Event::PointerMoved(pos2(800.0, 600.0)));
        studio.wait(|studio| studio.control().state.doing.is_busy());
        let (mut times, started) = (Vec::new(), Instant::now());
        while studio.control().state.doing.is_busy() {
            let began = Instant::now();
            studio.frame();
            times.push(began.elapsed());
            std::thread::sleep(FRAME.saturating_sub(began.elapsed()));
        }
        times.sort();
        let mean = times.iter().sum::<Duration>() / times.len() as u32;
        let [median, high, most] = [50, 95, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
        let machine_s = studio.control().state.job_s.unwrap_or_default()[0];
        println!(
            "{name}: {} frames, {machine_s:.0} machine s in {:.1?}; mean {mean:.2?}, median {median:.2?}, 95 % {high:.2?}, most {most:.2?}",
            times.len(),
            started.elapsed()
        );
        is_within &= studio.control().state.has_finished && mean < BUDGET;
    }
    studio.wait(|studio| !studio.wants_frame);
    let asked = (0..300).filter(|_| {
        studio.frame();
        std::thread::sleep(FRAME);
        studio.wants_frame
    });
    let asked = asked.count();
    println!("Idle: {asked} of 300 frames asked for another");
    if is_within && asked == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
