//! Working out a picture's strips on every core, and taking them in order.

use crossbeam_channel::bounded;
use std::io;
use std::num::NonZero;
use std::ops::Range;
use std::thread;

/// Beyond this many, the one thread that compresses the picture cannot keep up.
const MOST_THREADS: usize = 4;

/// As many as are worth having.
pub(crate) fn threads() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS)
}

/// Cuts `rows` into strips of `strip_rows`, lets `draw` work each out, and hands them to `take` from the first on.
/// A strip depends on no other, so the number of `threads` changes nothing.
pub(crate) fn in_order(
    threads: usize,
    rows: usize,
    strip_rows: usize,
    draw: impl Fn(Range<usize>) -> Vec<u8> + Sync,
    mut take: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let strips = (0..rows).step_by(strip_rows).map(|first| first..rows.min(first + strip_rows));
    thread::scope(|scope| {
        let start = |turn: usize| {
            let (ready, coming) = bounded(2);
            let (mut own, draw) = (strips.clone().skip(turn).step_by(threads), &draw);
            // Sending fails only when the picture has been given up.
            scope.spawn(move || own.try_for_each(|strip| ready.send(draw(strip)).ok()));
            coming
        };
        let workers: Vec<_> = (0..threads).map(start).collect();
        // The first worker to have no more has the turn after the last strip, or has panicked, which the scope passes on.
        workers.iter().cycle().map_while(|coming| coming.recv().ok()).try_for_each(|strip| take(&strip))
    })
}
