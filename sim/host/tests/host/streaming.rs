//! Pre-flight checks, and streaming to a scripted controller.

use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_host::{Host, HostError, Link, Unattended, preflight};
use pyrotwin_job::{Input, Job, JobError, JobOptions, Program};
use std::io;
use std::time::Duration;

fn job(machine: &Machine, text: &str) -> Job {
    Job::plan(
        Input::Gcode(Program::new(text)),
        machine,
        &Material::load("poplar").unwrap(),
        &JobOptions::default(),
    )
    .unwrap()
}

fn check(machine: &str, text: &str) -> Result<Vec<String>, JobError> {
    let machine = Machine::load(machine).unwrap();
    preflight(&job(&machine, text), &machine)
}

#[test]
fn each_doubtful_job_gets_its_one_warning() {
    assert_eq!(check("pled", "M4 S800 G1 X9 F600\nM5").unwrap(), [""; 0]);
    for (text, expected) in [
        ("G1 X9 F600 S1", "no M3 or M4"),
        ("M4 G1 X9 F600", "S above zero"),
        ("M4 S255 G1 X9 F600", "scale of 255"),
        ("M4 S12000 G1 X9 F600", "burns alike"),
        ("M3 S800 G1 X9 F600", "ends with the beam on"),
        ("M4 S800 G1 X9 F600\nM0", "line 2 pauses"),
        ("G1 F60 M3 S800\nG4 P6\nG4 P6\nM5", "line 3 keeps the beam on one spot"),
        ("$110=500\nM4 S800 G1 X9 F600", "line 1 changes a setting"),
        ("M4 S800 G1 X380 F600", "larger plaque"),
    ] {
        let warnings = check("pled", text).unwrap();
        assert!(warnings.len() == 1 && warnings[0].contains(expected), "{text}: {warnings:?}");
    }
    assert!(check("grbl", "$32=0\nM4 S800 G0 X9\nM5\n$32=1").unwrap()[0].contains("$32=0"));
    let unplaced = check("pled", "G0 X-20\nG92.1\nG0 X5\nM4 S800 G1 X9 F600").unwrap();
    assert!(unplaced[1].contains("its own origin"), "{unplaced:?}");
}

#[test]
fn a_move_that_placing_cannot_bring_onto_the_bed_is_refused_by_line() {
    let message = check("pled", "G0 X10\nG53 G0 X-5").unwrap_err().to_string();
    assert!(message.starts_with("line 2: this move leaves the bed"), "{message}");
    let message = check("pled", "$130=100\nG0 X150").unwrap_err().to_string();
    assert!(message.starts_with("line 2: this move crosses the machine's soft limits"), "{message}");
}

#[test]
fn a_job_of_weeks_is_refused() {
    let crawl = format!("$110=1\n{}", "G0 X300\nX0\n".repeat(11));
    assert!(matches!(check("pled", &crawl), Err(JobError::TooLong { .. })));
    assert!(matches!(check("pled", "G4 P9999999"), Err(JobError::TooLong { .. })));
}

/// Answers one line for each read, and falls silent when `reply` gives nothing.
struct Scripted {
    reply: fn(&str) -> &'static str,
    has_greeted: bool,
    waiting: String,
    most_waiting: usize,
    answered: Vec<String>,
    was_reset: bool,
    questions: usize,
    now: Duration,
}

impl Scripted {
    fn new(reply: fn(&str) -> &'static str) -> Self {
        let (waiting, answered) = Default::default();
        Self {
            reply,
            has_greeted: false,
            waiting,
            most_waiting: 0,
            answered,
            was_reset: false,
            questions: 0,
            now: Duration::ZERO,
        }
    }
}

impl Link for Scripted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.questions += usize::from(bytes == b"?");
        self.was_reset |= bytes == [0x18];
        self.waiting
            .extend(bytes.iter().filter(|byte| !b"?\x18".contains(byte)).map(|&byte| char::from(byte)));
        self.most_waiting = self.most_waiting.max(self.waiting.len());
        Ok(())
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        if !std::mem::replace(&mut self.has_greeted, true) {
            received.extend(b"\xff\xfe\r\nGrbl 1.1h ['$' for help]\r\n");
        } else if let Some((line, rest)) =
            self.waiting.clone().split_once('\n').filter(|(line, _)| !(self.reply)(line).is_empty())
        {
            assert!(!line.starts_with('$') || rest.is_empty(), "a `$` line must go alone");
            received.extend((self.reply)(line).bytes());
            self.answered.push(line.into());
            self.waiting = rest.into();
        } else {
            self.now = deadline;
        }
        Ok(())
    }

    fn now(&self) -> Duration {
        self.now
    }
}

fn stream(reply: fn(&str) -> &'static str, inspect: impl FnOnce(Result<(), HostError>, &Scripted)) {
    let machine = Machine::load("pled").unwrap();
    let job =
        job(&machine, &((1..=99).map(|x| format!("G0 X{x}\n")).collect::<String>() + "$110=500\nG0 Y1"));
    let link = Scripted::new(reply);
    let mut host = Host::new(link, &machine, Unattended(|_, _| {}));
    let ending = host.prepare(&job).and_then(|()| host.run(&job));
    inspect(ending, host.link());
}

#[test]
fn the_host_homes_keeps_the_buffer_full_and_ends_dark() {
    stream(
        |_| "ok\r\n",
        |ending, link| {
            assert!(ending.is_ok() && !link.was_reset);
            assert!((121..=127).contains(&link.most_waiting));
            assert_eq!(link.answered[0], "$H");
            assert_eq!(
                link.answered[link.answered.len() - 5..],
                ["G4 P0", "$110=500", "G0 Y1", "M5 M9 G92.1", "G4 P0"]
            );
        },
    );
}

#[test]
fn any_trouble_ends_the_job_with_a_reset() {
    let expect = |message: &'static str| {
        move |ending: Result<(), HostError>, link: &Scripted| {
            assert_eq!(ending.unwrap_err().to_string(), message);
            assert!(link.was_reset && !link.answered.contains(&"G0 X51".into()));
        }
    };
    stream(
        |line| if line == "G0 X50" { "error:20\r\n" } else { "ok\r\n" },
        expect("the controller refused line 50 with error 20: unsupported command"),
    );
    stream(
        |line| if line == "G0 X50" { "ALARM:1\r\n" } else { "ok\r\n" },
        expect("alarm 1: the head hit a limit switch"),
    );
    stream(
        |line| if line == "G0 X50" { "Grbl 1.1h\r\n" } else { "ok\r\n" },
        expect("the controller restarted"),
    );
    stream(|line| if line == "G0 X50" { "" } else { "ok\r\n" }, expect("the controller fell silent"));
    stream(
        |line| if line == "G0 X50" { "" } else { "ok\r\n" },
        |_, link| assert_eq!(link.questions, 5, "one a second"),
    );
}

#[test]
fn only_homing_may_be_silent_for_long() {
    let waited = |range: std::ops::Range<u64>| {
        move |ending: Result<(), HostError>, link: &Scripted| {
            assert!(matches!(ending, Err(HostError::Silent)) && range.contains(&link.now.as_secs()));
        }
    };
    stream(|line| if line == "$H" { "" } else { "ok\r\n" }, waited(180..181));
    stream(|line| if line == "$110=500" { "" } else { "ok\r\n" }, waited(5..6));
}

#[test]
fn a_panic_resets_the_controller_on_its_way_out() {
    let machine = Machine::load("grbl").unwrap();
    let job = job(&machine, "G0 X1\nG0 X2");
    let link = Scripted::new(|line| if line == "G0 X2" { "<Run>\r\n" } else { "ok\r\n" });
    let mut host = Host::new(link, &machine, Unattended(|_, _| panic!("on purpose")));
    host.prepare(&job).unwrap();
    assert!(!host.link().was_reset);
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| host.run(&job))).is_err());
    assert!(host.link().was_reset && !host.is_known_dark());
}

#[test]
fn commands_that_would_upset_a_job_are_refused_by_line() {
    let machine = Machine::load("grbl").unwrap();
    for line in ["$C", "$SLP", "$RST=*", "$N0=G20", "$I=A", "$J=X1F9"] {
        let input = Input::Gcode(Program::new(format!("G0 X1\n{line}")));
        let message = Job::plan(input, &machine, &Material::load("poplar").unwrap(), &JobOptions::default())
            .unwrap_err()
            .to_string();
        assert!(message.starts_with("line 2: this `$` command is for a console"), "{message}");
    }
}
