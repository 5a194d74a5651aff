use crate::rig::{Rig, pled, poplar, setup};
use pyrotwin_catalog::Rect;
use pyrotwin_plant::Obstacle;

#[test]
fn each_hard_stop_holds_the_head_and_stalls_the_motor() {
    for (axis, start_mm, distance_mm, stop_mm) in
        [(0, 10.0, -30.0, -3.5), (1, 10.0, -30.0, -3.5), (0, 370.0, 30.0, 384.5), (1, 370.0, 30.0, 384.5)]
    {
        let mut rig = Rig::at(&pled(), [start_mm; 2]);
        rig.go(axis, distance_mm, 80.0);
        let beyond_mm = rig
            .trace_mm
            .iter()
            .map(|head_mm| (head_mm[axis] - stop_mm) * distance_mm.signum())
            .fold(f64::MIN, f64::max);
        assert!(beyond_mm.abs() < 0.02, "{beyond_mm}");
        assert_eq!(rig.plant.first_hit(), Some(Obstacle::HardStop));
        assert!(rig.plant.slips()[axis].stalled_mm.abs() > 14.0, "{:?}", rig.plant.slips());
        assert!((rig.settled_mm()[1 - axis] - start_mm).abs() < 0.001);
    }
}

#[test]
fn passing_close_to_a_stop_is_no_hit() {
    let mut rig = Rig::at(&pled(), [-3.3, 10.0]);
    rig.go(1, 30.0, 80.0);
    assert!((rig.settled_mm()[1] - 40.0).abs() < 0.03);
    assert_eq!(rig.plant.first_hit(), None);
}

#[test]
fn a_clamp_stops_the_nozzle() {
    let mut setup = setup([10.0, 30.0]);
    setup.clamps.push(Rect::new([40.0, 20.0], [20.0, 20.0]));
    let mut rig = Rig::new(&pled(), &poplar(), &setup);
    rig.go(0, 45.0, 50.0);
    assert!((30.5..32.02).contains(&rig.settled_mm()[0]), "8 mm short of it");
    assert_eq!(rig.plant.first_hit(), Some(Obstacle::Clamp));
}

fn push_plaque(is_loose: bool, y_mm: f64, clamps: &[Rect]) -> Rig {
    let mut setup = setup([10.0, y_mm]);
    setup.plaque_is_loose = is_loose;
    setup.raised.push(Rect::new([30.0, 0.0], [5.0, 60.0]));
    setup.clamps = clamps.to_vec();
    let mut rig = Rig::new(&pled(), &poplar(), &setup);
    rig.go(0, 21.0, 20.0);
    rig.wait(0.5);
    rig
}

#[test]
fn a_loose_plaque_slides_when_pushed_in_the_middle_and_turns_when_pushed_at_the_side() {
    let rig = push_plaque(true, 30.0, &[]);
    let [x_mm, y_mm] = rig.plant.on_plaque_mm([30.0, 30.0]);
    assert!((x_mm - 21.0).abs() < 0.3 && (y_mm - 30.0).abs() < 0.1, "{x_mm} {y_mm}");
    assert_eq!((rig.plant.first_hit(), rig.plant.slips()[0].stalls), (Some(Obstacle::Plaque), 0));
    assert!(!rig.plant.is_moving());

    let rig = push_plaque(true, 50.0, &[]);
    let [left_mm, right_mm] = [0.0, 60.0].map(|x_mm| rig.plant.on_plaque_mm([x_mm, 30.0]));
    assert!(right_mm[1] - left_mm[1] > 5.0, "it turns clockwise");
}

#[test]
fn a_plaque_that_is_fixed_or_meets_a_clamp_stalls_the_motor_instead() {
    let fixed = push_plaque(false, 30.0, &[]);
    assert_eq!(fixed.plant.on_plaque_mm([30.0, 30.0]), [30.0, 30.0]);
    assert!(fixed.plant.slips()[0].stalls > 0);

    let clamped = push_plaque(true, 30.0, &[Rect::new([63.0, 0.0], [10.0, 60.0])]);
    assert!((clamped.plant.on_plaque_mm([30.0, 30.0])[0] - 27.0).abs() < 0.2);
    assert!(clamped.plant.slips()[0].stalls > 0);
}

#[test]
fn a_plaque_that_has_slid_is_burned_where_it_now_lies() {
    let mut rig = push_plaque(true, 30.0, &[]);
    rig.pins.laser_duty_counts = 480;
    rig.wait(0.1);
    let surface = rig.plant.finish();
    assert!(surface.cell_at([21.95, 30.0]).tone < 0.3);
    assert_eq!(surface.cell_at([31.0, 30.0]).tone, 1.0);
}
