//! From pixels and lines to a placed job.

use crate::support::{self, gcode, picture, poplar};
use pyrotwin_catalog::{Entry, Machine, Rect};
use pyrotwin_job::{Input, Job, JobError, JobOptions, Mode, Program};

/// In shades, whose figures are fixed.
fn plan(input: Input, machine: &str, choose: impl FnOnce(&mut JobOptions)) -> Result<Job, JobError> {
    support::plan(input, machine, |options| {
        options.burn.mode = Some(Mode::Shades);
        choose(options);
    })
}

fn sent(program: &Program) -> Vec<String> {
    program.lines().map(|line| line.text.into_owned()).collect()
}

fn is_near(found: Rect, expected: [f64; 4]) -> bool {
    [found.min_mm, found.max_mm]
        .as_flattened()
        .iter()
        .zip(expected)
        .all(|(found, expected)| (found - expected).abs() < 0.001)
}

const SQUARE: &str = "G0 X10 Y10\nM4 S800\nG1 X30 F600\nY20\nM5";

#[test]
fn rows_run_both_ways_from_the_top_and_blanks_are_travel() {
    #[rustfmt::skip]
    let lumas = [
        0, 31, 224, 32, 255,
        255, 255, 255, 255, 255,
        255, 223, 100, 255, 255,
    ];
    let choose =
        |options: &mut JobOptions| (options.at_mm, options.burn.overscan_mm) = (Some([0.0; 2]), Some(0.0));
    let job = plan(picture(5, &lumas), "pled", choose).unwrap();
    let first = "G0X0Y0.5625S0 G1X0.45F225S1000 G0X0.675S0 G1X0.9F329.3S1000";
    let second = "G0X0.675Y0.1125S0 G1X0.45F562.5S1000 X0.225F1125";
    assert_eq!(sent(&job.program)[1..].join(" "), format!("G0 M4 S0 {first} {second} M5"));
}

#[test]
fn a_stronger_laser_is_turned_down_to_the_same_dose() {
    assert_eq!(support::burns(&plan(picture(1, &[0]), "grbl", |_| {}).unwrap())[0].s, 400.0);
}

#[test]
fn a_picture_is_sized_in_whole_pixels_and_centred_unless_placed() {
    let sized = |at_mm| {
        let choose = |options: &mut JobOptions| {
            (options.width_mm, options.plaque_mm, options.at_mm) = (Some(45.1), Some([100.0, 60.0]), at_mm);
        };
        plan(picture(2, &[0, 0]), "pled", choose)
    };
    assert!(is_near(sized(None).unwrap().outline, [27.5, 18.75, 72.5, 41.25]));
    assert!(is_near(sized(Some([5.0, 7.0])).unwrap().outline, [5.0, 7.0, 50.0, 29.5]));
    assert!(matches!(sized(Some([60.0, 7.0])), Err(JobError::OffPlaque { .. })));
    assert!(matches!(sized(Some([-1.0, 7.0])), Err(JobError::BadOption(_))));
}

#[test]
fn without_a_width_a_picture_shrinks_to_fit_and_says_so() {
    let job =
        plan(picture(1000, &[0; 2000]), "pled", |options| options.plaque_mm = Some([100.0, 60.0])).unwrap();
    assert!((85.0..87.0).contains(&job.outline.size_mm()[0]) && job.notes[0].contains("shrunk"));
    let largest = plan(picture(1600, &[0; 1600]), "pled", |_| {}).unwrap();
    assert!(largest.notes.is_empty() && (largest.plaque.size_mm()[0] - 365.76).abs() < 0.001);
}

#[test]
fn a_nine_by_twelve_inch_plaque_fits_and_an_oversized_job_does_not() {
    assert!(plan(picture(1, &[0]), "pled", |options| options.plaque_mm = Some([228.6, 304.8])).is_ok());
    let too_large = |result: Result<Job, JobError>| matches!(result, Err(JobError::TooLarge { .. }));
    assert!(too_large(plan(picture(1, &[0]), "pled", |options| options.width_mm = Some(370.0))));
    assert!(too_large(plan(picture(1, &[0]), "pled", |options| options.plaque_mm = Some([370.0, 10.0]))));
    assert!(too_large(plan(gcode(SQUARE), "pled", |options| options.plaque_mm = Some([15.0, 15.0]))));
    assert!(too_large(plan(gcode("G2 X0 I200 F600"), "pled", |_| {})), "an arc's bulge counts");
}

#[test]
fn gcode_keeps_its_coordinates_where_they_fit() {
    let job = plan(gcode(SQUARE), "pled", |options| options.plaque_mm = Some([100.0, 60.0])).unwrap();
    assert!(job.notes.is_empty() && job.origin_on_bed_mm == [0.0; 2]);
    assert!(is_near(job.outline, [10.0, 10.0, 30.0, 20.0]) && is_near(job.plaque, [0.0, 0.0, 100.0, 60.0]));
    let overscan = plan(gcode("G0 X-2.5\nX10"), "grbl", |_| {}).unwrap();
    assert!(overscan.notes.is_empty() && overscan.origin_on_bed_mm == [10.0; 2]);
}

#[test]
fn gcode_is_shifted_with_a_note_where_they_do_not() {
    let below = plan(gcode("M4 S800 G1 X20 Y-50 F600"), "grbl", |_| {}).unwrap();
    assert_eq!(below.origin_on_bed_mm, [10.0, 60.0]);
    assert_eq!(below.notes, ["the job was shifted by X +0.0, Y +50.0 mm to fit on the bed"]);
    let small = plan(gcode(SQUARE), "pled", |options| options.plaque_mm = Some([24.0, 14.0])).unwrap();
    assert!(is_near(small.plaque, [8.0, 8.0, 32.0, 22.0]) && small.notes[0].ends_with("plaque"));
}

#[test]
fn at_places_the_corner_of_what_gcode_burns() {
    let job = plan(gcode(SQUARE), "pled", |options| options.at_mm = Some([40.0, 3.0])).unwrap();
    assert!(job.notes.is_empty() && job.origin_on_bed_mm == [30.0, -7.0]);
}

#[test]
fn comments_blank_lines_and_percent_marks_are_not_sent() {
    let program = Program::new("%\n(stop!) G0 X1 (a;b) Y2 ; why?\n\n;only\nG0 X3 (open\n%");
    assert_eq!(sent(&program), ["G0 X1  Y2", "G0 X3"]);
    assert_eq!(program.lines().map(|line| line.number).collect::<Vec<_>>(), [2, 5]);
}

#[test]
fn a_bad_line_is_named_with_its_cause() {
    for (line, cause) in [
        ("G1 X30,5", "decimal comma"),
        ("G1 X9.02e-7", "exponent"),
        ("G1 X2E1", "exponent"),
        ("M61 S255", "`M61`"),
        ("G1 X\u{2212}5", "plain minus"),
        ("G1 X5!", "real-time"),
        ("G1 X5\u{18}", "U+0018"),
        ("G3 X13.208 Y3.807 R0.002", "error 34"),
        ("$H", "cannot home"),
    ] {
        let message = plan(gcode(&format!("F600\n\n{line}")), "grbl", |_| {}).unwrap_err().to_string();
        assert!(message.starts_with("line 3: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn an_arc_that_rounding_spoiled_is_named_before_anything_moves() {
    let with_arc = |arc: &str| plan(gcode(&format!("F600 M4 S500\nG1 X5 Y5\n{arc}\nM5")), "grbl", |_| {});
    assert!(with_arc("G2 X6.707 Y5.707 I1 J0").is_ok());
    let message = with_arc("G2 X6.7 Y5.7 I1 J0").unwrap_err().to_string();
    assert!(message.starts_with("line 3: ") && message.contains("error 33"), "{message}");
}

#[test]
fn each_different_fault_is_named_once() {
    let Err(JobError::Lines(faults)) = plan(gcode("G4 S1\nM728\nG4 S1\nM61\nM61"), "grbl", |_| {}) else {
        panic!()
    };
    assert_eq!(faults.iter().map(|fault| fault.number).collect::<Vec<_>>(), [1, 2, 4]);
}

#[test]
fn a_file_that_counts_from_its_start_gets_a_start_on_the_bed() {
    for text in ["G91\nG0 X20 Y20\nM4 S500 G1 X10 Y10 F600", "G92 X0 Y0\nG0 X20 Y20\nM4 S500 G1 X30 Y30 F600"]
    {
        let job = plan(gcode(text), "pled", |options| options.at_mm = Some([5.0; 2])).unwrap();
        assert_eq!((job.origin_on_bed_mm, job.plaque.min_mm), ([0.0; 2], [15.0; 2]));
        assert_eq!(
            job.notes,
            ["the job was shifted by X +15.0, Y +15.0 mm to fit on the bed; move the plaque as far"]
        );
    }
}

#[test]
fn the_way_to_a_park_is_no_part_of_a_jobs_size() {
    let job = plan(gcode("G0 X500 Y20\nM4 S500 G1 X510 F600\nG28"), "pled", |_| {}).unwrap();
    assert_eq!(job.origin_on_bed_mm, [-500.0, 0.0]);
}

#[test]
fn a_picture_with_no_room_is_refused_not_shrunk_to_nothing() {
    let choose =
        |options: &mut JobOptions| (options.plaque_mm, options.at_mm) = (Some([100.0; 2]), Some([95.0; 2]));
    assert!(matches!(plan(picture(50, &[0; 50]), "pled", choose), Err(JobError::OffPlaque { .. })));
}

#[test]
fn placing_goes_nowhere_that_the_job_does_not() {
    let job =
        plan(gcode("G0 X150 Y150\nM4 S800 G1 X170 F600"), "grbl", |options| options.at_mm = Some([15.0; 2]))
            .unwrap();
    let lines = job.placing_lines(&Machine::load("grbl").unwrap());
    assert_eq!([&lines[2].text, &lines[3].text], ["G0 X15 Y15", "G92 X150 Y150"]);
}

#[test]
fn a_picture_may_be_exactly_as_wide_as_its_plaque() {
    let job = plan(picture(1, &[0]), "pled", |options| {
        (options.width_mm, options.plaque_mm) = (Some(40.0), Some([40.0; 2]))
    });
    assert!(is_near(job.unwrap().outline, [0.0875, 0.0875, 39.9125, 39.9125]));
}

#[test]
fn a_weak_laser_gets_a_note() {
    let mut machine = Machine::load("pled").unwrap();
    machine.laser.power_w = 0.5;
    let mut options = JobOptions::default();
    options.burn.mode = Some(Mode::Shades);
    assert!(Job::plan(picture(1, &[0]), &machine, &poplar(), &options).unwrap().notes[0].contains("25 %"));
}

#[test]
fn outside_shades_a_picture_has_exactly_the_width_asked_for() {
    let job = support::cornered(picture(2, &[0, 0]), |options| options.width_mm = Some(45.1));
    assert!(is_near(job.outline, [0.0, 0.0, 45.1, 22.55]));
    support::assert_near(support::burn_bounds(&job), [0.0, 0.1375, 45.1, 22.4125], 0.001);
}

#[test]
fn s_max_brings_a_file_to_the_machines_scale_and_keeps_its_line_numbers() {
    let scaled = |text| plan(gcode(text), "pled", |options| options.s_max = Some(255.0));
    let job = scaled("; S255\nM4 s255\n$G\nG1 X9 S 51 F600 (S1)\nS0 X1").unwrap();
    assert_eq!(sent(&job.program), ["M4 S1000", "$G", "G1 X9 S200F600", "S0X1"]);
    assert_eq!(job.program.lines().map(|line| line.number).collect::<Vec<_>>(), [2, 3, 4, 5]);
    assert!(
        scaled("$30=255\nM4 S100").unwrap_err().to_string().contains("line 1: the file sets its own scale")
    );
    assert!(scaled("M4 S1e2").unwrap_err().to_string().contains("exponent"));
}

#[test]
fn options_that_would_do_nothing_are_refused() {
    let is_refused = |input, choose: fn(&mut JobOptions)| {
        matches!(plan(input, "pled", choose), Err(JobError::BadOption(_)))
    };
    assert!(is_refused(gcode(SQUARE), |options| options.burn.passes = Some(2)));
    assert!(is_refused(gcode(SQUARE), |options| options.mirror = true));
    assert!(is_refused(gcode(SQUARE), |options| options.adjust.invert = Some(true)));
    assert!(is_refused(picture(1, &[0]), |options| options.trim = true));
}
