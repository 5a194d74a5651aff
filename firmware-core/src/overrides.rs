//! The operator's corrections to a running job.

/// Percentages of what the program asks for. A reset restores them, as does the end of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Overrides {
    /// Of the feed rate. Jogs and homing ignore it.
    pub feed_percent: u8,
    /// Of the travel speed.
    pub rapid_percent: u8,
    /// Of the laser's power.
    pub power_percent: u8,
}

impl Overrides {
    /// The least that any of them can be.
    pub const LEAST_PERCENT: u8 = 10;
    /// The most that feed and power can be. Travel is never faster than the settings allow.
    pub(crate) const MOST_PERCENT: u8 = 200;

    /// The same, each within its range.
    #[must_use]
    pub(crate) fn limited(self) -> Self {
        let limit = |percent: u8, most: u8| percent.clamp(Self::LEAST_PERCENT, most);
        Self {
            feed_percent: limit(self.feed_percent, Self::MOST_PERCENT),
            rapid_percent: limit(self.rapid_percent, 100),
            power_percent: limit(self.power_percent, Self::MOST_PERCENT),
        }
    }
}

impl Default for Overrides {
    fn default() -> Self {
        Self { feed_percent: 100, rapid_percent: 100, power_percent: 100 }
    }
}

#[inline]
pub(crate) fn factor(percent: u8) -> f32 {
    f32::from(percent) / 100.0
}
