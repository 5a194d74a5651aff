//! `send` with an operator at a terminal.

use crate::folder::Folder;
use crate::sending::{mark, wait_for_line, zigzag};
use crate::server::{Running, Server, number, wait_until};
use rustix::process::Signal;
use rustix::pty::{self, OpenptFlags};
use std::fs::File;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::ChildStderr;
use std::time::Duration;

/// The keyboard's side, and the program's.
fn open_terminal() -> (File, File) {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC).unwrap();
    pty::grantpt(&master).and_then(|()| pty::unlockpt(&master)).unwrap();
    let name = pty::ptsname(&master, Vec::new()).unwrap();
    (master.into(), File::options().read(true).write(true).open(name.to_str().unwrap()).unwrap())
}

#[test]
fn a_terminal_that_closes_stops_the_job() {
    let folder = Folder::new();
    folder.put("job.nc", zigzag("M3"));
    let server = Server::start(&folder, "--machine grbl --pty link");
    let (keys, terminal) = open_terminal();
    let sending = Running::start(&folder, "send job.nc --port link --yes", terminal.into());
    wait_for_line(&folder, 2);
    drop(keys);
    // The system and the shell each tell of it too.
    for _ in 0..2 {
        std::thread::sleep(Duration::from_millis(25));
        sending.signal(Signal::HUP);
    }
    assert!(sending.finish().err.contains("it was stopped"));
    let status = server.connect().status();
    assert!(status.starts_with("<Idle") && status.contains("FS:0,0"), "it brakes first: {status}");
}

/// A command at a terminal.
struct Seat {
    process: Running,
    keys: File,
    screen: Lines<BufReader<ChildStderr>>,
}

impl Seat {
    fn start(folder: &Folder, arguments: &str, typed_ahead: &str) -> Self {
        let (mut keys, terminal) = open_terminal();
        keys.write_all(typed_ahead.as_bytes()).unwrap();
        let mut process = Running::start(folder, arguments, terminal.into());
        let screen = BufReader::new(process.0.stderr.take().unwrap()).lines();
        Self { process, keys, screen }
    }

    fn press_for(&mut self, text: &str, words: &str) {
        self.keys.write_all(text.as_bytes()).unwrap();
        assert!(self.screen.any(|line| line.unwrap().contains(words)), "{text} never gave {words}");
    }

    fn fail(self) {
        assert_eq!(self.process.finish().status, 1);
        let modes = rustix::termios::tcgetattr(&self.keys).unwrap().local_modes;
        assert!(modes.contains(rustix::termios::LocalModes::ECHO), "the terminal is given back");
    }
}

#[test]
fn a_yes_that_is_typed_before_the_question_starts_nothing() {
    let folder = Folder::new();
    let server = Server::start(&folder, "--machine grbl --pty link");
    let mut seat = Seat::start(&folder, "send square.nc --port link", "y\n");
    seat.press_for("", "Wear eye protection");
    seat.press_for("f\n", "Tracing the frame");
    seat.press_for("y\n", "Wear eye protection");
    seat.press_for("n\n", "there was no yes");
    seat.fail();
    assert_eq!(number(&server.stop(Signal::INT)["energy_j"]), 0.0);
}

#[test]
fn keys_stop_homing_and_the_frame() {
    for (serving, doing, key, words) in [
        ("--start 300,300", "Homing", "x", "nothing was burned: it was stopped"),
        ("--machine grbl", "Tracing the frame", "p", "the head may have left the origin"),
    ] {
        let folder = Folder::new();
        folder.put("large.nc", "M4 S500 G1 F3000 X300\nY300\nM5");
        let server = Server::start(&folder, &format!("{serving} --pty link"));
        let mut seat = Seat::start(&folder, "send large.nc --port link --frame", "");
        seat.press_for("", doing);
        seat.press_for(key, words);
        seat.fail();
        let steps = number(&server.stop(Signal::INT)["steps"]);
        assert!(steps < 53.33 * 300.0, "{doing} went on for {steps} steps");
    }
}

#[test]
fn keys_change_the_overrides_pause_resume_and_stop() {
    let folder = Folder::new();
    folder.put("job.nc", zigzag("M4"));
    let server = Server::start(&folder, "--machine grbl --speed 5 --pty link");
    let mut seat = Seat::start(&folder, "send job.nc --port link", "");
    seat.press_for("", "Wear eye protection");
    seat.press_for("y\n", "Keys: p pause");
    wait_for_line(&folder, 3);
    seat.press_for("++[2p", "PAUSED, r resumes");
    wait_until(|| mark(&folder).contains("feed_percent:120,rapid_percent:50,power_percent:90"));
    // A hold cannot be resumed until the head has stopped.
    let mut last = String::new();
    wait_until(|| {
        std::thread::sleep(pyrotwin_host::STATUS_INTERVAL);
        std::mem::replace(&mut last, mark(&folder)) == last
    });
    seat.press_for("r", "%  power 90 %, feed 120 %, travel 50 %");
    seat.press_for("\x1b[\x03", "it was stopped");
    seat.fail();
    assert!(server.connect().status().contains("FS:0,0"));
}
