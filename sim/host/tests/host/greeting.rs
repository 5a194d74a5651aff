//! Finding out what is on the line. The answers here are our own, in the forms that each firmware uses.

use pyrotwin_catalog::{Entry, Machine};
use pyrotwin_host::{Controller, Family, HostError, Link, hail, survey};
use pyrotwin_job::Program;
use std::io;
use std::time::Duration;

const SETTINGS: &str = "$3=1\n$13=0\n$20=1\n$21=0\n$22=1\n$23=3\n$27=2.000\n$30=255\n$32=1\n$100=80.000\n$101=160.5\n\
    $110=30000\n$111=12000\n$120=5000\n$121=500\n$130=410\n$131=300\n";

#[derive(Clone)]
struct Board {
    /// It is deaf until then, and then says `noise` and its banner.
    boots_at: Option<Duration>,
    noise: &'static [u8],
    banner: &'static str,
    status: &'static str,
    build: &'static str,
    settings: String,
    is_deaf_until_reset: bool,
    line: String,
    lines_run: Vec<String>,
    resets: usize,
    said: Vec<u8>,
    now: Duration,
}

fn grbl() -> Board {
    Board {
        boots_at: None,
        noise: b"",
        banner: "Grbl 1.1f ['$' for help]",
        status: "<Idle|MPos:1.000,2.000,0.000|FS:0,0>",
        build: "[VER:1.1f.20170801:]\n[OPT:VZ,15,128]\nok",
        settings: SETTINGS.into(),
        is_deaf_until_reset: false,
        line: String::new(),
        lines_run: Vec::new(),
        resets: 0,
        said: Vec::new(),
        now: Duration::ZERO,
    }
}

impl Board {
    fn say(&mut self, text: &str) {
        text.lines().for_each(|line| self.said.extend(line.bytes().chain(*b"\r\n")));
    }

    fn take(&mut self, byte: u8) {
        match byte {
            0x18 => {
                (self.is_deaf_until_reset, self.resets) = (false, self.resets + 1);
                self.line.clear();
                self.say(self.banner);
            }
            _ if self.is_deaf_until_reset => {}
            b'?' => self.say(self.status),
            b'\n' => {
                let line = std::mem::take(&mut self.line);
                let answer = match &*line {
                    "$I" => self.build.into(),
                    "$$" => format!("{}ok", self.settings),
                    "$G" => "[GC:G0 G54 M5 F0 S0]\nok".into(),
                    "$#" => "[G54:0,0,0]\n[G55:1.0,2.0,3.0,4.0]\n[TLO:0.0,0.0,0.5]\nok".into(),
                    _ if line.contains('$') => "error:3".into(),
                    _ => {
                        self.lines_run.push(line);
                        String::from("ok")
                    }
                };
                self.say(&answer);
            }
            _ => self.line.push(char::from(byte)),
        }
    }
}

impl Link for Board {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.boots_at.is_none() {
            bytes.iter().for_each(|&byte| self.take(byte));
        }
        Ok(())
    }

    fn read(&mut self, received: &mut Vec<u8>, deadline: Duration) -> io::Result<()> {
        self.now = deadline.min(self.now + Duration::from_millis(1));
        if self.boots_at.take_if(|at| *at <= self.now).is_some() {
            self.said.extend(self.noise);
            self.say(self.banner);
        }
        received.extend(self.said.drain(..self.said.len().min(11)));
        Ok(())
    }

    fn now(&self) -> Duration {
        self.now
    }
}

fn meet(board: &mut Board) -> Result<Controller, HostError> {
    hail(board, false).and_then(|_| survey(board))
}

fn hal() -> Board {
    Board {
        banner: "GrblHAL 1.1f ['$' or '$HELP' for help]",
        status: "<Alarm:11|MPos:1.000,2.000,0.000,9.000|Bf:100,1023|FS:0,0|Pn:P|Ov:100,100,100>",
        build: "[VER:1.1f.20240402:]\n[OPT:VNMSL,100,1024,4,0]\n[NEWOPT:ENUMS,RT+]\n[FIRMWARE:grblHAL]\nok",
        settings: SETTINGS.replace("$22=1", "$22=9") + "$170=0.150\n$300=laser\n$341=0\n",
        ..grbl()
    }
}

fn fluid() -> Board {
    Board {
        boots_at: Some(Duration::from_secs(6)),
        noise: b"\xfc\x00\xe0rst:0x1 boot:0x13\r\nok\r\n[MSG:INFO: Connecting to a network]\r\n\x80",
        banner: "Grbl 3.7 [FluidNC v3.7.8 (wifi) '$' for help]",
        build: "[VER:3.7 FluidNC v3.7.8:]\n[OPT:PHS]\n[MSG: Machine: Bench]\nok",
        settings: "$10=1\n".into(),
        ..grbl()
    }
}

#[test]
fn each_firmware_is_named_however_it_starts() {
    for (mut board, name) in [
        (grbl(), "Grbl 1.1f.20170801"),
        (
            Board { boots_at: Some(Duration::from_millis(1900)), noise: b"\xff\xfe\0", ..grbl() },
            "Grbl 1.1f.20170801",
        ),
        (Board { is_deaf_until_reset: true, ..grbl() }, "Grbl 1.1f.20170801"),
        (Board { build: "error:3", ..grbl() }, "Grbl 1.1f"),
        (hal(), "grblHAL 1.1f.20240402"),
        (Board { banner: "Grbl 1.1f ['$' for help]", ..hal() }, "grblHAL 1.1f.20240402"),
        (fluid(), "FluidNC 3.7.8"),
        (Board { banner: "Hello", ..fluid() }, "FluidNC 3.7.8"),
    ] {
        let controller = meet(&mut board).unwrap();
        assert_eq!(controller.to_string(), name);
        assert_eq!(controller.bearings.position_mm, [1.0, 2.0, 0.0]);
        assert_eq!(controller.is_locked, controller.family == Family::GrblHal);
    }
}

#[test]
fn what_is_no_grbl_1_1_gets_its_own_error() {
    let mute = Board { banner: "", status: "", ..grbl() };
    for (mut board, words) in [
        (mute.clone(), "nothing answered"),
        (
            Board { boots_at: Some(Duration::ZERO), noise: b"\xe0\x1b[2Jx", ..mute },
            "at this baud rate; it said `..[2Jx`",
        ),
        (
            Board { status: "<Idle,MPos:0.000,0.000,0.000,WPos:0.000,0.000,0.000>", ..grbl() },
            "older than 1.1",
        ),
        (Board { status: "<Door:1|MPos:0,0,0>", ..grbl() }, "door is open"),
        (Board { status: "<Idle|WPos:0,0,0>", ..grbl() }, "`$10=1`"),
    ] {
        let message = meet(&mut board).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_machine_at_work_is_left_alone_and_half_a_line_is_never_run() {
    let mut busy = Board { status: "<Run|MPos:0,0,0>", ..grbl() };
    assert!(matches!(meet(&mut busy), Err(HostError::Busy)) && busy.resets == 0);
    let mut abandoned = Board { line: "G1 X1".into(), ..grbl() };
    assert!(hail(&mut abandoned, true).unwrap().modes.is_some());
    survey(&mut abandoned).unwrap();
    assert_eq!(abandoned.lines_run, [""; 0]);
}

#[test]
fn inches_and_extra_axes_are_understood() {
    let controller =
        meet(&mut Board { settings: SETTINGS.replace("$13=0", "$13=1 (report inches)"), ..hal() }).unwrap();
    let offsets = controller.bearings.offsets;
    assert_eq!(controller.bearings.position_mm, [25.4, 50.8, 0.0]);
    assert_eq!((offsets.systems_mm[1][1], offsets.tool_length_mm), (50.8, 12.7));
}

#[test]
fn a_profile_is_fitted_to_the_settings() {
    let (machine, notes) = meet(&mut hal()).unwrap().profile(None).unwrap();
    let settings = machine.settings;
    assert_eq!(notes, [""; 0]);
    assert!(settings.homing && settings.soft_limits && machine.x.switches.is_some());
    assert_eq!((settings.s_max, settings.direction_invert_mask, settings.skew), (255.0, 0, 0.0));
    assert_eq!((machine.bed.size_mm, machine.board.receive_buffer_bytes), ([410.0, 300.0], 1024));
    assert_eq!(machine.axes().map(|axis| (axis.steps_per_mm() * 1e3).round()), [80_000.0, 160_500.0]);

    let (own, notes) = meet(&mut grbl()).unwrap().profile(Some(Machine::load("grbl").unwrap())).unwrap();
    assert!(own.bed.size_mm == [400.0; 2] && notes.len() == 3, "{notes:?}");
    assert!(notes[0].starts_with("$131 is 300 mm") && notes[1].starts_with("$100 is 80.000"));
    let (_, notes) = meet(&mut fluid()).unwrap().profile(None).unwrap();
    assert!(notes[0].contains("does not report $22, $30, $32"), "{notes:?}");
}

#[test]
fn a_line_that_only_this_controller_would_refuse_is_found() {
    let long = format!("G0 X1.{}", "0".repeat(75));
    for (line, refusals) in [
        (&*long, [true, false]),
        ("M7", [true, false]),
        ("$170=0.1", [true; 2]),
        ("$0=9", [true; 2]),
        ("M8", [false; 2]),
    ] {
        let found = [grbl(), hal()].map(|mut board| {
            let controller = meet(&mut board).unwrap();
            controller
                .check(&Program::new(format!("$30=1\n{line}")), &controller.profile(None).unwrap().0)
                .err()
        });
        assert_eq!(found.map(|fault| fault.is_some_and(|fault| fault.number == 2)), refusals, "{line}");
    }
}

#[test]
fn a_park_that_grbl_would_burn_its_way_to_is_refused() {
    let controller = meet(&mut grbl()).unwrap();
    let machine = controller.profile(None).unwrap().0;
    for (lines, is_refused) in [
        ("M4 S9 G1 X9 F9\nG28", true),
        ("M3 S9 G1 X9 F9\nG30 M2", true),
        ("$32=0\nM3 S9 G0 X9\nG28", true),
        ("$32=0\nM3 S9 G53 G0 X9", false),
        ("M4 S9 G1 X9 F9\nM5\nG28", false),
        ("M4 S9 G1 X9 F9\nG28 S0", false),
        ("M4 S9 G0 X9\nG28\nG53 G0 X9", false),
    ] {
        let fault = controller.check(&Program::new(lines), &machine).err();
        assert_eq!(fault.is_some_and(|fault| fault.reason.contains("M5")), is_refused, "{lines}");
    }
}
