//! Lesson files and records.

use pyrotwin_lesson::record::Record;
use pyrotwin_lesson::{Lesson, library};
use std::collections::BTreeSet;
use std::path::Path;

const SAMPLE: &str = include_str!("../../../testdata/lessons/version-1.ron");

fn parse(text: &str) -> Result<Lesson, String> {
    Lesson::parse(text, Path::new("sample.ron")).map_err(|error| error.to_string())
}

#[test]
fn a_lesson_of_version_1_opens_whole_and_its_seeds_draw_every_option() {
    let lesson = parse(SAMPLE).unwrap();
    let sheets: Vec<_> =
        lesson.covering_seeds().into_iter().map(|seed| lesson.draw(seed).unwrap().sheet).collect();
    let texts: BTreeSet<_> = sheets.iter().map(|sheet| sheet.steps[0].text.as_str()).collect();
    assert_eq!(Vec::from_iter(texts), ["It says “One”.\nWhat is wrong?", "It says “Two”.\nWhat is wrong?"]);
    assert!(sheets.len() == 2 && sheets[0].stock[0].grain != sheets[1].stock[0].grain);
    assert_eq!((sheets[0].pass_mark, sheets[0].jobs.len(), sheets[0].careless.len()), (60, 2, 2));
}

#[test]
fn a_seed_draws_the_same_lesson_every_time_and_shuffles_the_answers() {
    let lesson = parse(SAMPLE).unwrap();
    let drawn = |seed| lesson.draw(seed).unwrap().sheet;
    assert_eq!(format!("{:?}", drawn(5)), format!("{:?}", drawn(5)));
    let firsts: BTreeSet<_> =
        (0..12).map(|seed| drawn(seed).steps[0].question.clone().unwrap().choices[0].clone()).collect();
    assert_eq!(firsts.len(), 2);
}

#[test]
fn a_mistake_is_refused_with_its_cause_and_its_place() {
    for (old, new, words) in [
        ("version: 1", "version: 2", ["version", "2"]),
        ("awaits: [Finished]", "awaits: [Finishd]", ["line 35", "did you mean `Finished`"]),
        (r#"answer: "Weak""#, r#"answer: "Week""#, ["steps[1]", "did you mean `Weak`"]),
        (r#"Stock("Oak")"#, r#"Stock("Ash")"#, ["steps[2]", "`Ash`"]),
        (r#"title: "Burn""#, r#"title: "Look""#, ["steps", "two called `Look`"]),
        ("Progress(0.5)", "Progress(50)", ["events[1]", "Progress"]),
        ("action: FailedFan", "action: Home", ["events[1]", "no fault"]),
        ("at_mm: (40, 40)", "at_mm: (380, 40)", ["start.at_mm", "off the bed"]),
        ("exam: false", "exam: true", ["steps[2]", "not given in an exam"]),
        ("skip: [Start]", "skip: [Home]", ["careless[2]", "no `Home`"]),
        (r#"Mistake("Slow")"#, r#"Mistake("Late")"#, ["careless[1]", "`Late`"]),
        (r#""Two", "GAP": 4"#, r#""Two""#, ["line 8", "the same names"]),
        ("{WORD}", "{WORT}", ["line ", "did you mean `WORD`"]),
        // Only one seed in two draws this one.
        (r#""GAP": 4"#, r#""GAP": 400"#, ["start.faults[1]", "400"]),
    ] {
        assert!(SAMPLE.contains(old), "{old}");
        let error = parse(&SAMPLE.replace(old, new)).unwrap_err();
        assert!(
            error.contains("sample.ron") && words.iter().all(|word| error.contains(word)),
            "{new}: {error}"
        );
    }
}

#[test]
fn the_ideal_plaque_is_burned_in_the_machines_own_dialect() {
    let text = r#"Lesson(
        version: 1, title: "Bar", machine: "fp", plaque_mm: (10, 10), start: (at_mm: (5, 5)),
        jobs: [(name: "Bar", items: [(content: Frame(size_mm: (4, 4), band_mm: 2))])],
        steps: [(title: "Read", text: "This.")], reference: [Next],
    )"#;
    let ideal = parse(text).unwrap().draw(0).unwrap().ideal(0, 0).unwrap();
    let [middle, margin] = [[5.0, 5.0], [1.0, 1.0]].map(|at_mm| ideal.dose_j_mm2(at_mm));
    assert!(middle > 0.1 && margin < 0.1 * middle, "{middle} and {margin}");
}

#[test]
fn a_rule_with_a_house_rules_name_takes_its_place() {
    let rules = |text: &str| parse(text).unwrap().draw(0).unwrap().sheet.rules;
    let (usual, own) = (rules(SAMPLE), rules(&SAMPLE.replace(r#""Slow""#, r#""Burned the bed""#)));
    assert_eq!(own.len() + 1, usual.len());
    assert_eq!(own.iter().find(|rule| rule.name == "Burned the bed").unwrap().text, usual[0].text);
}

#[test]
fn a_file_that_is_cut_short_anywhere_is_refused() {
    for (end, _) in SAMPLE.trim_end().char_indices().step_by(7) {
        assert!(parse(&SAMPLE[..end]).is_err(), "{end}");
    }
}

#[test]
fn an_instructors_file_joins_the_list_or_takes_a_built_in_ones_place() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("lessons");
    std::fs::create_dir(&folder).unwrap();
    for (name, text) in
        [("fire", SAMPLE), ("mine", SAMPLE), ("broken", "Lesson("), ("wood", pyrotwin_assets::MATERIALS[0].1)]
    {
        std::fs::write(folder.join(name).with_extension("ron"), text).unwrap();
    }
    let (lessons, faults) = library(Some(home.path()));
    let own: Vec<_> = (0..lessons.len()).filter(|&index| lessons[index].title == "Everything").collect();
    assert_eq!((own, lessons.len()), (vec![9, 13], 14));
    assert!(faults.len() == 1 && faults[0].to_string().contains("broken.ron"), "{faults:?}");
}

#[test]
fn a_record_of_version_1_opens_whole() {
    let record =
        Record::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/records/version-1.ron"))
            .unwrap();
    let attempt = &record.attempt;
    assert_eq!((record.ended().as_str(), attempt.score(), attempt.hints), ("2026-12-24 09:30", 80, 2));
    assert_eq!(attempt.failure().unwrap(), "an unsafe act: Kept burning beside a flame");
    assert_eq!(attempt.reactions[0].describe(), "From the flame to the stop: 11.5 s (8 s allowed)");
    assert!(attempt.reactions[1].describe().contains("never"));
    let home = tempfile::tempdir().unwrap();
    assert_eq!(Record::load(&record.save(home.path()).unwrap()).unwrap(), record);
}
