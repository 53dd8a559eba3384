//! Loops that use several threads when they are long enough to gain.
//!
//! Work is always halved at the same places, whatever the number of threads, so sums round the same
//! way and results are bit-identical. Nothing here allocates.

use std::ops::Range;

/// Below this many items, waking a second thread costs more than it saves.
const GRAIN: usize = 3000;

/// Calls `work` with each item and its index.
#[inline]
pub(crate) fn for_each<T: Send>(items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    for_each_row(items, &mut [(); 0], |_| 0, |index, item, _| work(index, item));
}

/// Calls `work` with each item and its own row of `entries`, from `start(i)` to `start(i + 1)`.
#[inline]
pub(crate) fn for_each_row<T: Send, U: Send>(
    items: &mut [T],
    entries: &mut [U],
    start: impl Fn(usize) -> usize + Sync,
    work: impl Fn(usize, &mut T, &mut [U]) + Sync,
) {
    rows_from(0, items, entries, &start, &work);
}

fn rows_from<T: Send, U: Send>(
    first: usize,
    items: &mut [T],
    entries: &mut [U],
    start: &(impl Fn(usize) -> usize + Sync),
    work: &(impl Fn(usize, &mut T, &mut [U]) + Sync),
) {
    let origin = start(first);
    if items.len() <= GRAIN {
        for (index, item) in (first..).zip(items) {
            work(index, item, &mut entries[start(index) - origin..start(index + 1) - origin]);
        }
        return;
    }
    let half = items.len() / 2;
    let (items, later_items) = items.split_at_mut(half);
    let (entries, later_entries) = entries.split_at_mut(start(first + half) - origin);
    rayon::join(
        || rows_from(first, items, entries, start, work),
        || rows_from(first + half, later_items, later_entries, start, work),
    );
}

/// Applies `part` to pieces of `range`, and joins the results in order.
pub(crate) fn reduce<R: Send>(
    range: Range<usize>,
    part: &(impl Fn(Range<usize>) -> R + Sync),
    join: &(impl Fn(R, R) -> R + Sync),
) -> R {
    if range.len() <= GRAIN {
        return part(range);
    }
    let middle = range.start + range.len() / 2;
    let (a, b) = rayon::join(
        || reduce(range.start..middle, part, join),
        || reduce(middle..range.end, part, join),
    );
    join(a, b)
}

/// Calls `work` on each of the parts of `items` between consecutive `bounds`, with its number.
pub(crate) fn for_each_part<T: Send>(
    items: &mut [T],
    parts: Range<usize>,
    bound: &(impl Fn(usize) -> usize + Sync),
    work: &(impl Fn(usize, &mut [T]) + Sync),
) {
    match parts.len() {
        0 => {}
        1 => work(parts.start, items),
        count => {
            let middle = parts.start + count / 2;
            let (items, later) = items.split_at_mut(bound(middle) - bound(parts.start));
            rayon::join(
                || for_each_part(items, parts.start..middle, bound, work),
                || for_each_part(later, middle..parts.end, bound, work),
            );
        }
    }
}

/// The index and the size of the largest of `size(0..count)`; a NaN counts as infinite.
pub(crate) fn largest(count: usize, size: impl Fn(usize) -> f64 + Sync) -> (usize, f64) {
    let larger = |a: (usize, f64), b: (usize, f64)| if b.1 > a.1 { b } else { a };
    let entry = |index| (index, Some(size(index)).filter(|s| !s.is_nan()).unwrap_or(f64::INFINITY));
    reduce(0..count, &|range| range.map(entry).fold((0, f64::NEG_INFINITY), larger), &larger)
}

/// Does two jobs that each run over `count` items.
pub(crate) fn both(count: usize, first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    if count <= GRAIN {
        first();
        second();
    } else {
        rayon::join(first, second);
    }
}
