//! Other people's senders, unmodified. They need Python, so `.ci/run` installs them and runs these, with
//! `PYROTWIN_SENDERS` naming the folder that holds their programs.

use crate::folder::Folder;
use crate::server::{Running, Server, assert_near, assert_same_burn, wait_until};
use rustix::process::Signal;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

fn program(name: &str) -> Command {
    Command::new(Path::new(&std::env::var("PYROTWIN_SENDERS").expect("see docs/architecture.md")).join(name))
}

#[test]
#[ignore = "needs grbl-streamer"]
fn grbl_streamer_burns_the_plaque_of_the_preview() {
    let folder = Folder::new();
    folder.succeed("export quarters.png --machine grbl -o job.nc");
    folder.succeed("preview job.nc --machine grbl --report p.json");
    let server = Server::start(&folder, "--machine grbl --speed 4 --pty link");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/senders/stream_job.py");
    assert!(
        program("python").args([script, &server.port]).arg(folder.path("job.nc")).status().unwrap().success()
    );
    let report = server.stop(Signal::INT);
    assert_same_burn(&report, &folder.json("p.json"));
    assert!(report["completed"] == true && report["warnings"].as_array().unwrap().is_empty(), "{report}");
}

#[test]
#[ignore = "needs MeerK40t"]
fn meerk40t_burns_its_rectangle() {
    let folder = Folder::new();
    let server = Server::start(&folder, "--machine grbl --speed 4 --pty link");
    let mut command = program("meerk40t");
    command.args(["-Z", "-c", "-A", "-p"]).env("HOME", folder.0.path()).current_dir(&folder.0);
    let mut meerk40t = Running(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let mut console = meerk40t.0.stdin.take().unwrap();
    let mut said = BufReader::new(meerk40t.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let (plan, port) = ("copy preprocess validate blob preopt optimize", &server.port);
    writeln!(console, "service device start -i grbl\nset -p grbl serial_port {port}").unwrap();
    writeln!(console, "rect 2mm 2mm 4mm 3mm stroke red engrave -s 30 -p 500").unwrap();
    writeln!(console, "plan {plan} save_job job.nc\nplan clear {plan} spool").unwrap();
    wait_until(|| {
        writeln!(console, "spool list").unwrap();
        said.find(|line| line.contains("Spooler on device")).unwrap();
        !said.find(|line| line.contains("LaserJob") || line.contains("-----")).unwrap().contains("LaserJob")
    });
    writeln!(console, "quit").unwrap();
    said.for_each(drop);
    server.connect().wait_until_idle_and_dark();

    let report = server.stop(Signal::INT);
    // It counts Y down from the top of a bed of 235 mm.
    assert_near(&report["burn_bounds_mm"], &[2.0, 230.0, 6.0, 233.0], 0.1);
    folder.succeed("preview job.nc --machine grbl --report p.json");
    assert_same_burn(&report, &folder.json("p.json"));
}
