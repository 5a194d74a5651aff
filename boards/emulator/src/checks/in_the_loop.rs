//! The in-the-loop image for the TM4C123 itself, whose floating point is in hardware.

use super::Workshop;
use crate::bench::time_of;
use crate::chip::{Chip, TICKS_PER_MS};
use crate::cpu::Cpu;
use crate::{Outcome, ensure};
use pyrotwin_host::Link;
use pyrotwin_scenario::Case;
use pyrotwin_twin::board::{BAUD, BoardLink, LAG_FRAMES};
use std::io;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

const SCENARIO: &str = r#"Scenario(
    machine: "grbl",
    job: Gcode("$11=0.02\nM4 S800\nG2 X4 Y0 I2 J0 F2400\nG1 X30 Y7\nM5"),
    events: [(at_s: 0.3, action: HangFirmware)],
    expect: [Alarm(Watchdog)],
)"#;

/// The way to a CPU on another thread, which runs only while it is waited for.
struct Cable {
    unsent: Vec<u8>,
    requests: Sender<Vec<u8>>,
    replies: Receiver<(Vec<u8>, Duration)>,
    now: Duration,
}

impl Link for Cable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unsent.extend(bytes);
        Ok(())
    }

    fn read(&mut self, received: &mut Vec<u8>, _: Duration) -> io::Result<()> {
        self.requests.send(std::mem::take(&mut self.unsent)).map_err(io::Error::other)?;
        let (bytes, now) = self.replies.recv().map_err(io::Error::other)?;
        received.extend(bytes);
        self.now = now;
        Ok(())
    }

    fn now(&self) -> Duration {
        self.now
    }
}

pub(crate) fn steps_as_the_host_does(workshop: &Workshop) -> Outcome<String> {
    let ((requests, requested), (reply, replies)) = (channel(), channel());
    let computer = std::thread::spawn(move || -> Outcome<_> {
        let case = Case::parse(SCENARIO, "in-the-loop.ron".as_ref())?;
        let mut link =
            BoardLink::open(Cable { unsent: Vec::new(), requests, replies, now: Duration::ZERO }, BAUD)?;
        let mut remote = link.start(case.machine(), LAG_FRAMES)?;
        let verdict = case.run_on(&mut remote);
        Ok((remote.finish()?, verdict))
    });
    let mut cpu = Cpu::new(&workshop.in_the_loop, Chip::default())?;
    for bytes in requested {
        cpu.chip_mut().lines[0].unsent.extend(bytes.into_iter().map(u16::from));
        cpu.run_until(cpu.chip().now_ticks + TICKS_PER_MS)?;
        let chip = cpu.chip_mut();
        reply.send((std::mem::take(&mut chip.lines[0].heard), time_of(chip.now_ticks)))?;
    }
    let (comparison, verdict) = computer.join().map_err(|_| "the twin panicked")??;
    ensure!(verdict.failures.is_empty(), "{verdict}");
    ensure!(comparison.first_difference.is_none() && comparison.board_steps > 0, "{comparison:?}");
    let [(_, floating), (_, driven)] = cpu.chip().changes[..] else {
        return Err("it drove the machine's pins".into());
    };
    ensure!(floating.laser_duty.is_none() && driven.laser_duty == Some(0.0), "the laser's pin is not low");
    let top = workshop.in_the_loop.address_of("_stack_start")?;
    let (stack_bytes, room_bytes) = (cpu.deepest_stack_bytes(top)?, (top - crate::cpu::RAM_START) as usize);
    ensure!(stack_bytes + 1024 < room_bytes, "its stack takes {stack_bytes} of {room_bytes} bytes");
    Ok(format!(
        "{} steps, each as on the host, in {:.1?} of the chip's time; the laser's pin stayed low; {stack_bytes} bytes of stack",
        comparison.board_steps,
        time_of(cpu.chip().now_ticks)
    ))
}
