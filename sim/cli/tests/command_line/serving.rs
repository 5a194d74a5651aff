//! `serve`, as senders meet it.

use crate::folder::{Folder, SQUARE};
use crate::server::{Server, assert_near, assert_same_burn, number, wait_until};
use rustix::process::Signal;
use std::fs;
use std::io::Read;
use std::net::TcpStream;

const BANNER: &str = "Grbl 1.1h ['$' for help]";

#[test]
fn a_whole_file_can_be_piped_in_and_is_finished_when_it_ends() {
    let folder = Folder::new();
    let job = format!("{}{SQUARE}", "G0 X10.000 Y10.000\nG0 X10.500\n".repeat(100));
    folder.put("long.nc", &job);
    let ran = folder.run_with("serve --machine grbl --stdio --speed 500 --report r.json", &job);
    assert_eq!(
        (ran.status, ran.out),
        (0, format!("\r\n{BANNER}\r\n{}", "ok\r\n".repeat(205))),
        "{}",
        ran.err
    );
    folder.succeed("preview long.nc --machine grbl --report p.json -o p.png");
    assert_same_burn(&folder.json("r.json"), &folder.json("p.json"));
    assert_eq!(folder.json("r.json")["steps"], folder.json("p.json")["steps"]);
    let size = |name: &str| image::image_dimensions(folder.path(name)).unwrap();
    assert!(size("plaque.png").0.abs_diff(size("p.png").0) < 5, "it is cut to the burn");
}

#[test]
fn a_pause_with_a_long_file_behind_it_does_not_hide_the_end_of_the_input() {
    let job = format!("M0\n{}", "G0 X10.000 Y10.000\n".repeat(20_000));
    let ran = Folder::new().run_with("serve --machine grbl --stdio --speed 500", &job);
    assert!(ran.status == 1 && ran.err.contains("with work left"), "{}", ran.err);
}

#[test]
fn the_report_is_in_the_senders_coordinates_and_tells_of_alarms() {
    let folder = Folder::new();
    let text = "$H\nG0 X50 Y20\nG92 X0 Y0\nG0 X1\nM4 S500 G1 X11 F600\nM5 G92.1\nG0 X999\n";
    let ran = folder.run_with("serve --stdio --speed 500 --plaque 55x30 --report r.json", text);
    let report = folder.json("r.json");
    assert!(ran.status == 1 && ran.out.contains("ALARM:2") && report["completed"] == false);
    assert_near(&report["burn_bounds_mm"], &[1.0, 0.0, 11.0, 0.0], 0.1);
    assert_near(&report["plaque_bounds_mm"], &[-50.0, -20.0, 5.0, 10.0], 0.1);
    assert!(number(&report["machine_seconds"]) < 1.2 && number(&report["max_error_mm"]) < 0.1, "{report}");
    assert!(report["alarms"][0].as_str().unwrap().starts_with("alarm 2"));
    assert_eq!(report["warnings"][0], "the beam burned off the plaque");
}

#[test]
fn the_head_starts_where_it_is_told_and_nothing_is_written_if_nothing_burns() {
    let folder = Folder::new();
    let ran = folder.run_with("serve --machine grbl --stdio --speed 500 --start 3,200", "G0 X-9\n");
    assert!(
        ran.err.contains("the head hit a hard stop") && !folder.path("plaque.png").exists(),
        "{}",
        ran.err
    );
}

#[test]
fn a_sender_can_leave_and_come_back_and_finds_the_machine_as_it_was() {
    for (door, signal) in [("--pty link", Signal::INT), ("--tcp 0", Signal::TERM)] {
        let folder = Folder::new();
        let server = Server::start(&folder, &format!("--machine grbl --speed 50 {door}"));
        assert!(door.contains("pty") || server.port.starts_with("127.0.0.1:"));
        let mut first = server.connect();
        assert_eq!(first.line(), BANNER);
        first.write("G91 M4 S1000 G1 X5 F600\n");
        assert_eq!(first.line(), "ok");
        drop(first);

        let mut second = server.connect();
        second.write("Y5\n");
        wait_until(|| second.status().starts_with("<Idle|MPos:5.007,5.007,"));
        drop(second);
        assert!((number(&server.stop(signal)["energy_j"]) - 5.0).abs() < 0.05);
        assert!(fs::symlink_metadata(folder.path("link")).is_err() && folder.path("served.png").exists());
    }
}

#[test]
fn a_later_sender_that_waits_for_a_banner_gets_one_and_a_second_at_once_is_turned_away() {
    let folder = Folder::new();
    let server = Server::start(&folder, "--machine grbl --tcp 0");
    assert_eq!(server.connect().line(), BANNER);
    let mut later = server.connect();
    assert_eq!(later.line(), BANNER);
    let mut told = String::new();
    TcpStream::connect(&server.port).unwrap().read_to_string(&mut told).unwrap();
    assert_eq!(told, "[MSG:Another sender is connected]\r\n");
    assert!(later.status().starts_with("<Idle|"));
}

#[test]
fn a_sender_that_overruns_the_buffer_on_a_serial_line_is_found_out() {
    let folder = Folder::new();
    let server = Server::start(&folder, "--machine grbl --pty link");
    let mut sender = server.connect();
    sender.write(&format!("G4 P900\n{}", "G0 X1\n".repeat(40)));
    wait_until(|| sender.status().starts_with("<Hold"));
    assert!(server.stop(Signal::INT)["warnings"][0].as_str().unwrap().contains("overran"));
}

#[test]
fn bad_options_are_refused_and_no_file_is_replaced_by_the_link() {
    let folder = Folder::new();
    for (arguments, words) in [
        ("serve", "--pty"),
        ("serve --stdio --tcp 0", "cannot be used with"),
        ("serve --stdio --speed 0", "from 0.01"),
        ("serve --stdio --start 500,0", "off the bed"),
        ("serve --stdio --plaque 900x10", "largest"),
        ("serve --stdio --dialect marlin", "grbl"),
        ("serve --pty square.nc", "exists"),
    ] {
        let ran = folder.run(arguments);
        assert!(ran.status == 2 && ran.err.contains(words), "{arguments}: {}", ran.err);
    }
    assert_eq!(folder.get("square.nc"), SQUARE.as_bytes());
}
