//! The live plaque.

use crate::bench::{Bench, folder_with, rows};
use image::{GrayImage, Luma};
use pyrotwin_catalog::{Entry, Machine, Material};
use pyrotwin_job::{Input, Job, JobOptions};
use pyrotwin_plant::Surface;
use pyrotwin_twin::Preview;
use pyrotwin_workshop::Playback;
use pyrotwin_workshop::painter::{Shading, TILE_TEXELS, Wish, ramp, srgb};
use std::path::Path;

fn previewed(path: &Path, machine: &str) -> Surface {
    let (machine, wood) = (Machine::load(machine).unwrap(), Material::load("poplar").unwrap());
    let job = Job::plan(Input::load(path).unwrap(), &machine, &wood, &JobOptions::default()).unwrap();
    Preview::new(&job, &machine, &wood).unwrap().run(|_, _| {}).1
}

#[test]
fn a_job_burns_the_bits_of_its_preview_at_any_playback_speed() {
    // A dwell, a pause, a change of origin and a beam left on are where following a job could change it.
    let folder = folder_with(
        "awkward.nc",
        "G0 X2 Y2\nM3 S700 G1 X4 F900\nG92 X0\nX1\nG4 P0.1\nM0\nG2 X3 I1\nM4 G1 Y4",
    );
    GrayImage::from_fn(30, 20, |x, y| Luma([(x * 7 + y * 2) as u8]))
        .save(folder.path().join("ramp.png"))
        .unwrap();
    let (slow, fast) =
        ([Playback::Times(0.3), Playback::Times(7.0)], [Playback::Times(45.0), Playback::FlatOut]);
    for (file, machine, speeds) in
        [("awkward.nc", "grbl", slow), ("awkward.nc", "pled", fast), ("ramp.png", "pled", fast)]
    {
        let (surface, mut picture) = (previewed(&folder.path().join(file), machine), Vec::new());
        pyrotwin_render::write_lit(&surface, &mut picture).unwrap();
        let mut bench = Bench::open(folder.path(), Some(file), machine);
        for playback in speeds {
            bench.sheet = None;
            bench.start(playback);
            bench.wait(|bench| bench.sheet.is_some());
            bench.wait_for_end();
            assert!(
                bench.control.state.has_finished && bench.picture() == picture,
                "{file} on {machine} at {playback:?}"
            );
            let points_mm =
                (0..60).map(|step| [6.0 + 0.1 * f64::from(step), 6.05 + 0.1 * f64::from(step % 3)]);
            let doses: Vec<_> =
                points_mm.map(|at_mm| (bench.read(at_mm).dose_j_mm2, surface.dose_j_mm2(at_mm))).collect();
            assert!(
                doses.iter().all(|(live, previewed)| live == previewed)
                    && doses.iter().any(|dose| dose.0 > 0.1)
            );
        }
    }
}

fn texel(bench: &Bench, at_mm: [f64; 2]) -> Option<[u8; 3]> {
    let [column, row] = at_mm.map(|at_mm| (at_mm / bench.sheet.unwrap().texel_mm) as usize);
    let tile = bench.tiles.get(&[column / TILE_TEXELS, row / TILE_TEXELS])?;
    tile.colours[0][4 * (row % TILE_TEXELS * TILE_TEXELS + column % TILE_TEXELS)..][..3].try_into().ok()
}

#[test]
fn looking_back_shows_only_what_had_been_burned_even_where_a_later_pass_went_over_it() {
    let folder = folder_with("twice.nc", format!("{}G90\n{}", rows(40), rows(2)));
    let mut bench = Bench::open(folder.path(), Some("twice.nc"), "pled");
    bench.start(Playback::FlatOut);
    bench.wait_for_end();
    // The plaque has a margin of 6 mm round the burn.
    let [first, early, late] = [0.0, 5.0, 18.0].map(|up_mm| [11.0, 6.02 + up_mm]);
    let whole = [first, early, late].map(|at_mm| bench.read(at_mm).dose_j_mm2);
    let dark = texel(&bench, late).unwrap();

    let halfway_s = bench.control.history.since(0.0).find(|moment| moment.line >= 42).unwrap().time_s;
    bench.control.wish(Wish::ShowAt(Some(halfway_s)));
    let past = [first, early, late].map(|at_mm| bench.read(at_mm).dose_j_mm2);
    assert!(past[0] > 0.3 * whole[0] && past[0] < 0.6 * whole[0], "{past:?} of {whole:?}");
    assert!(past[1] == whole[1] && past[2] == 0.0 && whole[2] > 0.1, "{past:?} of {whole:?}");
    bench.wait(|bench| texel(bench, late).unwrap()[0] > dark[0] + 30);
    bench.control.wish(Wish::ShowAt(None));
    bench.wait(|bench| texel(bench, late) == Some(dark));

    bench.control.wish(Wish::Shade(Shading::Dose));
    let laser = Machine::load("pled").unwrap().laser;
    let (top, _) = Shading::Dose.scale(&Material::load("poplar").unwrap(), &laser).unwrap();
    bench.wait(|bench| texel(bench, late) == Some(srgb(ramp(whole[2] / top))));
    bench.control.wish(Wish::Shade(Shading::PathError));
    bench.wait(|bench| texel(bench, late).is_some_and(|[red, _, blue]| blue > red + 20));
}

#[test]
fn the_top_of_the_dose_scale_is_as_dark_under_any_laser() {
    let pine = Material::load("pine").unwrap();
    let [diode, co2] = ["pled", "co2-table"].map(|machine| {
        let laser = Machine::load(machine).unwrap().laser;
        let (top_j_mm2, _) = Shading::Dose.scale(&pine, &laser).unwrap();
        (top_j_mm2, pine.under(&laser).lightness(top_j_mm2.into()))
    });
    assert!(diode.0 != co2.0 && (diode.1 - co2.1).abs() < 0.1, "{diode:?} and {co2:?}");
}
