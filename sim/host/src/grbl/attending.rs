//! Staying with a machine between jobs, while its operator jogs it and types to it.

use super::{GrblHost, Status, WAIT_FOR_REST};
use crate::{HostError, Link, Operator};
use pyrotwin_job::Line;

impl<L: Link, O: Operator> GrblHost<'_, L, O> {
    pub(crate) fn attend(&mut self) -> Result<Status, HostError> {
        self.guarded(|host| {
            (host.status, host.polling.is_wanted) = (None, true);
            host.listen_until(|host| host.status.is_some())?;
            host.status.ok_or(HostError::Silent)
        })
    }

    pub(crate) fn is_answered(&self) -> bool {
        self.window.is_empty() && self.typed.is_none()
    }

    pub(crate) fn carry_out(&mut self, lines: impl IntoIterator<Item = String>) -> Result<(), HostError> {
        self.guarded(|host| {
            lines.into_iter().try_for_each(|line| host.send(&Line::added(line)))?;
            host.send_alone(&Line::added(WAIT_FOR_REST))
        })
    }
}
