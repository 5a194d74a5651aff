//! The lock, and the reason for it.

use crate::command::Alarm;

pub(crate) struct Latch {
    is_locked: bool,
    cause: Option<Alarm>,
    /// Set once the position cannot be trusted. Only homing clears it.
    must_home: bool,
}

impl Latch {
    pub(crate) fn new(is_locked: bool) -> Self {
        Self { is_locked, cause: None, must_home: false }
    }

    #[inline]
    pub(crate) fn is_locked(&self) -> bool {
        self.is_locked
    }

    #[inline]
    pub(crate) fn cause(&self) -> Option<Alarm> {
        self.cause
    }

    pub(crate) fn must_home(&self) -> bool {
        self.must_home
    }

    /// Locks. Gives whether this is the first cause, which is the only one kept.
    pub(crate) fn trip(&mut self, alarm: Alarm) -> bool {
        self.is_locked = true;
        self.must_home |= alarm.needs_homing();
        let is_first = self.cause.is_none();
        self.cause.get_or_insert(alarm);
        is_first
    }

    /// Locks, with no alarm.
    pub(crate) fn lock(&mut self) {
        self.is_locked = true;
    }

    /// Stays locked, but with no cause, so that a failure of the homing can be told.
    pub(crate) fn begin_homing(&mut self) {
        (self.is_locked, self.cause) = (true, None);
    }

    pub(crate) fn release(&mut self) {
        *self = Self::new(false);
    }
}
