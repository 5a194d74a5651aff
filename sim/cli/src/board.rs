//! A board in the loop, for `test` and `preview`.

use crate::arguments::BoardArguments;
use crate::failure::Failure;
use crate::output::counted;
use pyrotwin_catalog::Machine;
use pyrotwin_host::port::Port;
use pyrotwin_twin::board::{BoardError, BoardLink, Comparison, Remote};

/// How a run on the board compares with one on this program's own core.
pub(crate) struct Likeness {
    pub is_same: bool,
    pub summary: String,
    pub warnings: Vec<String>,
}

pub(crate) struct Board {
    link: BoardLink,
    port: String,
    lag_frames: usize,
}

fn failure(port: &str, error: &BoardError) -> Failure {
    let message = format!("{port}: {error}");
    if error.blames_firmware() { Failure::Firmware(message) } else { Failure::Link(message) }
}

impl Board {
    /// Opens the board, if the arguments name one.
    pub(crate) fn open(arguments: &BoardArguments) -> Result<Option<Self>, Failure> {
        let Some(port) = arguments.port.clone() else { return Ok(None) };
        let link = BoardLink::open(Port::open(&port, arguments.board_baud)?, arguments.board_baud)
            .map_err(|error| failure(&port, &error))?;
        Ok(Some(Self { link, port, lag_frames: arguments.lag_frames() }))
    }

    /// Switches a machine on in it, and lends its firmware to `work`.
    pub(crate) fn run<T>(
        &mut self,
        machine: &Machine,
        work: impl FnOnce(&mut Remote) -> T,
    ) -> Result<(Likeness, T), Failure> {
        let (earlier_resends, failure) = (self.link.resends(), |error| failure(&self.port, &error));
        let mut remote = self.link.start(machine, self.lag_frames).map_err(failure)?;
        let outcome = work(&mut remote);
        let Comparison { board_steps, host_steps, first_difference, .. } =
            remote.finish().map_err(failure)?;

        let mut summary = match first_difference {
            None => format!("{board_steps} steps, each as on the host"),
            Some(_) => format!("{board_steps} steps, against the host's {host_steps}"),
        };
        if let resends @ 1.. = self.link.resends() - earlier_resends {
            summary += &format!("; {} sent again", counted(resends as usize, "packet"));
        }
        let warning = first_difference.map(|time| {
            format!(
                "from {:.4} s after power-on, the board does not act as this program's own core does; \
                 was its image built from other source?",
                time.as_secs_f64()
            )
        });
        Ok((
            Likeness { is_same: warning.is_none(), summary, warnings: warning.into_iter().collect() },
            outcome,
        ))
    }
}
