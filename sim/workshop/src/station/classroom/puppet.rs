//! A written run in a trainee's place. It has the commands that the studio's controls send, and no others.

use super::Sitter;
use super::room::Room;
use crate::Gravity;
use crate::station::{Command, Task};
use pyrotwin_host::Order;
use pyrotwin_host::resume::Origin;
use pyrotwin_lesson::format::Act;
use pyrotwin_scenario::format::Action;
use std::collections::VecDeque;
use std::sync::Arc;

/// From one act to the next, and after the last.
const BEAT_S: f64 = 0.5;
const LAST_WAIT_S: f64 = 5.0;
/// A run that has waited this long for something gives up.
const PATIENCE_S: f64 = 600.0;

pub(crate) struct Script {
    acts: VecDeque<Act>,
    due_s: f64,
    /// Whether the last act must run its course first.
    awaits_rest: bool,
}

impl Script {
    pub(crate) fn new(acts: Vec<Act>) -> Self {
        Self {
            acts: acts.into_iter().chain([Act::Wait(LAST_WAIT_S)]).collect(),
            due_s: BEAT_S,
            awaits_rest: false,
        }
    }
}

impl Room<'_> {
    pub(crate) fn next_in_script(&mut self) -> Option<Command> {
        let (twin, console) = (&self.rig.twin, self.console());
        let Sitter::Script(script) = &mut self.sitter else { return None };
        let waited_s = self.sitting.seconds(twin) - script.due_s;
        let is_held_up = match script.acts.front() {
            _ if waited_s < 0.0 => return None,
            _ if script.awaits_rest && (self.desk.doing().is_busy() || twin.plant().is_moving()) => true,
            Some(Act::Until(condition)) => !self.sitting.holds(condition, twin, &console),
            _ => false,
        };
        if is_held_up && waited_s > PATIENCE_S {
            self.desk.tell(Gravity::Warning, format!("it gave up waiting at `{:?}`", script.acts.front()?));
            return Some(Command::EndLesson);
        } else if is_held_up {
            return None;
        }
        let Some(act) = script.acts.pop_front() else { return Some(Command::EndLesson) };
        script.due_s += waited_s + if let Act::Wait(seconds) = act { seconds } else { BEAT_S };
        script.awaits_rest = matches!(
            act,
            Act::Home
                | Act::Jog { .. }
                | Act::JogToCorner
                | Act::Frame
                | Act::TestLine
                | Act::Stop
                | Act::EmergencyStop
        );
        self.command_for(act)
    }

    fn command_for(&self, act: Act) -> Option<Command> {
        let plan = Arc::clone(&self.rig.plan);
        let jog = |by_mm: [f64; 2]| Command::Jog { by_mm, is_fast: true };
        let question = self.sitting.step().and_then(|step| step.question.as_ref());
        let answer = |is_right: bool| {
            let tried = self.standing.as_ref().map_or(&[][..], |standing| &standing.answers);
            let choice = question.and_then(|question| {
                question
                    .choices
                    .iter()
                    .find(|&choice| (*choice == question.answer) == is_right && !tried.contains(choice))
            });
            Command::Act(Act::Answer(choice.cloned().unwrap_or_default()))
        };
        Some(match act {
            Act::Wait(_) | Act::Until(_) => return None,
            Act::OpenLid => Command::Inject(Action::OpenLid),
            Act::CloseLid => Command::Mend(Action::OpenLid),
            Act::EmergencyStop => Command::EmergencyStop,
            Act::ReleaseStop => Command::Mend(Action::EmergencyStop),
            Act::Home => Command::Do(Task::Home),
            Act::Jog { x, y } => jog([x, y]),
            Act::JogToCorner => {
                jog([0, 1]
                    .map(|axis| self.sitting.hands().at_mm[axis] - self.rig.twin.plant().head_mm()[axis]))
            }
            Act::SetOrigin => Command::Do(Task::SetOrigin),
            Act::Frame => Command::Do(Task::Frame(plan)),
            Act::TestLine => Command::Do(Task::TestLine(plan)),
            Act::Start => Command::Do(Task::Start(plan)),
            Act::Pause => Command::Order(Order::Pause),
            Act::Resume => Command::Order(Order::Resume),
            Act::Stop => Command::Order(Order::Stop),
            Act::GoOn => Command::Do(Task::GoOn((!plan.machine.settings.homing).then_some(Origin::Unmoved))),
            Act::GiveUp => Command::Abandon,
            Act::AnswerRight => answer(true),
            Act::AnswerWrong => answer(false),
            other => Command::Act(other),
        })
    }
}
