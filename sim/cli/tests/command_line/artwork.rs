//! Drawings, projects and their options.

use crate::folder::Folder;

const DRAWING: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="30mm" height="20mm" viewBox="0 0 30 20">
    <rect x="5" y="5" width="6" height="4"/><path d="M2 2H28" stroke="red" stroke-width="0.2"/></svg>"#;

#[test]
fn a_drawing_is_previewed_at_its_true_size_which_is_printed() {
    let folder = Folder::new();
    folder.put("drawing.svg", DRAWING);
    let ran = folder.succeed("preview drawing.svg --colour red:skip --tone tone.png --report report.json");
    assert!(
        ran.out.contains("30 x 20 mm") && ran.out.contains("Burned        6") && ran.err.is_empty(),
        "{}{}",
        ran.out,
        ran.err
    );
    assert_eq!(image::image_dimensions(folder.path("tone.png")).unwrap(), (600, 400));
    assert_eq!(folder.json("report.json")["calibrated"], false);
}

#[test]
fn every_option_changes_the_job() {
    let folder = Folder::new();
    folder.put("drawing.svg", DRAWING.replace("mm", ""));
    let mut programs = Vec::new();
    let for_pictures = "--seed 0|--mode shades|--mode threshold|--mode threshold --threshold 60|--mode ordered|\
        --mode floyd-steinberg|--mode jarvis|--mode stucki|--mode atkinson|--tone-by power|--darkness 80|--speed 90|\
        --power 50|--pitch 0.3|--scan-angle -30|--one-way|--overscan 2|--scan-offset -0.1|--passes 2|\
        --brightness -10|--contrast -10|--gamma 2|--sharpen 100|--invert|--mirror|--rotate -90|--crop 1,1,30x15|\
        --material walnut|--s-max 255";
    let for_drawings =
        "--seed 0|--dpi 72|--trim|--strokes filled|--color red:speed=300,power=80,one-way|--colour #f00";
    let runs = for_pictures.split('|').map(|options| ("quarters.png", options));
    for (input, options) in runs.chain(for_drawings.split('|').map(|options| ("drawing.svg", options))) {
        folder.succeed(&format!("export {input} -o job.nc {options}"));
        let program = String::from_utf8(folder.get("job.nc")).unwrap();
        let moves = program.split_once("G21").unwrap().1.to_owned();
        assert!(!programs.contains(&moves), "{options}");
        programs.push(moves);
    }
}

#[test]
fn a_bad_option_is_named_as_it_was_typed() {
    let folder = Folder::new();
    for (options, cause) in [
        ("--scan-offset 9", "--scan-offset is 9, but must be from -2 to 2"),
        ("--speed NaN", "--speed is NaN"),
        ("--passes 0", "--passes is 0"),
        ("--crop 1,2,3", "100,50,800x600"),
        ("--colour rouge:skip", "`rouge` is not a colour"),
        ("--colour red:sped=3", "'sped'"),
        ("--dpi 72", "--dpi is for drawings"),
    ] {
        let ran = folder.run(&format!("export quarters.png -o job.nc {options}"));
        assert!(ran.status == 2 && ran.err.contains(cause), "{options}: {}", ran.err);
    }
}

#[test]
fn a_file_for_another_scale_is_offered_s_max_which_mends_it() {
    let folder = Folder::new();
    let run = |s_value: u32, options: &str| {
        folder.put("job.nc", format!("G0 X5 Y5\nM4 S{s_value}\nG1 X25 F600\nM5"));
        let warnings = folder.succeed(&format!("preview job.nc --report report.json{options}")).err;
        (warnings, folder.json("report.json")["energy_j"].as_f64().unwrap())
    };
    assert!(run(255, "").0.contains("--s-max 255") && run(10_000, "").0.contains("--s-max"));
    assert_eq!(run(255, " --s-max 255"), run(1000, ""));
    assert_eq!(run(5000, " --s-max 10000"), run(500, ""));
}

#[test]
fn a_template_is_a_project_that_every_command_takes_and_that_packs() {
    let folder = Folder::new();
    assert!(
        folder.succeed("templates").out.contains("name-plate")
            && folder.succeed("fonts").out.contains("Caladea")
    );
    assert_eq!(folder.run("templates medal").status, 2);
    let template = folder.succeed("templates photograph").out;
    folder.put("mine.ron", template.replace("source: Placeholder", "source: File(\"quarters.png\")"));
    assert!(folder.succeed("export mine.ron -o loose.nc").out.contains("basswood"));
    assert!(folder.run("preview mine.ron -o quarters.png").err.contains("already an input"));
    folder.succeed("pack mine.ron -o packed.ron");
    std::fs::remove_file(folder.path("quarters.png")).unwrap();
    assert!(folder.succeed("preview packed.ron --width 70 --material oak").out.contains("oak"));
    assert!(folder.run("send mine.ron --port nowhere").err.contains("cannot read quarters.png"));

    let expect = "expect: [Completes, NoAlarm]";
    folder
        .put("case.ron", format!("Scenario(version: 1, width_mm: 40, job: File(\"packed.ron\"), {expect})"));
    folder.succeed("test case.ron");
}

#[test]
fn a_line_break_in_a_name_stays_out_of_programs_and_summaries() {
    let folder = Folder::new();
    let name = r#""wood\nM3 S1000\u{1b}[2J""#;
    folder.put("odd.ron", folder.succeed("materials poplar").out.replace("\"poplar\"", name));
    let exported = folder.succeed("export quarters.png --material odd.ron --darkness 2 -o job.nc");
    let previewed = folder.succeed("preview quarters.png --material odd.ron --darkness 2");
    let program = String::from_utf8(folder.get("job.nc")).unwrap();
    for text in [program, exported.out, exported.err, previewed.out] {
        assert!(text.contains("wood M3") && !text.contains("\nM3") && !text.contains('\x1b'), "{text}");
    }
}
