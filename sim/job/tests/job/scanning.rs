//! Rows, dots and adjustments.

use crate::support::*;
use pyrotwin_catalog::{Entry, Machine};
use pyrotwin_job::artwork::Crop;
use pyrotwin_job::{Input, Job, JobError, JobOptions, Mode, ToneBy};

fn even(luma: u8) -> Input {
    picture(40, &[luma; 1600])
}

fn ramp() -> Input {
    picture(250, &(0..250).collect::<Vec<u8>>())
}

/// 9 x 4.5 mm, black only at the upper left.
fn corner() -> Input {
    picture(
        40,
        &(0..800).map(|pixel| if pixel % 40 < 10 && pixel < 200 { 0 } else { 255 }).collect::<Vec<u8>>(),
    )
}

#[test]
fn tone_is_by_speed_at_full_power_until_the_machine_can_go_no_faster() {
    let mut machine = Machine::load("grbl").unwrap();
    machine.settings.max_speed_mm_min[0] = 1800.0;
    let burns = burns(&Job::plan(ramp(), &machine, &poplar(), &JobOptions::default()).unwrap());
    let (slower, flat_out): (Vec<&Move>, Vec<&Move>) = burns.iter().partition(|burn| burn.feed < 1800.0);
    assert!(
        slower.len() > 50
            && slower.iter().all(|burn| burn.s == 1000.0)
            && slower.is_sorted_by_key(|burn| burn.feed)
    );
    assert!(flat_out.len() > 50 && flat_out.iter().all(|burn| burn.feed == 1800.0));
    assert!(flat_out.is_sorted_by_key(|burn| -burn.s) && flat_out.last().unwrap().s < 500.0);
}

#[test]
fn tone_by_power_keeps_one_speed_and_gives_the_same_doses() {
    let by_speed = burns(&cornered(ramp(), |_| {}));
    let by_power = burns(&cornered(ramp(), |options| options.burn.tone_by = Some(ToneBy::Power)));
    assert!(by_power.iter().all(|burn| burn.feed == by_speed[0].feed) && by_power[0].s == 1000.0);
    // Poplar carries off 1 % of this laser's power.
    let dose = |burn: &Move| (burn.s - 10.0) / burn.feed;
    assert!(
        by_speed.iter().zip(&by_power).all(|(left, right)| (dose(left) / dose(right) - 1.0).abs() < 0.02)
    );
}

#[test]
fn a_speed_and_a_power_together_are_blacks_exactly() {
    let job = cornered(ramp(), |options| {
        (options.burn.speed_mm_min, options.burn.power_percent) = (Some(750.0), Some(60.0))
    });
    let burns = burns(&job);
    assert!(burns.iter().all(|burn| burn.feed == 750.0) && burns[0].s == 600.0 && burns[200].s < 500.0);
}

#[test]
fn a_power_too_low_to_mark_is_refused() {
    let refused = plan(ramp(), "pled", |options| options.burn.power_percent = Some(0.5)).unwrap_err();
    assert!(refused.to_string().contains("cannot mark poplar"));
}

#[test]
fn a_threshold_burns_what_is_darker_than_it_in_one_tone() {
    for (percent, right_mm) in [(None, 128.0 * 0.225), (Some(20.0), 51.0 * 0.225)] {
        let job = cornered(ramp(), |options| {
            (options.burn.mode, options.burn.threshold_percent) = (Some(Mode::Threshold), percent)
        });
        assert_eq!(burns(&job).len(), 1);
        assert_near([burn_bounds(&job)[2]], [right_mm], 0.001);
    }
}

#[test]
fn dots_are_a_pitch_long_and_fewer_than_the_grey_since_each_burns_wide() {
    let mut programs = Vec::new();
    for mode in [Mode::Ordered, Mode::FloydSteinberg, Mode::Jarvis, Mode::Stucki, Mode::Atkinson] {
        let job = cornered(picture(400, &[191; 160_000]), |options| {
            (options.burn.mode, options.width_mm) = (Some(mode), Some(9.0));
        });
        assert!(burns(&job).iter().all(|dot| dot.length_mm() > 0.224), "{mode:?}");
        // A quarter of the way to char in L* is under half of the light gone.
        assert!((0.1..0.4).contains(&(lit_mm(&job) / 360.0)), "{mode:?} {}", lit_mm(&job));
        assert!(!programs.contains(&burns(&job)), "{mode:?}");
        programs.push(burns(&job));
    }
}

#[test]
fn rows_are_a_pitch_apart_at_any_angle_and_cover_the_picture() {
    for angle_deg in [0.0_f64, 30.0, 90.0, -135.0] {
        let job = cornered(even(0), |options| {
            (options.burn.pitch_mm, options.burn.scan_angle_deg) = (Some(0.3), Some(angle_deg))
        });
        let (sine, cosine) = angle_deg.to_radians().sin_cos();
        let across = |point: [f64; 2]| point[1] * cosine - point[0] * sine;
        let long: Vec<Move> = burns(&job).into_iter().filter(|burn| burn.length_mm() > 3.0).collect();
        for pair in long.windows(2) {
            assert_near(
                [across(pair[0].from) - across(pair[0].to), across(pair[0].to) - across(pair[1].from)],
                [0.0, 0.3],
                0.15,
            );
        }
        assert_near(burn_bounds(&job), [0.0, 0.0, 9.0, 9.0], 0.16);
        assert_near([0.3 * lit_mm(&job)], [81.0], 1.5);
    }
}

#[test]
fn one_way_rows_all_run_alike_and_an_offset_moves_each_ahead() {
    let ends = |choose: fn(&mut JobOptions)| {
        let burns = burns(&cornered(even(0), |options| {
            options.at_mm = Some([5.0; 2]);
            choose(options);
        }));
        [burns[0].from[0], burns[0].to[0], burns[1].from[0], burns[1].to[0]]
    };
    assert_eq!(ends(|_| {}), [5.0, 14.0, 14.0, 5.0]);
    assert_eq!(ends(|options| options.burn.one_way = Some(true)), [5.0, 14.0, 5.0, 14.0]);
    assert_eq!(ends(|options| options.burn.scan_offset_mm = Some(0.1)), [5.1, 14.1, 13.9, 4.9]);
}

#[test]
fn each_row_has_room_to_reach_its_speed_unlit_under_m4() {
    let job = plan(even(200), "grbl", |options| options.burn.speed_mm_min = Some(6000.0)).unwrap();
    assert!(job.program.text().contains("M4") && !job.program.text().contains("M3"));
    let moves = moves(&job);
    assert!(moves.iter().all(|one| one.is_lit || one.s == 0.0), "travel is dark outside laser mode too");
    for row in moves.windows(3).filter(|row| row[1].is_lit) {
        // 100 mm/s at 1000 mm/s2.
        assert_near(
            [row[0].length_mm(), row[2].length_mm(), row[0].from[1] - row[2].to[1]],
            [5.0, 5.0, 0.0],
            0.11,
        );
    }
}

#[test]
fn overscan_never_leaves_the_bed() {
    let fast = |overscan_mm| {
        cornered(even(200), |options| {
            (options.burn.speed_mm_min, options.burn.overscan_mm) = (Some(6000.0), overscan_mm)
        })
    };
    let least_x =
        |job: &Job| moves(job).iter().map(|one| one.to[0] + job.origin_on_bed_mm[0]).fold(f64::MAX, f64::min);
    let (automatic, asked) = (fast(None), fast(Some(8.0)));
    assert!(least_x(&automatic) == 0.0 && automatic.origin_on_bed_mm == [0.0; 2]);
    assert!(least_x(&asked) >= -0.001 && notes_on(&asked, "shifted by X +8.0"));
    let wide = plan(ramp(), "pled", |options| {
        (options.width_mm, options.burn.overscan_mm) = (Some(360.0), Some(20.0))
    });
    assert!(matches!(wide, Err(JobError::TooLarge { what: "the job with its overscan", .. })));
}

#[test]
fn passes_repeat_the_burn() {
    let seconds = |passes| lit_seconds(&cornered(even(100), |options| options.burn.passes = Some(passes)));
    assert_near([seconds(3) / seconds(1)], [3.0], 1e-6);
}

#[test]
fn a_picture_is_cropped_then_mirrored_then_turned() {
    let placed = |choose: fn(&mut JobOptions)| {
        let job = cornered(corner(), choose);
        let [left, bottom, right, top] = burn_bounds(&job);
        [job.outline.max_mm[0], job.outline.max_mm[1], 0.5 * (left + right), 0.5 * (bottom + top)]
    };
    assert_near(placed(|_| {}), [9.0, 4.5, 1.125, 3.9375], 0.001);
    assert_near(placed(|options| options.mirror = true), [9.0, 4.5, 7.875, 3.9375], 0.001);
    assert_near(placed(|options| options.rotate_deg = 90.0), [4.5, 9.0, 0.5625, 1.125], 0.001);
    assert_near(
        placed(|options| (options.mirror, options.rotate_deg) = (true, 90.0)),
        [4.5, 9.0, 0.5625, 7.875],
        0.001,
    );
    assert_near(placed(|options| options.rotate_deg = 45.0), [9.546, 9.546, 1.193, 3.58], 0.12);
    let crop = |options: &mut JobOptions| options.crop = Some(Crop { left: 6, top: 1, width: 8, height: 8 });
    assert_near(placed(crop), [1.8, 1.8, 0.45, 1.35], 0.001);
    let outside =
        plan(corner(), "pled", |options| options.crop = Some(Crop { left: 33, top: 0, width: 8, height: 8 }));
    assert!(outside.unwrap_err().to_string().contains("40 x 20 pixels"));
}

#[test]
fn each_adjustment_burns_as_the_grey_that_it_makes() {
    let adjusted = |luma, choose: fn(&mut JobOptions)| burns(&cornered(even(luma), choose));
    assert_eq!(
        adjusted(100, |options| options.adjust.brightness_percent = Some(20.0)),
        adjusted(151, |_| {})
    );
    assert_eq!(adjusted(100, |options| options.adjust.contrast_percent = Some(80.0)), adjusted(0, |_| {}));
    assert_eq!(adjusted(0, |options| options.adjust.contrast_percent = Some(-50.0)), adjusted(64, |_| {}));
    assert_eq!(adjusted(64, |options| options.adjust.gamma = Some(2.0)), adjusted(128, |_| {}));
    assert_eq!(adjusted(55, |options| options.adjust.invert = Some(true)), adjusted(200, |_| {}));
}

#[test]
fn sharpening_strengthens_an_edge_and_leaves_the_rest() {
    let step = || picture(40, &[[100; 20], [160; 20]].concat());
    let feeds = |job: Job| burns(&job).iter().map(|burn| burn.feed).collect::<Vec<_>>();
    let plain = feeds(cornered(step(), |_| {}));
    let sharp = feeds(cornered(step(), |options| options.adjust.sharpen_percent = Some(100.0)));
    assert_eq!(plain, [sharp[0], sharp[sharp.len() - 1]]);
    assert!(
        sharp.iter().any(|&feed| feed < 0.9 * plain[0]) && sharp.iter().any(|&feed| feed > 1.1 * plain[1])
    );
}

#[test]
fn numbers_are_plain_decimals_whatever_the_scale_of_s() {
    let mut machine = Machine::load("grbl").unwrap();
    machine.settings.s_max = 1.0;
    let mut options = JobOptions::default();
    (options.at_mm, options.rotate_deg, options.burn.tone_by) = (Some([0.0; 2]), 1e-7, Some(ToneBy::Power));
    let job = Job::plan(ramp(), &machine, &poplar(), &options).unwrap();
    let is_plain = |letter: char| "GMXYFS0123456789.- ".contains(letter);
    assert!(job.program.lines().all(|line| line.text.chars().all(is_plain)));
    let mut powers: Vec<f64> = burns(&job).iter().map(|burn| burn.s).collect();
    powers.dedup();
    assert!(powers.len() > 150 && powers[0] == 1.0);
}
