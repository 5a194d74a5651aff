//! Plots of the time up to the moment shown.

use crate::screen::{Layer, Panels, Screen};
use crate::session::{Designing, Operating, Shown, Tab, on_tab};
use crate::{theme, widgets};
use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, Panel, RichText, Ui};
use egui_plot::{Line, Plot, PlotBounds, PlotPoints};
use pyrotwin_catalog::Machine;
use pyrotwin_job::plain;
use pyrotwin_workshop::{History, Moment};
use std::hint::select_unpredictable;

/// Each keeps its least and its greatest, so that no spike is lost, and its last, which may hold for long.
const BUCKETS: usize = 120;
const SPANS_S: [(f64, &str); 4] = [(2.0, "2 s"), (10.0, "10 s"), (60.0, "1 min"), (600.0, "10 min")];
const SERIES: usize = 14;
const COMMANDED: (&str, Color32) = ("commanded", theme::ACCENT);
const ENCODER: (&str, Color32) = ("encoder", theme::CAUTION);
const TRUE: (&str, Color32) = ("true", theme::GOOD);

struct Chart {
    title: &'static str,
    /// None for a length, which is in the user's unit.
    unit: Option<&'static str>,
    /// What it shows even when its lines are flat.
    least_range: Option<[f64; 2]>,
    lines: &'static [(&'static str, Color32)],
    /// Whether a machine has what it shows.
    suits: fn(&Machine) -> bool,
}

/// Their lines are in the order of [`values`].
const CHARTS: [Chart; 9] = [
    Chart {
        title: "Position",
        unit: None,
        least_range: None,
        lines: &[COMMANDED, ENCODER, TRUE],
        suits: |_| true,
    },
    Chart {
        title: "Following error",
        unit: None,
        least_range: Some([-0.1, 0.1]),
        lines: &[ENCODER, TRUE],
        suits: |_| true,
    },
    Chart::single("Speed", "mm/s", 10.0, &[("", theme::ACCENT)], |_| true),
    Chart::single("Power", "%", 100.0, &[("", theme::BAD)], Machine::has_laser),
    Chart::single("Planner fill", "%", 100.0, &[("", Color32::from_rgb(190, 150, 255))], |_| true),
    Chart::single("Smoke", "ppm", 100.0, &[("", theme::TEXT)], |machine| machine.enclosure.is_some()),
    Chart::single("Pen lift", "%", 100.0, &[("", theme::CAUTION)], |machine| {
        machine.pen.is_some() && !hangs(machine)
    }),
    Chart { title: "Height", unit: None, least_range: None, lines: &[("", theme::GOOD)], suits: hangs },
    Chart {
        title: "Sag of threads",
        unit: None,
        least_range: Some([0.0, 5.0]),
        lines: &[("A", theme::BAD), ("B", theme::GOOD), ("C", theme::ACCENT)],
        suits: hangs,
    },
];

fn hangs(machine: &Machine) -> bool {
    machine.threads.is_some()
}

impl Chart {
    /// Of one line, which shows at least from zero to `top`.
    const fn single(
        title: &'static str,
        unit: &'static str,
        top: f64,
        lines: &'static [(&'static str, Color32)],
        suits: fn(&Machine) -> bool,
    ) -> Self {
        Self { title, unit: Some(unit), least_range: Some([0.0, top]), lines, suits }
    }
}

fn values(moment: &Moment, axis: usize) -> [f32; SERIES] {
    let (commanded_mm, encoder_mm, true_mm) =
        (moment.commanded_mm[axis], moment.encoder_mm[axis], moment.true_mm[axis]);
    let (power, fill) = (100.0 * moment.power, 100.0 * moment.planner_fill);
    [
        commanded_mm,
        encoder_mm,
        true_mm,
        encoder_mm - commanded_mm,
        true_mm - commanded_mm,
        moment.speed_mm_s,
        power,
        fill,
        moment.smoke_ppm,
        100.0 * moment.pen_lift,
        moment.height_mm,
        moment.sags_mm[0],
        moment.sags_mm[1],
        moment.sags_mm[2],
    ]
}

/// A value of each series, and how long after its bucket's first moment that came.
#[derive(Clone, Copy)]
struct Picks {
    values: [f32; SERIES],
    after_s: [f32; SERIES],
}

impl Picks {
    /// It runs for twenty thousand moments in a frame, so it has no branch, and the series share vector lanes.
    fn take_better(&mut self, values: &[f32; SERIES], after_s: f32, is_better: impl Fn(&f32, &f32) -> bool) {
        for ((picked, picked_after_s), value) in self.values.iter_mut().zip(&mut self.after_s).zip(values) {
            let takes = is_better(value, picked);
            *picked_after_s = select_unpredictable(takes, after_s, *picked_after_s);
            *picked = select_unpredictable(takes, *value, *picked);
        }
    }
}

/// Each series, in seconds up to `end_s`. What is not known is left out.
fn series(history: &History, end_s: f64, span_s: f64, axis: usize) -> [Vec<[f64; 2]>; SERIES] {
    let mut series: [Vec<[f64; 2]>; SERIES] = default();
    let mut moments = history.since(end_s - span_s).take_while(|moment| moment.time_s <= end_s).peekable();
    // Counted from the clock's zero, so that a line keeps its shape as it scrolls.
    let bucket_of = |moment: &Moment| (moment.time_s / span_s * BUCKETS as f64) as u64;
    while let Some(first) = moments.next() {
        let (bucket, start) =
            (bucket_of(first), Picks { values: values(first, axis), after_s: [0.0; SERIES] });
        let (mut least, mut most, mut last) = (start, start, first);
        let after_s = |moment: &Moment| (moment.time_s - first.time_s) as f32;
        while let Some(moment) = moments.next_if(|moment| bucket_of(moment) == bucket) {
            let values = values(moment, axis);
            least.take_better(&values, after_s(moment), f32::lt);
            most.take_better(&values, after_s(moment), f32::gt);
            last = moment;
        }
        let last = Picks { values: values(last, axis), after_s: [after_s(last); SERIES] };
        for (index, points) in series.iter_mut().enumerate() {
            let mut kept = [&least, &most, &last]
                .map(|picks| (first.time_s + f64::from(picks.after_s[index]), picks.values[index]));
            kept.sort_by(|first, second| first.0.total_cmp(&second.0));
            let known = kept
                .chunk_by(|first, second| first.0 == second.0)
                .map(|same| same[0])
                .filter(|point| !point.1.is_nan());
            points.extend(known.map(|(time_s, value)| [(time_s - end_s).max(-span_s), value.into()]));
        }
    }
    series
}

struct Choices {
    axis: usize,
    span_s: f64,
}

impl Default for Choices {
    fn default() -> Self {
        Self { axis: 0, span_s: SPANS_S[1].0 }
    }
}

pub(crate) struct PlotsPlugin;

impl Plugin for PlotsPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Panels, panel.in_set(Layer::Sides).run_if(on_tab(Tab::Inspect)));
    }
}

fn panel(
    mut screen: ResMut<Screen>,
    control: Res<Operating>,
    editor: Res<Designing>,
    shown: Res<Shown>,
    mut choices: Local<Choices>,
) {
    let (width, (unit_mm, sign, _)) = (screen.side_width(340.0), widgets::unit_of(editor.preferences.units));
    screen.panel("plots", Panel::right, width, |ui| {
        ui.horizontal(|ui| {
            widgets::choice(ui, &mut choices.axis, &[(0, "X axis"), (1, "Y axis")]);
            ui.add_space(6.0);
            widgets::choice(ui, &mut choices.span_s, &SPANS_S);
        });
        let end_s = shown.moment.map_or(0.0, |moment| moment.time_s);
        let mut series = series(&control.history, end_s, choices.span_s, choices.axis).into_iter();
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().interact_size.y = 16.0;
        let mut charts: Vec<(&Chart, Vec<_>)> =
            CHARTS.iter().map(|chart| (chart, series.by_ref().take(chart.lines.len()).collect())).collect();
        charts.retain(|(chart, _)| control.bed.as_ref().is_some_and(|bed| (chart.suits)(&bed.plan.machine)));
        let count = charts.len();
        let height = (ui.available_height() - 18.0) / count.max(1) as f32 - 22.0;
        for (index, (chart, mut lines)) in charts.into_iter().enumerate() {
            let scale = if chart.unit.is_none() { unit_mm } else { 1.0 };
            lines.iter_mut().flatten().for_each(|point| point[1] /= scale);
            let is_last = index + 1 == count;
            draw(ui, chart, lines, (chart.unit.unwrap_or(sign), scale), choices.span_s, (height, is_last));
        }
    });
}

fn draw(
    ui: &mut Ui,
    chart: &Chart,
    lines: Vec<Vec<[f64; 2]>>,
    (unit, scale): (&str, f64),
    span_s: f64,
    (height, has_time_axis): (f32, bool),
) {
    ui.horizontal(|ui| {
        ui.label(theme::bold(format!("{}, {unit}", chart.title)).size(13.0));
        for (&(name, colour), _) in chart.lines.iter().zip(&lines).filter(|(_, points)| !points.is_empty()) {
            ui.label(RichText::new(name).small().color(colour));
        }
        if lines.iter().all(Vec::is_empty) {
            ui.label(theme::faint("not reported").small());
        }
    });
    let all = lines
        .iter()
        .flatten()
        .map(|point| point[1])
        .chain(chart.least_range.into_iter().flatten().map(|value| value / scale));
    let [least, most] = all
        .fold(None, |range: Option<[f64; 2]>, value| {
            Some(range.map_or([value; 2], |[least, most]| [least.min(value), most.max(value)]))
        })
        .unwrap_or_default();
    let margin = (0.14 * (most - least)).max(if chart.least_range.is_none() { 0.5 / scale } else { 0.0 });
    let plot = Plot::new(chart.title)
        .height(height + if has_time_axis { 18.0 } else { 0.0 })
        .show_axes([has_time_axis, true]);
    let plot = plot
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    let plot = plot
        .custom_y_axes(vec![
            egui_plot::AxisHints::new_y()
                .label_spacing(8.0..=12.0)
                .min_thickness(38.0)
                .formatter(|mark, _| plain(mark.value).to_string()),
        ])
        .y_grid_spacer(|input| marks(input.bounds, 2.5))
        .x_grid_spacer(|input| marks(input.bounds, 4.0))
        .custom_x_axes(vec![
            egui_plot::AxisHints::new_x()
                .label_spacing(20.0..=30.0)
                .formatter(|mark, _| format!("{} s", plain(mark.value))),
        ])
        .grid_color(Color32::from_gray(70))
        .link_cursor("plots", [true, false]);
    ui.scope(|ui| {
        ui.style_mut().text_styles.insert(egui::TextStyle::Body, egui::FontId::proportional(12.0));
        plot.show(ui, |plot| {
            plot.set_plot_bounds(PlotBounds::from_min_max([-span_s, least - margin], [0.0, most + margin]));
            for (&(name, colour), points) in chart.lines.iter().zip(lines) {
                plot.line(Line::new(name, PlotPoints::new(points)).color(colour).width(1.3));
            }
        });
    });
    ui.add_space(3.0);
}

/// About so many round values. The plots are too low for the usual powers of ten.
fn marks((least, most): (f64, f64), count: f64) -> Vec<egui_plot::GridMark> {
    let rough = ((most - least) / count).max(1e-6);
    let power = 10.0_f64.powf(rough.log10().floor());
    let step_size = [1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= 0.7 * rough)
        .unwrap_or(rough);
    let steps = (least / step_size).ceil() as i64..=(most / step_size).floor() as i64;
    steps.take(12).map(|step| egui_plot::GridMark { value: step as f64 * step_size, step_size }).collect()
}

#[cfg(test)]
mod tests {
    use super::{History, Moment, series};

    #[test]
    fn a_spike_survives_and_does_not_slope_into_the_rest_that_follows_it() {
        let mut history = History::default();
        let powers = [(100.0, 0.0), (100.02, 1.0), (100.04, 0.0), (150.0, 0.0)];
        history.extend(powers.map(|(time_s, power)| Moment { time_s, power, ..Moment::default() }).into());
        let percents: Vec<f64> = series(&history, 150.0, 60.0, 0)[6].iter().map(|point| point[1]).collect();
        assert_eq!(percents, [0.0, 100.0, 0.0, 0.0]);
    }

    #[test]
    fn a_bucket_keeps_its_spike_its_dip_and_its_last_in_order_of_time() {
        let moment = |(eighths, speed_mm_s): (u8, f32)| Moment {
            time_s: 120.0 + f64::from(eighths) / 8.0,
            speed_mm_s,
            height_mm: f32::NAN,
            ..Moment::default()
        };
        let mut history = History::default();
        history.extend((0..).zip([5.0, 9.0, 6.0, 1.0, 1.0, 9.0, 4.0, 3.0, 7.0]).map(moment).collect());
        let series = series(&history, 121.0, 120.0, 0);
        assert_eq!(series[5], [[-0.875, 9.0], [-0.625, 1.0], [-0.125, 3.0], [0.0, 7.0]]);
        assert!(series[10].is_empty());
    }
}
