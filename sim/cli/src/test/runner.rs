//! Running a scenario's firmware here or on a board.

use crate::arguments::BoardArguments;
use crate::board::{Board, Likeness};
use crate::failure::Failure;
use pyrotwin_scenario::{Case, Verdict};
use pyrotwin_twin::Core;
use pyrotwin_twin::board::{BoardError, can_run};
use std::io;
use std::num::NonZeroUsize;
use std::sync::{Mutex, OnceLock, PoisonError};

pub(crate) type Evidence = io::Result<Vec<(&'static str, Vec<u8>)>>;

pub(crate) struct Run {
    pub verdict: Verdict,
    pub likeness: Option<Likeness>,
}

pub(crate) struct Runner {
    board: Option<Mutex<Board>>,
    /// Once the link has failed, the other scenarios do not wait for it in turn.
    link_failure: OnceLock<String>,
    lag_frames: usize,
}

impl Runner {
    pub(crate) fn new(arguments: &BoardArguments) -> Result<Self, Failure> {
        let board = Board::open(arguments)?.map(Mutex::new);
        Ok(Self { board, link_failure: OnceLock::new(), lag_frames: arguments.lag_frames() })
    }

    /// A board runs one scenario at a time.
    pub(crate) fn threads(&self) -> Option<NonZeroUsize> {
        self.board.as_ref().map(|_| NonZeroUsize::MIN)
    }

    pub(crate) fn run(&self, case: &Case) -> Result<Run, Failure> {
        let Some(board) = self.board.as_ref().filter(|_| can_run(case.machine())) else {
            let mut verdict = case.run_on(self.core(case));
            let unsuited = self.board.as_ref().map(|_| format!("{}, so this ran here", BoardError::Unsuited));
            verdict.warnings.extend(unsuited);
            return Ok(Run { verdict, likeness: None });
        };
        if let Some(message) = self.link_failure.get() {
            return Err(Failure::Link(message.clone()));
        }
        let ran = board
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .run(case.machine(), |remote| case.run_on(remote));
        if let Err(Failure::Link(message)) = &ran {
            self.link_failure.get_or_init(|| message.clone());
        }
        ran.map(|(likeness, verdict)| Run { verdict, likeness: Some(likeness) })
    }

    /// Evidence comes from a second run, which need not wait for a board that acted as the core does.
    pub(crate) fn evidence(&self, case: &Case, verdict: &Verdict, likeness: Option<&Likeness>) -> Evidence {
        let Some(board) = self.board.as_ref().filter(|_| likeness.is_some_and(|likeness| !likeness.is_same))
        else {
            return case.evidence_on(self.core(case), verdict);
        };
        let mut board = board.lock().unwrap_or_else(PoisonError::into_inner);
        let ran = board.run(case.machine(), |remote| case.evidence_on(remote, verdict));
        ran.map_err(|failure| io::Error::other(failure.to_string()))?.1
    }

    fn core(&self, case: &Case) -> Core {
        Core::new(case.machine(), self.lag_frames)
    }
}
