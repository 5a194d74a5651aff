//! Shows how a job is going.

use super::console::News;
use super::keyboard::HELP;
use crate::output;
use crate::wording::{duration, progress_bar};
use crossbeam_channel::Receiver;
use pyrotwin_core::Overrides;
use pyrotwin_host::{Activity, Place, Sighting};
use pyrotwin_twin::Forecast;
use std::time::{Duration, Instant};

/// Narrow, to leave room for the overrides.
const BAR_COLUMNS: usize = 10;
/// Where there is no terminal for a bar, a line is written this often.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// The share of a job's time that is done at a place, and the time left.
pub(crate) fn standing(forecast: &Forecast, place: Place) -> (f64, Duration) {
    let (total, done) = (forecast.total(), forecast.time_at(place));
    (done.as_secs_f64() / total.as_secs_f64().max(1e-9), total.saturating_sub(done))
}

/// Runs until there can be no more news.
pub(crate) fn show(news: &Receiver<News>, forecast: &Forecast, has_keyboard: bool, has_overrides: bool) {
    let (bar, mut logged_at, mut was_held) = (progress_bar(100, BAR_COLUMNS), Instant::now(), false);
    // A terminal that gives single keys does not go back to the margin by itself.
    let say = |text: &str| {
        bar.suspend(|| output::print_aside(&format!("{text}{}", if has_keyboard { "\r\n" } else { "\n" })))
    };
    if has_keyboard {
        HELP.into_iter().take(1 + usize::from(has_overrides)).for_each(say);
    }
    for item in news {
        match item {
            News::Warning(text) => say(&format!("warning: {text}")),
            News::Note(text) => say(&format!("note: {text}")),
            News::Sighting(sighting) => {
                let (share, left) = standing(forecast, sighting.place);
                let text = describe(&sighting, left, has_keyboard);
                let is_held = sighting.status.activity.is_holding();
                let is_news = std::mem::replace(&mut was_held, is_held) != is_held;
                if bar.is_hidden() && (is_news || logged_at.elapsed() >= LOG_INTERVAL) {
                    say(&format!("{:.0} %  {text}", (100.0 * share).floor()));
                    logged_at = Instant::now();
                }
                bar.set_position((100.0 * share) as u64);
                bar.set_message(text);
            }
        }
    }
    bar.finish_and_clear();
}

fn describe(sighting: &Sighting, left: Duration, has_keyboard: bool) -> String {
    let Overrides { feed_percent, rapid_percent, power_percent } = sighting.status.overrides;
    let resume = if has_keyboard { "r resumes" } else { "only the machine's own button can resume" };
    let state = match sighting.status.activity {
        _ if sighting.is_stopping => "stopping; ".into(),
        Activity::Lid { .. } => format!("LID OPENED, then {resume}; "),
        Activity::Held | Activity::Braking => format!("PAUSED, {resume}; "),
        _ => String::new(),
    };
    // Most of a job is spent at its feed rate.
    let left_s = left.as_secs_f64() * 100.0 / f64::from(feed_percent.max(Overrides::LEAST_PERCENT));
    let left = if left_s < 59.5 { format!("{left_s:.0} s") } else { duration(left_s) };
    let overridden: String = [("power", power_percent), ("feed", feed_percent), ("travel", rapid_percent)]
        .iter()
        .filter(|(_, percent)| *percent != 100)
        .map(|(name, percent)| format!("{name} {percent} %, "))
        .collect();
    // A narrow terminal cuts off the end, so that matters least.
    format!("{state}{overridden}{left} left, line {}", sighting.place.line)
}
