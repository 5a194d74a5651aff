//! The machine and the wood on it, and what they make of the settings.

use super::tones::Curve;
use crate::{Mode, Settings, ToneBy, Tool};
use pyrotwin_catalog::machine::DialectName;
use pyrotwin_catalog::material::{GrainAxis, Swatch};
use pyrotwin_catalog::{Machine, Material};
use pyrotwin_core::dialect::byte_code::{HIGHEST, Shift};

/// The machine, and the wood on it.
pub(crate) struct Bench<'a> {
    pub machine: &'a Machine,
    pub material: &'a Material,
    pub tool: Tool,
    pub grain: GrainAxis,
    pub thickness_mm: Option<f64>,
    /// For the random trace order.
    pub seed: u64,
}

impl Bench<'_> {
    pub(crate) fn pitch_mm(&self, settings: &Settings) -> f64 {
        let machine = self.machine;
        settings.pitch_mm.unwrap_or(match &machine.pen {
            Some(pen) if self.tool == Tool::Pen => machine.pitch_mm.unwrap_or(pen.width_mm),
            _ if settings.black_ms().is_some() || machine.dialect == DialectName::PledRows => {
                machine.pixel_mm
            }
            _ => machine.row_pitch_mm(),
        })
    }

    /// Whether rows are cut into the machine's own pixels, whatever their pitch.
    pub(crate) fn has_whole_pixels(&self, settings: &Settings) -> bool {
        let counts_pixels = matches!(self.machine.dialect, DialectName::PledRows | DialectName::ByteCode);
        self.tool == Tool::Laser && (counts_pixels || settings.black_ms().is_some())
    }

    /// The settings for rows, with what the dialect needs in place of the usual defaults.
    pub(crate) fn for_rows(&self, settings: &Settings) -> Settings {
        let (machine, mut usual) = (self.machine, Settings::default());
        match machine.dialect {
            DialectName::PledRows => {
                usual.mode = settings.black_ms().is_none().then_some(Mode::Shades);
                (usual.overscan_mm, usual.scan_offset_mm) = (Some(0.0), Some(0.0));
            }
            DialectName::FpFrames => usual.overscan_mm = Some(0.0),
            DialectName::ByteCode => {
                (usual.tone_by, usual.overscan_mm) = (Some(ToneBy::Power), Some(machine.pixel_mm));
            }
            _ => return *settings,
        }
        let scan_angle_deg = settings.scan_angle_deg.filter(|angle_deg| angle_deg % 180.0 == 0.0);
        Settings { scan_angle_deg, ..*settings }.over(usual)
    }

    /// In byte code a pixel is one byte only at the top speed, and at an intensity that a run can hold. So unless
    /// a speed is given, black gets that speed, and as much of its matched power as will fit.
    pub(super) fn a_byte_a_pixel(
        &self,
        settings: &Settings,
        curve: &Curve,
        notes: &mut Vec<String>,
    ) -> Settings {
        /// Less than this many L* is a fair price for a picture that fits the EPROM.
        const MUCH_PALER: f64 = 10.0;
        let (laser_w, threshold_w) = (self.machine.laser.power_w, self.material.heat.threshold_w);
        let top_mm_min = f64::from(self.machine.settings.max_speed_mm_min[0]);
        let speed_mm_min = top_mm_min.floor().max(1.0);
        let in_run =
            f64::from(Shift { intensity: HIGHEST - 1, rates: [0; 2] }.power()) * speed_mm_min / top_mm_min;
        let most_w = laser_w * (in_run - 0.001).min(settings.power_percent.unwrap_or(100.0) / 100.0);
        let is_open = settings.speed_mm_min.is_none() && settings.tone_by == Some(ToneBy::Power);
        if self.machine.dialect != DialectName::ByteCode || !is_open || most_w <= threshold_w {
            return *settings;
        }
        let wanted = curve.lightness_at_darkness(settings.darkness_percent.unwrap_or(100.0) / 100.0);
        let spare_w = (curve.amount(wanted) * speed_mm_min / 60.0).min(most_w - threshold_w).max(1e-6);
        let reached = curve.lightness(60.0 * spare_w / speed_mm_min);
        notes.extend((reached > wanted + MUCH_PALER).then(|| {
            format!("at a byte a pixel black burns only to L* {reached:.0}; a lower --speed can reach L* {wanted:.0}")
        }));
        let power_percent = 100.0 * (spare_w + threshold_w) / laser_w;
        Settings { speed_mm_min: Some(speed_mm_min), power_percent: Some(power_percent), ..*settings }
    }

    /// What a job will not heed of its settings.
    pub(crate) fn on_settings(&self, settings: &Settings) -> Vec<String> {
        let is_pen = self.tool == Tool::Pen;
        let has_power = settings.power_percent.or(settings.darkness_percent).is_some();
        let has_dose = has_power || settings.speed_mm_min.is_some() || settings.mode == Some(Mode::Shades);
        let dialect = self.machine.dialect.word();
        [
            (self.for_rows(settings).scan_angle_deg != settings.scan_angle_deg)
                .then(|| format!("in the `{dialect}` dialect rows run along X, so they take no scan angle")),
            (is_pen && (has_power || settings.black_ms().is_some()))
                .then(|| "a pen has one tone, so it takes no power, darkness or burn time".into()),
            (!is_pen && has_dose && settings.black_ms().is_some()).then(|| {
                "a burn time is at full power, so it takes no speed, power, darkness or shades".into()
            }),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    pub(crate) fn swatch(&self, settings: &Settings) -> Swatch {
        let (spot_mm, angle_deg) = (self.machine.laser.spot_mm, settings.scan_angle_deg.unwrap_or(0.0));
        Swatch::new(self.material, self.grain, spot_mm, self.pitch_mm(settings), angle_deg)
    }

    /// Halfway between that of lines along X and that of lines along Y.
    pub(crate) fn line_width_mm(&self) -> f64 {
        self.swatch(&Settings { scan_angle_deg: Some(45.0), ..Settings::default() }).line_width_mm()
    }
}
