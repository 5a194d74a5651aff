//! Ordering lines, so that the head travels little between them.

use pyrotwin_artwork::Point;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::BTreeMap;

/// A closed line may be begun at this many of its points.
const WAYS_INTO_A_LOOP: usize = 8;

/// The nearest line is always next, from whichever end is nearer. Gives each line's index, and its
/// points in the order of burning.
pub(super) fn shortest(lines: &[&[Point]], mut head: Point) -> Vec<(usize, Vec<Point>)> {
    let is_loop = |points: &[Point]| points[0] == points[points.len() - 1];
    // Ways in that share a place are kept together, since a tree cannot tell them apart.
    let mut ways: BTreeMap<[u64; 2], Vec<(usize, usize)>> = BTreeMap::new();
    for (index, &points) in lines.iter().enumerate().rev() {
        let last = points.len() - 1;
        let step = if is_loop(points) { last.div_ceil(WAYS_INTO_A_LOOP) } else { last };
        for start in (0..=last).step_by(step.max(1)) {
            ways.entry([points[start].x, points[start].y].map(f64::to_bits))
                .or_default()
                .push((index, start));
        }
    }
    let (places, mut ways): (Vec<_>, Vec<_>) = ways.into_iter().unzip();
    let places =
        places.into_iter().zip(0..).map(|(bits, number)| GeomWithData::new(bits.map(f64::from_bits), number));
    let mut places: RTree<GeomWithData<[f64; 2], usize>> = RTree::bulk_load(places.collect());

    let (mut route, mut is_done) = (Vec::with_capacity(lines.len()), vec![false; lines.len()]);
    while let Some(&place) = places.nearest_neighbor(&[head.x, head.y]) {
        let Some((index, start)) = ways[place.data].pop() else {
            places.remove(&place);
            continue;
        };
        if std::mem::replace(&mut is_done[index], true) {
            continue;
        }
        let points = match lines[index] {
            points if is_loop(points) => [&points[start..], &points[1..=start]].concat(),
            points if start == 0 => points.to_vec(),
            points => points.iter().rev().copied().collect(),
        };
        head = points[points.len() - 1];
        route.push((index, points));
    }
    route
}
