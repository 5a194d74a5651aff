//! Project files, their text and their frames.

use crate::support::*;
use pyrotwin_job::project::{Project, TEMPLATES};
use pyrotwin_job::{Input, Job};
use std::collections::BTreeSet;
use std::fs;

fn project(items: &str) -> String {
    format!("Project(\n    version: 1, plaque_mm: (100, 60),\n    items: [\n{items}\n]\n)")
}

fn planned(items: &str) -> Job {
    plan(read(&project(items)), "pled", |_| {}).unwrap()
}

#[test]
fn the_templates_burn_with_no_advice_and_survive_being_saved() {
    for (name, text) in TEMPLATES {
        let job = plan(read(text), "pled", |_| {}).unwrap();
        assert!(job.notes.is_empty() && lit_mm(&job) > 1000.0, "{name}: {:?}", job.notes);
        let saved = Project::parse(text).unwrap().to_ron().unwrap();
        assert!(
            plan(read(&saved), "pled", |_| {})
                .unwrap()
                .program
                .lines()
                .map(|line| line.text)
                .eq(job.program.lines().map(|line| line.text))
        );
    }
}

#[test]
fn a_project_of_version_1_opens_whole() {
    let path = inputs("../projects/version-1.ron");
    let (text, saved) = (fs::read_to_string(&path).unwrap(), Project::load(&path).unwrap().to_ron().unwrap());
    let words = |text: &str| {
        let lines = text.lines().filter(|line| !line.starts_with("//"));
        let words = lines.flat_map(|line| line.split(|letter| " ,:()[]".contains(letter)));
        words.map(|word| word.trim_end_matches(".0").to_owned()).collect::<BTreeSet<_>>()
    };
    assert_eq!(words(&text).difference(&words(&saved)).collect::<Vec<_>>(), [""; 0]);
    let job = plan(Input::load(&path).unwrap(), "pled", |_| {}).unwrap();
    assert_near(burn_bounds(&job), [3.0, 3.0, 117.0, 77.0], 0.01);
}

#[test]
fn a_project_in_any_encoding_burns_the_same_and_a_wrong_case_is_named() {
    let text = project("(content: Text(text: \"Zoë’s\nrow\", height_mm: 5))");
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let windows_1252 = text.chars().map(|letter| if letter == '’' { 0x92 } else { letter as u8 });
    let burned = |bytes: &[u8]| burns(&plan(Input::from_bytes(bytes).unwrap(), "pled", |_| {}).unwrap());
    for bytes in [
        marked.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows_1252.collect(),
    ] {
        assert!(burned(&bytes) == burned(text.as_bytes()));
    }
    for text in [text.to_uppercase(), text.to_lowercase()] {
        let message = Input::from_bytes(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains("line 1") && message.contains("`Project`"), "{message}");
    }
}

#[test]
fn every_font_has_capitals_of_the_height_asked_for_round_the_point_given() {
    for font in ["Serif", "Sans", "SingleStroke", "Serif, bold: true, italic: true", "System(\"caladea\")"] {
        let job = planned(&format!(
            r#"(at_mm: (40, 20), content: Text(text: "HIH", height_mm: 10, font: {font}))"#
        ));
        let [left, bottom, right, top] = burn_bounds(&job);
        // The outermost row's middle lies up to three quarters of a pitch inside the letters.
        assert_near([bottom, top], [15.0, 25.0], 0.75 * 0.225);
        assert_near([0.5 * (left + right)], [40.0], 0.6);
        assert!(job.notes.is_empty(), "{font}: {:?}", job.notes);
    }
}

#[test]
fn text_is_aligned_spaced_turned_and_shrunk_to_fit() {
    let bounds = |item: &str, text: &str| {
        burn_bounds(&planned(&format!(
            r#"({item} content: Text(text: "HH\nH", height_mm: 10, font: SingleStroke, {text}))"#
        )))
    };
    let [left, bottom, right, top] = bounds("", "");
    assert_near([bottom, top], [16.5, 43.5], 0.01);
    // An H of this height has 1.6 mm of space on each side.
    assert_near([bounds("", "align: Left")[0], bounds("", "align: Right")[2]], [51.6, 48.4], 0.01);
    assert_near(
        [bounds("", "line_spacing: 2")[3], bounds("", "letter_spacing: 0.4")[2]],
        [45.0, right + 2.0],
        0.01,
    );
    assert_near(bounds("rotate_deg: 90,", ""), [36.5, left - 20.0, 63.5, right - 20.0], 0.01);
    let narrow = bounds("", "widest_mm: 5");
    assert_near([narrow[2] - narrow[0], narrow[3] - narrow[1]], [5.0, 27.0 * 5.0 / (right - left)], 0.01);
}

#[test]
fn markup_in_text_is_burned_as_text() {
    let width =
        |text: &str| planned(&format!("(content: Text(text: {text:?}, height_mm: 3))")).outline.size_mm()[0];
    assert!(width("</text><rect width='9'/>&amp;") > 2.0 * width("</text>"));
}

#[test]
fn the_single_stroke_font_builds_accents_and_names_what_it_lacks() {
    let item = |text: &str| format!(r#"(content: Text(text: "{text}", height_mm: 10, font: SingleStroke))"#);
    let [plain, accented, cedilla] = ["E", "É", "Ç"].map(|text| burn_bounds(&planned(&item(text))));
    assert!(accented[3] > plain[3] + 2.0 && cedilla[1] < plain[1] - 1.5);
    assert!(
        Input::from_bytes(project(&item("Ж")).as_bytes())
            .unwrap_err()
            .to_string()
            .contains("no `Ж` (U+0416)")
    );
}

#[test]
fn frames_are_lines_or_bands_of_the_right_length_and_area() {
    let line = planned("(content: Frame(inset_mm: 5, corner_mm: 10))");
    assert_near(burn_bounds(&line), [5.0, 5.0, 95.0, 55.0], 0.01);
    assert_near([lit_mm(&line)], [200.0 + std::f64::consts::TAU * 10.0], 0.1);
    for (frame, area_mm2) in
        [("band_mm: 4", 1056.0), ("band_mm: 4, style: Oval", 829.4), ("band_mm: 30", 4500.0)]
    {
        let band = planned(&format!("(content: Frame(size_mm: (90, 50), {frame}), burn: (mode: Threshold))"));
        assert_near([0.225 * lit_mm(&band) / area_mm2], [1.0], 0.02);
    }
}

#[test]
fn a_picture_fits_its_box_or_covers_it() {
    let size =
        |rest: &str| planned(&format!("(content: Picture(source: Placeholder, {rest}))")).outline.size_mm();
    assert_near(size("width_mm: 29"), [29.0, 20.0], 0.01);
    assert_near(size("width_mm: 29, height_mm: 10"), [14.5, 10.0], 0.01);
    assert_near(size("width_mm: 29, height_mm: 10, cover: true"), [29.0, 10.0], 0.05);
}

#[test]
fn options_override_an_items_settings_which_override_the_projects() {
    let text =
        project("(content: Frame(inset_mm: 5)), (content: Frame(inset_mm: 9), burn: (speed_mm_min: 700))")
            .replace("items", "burn: (speed_mm_min: 500, power_percent: 90), items");
    let feeds = |speed_mm_min| {
        let burns =
            burns(&plan(read(&text), "pled", |options| options.burn.speed_mm_min = speed_mm_min).unwrap());
        [burns[0].feed, burns[4].feed, burns[4].s]
    };
    assert_eq!([feeds(None), feeds(Some(600.0))], [[500.0, 700.0, 900.0], [600.0, 600.0, 900.0]]);
    let moved = plan(read(&text), "pled", |options| {
        (options.width_mm, options.plaque_mm) = (Some(50.0), Some([70.0; 2]))
    });
    assert_near(burn_bounds(&moved.unwrap()), [12.5, 22.5, 57.5, 47.5], 0.01);
}

#[test]
fn a_project_moves_with_its_folder_or_packed_alone() {
    let (home, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::create_dir(home.path().join("art")).unwrap();
    fs::copy(inputs("pictures/clean.png"), home.path().join("art/f.png")).unwrap();
    fs::copy(inputs("drawings/clean.svg"), home.path().join("art/box.svg")).unwrap();
    fs::write(home.path().join("own.ttf"), pyrotwin_assets::FONTS[2]).unwrap();
    let text = project(
        r#"(at_mm: (20, 20), content: Picture(source: File("art\\f.png"), width_mm: 20)),
           (at_mm: (70, 20), content: Drawing(source: File("art/box.svg"), trim: true, height_mm: 8)),
           (at_mm: (50, 50), content: Text(text: "Zoë", height_mm: 6, font: File("own.ttf")))"#,
    );
    fs::write(home.path().join("plaque.ron"), &text).unwrap();
    let input = Input::load(&home.path().join("plaque.ron")).unwrap();
    assert_eq!(input.files().len(), 3);
    let at_home = burns(&plan(input, "pled", |_| {}).unwrap());

    let (packed, notes) = Project::parse(&text).unwrap().packed(home.path()).unwrap();
    drop(home);
    fs::write(elsewhere.path().join("PLAQUE.TXT"), packed.to_ron().unwrap().replace('\n', "\r\n")).unwrap();
    let packed = plan(Input::load(&elsewhere.path().join("PLAQUE.TXT")).unwrap(), "pled", |_| {}).unwrap();
    assert!(notes.is_empty() && burns(&packed) == at_home);
}

#[test]
fn a_fault_is_named_with_its_line() {
    let frame = "(content: Frame(inset_mm: 5)),\n// the next one\n";
    for (item, cause) in [
        (r#"(content: Text(text: "A", hieght_mm: 5))"#, "did you mean `height_mm`"),
        (r#"(content: text(text: "A", height_mm: 5))"#, "did you mean `Text`"),
        (r#"(content: Text(text: "A", height_mm: -5))"#, "`height_mm` is -5"),
        (r#"(content: Text(text: "A", height_mm: NaN))"#, "`height_mm` is NaN"),
        (r#"(at_mm: (99, 9), content: Text(text: "Wide", height_mm: 5))"#, "runs off the plaque"),
        (r#"(content: Picture(source: File("gone.png"), width_mm: 9))"#, "cannot read gone.png"),
        (r#"(content: Picture(source: Placeholder))"#, "`width_mm` or `height_mm`"),
        (r#"(content: Drawing(source: Embedded(name: "a", base64: "!")))"#, "base64 is damaged"),
        (r#"(content: Drawing(source: Placeholder))"#, "it is a picture"),
        (
            r#"(content: Drawing(source: Placeholder, colours: [(colour: "rouge")]))"#,
            "`rouge` is not a colour",
        ),
        ("(content: Frame(inset_mm: 30))", "leaves no frame"),
        ("(content: Frame(inset_mm: 3), burn: (passes: 0))", "`passes` is 0"),
    ] {
        let message =
            Input::from_bytes(project(&format!("{frame}{item}")).as_bytes()).unwrap_err().to_string();
        assert!(message.contains("line 6") && message.contains(cause), "{message}");
    }
    let newer = project("(wholly: New)").replace("version: 1", "version: 2");
    assert!(Input::from_bytes(newer.as_bytes()).unwrap_err().to_string().contains("update pyrotwin"));
}

#[test]
fn a_users_words_in_a_comment_can_never_be_a_command() {
    let words = r#""a\nM3 S1000\rG1 X9\u{2028}M3)(\u{18}?!~\u{85}é%""#;
    let item = format!("(content: Text(text: {words}, height_mm: 2))");
    let job = plan(read(&project(&item).replace("items", &format!("title: {words}, items"))), "pled", |_| {})
        .unwrap();
    let mut file = Vec::new();
    job.write_gcode(&mut file).unwrap();
    assert!(
        file.iter().all(|byte| *byte == b'\n' || (b' '..=b'}').contains(byte) && !b"?!%()".contains(byte))
    );
    let file = String::from_utf8(file).unwrap();
    assert_eq!(
        file.lines().filter(|line| line.contains("M3")).map(|line| &line[..1]).collect::<String>(),
        ";;"
    );
    assert!(job.notes.iter().all(|note| !note.contains(char::is_control)));
}
