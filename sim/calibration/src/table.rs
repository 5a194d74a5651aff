//! Reading a table of measured L*.

use crate::{CalibrationError, Reading, Readings};
use csv::StringRecord;
use pyrotwin_catalog::Machine;
use pyrotwin_catalog::material::{luminance_of, rgb_of};
use pyrotwin_catalog::text::one_line;
use std::ops::RangeInclusive;

const MOST_ROWS: usize = 2000;

/// A column: the names that it goes by, in lower case and without punctuation, and what it may hold.
struct Column(&'static [&'static str], RangeInclusive<f64>);

const LIGHTNESS: Column = Column(&["l", "lstar", "lightness", "measuredl", "photol"], 1.0..=100.0);
const BARE: Column =
    Column(&["barel", "barelightness", "unburnedl", "unburntl", "unburntribl"], 10.0..=100.0);
const POWER: Column = Column(&["powerpercent", "powerpct", "power"], 0.0..=100.0);
const SPEED: Column = Column(&["speedmmmin", "feedmmmin", "feed"], 0.0..=200_000.0);
const FLUENCE: Column = Column(&["fluencejmm2", "jmm2"], 0.0..=1000.0);

impl Readings {
    /// From comma-separated text, or text with semicolons or spaces between its columns.
    ///
    /// The first row names the columns: `L*`, and either `power_percent` and `speed_mm_min` or
    /// `fluence_j_mm2`. Bare wood is a row with no power, or a column `bare_L*`. A row with no L* is skipped.
    pub fn from_table(text: &str, machine: &Machine) -> Result<Self, CalibrationError> {
        let rows = rows_of(text)?;
        let Some(((heading_line, heading), rows)) = rows.split_first() else {
            return Err(CalibrationError::TooLittle("the table is empty".into()));
        };
        let bare_name =
            |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
        let place = |column: &Column| heading.iter().position(|name| column.0.contains(&&*bare_name(name)));
        let has_speeds = place(&POWER).and(place(&SPEED)).is_some();
        if place(&LIGHTNESS).is_none() || !has_speeds && place(&FLUENCE).is_none() {
            let reason = "the first row must name the columns `L*`, and `power_percent` and `speed_mm_min` or \
                          else `fluence_j_mm2`";
            return Err(CalibrationError::BadRow { line: *heading_line, reason: reason.into() });
        }

        // Each burned row's power, speed, L*, and bare L* if it has its own.
        let (mut burned, mut bares) = (Vec::new(), Vec::new());
        for (line, row) in rows {
            let fault = |reason: String| CalibrationError::BadRow { line: *line, reason };
            if row.iter().skip(heading.len()).any(|field| !field.is_empty()) {
                return Err(fault(
                    "it has more values than there are columns; is a comma a decimal point?".into(),
                ));
            }
            let number = |column: &Column| {
                let index =
                    place(column).filter(|&index| row.get(index).is_some_and(|field| !field.is_empty()));
                index
                    .map(|index| number_in(&row[index], &heading[index], &column.1).map_err(fault))
                    .transpose()
            };
            let needed = |column: &Column, what: &str| {
                number(column)?.ok_or_else(|| fault(format!("it has no {what}")))
            };
            let Some(lightness) = number(&LIGHTNESS)? else { continue };
            let dose = if has_speeds { needed(&POWER, "power")? } else { needed(&FLUENCE, "fluence")? };
            if dose == 0.0 {
                bares.push(lightness);
                continue;
            }
            let full_w = machine.laser.power_w;
            let (power_w, speed_mm_min) = match has_speeds {
                true => (dose / 100.0 * full_w, needed(&SPEED, "speed")?),
                false => (full_w, 60.0 * full_w / (dose * machine.pixel_mm)),
            };
            if speed_mm_min == 0.0 {
                return Err(fault("its speed is zero".into()));
            }
            bares.extend(number(&BARE)?);
            burned.push((power_w, speed_mm_min, lightness, number(&BARE)?));
        }

        let mut readings = Self::new(Vec::new(), machine);
        if bares.is_empty() {
            bares.extend(burned.iter().map(|row| row.2).reduce(f64::max));
            readings
                .notes
                .push("the table has no row for bare wood, so its lightest is taken for that".into());
        }
        let usual_bare = bares.iter().sum::<f64>() / bares.len() as f64;
        let luminance = |lightness: f64| luminance_of(rgb_of([lightness, 0.0, 0.0]));
        readings.cells.extend(burned.into_iter().map(|(power_w, speed_mm_min, lightness, bare)| Reading {
            power_w,
            speed_mm_min,
            tint: [luminance(lightness) / luminance(bare.unwrap_or(usual_bare)); 3],
        }));
        readings.bare_lightness = Some(usual_bare).filter(|bare| bare.is_finite());
        Ok(readings)
    }
}

/// Each row that holds anything, and its line.
fn rows_of(text: &str) -> Result<Vec<(u64, StringRecord)>, CalibrationError> {
    let is_row =
        |line: &&str| !line.trim().is_empty() && !line.trim_start_matches([' ', '"']).starts_with('#');
    let heading = text.lines().find(is_row).unwrap_or_default();
    let delimiter = [b';', b','].into_iter().find(|delimiter| heading.as_bytes().contains(delimiter));
    let mut rows = Vec::new();
    for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| is_row(text)) {
        let fault = |reason: String| CalibrationError::BadRow { line, reason };
        if rows.len() > MOST_ROWS {
            return Err(fault(format!("the table passes the limit of {MOST_ROWS} rows")));
        }
        let row = match delimiter {
            None => text.split_whitespace().collect(),
            Some(delimiter) => {
                let mut builder = csv::ReaderBuilder::new();
                let mut reader = builder
                    .has_headers(false)
                    .delimiter(delimiter)
                    .trim(csv::Trim::All)
                    .from_reader(text.as_bytes());
                reader
                    .records()
                    .next()
                    .transpose()
                    .map_err(|error| fault(error.to_string()))?
                    .unwrap_or_default()
            }
        };
        rows.push((line, row));
    }
    Ok(rows)
}

fn number_in(field: &str, name: &str, range: &RangeInclusive<f64>) -> Result<f64, String> {
    // `1,500` may be fifteen hundred, or one and a half.
    let is_in_doubt = field.split_once(',').is_some_and(|(whole, part)| part.len() == 3 && whole != "0");
    let number = field.trim_end_matches([' ', '%']).replace(',', ".").parse().ok();
    number.filter(|number| !is_in_doubt && range.contains(number)).ok_or_else(|| {
        let (field, name) = (one_line(field), one_line(name));
        format!("`{field}` under `{name}` is not a plain number from {} to {}", range.start(), range.end())
    })
}
