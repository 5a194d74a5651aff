//! Staying with a machine between jobs, while its operator jogs it and types to it.

use super::{GrblHost, Status, WAIT_FOR_REST};
use crate::{HostError, Link, Operator};
use pyrotwin_job::Line;

impl<L: Link, O: Operator> GrblHost<'_, L, O> {
    /// Passes on the operator's orders and typed lines until the next status comes. After an error, this
    /// host's count of the controller's buffer is wrong, so go on with a new one.
    pub fn attend(&mut self) -> Result<Status, HostError> {
        self.guarded(|host| {
            (host.status, host.polling.is_wanted) = (None, true);
            host.listen_until(|host| host.status.is_some())?;
            host.status.ok_or(HostError::Silent)
        })
    }

    /// Whether the controller has answered every line that was typed.
    pub fn is_answered(&self) -> bool {
        self.window.is_empty() && self.typed.is_none()
    }

    /// Sends some lines that belong to no job, and waits until they have been carried out.
    pub fn carry_out(&mut self, lines: impl IntoIterator<Item = String>) -> Result<(), HostError> {
        self.guarded(|host| {
            lines.into_iter().try_for_each(|line| host.send(&Line::added(line)))?;
            host.send_alone(&Line::added(WAIT_FOR_REST))
        })
    }
}
