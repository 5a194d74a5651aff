use crate::rig::{FRAME_S, Rig, pled};

#[test]
fn encoders_count_the_carriages_travel_in_whole_counts() {
    let mut rig = Rig::at(&pled(), [100.0, 100.0]);
    rig.go(0, 22.5, 50.0);
    rig.go(1, -22.5, 50.0);
    rig.wait(0.5);
    let [x_counts, y_counts, _] = rig.plant.pins().encoder_counts;
    assert!((x_counts - 889).abs() <= 1 && (y_counts + 884).abs() <= 1, "{x_counts} {y_counts}");
}

#[test]
fn a_switch_closes_in_a_slightly_different_place_each_time_and_bounces() {
    let mut rig = Rig::at(&pled(), [-1.5, 100.0]);
    let (mut closes_mm, mut most_changes) = (Vec::new(), 0);
    for _ in 0..40 {
        let pressed = |rig: &Rig| rig.plant.pins().limit_switches[0][0];
        let mut steps = 0;
        while !pressed(&rig) {
            rig.go(0, -0.018_75, 2.0);
            steps += 1;
        }
        closes_mm.push(rig.plant.head_mm()[0]);
        rig.go(0, -0.15, 2.0);
        rig.wait(0.01);
        assert!(pressed(&rig), "the bounce is over within 10 ms");

        // Single frames on the way out, to see the chatter.
        let mut levels = Vec::new();
        for _ in 0..steps + 8 {
            rig.go(0, 0.018_75, 100.0);
            for _ in 0..20 {
                rig.wait(FRAME_S);
                levels.push(pressed(&rig));
            }
        }
        most_changes = most_changes.max(levels.windows(2).filter(|pair| pair[0] != pair[1]).count());
    }
    let spread_mm = closes_mm.iter().fold(f64::MIN, |most, at| at.max(most))
        - closes_mm.iter().fold(f64::MAX, |least, at| at.min(least));
    assert!(closes_mm.iter().all(|at_mm| (at_mm + 2.0).abs() < 0.06), "{closes_mm:?}");
    assert!(spread_mm > 0.025, "{spread_mm}");
    assert!(most_changes >= 3);
}

#[test]
fn burning_makes_smoke_which_arrives_late_and_which_the_fan_clears() {
    let mut rig = Rig::at(&pled(), [5.0, 30.0]);
    rig.burn(0, 15.0, 3.75);
    assert_eq!(rig.plant.pins().smoke_ppm, 0);
    rig.burn(0, 37.5, 3.75);
    rig.wait(6.0);
    // 28 J at 5.6 J/mm3 and 0.45 mg/mm3, in 0.12 kg of air, is 19 ppm at most.
    let smoke_ppm = rig.plant.pins().smoke_ppm;
    assert!((12..=19).contains(&smoke_ppm), "{smoke_ppm}");
    rig.pins.fan = true;
    rig.wait(40.0);
    assert!(rig.plant.pins().smoke_ppm < smoke_ppm / 4);
}

#[test]
fn the_laser_takes_its_rise_time_and_gives_the_energy_back_as_it_falls() {
    let mut machine = pled();
    machine.laser.rise_time_us = 10_000.0;
    let mut rig = Rig::at(&machine, [30.0, 30.0]);
    let powers_w: Vec<f64> = (0..800)
        .map(|frame| {
            rig.pins.laser_duty_counts = if frame < 400 { 480 } else { 0 };
            rig.wait(FRAME_S);
            rig.plant.emitted_j() / FRAME_S
        })
        .collect();
    let rising = powers_w[..400].iter().filter(|&&power_w| (0.2..1.8).contains(&power_w)).count();
    assert!((39..=41).contains(&rising));
    assert!((powers_w.iter().sum::<f64>() * FRAME_S - 0.2).abs() < 1e-4);
}
