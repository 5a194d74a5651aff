//! `send`, `resume`, `ports` and `machines --port`, against `serve`.

use crate::folder::{Folder, SQUARE};
use crate::server::{Running, Server, assert_near, assert_same_burn, number, wait_until};
use pyrotwin_catalog::{Entry, Machine};
use rustix::fs::{Mode, OFlags, open};
use rustix::process::Signal;
use std::fs;
use std::process::Stdio;

/// The journal's last mark.
pub(crate) fn mark(folder: &Folder) -> String {
    let text = fs::read_to_string(folder.path("pyrotwin.journal")).unwrap_or_default();
    text.lines().rfind(|line| line.contains("(place:")).unwrap_or_default().into()
}

pub(crate) fn wait_for_line(folder: &Folder, line: usize) {
    let reached = || mark(folder).split("(line:").nth(1)?.split(',').next()?.parse::<usize>().ok();
    wait_until(|| reached().is_some_and(|reached| reached >= line));
}

/// Long enough that no slow test machine finishes it before it is interrupted.
pub(crate) fn zigzag(laser: &str) -> String {
    format!("{laser} S1000 G91 G1 F600\n{}M5\n", "X10\nY0.5\nX-10\nY0.5\n".repeat(100))
}

#[test]
fn what_is_sent_through_a_pseudo_terminal_or_tcp_burns_as_previewed() {
    for (job, door) in
        [("quarters.png", "--pty link"), ("square.nc --at 3,4 --machine grbl", "--machine grbl --tcp 0")]
    {
        let folder = Folder::new();
        let server = Server::start(&folder, &format!("--speed 40 {door}"));
        let ran = folder.succeed(&format!("send {job} --port {} --yes", server.port));
        assert!(ran.out.contains("pyrotwin 0.") && ran.out.contains("Machine time"), "{}", ran.out);
        assert_eq!(ran.out.contains("present position is the origin"), job.contains("grbl"));
        folder.succeed(&format!("preview {job} --report p.json"));
        assert_same_burn(&server.stop(Signal::INT), &folder.json("p.json"));

        let [shadow, preview] =
            ["shadow.png", "plaque.png"].map(|name| image::open(folder.path(name)).unwrap().to_luma8());
        let difference: u64 = shadow.iter().zip(preview.iter()).map(|(a, b)| u64::from(a.abs_diff(*b))).sum();
        assert!(shadow.dimensions() == preview.dimensions() && difference < shadow.len() as u64 / 2);
        let again = folder.run("resume --port link");
        assert!(again.status == 2 && again.err.contains("nothing to resume"));
    }
}

#[test]
fn nothing_burns_without_a_yes_or_after_a_refusal_and_the_frame_is_unlit() {
    let folder = Folder::new();
    let server = Server::start(&folder, "--machine grbl --speed 40 --pty link");
    for answers in ["", "n\ny\n", "perhaps\n\n", "f\nno\n"] {
        let ran = folder.run_with("send square.nc --port link", answers);
        assert!(
            ran.status == 1 && ran.err.contains("[f]rame") && ran.out.contains("20 x 10 mm"),
            "{}",
            ran.err
        );
    }
    folder.succeed("send square.nc --port link --frame");
    for (text, words) in
        [("G0 X10\nG53 G0 X-50", "line 2: this move leaves the bed"), ("G0 X10\nG64", "line 2: `G64`")]
    {
        folder.put("bad.nc", text);
        let ran = folder.run("send bad.nc --port link --yes");
        assert!(ran.status == 2 && ran.err.contains(words), "{}", ran.err);
    }
    let report = server.stop(Signal::INT);
    assert!(number(&report["energy_j"]) == 0.0 && !folder.path("pyrotwin.journal").exists());
    assert_near(&report["end_mm"], &[0.0, 0.0], 0.05);
    // Twice there, round and back.
    assert!((number(&report["steps"]) / 53.33 - 2.0 * (20.0 + 60.0 + 20.0)).abs() < 0.3, "{report}");
}

#[test]
fn the_controllers_own_settings_give_the_warnings_and_the_profile() {
    let folder = Folder::new();
    let server = Server::start(&folder, "--machine grbl --speed 40 --pty link");
    let mut console = server.connect();
    console.write("$32=0\n$30=255\n$110=900\n$130=150\n$100=80\n");
    assert_eq!([(); 6].map(|()| console.line())[5], "ok");
    drop(console);
    let ran = folder.run("send square.nc --port link");
    assert!(ran.err.contains("$32=0") && ran.err.contains("full power is 255"), "{}", ran.err);

    folder.succeed("machines --port link -o mine.ron");
    let mine = Machine::load(folder.path("mine.ron").to_str().unwrap()).unwrap();
    assert_eq!(
        (mine.settings.max_speed_mm_min[0], mine.bed.size_mm[0], mine.x.steps_per_mm()),
        (900.0, 150.0, 80.0)
    );
    let time = |out: &str| out.lines().find(|line| line.starts_with("Machine time")).unwrap().to_owned();
    assert_eq!(time(&folder.succeed("preview square.nc --machine mine.ron").out), time(&ran.out));
    assert_eq!(folder.run("machines --port link -o mine.ron").status, 2);
    assert_eq!(folder.succeed("machines mine.ron --port link -o mine.ron").err, "");
    let ran = folder.run("send quarters.png --port link --machine grbl");
    assert!(ran.err.contains("$130 is 150 mm") && !ran.err.contains("$131"), "{}", ran.err);
    assert!(ran.err.contains("$32=0") && !ran.err.contains("its own origin"), "{}", ran.err);
}

#[test]
fn a_job_that_is_stopped_and_then_killed_is_resumed_to_the_plaque_of_its_preview() {
    let folder = Folder::new();
    folder.put("job.nc", zigzag("M4"));
    let server = Server::start(&folder, "--speed 40 --pty link");
    let sending = Running::start(&folder, "send job.nc --port link --yes", Stdio::null());
    wait_for_line(&folder, 20);
    sending.signal(Signal::INT);
    let ran = sending.finish();
    assert!(
        ran.status == 1 && ran.err.contains("pyrotwin resume --port link") && !ran.err.contains("DANGER"),
        "{}",
        ran.err
    );
    assert!(mark(&folder).contains("Stopped") && server.connect().status().starts_with("<Idle"));

    folder.put("job.nc", SQUARE);
    let refused = folder.run("resume --port link --yes");
    assert!(refused.status == 2 && refused.err.contains("job.nc has changed"), "{}", refused.err);
    let resuming = Running::start(&folder, "resume --port link --yes --as-sent", Stdio::null());
    wait_for_line(&folder, 150);
    drop(resuming);
    folder.put("job.nc", zigzag("M4"));
    folder.succeed("resume pyrotwin.journal --port link --yes");
    folder.succeed("preview job.nc --report p.json");
    assert_same_burn(&server.stop(Signal::INT), &folder.json("p.json"));
}

#[test]
fn with_the_host_killed_under_m3_the_beam_goes_out_and_only_a_confirmed_origin_resumes() {
    let folder = Folder::new();
    folder.put("job.nc", zigzag("M3"));
    let server = Server::start(&folder, "--machine grbl --speed 40 --pty link");
    let sending = Running::start(&folder, "send job.nc --port link --yes", Stdio::null());
    wait_for_line(&folder, 20);
    drop(sending);
    server.connect().wait_until_idle_and_dark();
    let refused = folder.run("resume --port link --yes");
    assert!(refused.status == 1 && refused.err.contains("--origin start"), "{}", refused.err);
    assert_eq!(folder.run_with("resume --port link", "n\ny\n").status, 1);

    // The beam is lit at 5 W from the first step on, so the rest of its light fell on one spot.
    let report = server.stop(Signal::INT);
    let standing_s = number(&report["energy_j"]) / 5.0 - number(&report["machine_seconds"]);
    assert!((0.5..1.0).contains(&standing_s), "{standing_s} s");

    let _server = Server::start(&folder, "--machine grbl --speed 400 --pty link");
    let ran = folder.run_with("resume --port link", "start\ny\n");
    assert!(ran.status == 0 && ran.err.contains("This machine cannot home"), "{}", ran.err);
}

#[test]
fn a_machine_that_goes_away_ends_the_job_with_a_warning_about_the_beam() {
    let folder = Folder::new();
    folder.put("job.nc", zigzag("M4"));
    let server = Server::start(&folder, "--machine grbl --speed 10 --pty link");
    // Held open, so that no other test's terminal gets its number and brings the dead link to life.
    let _number = open(&server.port, OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    let sending = Running::start(&folder, "send job.nc --port link --yes", Stdio::null());
    wait_for_line(&folder, 3);
    let busy = folder.run("machines --port link");
    assert!(busy.status == 1 && busy.err.contains("link is busy; close"), "{}", busy.err);
    drop(server);
    let ran = sending.finish();
    assert!(
        ran.status == 1 && ran.err.contains("DANGER") && ran.err.contains("the link failed"),
        "{}",
        ran.err
    );
    let missing = folder.run("send job.nc --port link --yes");
    assert!(missing.status == 1 && missing.err.contains("there is no port link; plug"), "{}", missing.err);
    // The link that the killed one left is taken over.
    Server::start(&folder, "--pty link");
    folder.succeed("ports");
}
