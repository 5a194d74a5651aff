//! Interrupted jobs, judged by where the beam truly was.

use crate::support::{gcode, machine, picture};
use crate::workshop::{Frame, Mishap, Workshop};
use pyrotwin_core::command::Readout;
use pyrotwin_host::journal::{Journal, Stage};
use pyrotwin_host::resume::{Origin, ResumeError};
use pyrotwin_host::{HostError, Order, STATUS_INTERVAL, survey};
use pyrotwin_job::Input;
use pyrotwin_twin::{ByteFault, Disturbance, Way};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use std::collections::{BTreeSet, HashSet};

const STOP: Mishap = Mishap::Order(Order::Stop);
const MISHAPS: [Mishap; 4] = [STOP, Mishap::PulledCable, Mishap::KilledHost, Mishap::PowerCut];
const CELL_MM: f64 = 0.005;
/// The narrowest spot. A miss of less than this, as from homing again, leaves no wood bare.
const SPOT_MM: f64 = 0.1;

/// Long runs, single pixels and blanks, in every shade.
fn artwork() -> Input {
    picture(48, 12, |x, y| (if y % 3 == 0 { x / 12 + y } else { x * 5 + y * 3 + x / 7 } % 8 * 32) as u8)
}

/// The cells of a picture's rows that the lit beam passed over.
fn cells(workshop: &Workshop, frames: &[Frame]) -> BTreeSet<(i64, i64)> {
    let bottom_mm = workshop.job.outline.min_mm[1] + workshop.job.origin_on_bed_mm[1];
    let cells_of = |frame: &Frame| {
        let row = ((frame.to_mm[1] - bottom_mm) / workshop.machine.pixel_mm).floor() as i64;
        let [from, to] = [frame.from_mm[0], frame.to_mm[0]].map(|x_mm| (x_mm / CELL_MM).round() as i64);
        (from.min(to)..from.max(to)).map(move |column| (row, column))
    };
    frames.iter().filter(|frame| frame.energy_j > 0.0).flat_map(cells_of).collect()
}

fn longest_run_mm<'a>(cells: impl Iterator<Item = &'a (i64, i64)>) -> f64 {
    let cells: Vec<_> = cells.collect();
    let runs = cells.chunk_by(|left, right| (left.0, left.1 + 1) == **right);
    runs.map(<[_]>::len).max().unwrap_or(0) as f64 * CELL_MM
}

fn energy_j(frames: &[Frame]) -> f64 {
    frames.iter().map(|frame| frame.energy_j).sum()
}

fn lit_seconds(frames: &[Frame]) -> f64 {
    let mut lit = frames.iter().filter(|frame| frame.energy_j > 0.0);
    let first = lit.next().unwrap();
    (lit.next_back().unwrap().at - first.at).as_secs_f64()
}

/// How far the head went in the status interval before the beam was last lit.
fn last_interval_mm(frames: &[Frame]) -> f64 {
    let end = frames.iter().rfind(|frame| frame.energy_j > 0.0).unwrap().at;
    let last = frames.iter().filter(|frame| frame.at <= end && frame.at + STATUS_INTERVAL > end);
    last.map(|frame| (frame.to_mm[0] - frame.from_mm[0]).hypot(frame.to_mm[1] - frame.from_mm[1])).sum()
}

/// What an operator does about the origin, after a mishap.
fn confirm(workshop: &mut Workshop, mishap: &Mishap) -> Option<Origin> {
    workshop.recover();
    if workshop.machine.settings.homing {
        return None;
    }
    if [STOP, Mishap::PulledCable, Mishap::KilledHost].contains(mishap) {
        return Some(Origin::Unmoved);
    }
    workshop.return_to_origin();
    Some(Origin::Start)
}

fn whole(name: &str, input: Input) -> (Workshop, Vec<Frame>) {
    let mut workshop = Workshop::new(&machine(name), input, 0);
    workshop.send(&[]).unwrap();
    let frames = workshop.take_frames();
    (workshop, frames)
}

fn interrupt_a_picture_100_times(name: &str) {
    let (reference, frames) = whole(name, artwork());
    let (wanted, seconds, mut worst_mm) =
        (cells(&reference, &frames), lit_seconds(&frames), [[0.0_f64; 2]; 4]);
    for seed in 0..100 {
        let (kind, after_s) =
            (seed as usize % 4, Pcg64Mcg::seed_from_u64(seed).random_range(0.01..seconds - 0.1));
        let (mishap, mut workshop) = (&MISHAPS[kind], Workshop::new(&machine(name), artwork(), seed));
        let case = format!("seed {seed}: {mishap:?} after {after_s:.3} s");
        assert!(workshop.send(&[(after_s, mishap.clone())]).is_err(), "{case}");
        let origin = confirm(&mut workshop, mishap);
        let before = workshop.take_frames();
        workshop.resume(origin, &[]).expect(&case).expect(&case);
        let after = workshop.take_frames();

        let (first, second) = (cells(&workshop, &before), cells(&workshop, &after));
        let burned = &first | &second;
        let gap_mm = longest_run_mm(wanted.difference(&burned));
        let twice_mm = first.intersection(&second).count() as f64 * CELL_MM;
        assert!(gap_mm < SPOT_MM, "{case}: a gap of {gap_mm} mm");
        assert!(longest_run_mm(burned.difference(&wanted)) < SPOT_MM, "{case}: a stray burn");
        assert!(energy_j(&before) + energy_j(&after) > 0.999 * energy_j(&frames), "{case}: too little light");
        let most_mm = if *mishap == STOP { 1.0 } else { last_interval_mm(&before) };
        assert!(twice_mm < most_mm, "{case}: {twice_mm} mm burned twice, and at most {most_mm} may be");
        worst_mm[kind] = [worst_mm[kind][0].max(gap_mm), worst_mm[kind][1].max(twice_mm)];
    }
    for (mishap, [gap_mm, twice_mm]) in MISHAPS.iter().zip(worst_mm) {
        println!("{name}, {mishap:?}: at worst {gap_mm:.3} mm missed, and {twice_mm:.3} mm burned twice");
    }
}

#[test]
fn a_picture_survives_100_interruptions_on_a_machine_that_homes() {
    interrupt_a_picture_100_times("pled");
}

#[test]
fn a_picture_survives_100_interruptions_on_a_machine_that_cannot() {
    interrupt_a_picture_100_times("grbl");
}

/// Every kind of mode and offset, with a path that crosses and retraces itself.
const KNOTTY: &str = "$30=500\nG10 L20 P2 X-2 Y-1\nG0 X4 Y4\nG28.1\nM8\nM4 S300 F900\nG1 X14\nX4\nX14\n\
    G2 X14 Y4 I0 J3\nX18 Y8 R4\n(a note)\nS400\nX22 Y4 R4\nG55 G0 X8 Y14\nG91 G20 G1 X0.3 F30\nY0.2\nX-0.3\nG21 G90\n\
    G92 X0 Y0\nG43.1 Z1\nG0 X2 Y2 Z0\nM3 G93 G1 X9 F120\nG3 X13 Y6 J4 F60\nG94 G1 Y9 F700\nG4 P0.3\nM5\n\
    G28\nG18 M4 G91 G1 Y-2 S200 F500\nG2 X4 Z0 I2\nG17 G1 X4 Y-1\nM9 M5";

/// Whether each lit point of `frames` has one of `others` within about two spots.
fn is_covered_by(frames: &[Frame], others: &[Frame]) -> bool {
    let cell = |frame: &Frame| frame.to_mm.map(|at_mm| (at_mm / SPOT_MM).floor() as i64);
    let burned: HashSet<_> = others.iter().filter(|frame| frame.energy_j > 0.0).map(cell).collect();
    let is_near =
        |[x, y]: [i64; 2]| (0..9).any(|index| burned.contains(&[x + index % 3 - 1, y + index / 3 - 1]));
    frames.iter().filter(|frame| frame.energy_j > 0.0).map(cell).all(is_near)
}

#[test]
fn every_mode_and_offset_is_restored_however_often_the_job_is_interrupted() {
    for name in ["pled", "grbl"] {
        let (reference, wanted) = whole(name, gcode(KNOTTY));
        for seed in 0..24 {
            let mut random = Pcg64Mcg::seed_from_u64(seed);
            let mut next = || (random.random_range(0.3..3.5), MISHAPS[random.random_range(0..4)].clone());
            let (mut workshop, mut mishap) = (Workshop::new(&machine(name), gcode(KNOTTY), seed), next());
            let (mut ending, mut story) = (workshop.send(&[mishap.clone()]), format!("{name}, seed {seed}"));
            while ending.is_err() {
                story += &format!(", {mishap:?}");
                // The power takes with it what the job has stored, as when `serve` is started again.
                if mishap.1 == Mishap::PowerCut {
                    workshop.recover();
                    workshop.type_in("\x18$RST=*\n");
                }
                let origin = confirm(&mut workshop, &mishap.1);
                mishap = next();
                ending = match workshop.resume(origin, &[mishap.clone()]) {
                    // The machine ran on to the host's own last lines, whose modes prove nothing.
                    Err(ResumeError::HeadUnknown) => {
                        workshop.return_to_origin();
                        workshop.resume(Some(Origin::Start), &[]).expect(&story)
                    }
                    ending => ending.expect(&story),
                };
            }
            let frames = workshop.take_frames();
            assert!(is_covered_by(&wanted, &frames), "{story}: a gap");
            assert!(is_covered_by(&frames, &wanted), "{story}: a stray burn");
            assert!(energy_j(&frames) > 0.99 * energy_j(&wanted), "{story}: a pass or a dot is missing");
            // Nothing homes Z, so it is lost with the power unless the operator puts it back.
            if name == "grbl" || !story.contains("PowerCut") {
                assert_eq!(workshop.twin.plant().z_steps(), reference.twin.plant().z_steps(), "{story}");
            }
        }
    }
}

#[test]
fn the_state_after_a_stop_is_that_of_the_job_down_to_air_and_overrides() {
    let job = || gcode("M8 M3 S500\nG1 X30 F600\nM5");
    let mut workshop = Workshop::new(&machine("pled"), job(), 0);
    let weaker = Mishap::Order(Order::Weaker);
    workshop.send(&[(0.1, weaker.clone()), (0.2, weaker), (1.0, STOP)]).unwrap_err();
    assert!(!workshop.twin.outputs().air_assist);
    workshop.resume(None, &[(0.5, Mishap::KilledHost)]).unwrap().unwrap_err();
    assert!(workshop.twin.outputs().air_assist);
    assert_eq!(workshop.twin.firmware().power(), 0.4);
}

#[test]
fn a_stop_after_the_lid_the_button_or_a_long_dark_braking_leaves_no_gap() {
    let line = || gcode("M4 S500\nG1 X300 F6000\nM5");
    let mut gentle = machine("pled");
    gentle.settings.acceleration_mm_s2 = [100.0; 3];
    for (machine, mishaps) in [
        (machine("pled"), vec![(1.0, Mishap::Other(Disturbance::OpenLid)), (2.0, STOP)]),
        (machine("pled"), vec![(1.0, Mishap::Other(Disturbance::StopButton))]),
        (machine("pled"), vec![(1.0, Mishap::Order(Order::Abort))]),
        (machine("pled"), vec![(1.0, Mishap::Order(Order::Pause)), (3.0, STOP)]),
        (gentle.clone(), vec![(1.5, STOP)]),
        (gentle.clone(), vec![(1.2, Mishap::Order(Order::Pause)), (3.0, Mishap::KilledHost)]),
        // It is still running when `resume` finds it.
        (gentle, vec![(1.0, Mishap::KilledHost)]),
    ] {
        let mut workshop = Workshop::new(&machine, line(), 0);
        workshop.send(&mishaps).unwrap_err();
        if mishaps[0].1 != Mishap::KilledHost {
            workshop.recover();
        }
        workshop.resume(None, &[]).unwrap().unwrap();
        let gap_mm = gap_in_line_mm(&workshop, 300.0);
        assert!(gap_mm < SPOT_MM, "{mishaps:?}: {gap_mm} mm");
    }
}

/// For a job that is one line along X.
fn gap_in_line_mm(workshop: &Workshop, length_mm: f64) -> f64 {
    let burned: BTreeSet<_> = cells(workshop, &workshop.frames).iter().map(|cell| (0, cell.1)).collect();
    let start_mm = workshop.job.outline.min_mm[0] + workshop.job.origin_on_bed_mm[0];
    let [first, last] =
        [start_mm + SPOT_MM, start_mm + length_mm - SPOT_MM].map(|x_mm| (x_mm / CELL_MM) as i64);
    longest_run_mm((first..last).map(|column| (0, column)).collect::<BTreeSet<_>>().difference(&burned))
}

#[test]
fn a_hold_on_the_way_back_to_the_place_is_not_taken_for_progress() {
    // The line runs towards home, so the way back to its middle lies along the part that is left.
    let mut slow = machine("pled");
    slow.settings.max_speed_mm_min = [1200.0; 3];
    let mut workshop = Workshop::new(&slow, gcode("G0 X100\nM4 S500 G1 X0 F1200\nM5"), 0);
    workshop.send(&[(1.0, STOP)]).unwrap_err();
    workshop.counts_from_approach = true;
    workshop.resume(None, &[(2.0, Mishap::KilledHost)]).unwrap().unwrap_err();
    assert!(workshop.twin.plant().is_moving() && workshop.twin.plant().emitted_j() == 0.0);
    workshop.resume(None, &[]).unwrap().unwrap();
    assert!(gap_in_line_mm(&workshop, 100.0) < SPOT_MM);
}

#[test]
fn a_lid_that_is_opened_before_the_job_never_hangs_it() {
    for is_closed_again in [true, false] {
        let mut workshop = Workshop::new(&machine("pled"), gcode("M4 S500 G1 X5 F600\nM5"), 0);
        workshop.type_in("$H\n");
        workshop.twin.begin(&Disturbance::OpenLid);
        workshop.wait(0.5);
        if is_closed_again {
            workshop.recover();
        }
        assert!(workshop.twin.firmware().is_held_by_lid());
        let ending = workshop.make_ready();
        assert!(if is_closed_again { ending.is_ok() } else { matches!(ending, Err(HostError::LidOpen)) });
    }
}

#[test]
fn only_the_work_origins_that_the_rest_of_the_job_uses_are_moved() {
    let mut workshop = Workshop::new(&machine("grbl"), gcode("M4 S500 G1 X20 F600\nG92.1\nG55 X9 Y5\nM5"), 0);
    workshop.type_in("G10 L2 P2 X1\nG10 L2 P3 X7\n");
    workshop.send(&[(1.0, STOP)]).unwrap_err();
    workshop.twin.begin(&Disturbance::BrownOut);
    workshop.recover();
    workshop.resume(Some(Origin::Unmoved), &[]).unwrap().unwrap();
    let systems_mm = survey(&mut &mut workshop).unwrap().bearings.offsets.systems_mm;
    assert!(systems_mm[1][0] < -5.0 && systems_mm[2] == [7.0, 0.0, 0.0], "{systems_mm:?}");
}

#[test]
fn a_position_that_a_restart_or_a_jog_gave_is_not_taken_for_progress() {
    // The job comes back to zero, where a restarted controller says that it is.
    let job = || gcode("M4 S500 G1 X10 F600\nY10\nX0\nY0\nX-0\nM5");
    for meddling in ["", "\x18$X\n$J=X10 Y10 F3000\n"] {
        let mut workshop = Workshop::new(&machine("grbl"), job(), 0);
        workshop.send(&[(0.5, Mishap::PowerCut)]).unwrap_err();
        workshop.recover();
        workshop.type_in(meddling);
        assert!(matches!(workshop.resume(Some(Origin::Unmoved), &[]), Err(ResumeError::HeadUnknown)));
        assert_eq!(Journal::open(&workshop.journal).unwrap().0.mark().place.line, 1);
    }
}

#[test]
fn a_machine_that_cannot_home_needs_a_believable_origin_and_its_old_settings() {
    let mut workshop = Workshop::new(&machine("grbl"), gcode("M4 S500 G1 X30 F600\nG53 X20 Y5\nM5"), 0);
    workshop.send(&[(1.0, STOP)]).unwrap_err();
    workshop.take_frames();
    assert!(matches!(workshop.resume(None, &[]), Err(ResumeError::OriginUnconfirmed)));
    workshop.type_in("$J=G91 Y3 F600\n$30=255\n");
    assert!(matches!(
        workshop.resume(Some(Origin::Start), &[]),
        Err(ResumeError::SettingChanged { name: "$30", .. })
    ));
    workshop.type_in("$30=1000\n");
    assert!(matches!(workshop.resume(Some(Origin::Unmoved), &[]), Err(ResumeError::HeadMoved(_))));
    let refusal = workshop.resume(Some(Origin::Start), &[]).unwrap_err().to_string();
    assert!(refusal.starts_with("line 2: this burn goes by machine coordinates"), "{refusal}");
    assert_eq!(energy_j(&workshop.take_frames()), 0.0);
}

#[test]
fn a_machine_that_is_still_running_on_is_held_and_resumed_from_there() {
    let mut workshop = Workshop::new(&machine("pled"), gcode("M4 S500 G1 X60 F600\nM5"), 0);
    workshop.send(&[(1.0, Mishap::KilledHost)]).unwrap_err();
    workshop.wait(1.0);
    workshop.resume(None, &[]).unwrap().unwrap();
    assert!((energy_j(&workshop.frames) / 6.0 - 1.0).abs() < 0.005);
    assert_eq!(Journal::open(&workshop.journal).unwrap().0.mark().stage, Stage::Finished);
}

#[test]
fn the_beam_is_out_within_a_second_of_the_head_stopping_when_the_host_is_killed_under_m3() {
    let job = || gcode(&format!("M3 S1000 G91 G1 F1200\n{}M5", "X0.5\n".repeat(400)));
    for name in ["pled", "grbl"] {
        let mut workshop = Workshop::new(&machine(name), job(), 0);
        workshop.send(&[(2.0, Mishap::KilledHost)]).unwrap_err();
        workshop.wait(10.0);
        let last = |is_it: fn(&Frame) -> bool| {
            workshop.frames.iter().rfind(|frame| is_it(frame)).unwrap().at.as_secs_f64()
        };
        let standing_s = last(|frame| frame.energy_j > 0.0)
            - last(|frame| (frame.to_mm[0] - frame.from_mm[0]).abs() > 1e-3);
        println!("{name}: the beam stood for {standing_s:.3} s");
        assert!((0.5..1.0).contains(&standing_s), "{name}: {standing_s} s");
    }
}

#[test]
fn a_lost_reply_ends_the_job_instead_of_hanging_it() {
    let lose = ByteFault { way: Way::ToHost, after: ">\r\no".into(), count: 1, flipped_bits: Some(1) };
    let mut workshop = Workshop::new(&machine("grbl"), gcode("M4 S500 G1 X10 F600\nM5"), 0);
    // Work positions, and in inches, are followed as well.
    workshop.type_in("$10=0\n$13=1\n");
    let ending = workshop.send(&[(0.1, Mishap::Other(Disturbance::Bytes(lose)))]);
    assert!(matches!(ending, Err(HostError::Stalled)), "{ending:?}");
    assert!(workshop.sightings.iter().all(|sighting| sighting.off_path_mm.is_none()));
}
