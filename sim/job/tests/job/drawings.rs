//! SVG, as design programs write it.

use crate::support::*;
use pyrotwin_job::artwork::{ArtworkError, Strokes};
use pyrotwin_job::{ColourRule, Input, Job, JobError, JobOptions};

const RECTANGLE: &str = r#"<rect x="10" y="10" width="30" height="20"/>"#;
const LINE: &str = r#"<path d="M10 20H50" stroke="black" stroke-width="0.1"/>"#;

fn drawn(shapes: &str) -> Job {
    cornered(read(&svg(shapes)), |_| {})
}

#[track_caller]
fn assert_burns_like_the_rectangle(job: &Job) {
    assert_near(burn_bounds(job), [10.0, 10.0, 40.0, 30.0], 0.23);
    assert_near([lit_seconds(job) / lit_seconds(&drawn(RECTANGLE))], [1.0], 0.01);
}

fn refusal(text: &str) -> String {
    Input::from_bytes(text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn every_awkward_drawing_burns_like_the_clean_one() {
    for name in ["clean", "centimetres", "clipped", "hidden", "nested-transforms", "pixels", "viewbox-offset"]
    {
        let job = cornered(Input::load(&inputs("drawings").join(format!("{name}.svg"))).unwrap(), |_| {});
        assert_burns_like_the_rectangle(&job);
        assert_near(job.outline.size_mm(), [60.0, 40.0], 0.001);
        assert!(job.notes.is_empty(), "{name}: {:?}", job.notes);
    }
}

#[test]
fn every_unit_gives_the_true_size() {
    for size in [
        r#"width="2.3622in" height="1.5748in""#,
        r#"width="170.079pt" height="113.386pt""#,
        r#"width="14.1732pc" height="9.4488pc""#,
        r#"width="226.772px" height="151.181px""#,
        r#"width="60MM" height="40Mm""#,
        r#"width="6cm""#,
    ] {
        let job = cornered(read(&format!(r#"<svg {size} viewBox="0 0 60 40">{RECTANGLE}</svg>"#)), |_| {});
        assert_burns_like_the_rectangle(&job);
    }
}

#[test]
fn pixels_are_96_an_inch_unless_the_user_knows_better() {
    let folder = tempfile::tempdir().unwrap();
    let planned = |text: &str, dpi| {
        std::fs::write(folder.path().join("a.svg"), text).unwrap();
        cornered(Input::load_with_dpi(&folder.path().join("a.svg"), dpi).unwrap(), |_| {})
    };
    let illustrator = r#"<!-- Generator: Adobe Illustrator --><svg viewBox="0 0 288 72"><rect width="9" height="9"/></svg>"#;
    let (usual, told) = (planned(illustrator, None), planned(illustrator, Some(72.0)));
    assert_near([usual.outline.max_mm[0], told.outline.max_mm[0]], [76.2, 101.6], 0.001);
    assert!(notes_on(&usual, "--dpi 72") && told.notes.is_empty());
    assert_burns_like_the_rectangle(&planned(&svg(RECTANGLE), Some(72.0)));
}

#[test]
fn only_what_is_visible_burns() {
    let page = r#"width="60" height="40""#;
    for shapes in [
        format!(r#"<rect {page} fill="white"/>{RECTANGLE}"#),
        format!(r#"{RECTANGLE}<rect {page} fill-opacity="0"/><g opacity="0"><rect {page}/></g>"#),
        format!(r#"{RECTANGLE}<rect {page} style="DISPLAY:NONE"/><rect {page} fill="NONE"/>"#),
        format!(r#"{RECTANGLE}<defs><rect {page}/></defs><rect x="70" width="9" height="9"/>"#),
        format!(
            r##"<rect {page}/><path fill="#fff" fill-rule="evenodd" d="M-1-1H61V41H-1ZM10 10H40V30H10Z"/>"##
        ),
        format!(r#"<mask id="m"><g fill="white">{RECTANGLE}</g></mask><rect {page} mask="url(#m)"/>"#),
        format!(r##"<symbol id="s">{RECTANGLE}</symbol><use href="#s"/>"##),
        r#"<rect x="9" y="9" width="32" height="22" stroke="white" stroke-width="2"/>"#.into(),
        format!(
            r#"<pattern id="p" patternUnits="userSpaceOnUse" width="2" height="2"><rect width="2" height="2"/></pattern><g fill="url(#p)">{RECTANGLE}</g>"#
        ),
        format!(
            r#"{RECTANGLE}<g opacity="0.5"><circle cx="50" cy="20" r="3"/><circle cx="50" cy="20" r="4" fill="white"/></g>"#
        ),
    ] {
        println!("{shapes}");
        assert_burns_like_the_rectangle(&drawn(&shapes));
    }
}

#[test]
fn a_grey_fill_or_a_gradient_burns_its_tones() {
    let gradient = r#"<linearGradient id="g"><stop stop-color="black"/><stop offset="1" stop-color="white"/></linearGradient>"#;
    let burns = burns(&drawn(&format!(r#"{gradient}<g fill="url(#g)">{RECTANGLE}</g>"#)));
    let feed_at = |x_mm: f64| {
        burns.iter().find(|burn| burn.to[1] < 20.0 && (burn.to[0] - x_mm).abs() < 0.2).unwrap().feed
    };
    let grey = crate::support::burns(&drawn(&format!(r##"<g fill="#808080">{RECTANGLE}</g>"##)));
    let grey_feed = grey.iter().find(|burn| burn.to[1] < 20.0 && burn.length_mm() > 9.0).unwrap().feed;
    assert!(feed_at(12.0) < 0.5 * grey_feed && feed_at(38.0) > 1.5 * grey_feed);
    assert_near([feed_at(25.0) / grey_feed], [1.0], 0.05);
}

#[test]
fn a_picture_inside_a_drawing_burns_and_a_missing_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    image::GrayImage::new(3, 2).save(folder.path().join("black one.png")).unwrap();
    let image = |link: &str| format!(r#"<image x="10" y="10" width="30" height="20" href="{link}"/>"#);
    std::fs::write(folder.path().join("a.svg"), svg(&(image("black%20one.png") + &image("gone.png"))))
        .unwrap();
    let job = cornered(Input::load(&folder.path().join("a.svg")).unwrap(), |_| {});
    assert_burns_like_the_rectangle(&job);
    assert!(notes_on(&job, "`gone.png` is skipped"));
}

#[test]
fn a_stroke_is_one_line_and_only_where_it_shows() {
    assert_eq!(
        burns(&drawn(LINE)).iter().map(|burn| [burn.from, burn.to]).collect::<Vec<_>>(),
        [[[10.0, 20.0], [50.0, 20.0]]]
    );
    let circle = drawn(r#"<circle cx="30" cy="20" r="10" fill="none" stroke="black"/>"#);
    assert!(
        burns(&circle).iter().all(|side| ((side.to[0] - 30.0).hypot(side.to[1] - 20.0) - 10.0).abs() < 0.02)
    );
    for (shapes, length_mm) in [
        (format!(r#"{LINE}<rect x="20" y="5" width="10" height="30" fill="white"/>"#), 30.0),
        (format!(r#"<rect x="20" y="5" width="10" height="30" fill="white"/>{LINE}"#), 40.0),
        (format!(r#"{LINE}<rect y="20" width="60" height="9" fill="white"/>"#), 40.0),
        (format!(r#"<clipPath id="c">{RECTANGLE}</clipPath><g clip-path="url(#c)">{LINE}</g>"#), 30.0),
        (format!(r#"<g stroke-dasharray="3 1">{LINE}</g>"#), 30.0),
        (format!(r#"<g transform="translate(25)">{LINE}</g>"#), 25.0),
        (format!(r#"<g visibility="hidden">{LINE}</g><g stroke-opacity="0">{LINE}</g>"#), 0.0),
        (r#"<rect width="60" height="40" fill="none" stroke="black"/>"#.into(), 200.0),
    ] {
        println!("{shapes}");
        assert_near([lit_mm(&drawn(&shapes))], [length_mm], 0.3);
    }
}

#[test]
fn a_wide_stroke_gets_a_note_and_can_be_filled() {
    let band = svg(r#"<path d="M10 20H40" stroke="black" stroke-width="20"/>"#);
    assert!(notes_on(&cornered(read(&band), |_| {}), "--strokes filled"));
    assert_burns_like_the_rectangle(&cornered(read(&band), |options| {
        options.strokes = Some(Strokes::Filled)
    }));
}

#[test]
fn strokes_are_ordered_to_shorten_travel() {
    // Fifty dashes of a ladder, drawn in a scattered order and all in one direction.
    let rung =
        |rung: u32| format!(r#"<path d="M10 {}h30" stroke="black"/>"#, 5.0 + 0.5 * f64::from(rung * 19 % 50));
    let job = drawn(&(0..50).map(rung).collect::<String>());
    let travel_mm: f64 = moves(&job).iter().skip(1).filter(|one| !one.is_lit).map(Move::length_mm).sum();
    assert_near([lit_mm(&job), travel_mm], [1500.0, 24.5], 0.01);
}

#[test]
fn colours_map_to_settings_or_are_skipped() {
    let shapes = format!(
        r##"{RECTANGLE}<circle cx="50" cy="30" r="4" fill="blue"/><path d="M5 5H55" stroke="#f00"/>"##
    );
    let (mut red, mut blue) =
        (ColourRule::new("red".parse().unwrap()), ColourRule::new("#00F".parse().unwrap()));
    (red.burn.speed_mm_min, red.burn.power_percent, red.burn.passes, blue.skip) =
        (Some(321.0), Some(50.0), Some(2), true);
    let job = cornered(read(&svg(&shapes)), |options| options.colours = vec![red, blue]);
    let (lines, fills): (Vec<Move>, Vec<Move>) =
        burns(&job).into_iter().partition(|burn| burn.feed == 321.0 && burn.s == 500.0);
    assert!(lines.len() == 2 && lines.iter().all(|line| line.length_mm() == 50.0));
    assert_eq!(fills, burns(&drawn(RECTANGLE)));

    let inverted =
        |options: &mut JobOptions| (options.colours, options.adjust.invert) = (vec![blue], Some(true));
    assert!(
        burns(&cornered(read(&svg(r#"<circle cx="50" cy="30" r="4" fill="blue"/>"#)), inverted)).is_empty()
    );
    assert!(notes_on(
        &cornered(read(&svg(RECTANGLE)), |options| options.colours = vec![red]),
        "nothing has the colour #ff0000"
    ));
}

#[test]
fn text_is_outlined_and_a_missing_font_is_named() {
    let job = cornered(Input::load(&inputs("drawings/text.svg")).unwrap(), |_| {});
    assert!(job.notes.len() == 1 && notes_on(&job, "`No Such Font`"), "{:?}", job.notes);
    assert_near(burn_bounds(&job), [5.4, 15.0, 37.0, 23.0], 1.0);
    assert!(
        drawn(r#"<text x="5" y="25" font-size="12" font-family="sans-serif">Ωж</text>"#).notes.is_empty()
    );
    assert!(notes_on(&drawn("<text y='25'>\u{10fffd}</text>"), "U+10FFFD"));
    assert!(notes_on(&drawn("<flowRoot><flowPara>Hi</flowPara></flowRoot>"), "flowed text"));
}

#[test]
fn a_page_is_trimmed_if_asked_or_if_it_must_be_but_never_shrunk() {
    let clipped = Input::load(&inputs("drawings/clipped.svg")).unwrap();
    assert_near(cornered(clipped, |options| options.trim = true).outline.size_mm(), [30.0, 20.0], 0.05);
    let poster = |shapes: &str| {
        read(&format!(r#"<svg width="600mm" height="900mm" viewBox="0 0 600 900">{shapes}</svg>"#))
    };
    let job = cornered(poster(LINE), |_| {});
    assert!(notes_on(&job, "trimmed") && (lit_mm(&job) - 40.0).abs() < 0.01);
    let large = plan(poster(r#"<rect width="500" height="9"/>"#), "pled", |_| {});
    assert!(matches!(large, Err(JobError::TooLarge { what: "the drawing", .. })));
}

#[test]
fn any_encoding_burns_the_same_and_a_wrong_case_or_value_is_named() {
    let text = format!("<?xml version=\"1.0\" encoding=\"UTF-16\"?>\r\n{}", svg(RECTANGLE));
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_burns_like_the_rectangle(&cornered(Input::from_bytes(&utf16).unwrap(), |_| {}));
    for (text, cause) in [
        (svg(RECTANGLE).to_uppercase(), "`SVG` must be `svg`"),
        (svg(RECTANGLE).to_lowercase(), "`viewbox` must be `viewBox`"),
        (svg("\n<clippath/>"), "line 2: letter case"),
        (svg(RECTANGLE).replace("60mm", "60,5mm"), "`60,5mm` is no value for `width`"),
        (svg(r#"<g transform="scale(2"/>"#), "no value for `transform`"),
        (svg("\n\n<g>"), "line 3, column"),
        (svg(RECTANGLE).replace("60mm", "0"), "more than zero"),
        ("<html/>".into(), "not SVG"),
    ] {
        assert!(refusal(&text).contains(cause), "{}", refusal(&text));
    }
}

#[test]
fn nesting_is_read_up_to_its_limit_and_refused_beyond() {
    let nested = |depth: usize| {
        svg(&format!("{}{RECTANGLE}{}", "<g transform='scale(1)'>".repeat(depth), "</g>".repeat(depth)))
    };
    assert_burns_like_the_rectangle(&cornered(read(&nested(255)), |_| {}));
    assert!(
        refusal(&nested(256)).contains("limit of 256") && refusal(&nested(200_000)).contains("limit of 256")
    );

    let copies = |level: u32| {
        format!(r##"<g id="g{}">{}</g>"##, level + 1, format!(r##"<use href="#g{level}"/>"##).repeat(10))
    };
    let bomb = svg(&format!(
        r#"<defs><g id="g0">{RECTANGLE}</g></defs>{}"#,
        (0..12).map(copies).collect::<String>()
    ));
    assert!(matches!(
        Input::from_bytes(bomb.as_bytes()),
        Err(JobError::Artwork(ArtworkError::DrawingTooLarge(_)))
    ));
}
