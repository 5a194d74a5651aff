use crate::rig::{Rig, even_poplar, lightness_at, pled, poplar, setup};
use pyrotwin_catalog::material::{GrainAxis, lightness_of, luminance_of};
use pyrotwin_catalog::{Entry, Material};
use pyrotwin_plant::{CELL_MM, Surface};

/// A line along X, through the centres of the cells at Y 30.025.
fn line(wood: &Material, grain: GrainAxis, speed_mm_s: f64) -> Surface {
    let mut setup = setup([10.0, 30.025]);
    setup.grain = grain;
    let mut rig = Rig::new(&pled(), wood, &setup);
    rig.burn(0, 30.0, speed_mm_s);
    rig.plant.finish()
}

/// The width of pure black that would take as much light as the line does.
fn width_mm(surface: &Surface) -> f64 {
    surface.read(500..501, 550..650).cells().iter().map(|cell| f64::from(1.0 - cell.tone) * CELL_MM).sum()
}

/// Rows 0.075 mm apart, close enough to make an even dose.
fn field(wood: &Material, size_mm: [f64; 2], fluence_j_mm2: f64) -> Surface {
    let mut rig = Rig::new(&pled(), wood, &setup([5.0, 5.0]));
    let duty_counts = (fluence_j_mm2 * 0.075 * 10.0 / 2.0 * 480.0).round() as u16;
    for row in 0..(size_mm[1] / 0.075) as usize {
        rig.pins.laser_duty_counts = duty_counts;
        rig.go(0, if row % 2 == 0 { size_mm[0] } else { -size_mm[0] }, 10.0);
        rig.pins.laser_duty_counts = 0;
        rig.go(1, 0.075, 10.0);
    }
    rig.plant.finish()
}

#[test]
fn an_even_dose_gives_the_colour_and_depth_that_the_material_states() {
    let mut wood = even_poplar();
    wood.heat.threshold_w = 0.0;
    for fluence_j_mm2 in [0.3, 0.5, 1.0, 2.4] {
        let surface = field(&wood, [9.0, 4.0], fluence_j_mm2);
        let found = lightness_at(&surface, [9.5, 7.0]);
        assert!((found - wood.lightness(fluence_j_mm2)).abs() < 1.0, "{fluence_j_mm2}: {found}");
        assert!(
            (f64::from(surface.cell_at([9.5, 7.0]).depth_mm) - wood.depth_mm(fluence_j_mm2)).abs() < 0.02
        );
    }
}

#[test]
fn a_fast_line_leaves_no_mark_and_slower_ones_grow_wider() {
    let widths_mm =
        [150.0, 20.0, 10.0, 5.0].map(|speed_mm_s| width_mm(&line(&even_poplar(), GrainAxis::X, speed_mm_s)));
    assert!(widths_mm[0] < 0.002 && widths_mm[1] > 0.04, "{widths_mm:?}");
    assert!(widths_mm.is_sorted() && widths_mm[3] < 0.5, "{widths_mm:?}");
}

#[test]
fn a_beam_under_the_threshold_never_marks() {
    let mut rig = Rig::at(&pled(), [30.0, 30.0]);
    rig.pins.laser_duty_counts = 4;
    rig.wait(30.0);
    assert_eq!(rig.plant.finish().cell_at([30.0, 30.0]).tone, 1.0);
}

#[test]
fn char_absorbs_more_and_so_widens_a_line() {
    let mut no_feedback = even_poplar();
    no_feedback.heat.char_absorptance = no_feedback.heat.bare_absorptance;
    let [with, without] = [even_poplar(), no_feedback].map(|wood| width_mm(&line(&wood, GrainAxis::X, 4.0)));
    assert!(with > 1.03 * without, "{with} {without}");
}

#[test]
fn heat_spreads_further_along_the_grain() {
    let [along, across] =
        [GrainAxis::X, GrainAxis::Y].map(|grain| width_mm(&line(&even_poplar(), grain, 4.0)));
    assert!(across > 1.05 * along, "{along} {across}");
}

#[test]
fn a_dark_area_has_a_thin_amber_halo() {
    let surface = field(&even_poplar(), [9.0, 4.0], 2.4);
    let [near, far] = [4.8, 3.0].map(|y_mm| surface.cell_at([9.5, y_mm]));
    let [red, green, blue] = [0, 1, 2].map(|channel| near.colour[channel] / far.colour[channel]);
    assert!(red > 0.85 && green < red && blue < 0.75, "{red} {green} {blue}");
    assert_eq!((near.depth_mm, far.tone), (0.0, 1.0));
}

#[test]
fn late_wood_burns_darker_than_early_wood() {
    let mut pine = Material::load("pine").unwrap();
    (pine.grain.bands, pine.grain.streaks) = (0.0, 0.0);
    let bare = Rig::new(&pled(), &pine, &setup([5.0, 5.0])).plant.finish().read(140..141, 140..1000);
    let burned = field(&pine, [4.5, 50.0], 0.7).read(140..141, 140..1000);
    let mut cells: Vec<_> = bare
        .cells()
        .iter()
        .zip(burned.cells())
        .map(|(bare, burned)| (luminance_of(bare.colour), burned.tone))
        .collect();
    cells.sort_by(|first, second| first.0.total_cmp(&second.0));
    let [late, early] = [cells[0], cells[cells.len() - 1]].map(|(_, tone)| lightness_of(f64::from(tone)));
    assert!(early - late > 8.0, "{early} {late}");
}

#[test]
fn the_seed_chooses_the_grain() {
    let bare = |seed| {
        let mut setup = setup([5.0, 5.0]);
        setup.seed = seed;
        Rig::new(&pled(), &poplar(), &setup).plant.finish().read(0..200, 0..200).cells().to_vec()
    };
    assert!(bare(1) == bare(1) && bare(1) != bare(2));
}

#[test]
fn a_patch_reads_the_same_however_it_is_cut() {
    for grain in [GrainAxis::X, GrainAxis::Y] {
        let surface = line(&poplar(), grain, 4.0);
        let (whole, part) = (surface.read(0..9999, 0..9999), surface.read(193..259, 597..611));
        assert!((597..611).all(|row| part.row(row) == &whole.row(row)[193..259]));
        assert!(part.cells().iter().any(|cell| cell.tone < 0.3));
    }
}

#[test]
fn a_line_may_run_off_the_plaque() {
    let mut rig = Rig::at(&pled(), [57.0, 0.025]);
    rig.burn(0, 9.0, 5.0);
    assert!(rig.plant.finish().cell_at([59.9, 0.0]).tone < 0.3);
}

#[test]
fn wood_that_may_catch_fire_does_so_only_under_a_crawling_beam() {
    let catches = |catches_fire: bool, speed_mm_s: f64| {
        let mut setup = setup([5.0, 5.0]);
        setup.catches_fire = catches_fire;
        let mut rig = Rig::new(&pled(), &poplar(), &setup);
        rig.burn(0, 8.0 * speed_mm_s, speed_mm_s);
        rig.plant.flame_mm().is_some()
    };
    assert!(catches(true, 0.5) && !catches(true, 1.5) && !catches(false, 0.5));
}
