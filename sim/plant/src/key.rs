//! A laser's own safeguards: a key switch with a delay, and a shutter.

use pyrotwin_catalog::machine::Laser;

pub(crate) struct Safeguards {
    /// The key's delay, if there is a key.
    delay_ns: Option<u64>,
    /// What remains of it. It never ends while the key is off.
    wait_ns: u64,
    has_shutter: bool,
    pub shutter_is_closed: bool,
}

const KEY_OFF: u64 = u64::MAX;

impl Safeguards {
    pub(crate) fn new(laser: &Laser) -> Self {
        let delay_ns = laser.key_delay_s.map(|delay_s| (delay_s * 1e9) as u64);
        Self {
            delay_ns,
            wait_ns: delay_ns.unwrap_or(0),
            has_shutter: laser.shutter,
            shutter_is_closed: false,
        }
    }

    pub(crate) fn set_key_off(&mut self, is_off: bool) {
        if let Some(delay_ns) = self.delay_ns {
            self.wait_ns = if is_off { KEY_OFF } else { self.wait_ns.min(delay_ns) };
        }
    }

    pub(crate) fn set_shutter_closed(&mut self, is_closed: bool) {
        self.shutter_is_closed = is_closed && self.has_shutter;
    }

    /// Whether the key or its delay keeps the laser from firing.
    #[inline]
    pub(crate) fn is_locked(&self) -> bool {
        self.wait_ns > 0
    }

    /// How long it will stay as it is.
    pub(crate) fn steady_ns(&self) -> u64 {
        self.wait_ns.checked_sub(1).unwrap_or(u64::MAX)
    }

    /// Gives whether the delay has just ended.
    #[inline]
    pub(crate) fn count_off(&mut self, span_ns: u64) -> bool {
        if !self.is_locked() || self.wait_ns == KEY_OFF {
            return false;
        }
        self.wait_ns = self.wait_ns.saturating_sub(span_ns);
        !self.is_locked()
    }
}
