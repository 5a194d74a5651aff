//! `pyrotwin serve` in the background, and a bare sender to talk to it.

use crate::folder::{Folder, Ran};
use pyrotwin_host::Link;
use pyrotwin_host::port::Port;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Stdio};
use std::time::{Duration, Instant};

/// Only so that a broken test ends. Nothing is timed.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

/// A process that does not outlive its test.
pub(crate) struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Running {
    pub(crate) fn start(folder: &Folder, arguments: &str, input: Stdio) -> Self {
        Self(
            folder
                .command(arguments)
                .stdin(input)
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        )
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    pub(crate) fn finish(mut self) -> Ran {
        let (mut out, mut err) = Default::default();
        self.0.stdout.take().map(|mut stream| stream.read_to_string(&mut out).unwrap());
        self.0.stderr.take().map(|mut stream| stream.read_to_string(&mut err).unwrap());
        Ran { status: self.0.wait().unwrap().code().unwrap_or(-1), out, err }
    }
}

pub(crate) fn wait_until(mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub(crate) struct Server<'a> {
    folder: &'a Folder,
    process: Running,
    _out: BufReader<ChildStdout>,
    /// What to give as `--port`.
    pub port: String,
}

impl<'a> Server<'a> {
    pub(crate) fn start(folder: &'a Folder, arguments: &str) -> Self {
        let arguments = format!("serve --report served.json -o served.png {arguments}");
        let mut process = Running::start(folder, &arguments, Stdio::null());
        let (mut out, mut line) = (BufReader::new(process.0.stdout.take().unwrap()), String::new());
        out.read_line(&mut line).unwrap();
        let place = line.split(" on ").nth(1).expect("it serves").split([',', '\n']).next().unwrap();
        let port = if place.contains(':') { place.into() } else { folder.path(place).display().to_string() };
        Self { folder, process, _out: out, port }
    }

    pub(crate) fn connect(&self) -> Sender {
        Sender { port: Port::open(&self.port, 115_200).unwrap(), heard: Vec::new() }
    }

    /// Switches it off, and gives its report.
    pub(crate) fn stop(self, signal: Signal) -> Value {
        self.process.signal(signal);
        let (ran, report) = (self.process.finish(), self.folder.json("served.json"));
        assert_eq!(ran.status, i32::from(report["completed"] != true), "{}", ran.err);
        report
    }
}

pub(crate) struct Sender {
    port: Port,
    heard: Vec<u8>,
}

impl Sender {
    pub(crate) fn write(&mut self, text: &str) {
        self.port.write(text.as_bytes()).unwrap();
    }

    /// The next line that is not empty.
    pub(crate) fn line(&mut self) -> String {
        let deadline = self.port.now() + PATIENCE;
        loop {
            let Some(end) = self.heard.iter().position(|&byte| byte == b'\n') else {
                assert!(self.port.now() < deadline, "no reply");
                self.port.read(&mut self.heard, deadline).unwrap();
                continue;
            };
            let line = String::from_utf8(self.heard.drain(..=end).collect()).unwrap();
            if !line.trim().is_empty() {
                return line.trim().into();
            }
        }
    }

    pub(crate) fn status(&mut self) -> String {
        self.write("?");
        std::iter::repeat_with(|| self.line()).find(|line| line.starts_with('<')).unwrap()
    }

    pub(crate) fn wait_until_idle_and_dark(&mut self) {
        wait_until(|| {
            Some(self.status()).is_some_and(|status| status.starts_with("<Idle") && status.contains("FS:0,0"))
        });
    }
}

pub(crate) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub(crate) fn assert_near(value: &Value, expected: &[f64], within: f64) {
    let found: Vec<f64> = value.as_array().unwrap().iter().map(number).collect();
    assert!(
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= within),
        "{found:?}"
    );
}

/// Whether two reports are of the same burn.
pub(crate) fn assert_same_burn(served: &Value, previewed: &Value) {
    let ratio = number(&served["energy_j"]) / number(&previewed["energy_j"]);
    assert!((ratio - 1.0).abs() < 0.02, "{served} against {previewed}");
    let bounds: Vec<f64> = previewed["burn_bounds_mm"].as_array().unwrap().iter().map(number).collect();
    assert_near(&served["burn_bounds_mm"], &bounds, 0.15);
}
