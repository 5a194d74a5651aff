//! Letting commands in, or refusing them. Arming is enforced here, whatever a window offers.

use super::desk::Desk;
use super::jogging::can_hang_at;
use super::{Command, Doing, Task};
use crate::Gravity;
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_host::journal::Journal;
use pyrotwin_host::{Activity, Control, Order};
use pyrotwin_scenario::format::Action;
use std::collections::VecDeque;

const LONGEST_LINE_BYTES: usize = 120;
/// The lines that cannot light a beam, now or later.
const HARMLESS: [&str; 7] = ["$", "$$", "$#", "$G", "$I", "$N", "$X"];

impl Desk {
    pub(crate) fn admit(&self, command: Command) {
        if let Some(queue) =
            self.queue.as_ref().filter(|_| !matches!(command, Command::Playback(_) | Command::Close))
        {
            queue.borrow_mut().push(command);
        } else if let Err(reason) = self.sort(command) {
            self.tell(Gravity::Warning, reason);
        }
    }

    pub(crate) fn sort(&self, command: Command) -> Result<(), &'static str> {
        match command {
            Command::Do(task) => self.tray.borrow_mut().task = Some(self.check(&task).map(|()| task)?),
            Command::Load(plan) => self.tray.borrow_mut().load = Some(plan),
            Command::Jog { by_mm, is_fast } => self.jog(by_mm, is_fast)?,
            Command::Lift { by_mm, is_fast } => self.lift(by_mm, is_fast)?,
            Command::Spread(props) => _ = self.props.replace(props),
            Command::MoveTo(bed_mm) => self.move_to(bed_mm, true)?,
            Command::Type(text) => self.type_line(text.trim())?,
            Command::Order(order @ (Order::Stop | Order::Abort)) => self.stop(order),
            Command::Order(order)
                if !matches!(order, Order::Pause | Order::Resume)
                    && self.has(|machine| !machine.dialect.has_overrides()) =>
            {
                return Err("This machine's dialect has no overrides");
            }
            Command::Order(order) if self.doing() == Doing::Burning => {
                if matches!(order, Order::Pause | Order::Resume) {
                    self.is_paused.set(order == Order::Pause);
                }
                self.tray.borrow_mut().orders.push_back(order);
            }
            Command::Order(_) => return Err("No job is running"),
            Command::Arm(true) if self.state.borrow().is_armed => {}
            Command::Arm(true) => {
                self.require_free()?;
                // It was reset, or its job ended, as it was disarmed.
                self.may_be_lit.set(false);
                self.update(|state| state.is_armed = true);
            }
            // A typed line may have left the beam on.
            Command::Arm(false) if self.state.borrow().is_armed => self.stop(Order::Stop),
            Command::Arm(false) => {}
            Command::EmergencyStop if self.is_real || self.doing() == Doing::Watching => {
                self.stop(Order::Abort)
            }
            Command::EmergencyStop if self.doing() == Doing::Watched => {}
            Command::EmergencyStop => self.act(Action::EmergencyStop, true)?,
            Command::Playback(playback) => self.playback.set(playback),
            Command::Inject(action) => self.act(action, true)?,
            Command::Mend(action) => self.act(action, false)?,
            Command::Abandon => self.abandon()?,
            Command::Act(_) | Command::EndLesson => return Err("No lesson is under way"),
            Command::Close if self.is_closing.replace(true) => {}
            Command::Close => self.stop(Order::Stop),
        }
        Ok(())
    }

    /// Nothing that was asked before a stop is done after it.
    pub(crate) fn stop(&self, order: Order) {
        self.is_stopping.set(true);
        let mut tray = self.tray.borrow_mut();
        let is_urgent = order == Order::Abort || tray.orders.contains(&Order::Abort);
        (tray.task, tray.lines, tray.orders) =
            (None, VecDeque::new(), [if is_urgent { Order::Abort } else { order }].into());
        self.update(|state| state.is_armed = false);
    }

    fn require_free(&self) -> Result<(), &'static str> {
        match self.doing() {
            _ if self.is_closing.get() || self.tray.borrow().task.is_some() => Err("The machine is busy"),
            Doing::Nothing => Ok(()),
            Doing::Connecting | Doing::Gone => Err("The machine is not connected yet"),
            Doing::Off => Err("The machine is switched off"),
            Doing::Watched => Err("This is how the scenario ended; go back to the design first"),
            _ => Err("The machine is busy; stop it first"),
        }
    }

    /// Stock Grbl jogs and homes with its beam as it finds it.
    fn require_dark(&self) -> Result<(), &'static str> {
        let may_be_lit = self.may_be_lit.get() && self.state.borrow().is_armed;
        if may_be_lit {
            Err("A typed line may have switched the beam on; disarm the machine first")
        } else {
            Ok(())
        }
    }

    fn require_armed(&self) -> Result<(), &'static str> {
        match self.is_real && !self.state.borrow().is_armed {
            // Only its profile says that it has no laser.
            true if self.has(|machine| !machine.has_laser()) => {
                Err("Jobs and typed lines are guarded, so arm the machine first")
            }
            true => Err("That could light the beam, so arm the machine first"),
            false => Ok(()),
        }
    }

    pub(super) fn require_movable(&self) -> Result<(), &'static str> {
        self.require_free()?;
        self.require_dark()?;
        match self.state.borrow().activity {
            None | Some(Activity::Idle | Activity::Running) => Ok(()),
            Some(Activity::Lid { .. }) => Err("Close the lid first"),
            _ => Err("The machine is locked; home or unlock it first"),
        }
    }

    fn check(&self, task: &Task) -> Result<(), &'static str> {
        if !self.takes_new_twin(task) || self.doing().is_busy() {
            self.require_free()?;
        }
        let state = self.state.borrow();
        match task {
            Task::Watch(_) if self.is_real => Err("A scenario runs only on the twin"),
            Task::Watch(_) | Task::SetOrigin | Task::ClearOrigin => Ok(()),
            _ if state.lasting.contains(&Action::EmergencyStop) => Err("Release the stop button first"),
            _ if state.lasting.contains(&Action::OpenLid) => Err("Close the lid first"),
            Task::HangAt(at_mm) if !self.has(|machine| can_hang_at(machine, *at_mm)) => {
                Err("The threads cannot hold the head there")
            }
            Task::HangAt(_) => self.require_dark(),
            // It would be told that it hangs where its profile says.
            _ if self.is_real
                && !state.has_bearings
                && !self.speaks_grbl()
                && self.has(|machine| machine.threads.is_some()) =>
            {
                Err("Say where the payload hangs first")
            }
            // Its plaque is on the bed, so no other job could be seen before it was burned.
            Task::Start(_) | Task::Frame(_) if self.is_real && state.interruption.is_some() => {
                Err("Go on with the interrupted job, or give it up, first")
            }
            Task::GoOn(_) if state.interruption.is_none() => Err("No job has been interrupted"),
            Task::TestLine(plan) if !plan.machine.has_laser() => Err("This machine has no laser"),
            Task::Operate(control) if !self.has(|machine| Control::all_of(machine).contains(control)) => {
                Err("This machine has no such control")
            }
            Task::Scan { .. } if !self.has(|machine| machine.scanner.is_some()) => {
                Err("This machine has no sensors to scan with")
            }
            // Grbl is reset first, which puts out a typed beam.
            Task::Start(_) | Task::TestLine(_) | Task::GoOn(_) if self.speaks_grbl() => self.require_armed(),
            Task::Start(_) | Task::TestLine(_) | Task::GoOn(_) => {
                self.require_armed().and(self.require_dark())
            }
            Task::Operate(control) if control.lights_beam() => self.require_armed().and(self.require_dark()),
            Task::Home | Task::Frame(_) | Task::Operate(_) | Task::Scan { .. } => self.require_dark(),
        }
    }

    /// A real job's journal is set aside, and not deleted.
    fn abandon(&self) -> Result<(), &'static str> {
        self.require_free()?;
        if let Some(journal) = self.journal.as_ref().filter(|_| self.state.borrow().interruption.is_some())
            && let Err(error) = std::fs::rename(journal, Journal::spare_path(journal))
        {
            self.tell(Gravity::Warning, format!("Cannot set {} aside: {error}", journal.display()));
        }
        self.update(|state| state.interruption = None);
        Ok(())
    }

    fn act(&self, action: Action, begins: bool) -> Result<(), &'static str> {
        match self.doing() {
            _ if self.is_real => Err("Faults can be injected only into the twin"),
            Doing::Watching | Doing::Watched => Err("A scenario plays as it was written"),
            _ => {
                self.tray.borrow_mut().actions.push_back((action, begins));
                Ok(())
            }
        }
    }

    fn type_line(&self, text: &str) -> Result<(), &'static str> {
        self.require_free()?;
        // These act at once, wherever in a line they stand, and would get round the host.
        if text.contains(|letter| !matches!(letter, ' '..='}') || matches!(letter, '!' | '?')) {
            return Err("The console takes plain ASCII lines without ! ? or ~; the buttons do those");
        } else if text.len() > LONGEST_LINE_BYTES {
            return Err("That line is too long for a controller");
        } else if text.eq_ignore_ascii_case("$H") || text.eq_ignore_ascii_case("$X") && !self.speaks_grbl() {
            return self.sort(Command::Do(Task::Home));
        } else if !self.speaks_grbl() {
            self.admit_foreign(text)?;
        } else if !HARMLESS.iter().any(|harmless| harmless.eq_ignore_ascii_case(text)) {
            self.require_armed()?;
            // A number can be spelled in many ways, so any M counts but a lone M5.
            self.may_be_lit.update(|may_be_lit| {
                may_be_lit || text.contains(['M', 'm']) && !text.eq_ignore_ascii_case("M5")
            });
        }
        self.tray.borrow_mut().lines.push_back(text.into());
        Ok(())
    }

    /// A line for another dialect than Grbl. None is known to be harmless.
    fn admit_foreign(&self, text: &str) -> Result<(), &'static str> {
        let is_jog = text.to_ascii_uppercase().starts_with("$J=");
        if !is_jog && text.starts_with('$') {
            return Err("Of Grbl's $ lines, this dialect takes only $H, $X and $J=");
        } else if !is_jog && !self.has(takes_typing) {
            return Err("This dialect is binary, so only $H, $X and $J= can be typed");
        }
        self.require_armed()?;
        if is_jog {
            return self.require_dark();
        }
        self.may_be_lit.set(self.has(Machine::has_laser));
        Ok(())
    }
}

/// Whether a machine's dialect is one that a person can type.
pub fn takes_typing(machine: &Machine) -> bool {
    !matches!(machine.dialect, DialectName::PledRows | DialectName::ByteCode)
}
