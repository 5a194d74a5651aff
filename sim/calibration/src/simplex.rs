//! Nelder and Mead's search for a minimum. It needs no slopes, which a tabulated response does not have.

const ROUNDS: usize = 250;

/// The lowest point found near `start`. `steps` say how far to look at first.
pub(crate) fn minimise<const N: usize>(
    start: [f64; N],
    steps: [f64; N],
    cost: impl Fn(&[f64; N]) -> f64,
) -> [f64; N] {
    let judged = |point: [f64; N]| (cost(&point), point);
    let corner = |moved: usize| {
        std::array::from_fn(|axis| start[axis] + if axis == moved { steps[axis] } else { 0.0 })
    };
    let mut corners: Vec<(f64, [f64; N])> = (0..=N).map(corner).map(judged).collect();
    let between = |from: [f64; N], to: [f64; N], share: f64| {
        judged(std::array::from_fn(|axis| from[axis] + share * (to[axis] - from[axis])))
    };
    corners.sort_by(|left, right| left.0.total_cmp(&right.0));
    for _ in 0..ROUNDS {
        let (best, worst) = (corners[0], corners[N]);
        let middle = std::array::from_fn(|axis| {
            corners[..N].iter().map(|corner| corner.1[axis]).sum::<f64>() / N as f64
        });
        let reflected = between(middle, worst.1, -1.0);
        if reflected.0 < best.0 {
            let expanded = between(middle, worst.1, -2.0);
            corners[N] = if expanded.0 < reflected.0 { expanded } else { reflected };
        } else if reflected.0 < corners[N - 1].0 {
            corners[N] = reflected;
        } else {
            corners[N] = between(middle, worst.1, 0.5);
            if corners[N].0 >= worst.0 {
                corners[N] = worst;
                corners[1..].iter_mut().for_each(|corner| *corner = between(best.1, corner.1, 0.5));
            }
        }
        corners.sort_by(|left, right| left.0.total_cmp(&right.0));
    }
    corners[0].1
}
