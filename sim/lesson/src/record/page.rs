//! Records as a web page to print, a sheet for each trainee. It has no script, and fetches nothing.

use super::{DISCLAIMER, Progress, Record, is_same_trainee, trainees};
use crate::format::Cost;
use crate::{Lesson, Reaction};
use quick_xml::escape::escape;
use std::io::{self, Write};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>pyrotwin practice record</title>
<style>
body { font: 10.5pt/1.35 sans-serif; color: #000; background: #fff; max-width: 180mm; margin: 12mm auto; }
section + section { break-before: page; }
h1 { font-size: 17pt; overflow-wrap: anywhere; }
h2 { font-size: 12pt; margin: 6mm 0 2mm; }
.notice { border: 2px solid; padding: 3mm; font-weight: bold; }
table { border-collapse: collapse; width: 100%; }
th, td { border-bottom: 1px solid #999; padding: 1mm 2mm; text-align: left; vertical-align: top; }
tr { break-inside: avoid; }
</style>"#;

/// Every cell is escaped here. A line end in one starts a new line.
fn table<const N: usize>(
    out: &mut impl Write,
    title: &str,
    heads: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    writeln!(out, "<h2>{title}</h2>\n<table>\n<thead><tr><th>{}</thead>", heads.join("<th>"))?;
    for row in rows {
        writeln!(out, "<tr><td>{}", row.map(|cell| escape(&cell).replace('\n', "<br>")).join("<td>"))?;
    }
    writeln!(out, "</table>")
}

fn attempt_row(record: &Record) -> [String; 4] {
    let attempt = &record.attempt;
    let mistakes = attempt.mistakes.iter().map(|mistake| match mistake.cost {
        Cost::Unsafe => format!("UNSAFE: {}", mistake.name),
        Cost::Points(points) => format!("{} (−{points})", mistake.name),
    });
    let hints = (attempt.hints > 0).then(|| format!("Hints: {}", attempt.hints));
    let notes: Vec<_> =
        mistakes.chain(attempt.reactions.iter().map(Reaction::describe)).chain(hints).collect();
    let result = attempt
        .failure()
        .map_or(format!("Passed, {} points", attempt.score()), |reason| format!("Failed\n{reason}"));
    [record.ended(), attempt.title.clone(), result, notes.join("\n")]
}

/// Writes how each trainee stands with `lessons`, and then all their attempts.
pub fn write_page(records: &[Record], lessons: &[Lesson], mut out: impl Write) -> io::Result<()> {
    writeln!(out, "{HEAD}")?;
    for trainee in trainees(records) {
        writeln!(
            out,
            "<section>\n<h1>Practice record: {}</h1>\n<p class=\"notice\">{DISCLAIMER}</p>",
            escape(trainee)
        )?;
        let standing =
            |lesson: &Lesson| [lesson.title.clone(), Progress::of(records, trainee, &lesson.name).describe()];
        table(&mut out, "Lessons", ["Lesson", "Standing"], lessons.iter().map(standing))?;
        let own = records.iter().filter(|record| is_same_trainee(&record.trainee, trainee));
        table(
            &mut out,
            "Attempts",
            ["Ended, UTC", "Lesson", "Result", "Mistakes and reactions"],
            own.map(attempt_row),
        )?;
        writeln!(out, "</section>")?;
    }
    writeln!(out, "</html>")
}
