use crate::rig::{FRAME_S, Rig, machine, pled, ramped};
use pyrotwin_plant::{Fault, Slips};

#[test]
fn a_start_from_rest_keeps_step_at_150_mm_s_as_the_real_machine_did() {
    for start_mm in [5.0, 150.0, 320.0] {
        let mut rig = Rig::at(&pled(), [start_mm, 50.0]);
        rig.go(0, 60.0, 150.0);
        assert!((rig.settled_mm()[0] - start_mm - 60.0).abs() < 0.03, "from {start_mm}");
    }
}

#[test]
fn a_start_at_580_mm_s_stalls_and_loses_whole_sets_of_four_steps() {
    let mut machine = pled();
    machine.x.motor.shortest_step_us = 0.0;
    let mut rig = Rig::at(&machine, [100.0, 50.0]);
    rig.go(0, 60.0, 580.0);
    let lost_mm = 160.0 - rig.settled_mm()[0];
    assert!(lost_mm > 30.0, "most of the move is lost, not {lost_mm} mm");
    assert!((lost_mm - 1.2 * (lost_mm / 1.2).round()).abs() < 0.03, "{lost_mm}");
    assert!((rig.plant.slips()[0].stalled_mm - lost_mm).abs() < 0.03);
}

#[test]
fn torque_falls_with_speed() {
    // 25 N of drag is about half the holding force. This motor has less than that above 120 mm/s.
    let stalls_at = |top_mm_s: u32| {
        let mut machine = pled();
        (machine.x.motor.full_torque_to_rpm, machine.x.motor.no_torque_at_rpm) = (50.0, 200.0);
        machine.x.carriage.friction = 3.0;
        let mut rig = Rig::at(&machine, [10.0, 50.0]);
        (10..=top_mm_s).step_by(10).for_each(|speed_mm_s| rig.go(0, 6.0, f64::from(speed_mm_s)));
        rig.plant.slips()[0].stalls > 0
    };
    assert!(!stalls_at(80) && stalls_at(150));
}

#[test]
fn the_gantry_rings_at_35_to_50_hz_and_comes_to_rest() {
    let mut rig = Rig::at(&pled(), [160.0, 50.0]);
    rig.go(0, 30.0, 100.0);
    let stop = rig.trace_mm.len();
    rig.wait(1.0);
    let x_mm: Vec<f64> = rig.trace_mm[stop..].iter().map(|head_mm| head_mm[0]).collect();
    let peaks: Vec<usize> =
        (1..x_mm.len() - 1).filter(|&at| x_mm[at] > x_mm[at - 1] && x_mm[at] > x_mm[at + 1]).collect();
    let ringing_hz = 1.0 / ((peaks[1] - peaks[0]) as f64 * FRAME_S);
    assert!((35.0..50.0).contains(&ringing_hz), "{ringing_hz}");
    assert!(x_mm[peaks[0]] > 190.2, "it overshoots");
    assert!(!rig.plant.is_moving());
}

#[test]
fn a_slack_belt_jumps_whole_teeth_while_the_motor_keeps_step() {
    let mut machine = pled();
    machine.x.belt.pretension_n = 2.0;
    let mut rig = Rig::at(&machine, [100.0, 50.0]);
    rig.go(0, 60.0, 150.0);
    let slips = rig.plant.slips()[0];
    assert!(slips.jumped_mm >= 2.0 && slips.stalls == 0, "{slips:?}");
    rig.go(0, 6.0, 100.0);
    (1..10).rev().for_each(|tens| rig.go(0, 6.0, f64::from(tens) * 10.0));
    let lost_mm = 220.0 - rig.settled_mm()[0];
    assert!(lost_mm > 1.0 && (lost_mm - 2.0 * (lost_mm / 2.0).round()).abs() < 0.03, "{lost_mm}");
}

#[test]
fn backlash_is_lost_on_each_reversal() {
    let mut machine = pled();
    machine.x.belt.backlash_mm = 0.3;
    machine.x.carriage.friction = 0.2;
    let mut rig = Rig::at(&machine, [100.0, 50.0]);
    rig.go(0, 3.0, 1.0);
    let there_mm = rig.settled_mm()[0];
    rig.go(0, -3.0, 1.0);
    let short_mm = 3.0 - (there_mm - rig.settled_mm()[0]);
    assert!((0.3..0.36).contains(&short_mm), "the play, and a little stretch: {short_mm}");
}

#[test]
fn skew_adds_x_for_y() {
    let mut machine = pled();
    machine.bed.skew = 1.0 / 26.0;
    let mut rig = Rig::at(&machine, [100.0, 0.0]);
    rig.go(1, 78.0, 50.0);
    assert!((rig.settled_mm()[0] - 103.0).abs() < 0.01);
}

#[test]
fn a_driver_misses_pulses_that_come_too_fast_and_a_released_motor_ignores_all() {
    let mut rig = Rig::at(&pled(), [100.0, 50.0]);
    rig.go(0, 0.3, 400.0);
    assert_eq!(rig.plant.slips()[0].missed_pulses, 8, "every other one of 16, at 21 kHz");
    rig.pins.motors_enabled = false;
    rig.go(1, 6.0, 20.0);
    assert_eq!(rig.settled_mm()[1], 50.0);
}

#[test]
fn the_stiffest_and_the_floppiest_machines_stay_stable() {
    for (inertia_kg_m2, mass_kg, frame_stiffness_n_mm) in
        [(1e-7, 100.0, 5000.0), (1e-7, 0.05, 5000.0), (0.01, 0.05, 1.0)]
    {
        let mut machine = pled();
        let axis = &mut machine.x;
        (axis.motor.inertia_kg_m2, axis.belt.stiffness_n) = (inertia_kg_m2, 1e6);
        (axis.carriage.mass_kg, axis.carriage.frame_stiffness_n_mm) = (mass_kg, frame_stiffness_n_mm);
        axis.carriage.friction = 0.01;
        let mut rig = Rig::at(&machine, [100.0, 50.0]);
        rig.go(0, 3.0, 2.0);
        assert!((rig.settled_mm()[0] - 103.0).abs() < 0.2, "{inertia_kg_m2} {mass_kg}");
    }
}

#[test]
fn the_belted_profiles_keep_step_at_their_top_speed_and_acceleration() {
    for machine in ["fp", "xy-plotter"].map(machine) {
        let settings = &machine.settings;
        let mut rig = Rig::at(&machine, [10.0; 2]);
        // Short moves reverse at the gantry's own frequencies.
        for length_mm in [190.0, 20.0, 2.0, 0.5, 0.2, 0.05] {
            let top_mm_s = f64::from(settings.max_speed_mm_min[0]) / 60.0;
            let (seconds, gone_mm) = ramped(length_mm, top_mm_s, settings.acceleration_mm_s2[0].into());
            for sign in [1.0, -1.0].repeat(3) {
                rig.follow(seconds, |at_s| [sign * gone_mm(at_s) * f64::from(settings.steps_per_mm[0]); 3]);
            }
        }
        assert!(rig.settled_mm().iter().all(|at_mm| (at_mm - 10.0).abs() < 0.05), "{}", machine.name);
        assert_eq!(rig.plant.slips(), [Slips::default(); 2], "{}", machine.name);
    }
}

#[test]
fn the_frame_for_a_plain_machine_gives_the_bits_of_the_one_for_any() {
    let run = |fault: Option<Fault>| {
        let mut rig = Rig::at(&pled(), [20.0, 20.0]);
        fault.into_iter().for_each(|fault| rig.plant.inject(fault));
        rig.burn(0, 15.0, 30.0);
        // Stalls, and then on through the switch to the hard stop.
        rig.go(1, 20.0, 280.0);
        rig.go(0, -45.0, 100.0);
        rig.wait(0.2);
        let seen = (rig.plant.pins(), rig.plant.slips(), rig.plant.first_hit());
        (rig.trace_mm, seen, rig.plant.finish().read(380..720, 380..420).cells().to_vec())
    };
    // Only a faint beam interferes, so this fault does nothing but make the plant look for it.
    let plain = run(None);
    assert!(plain.1.2.is_some() && plain.2.iter().any(|cell| cell.tone < 0.9));
    assert!(plain == run(Some(Fault::Interference)));
}
