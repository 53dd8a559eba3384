//! Loops that are shared among rayon's threads, inside [`shared`].
//!
//! Work is always halved at the same places, whatever the number of threads, so sums round the same
//! way and results are bit-identical. The loops of a step do not allocate.
//!
//! A step has hundreds of loops of some microseconds each, and waking a thread takes longer than
//! that. So a thread that has nothing to do during a step waits without sleeping.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::lanes::{Batch, LANES, Lanes, Real};

/// A loop of no more than this many items is not worth handing over.
pub(crate) const GRAIN: usize = 400;
/// The same for heavy items, such as sides.
pub(crate) const HEAVY_GRAIN: usize = 64;
/// An item of more bytes than this counts as heavy.
const HEAVY_SIZE: usize = 128;
/// A mesh gets a thread for each so many cells.
const CELLS_PER_THREAD: usize = 1000;

/// The hot end of a body is more work than the cold one. So a thread may get this many pieces of a loop,
/// and one that is done takes over another's.
const PIECES_PER_THREAD: usize = 8;
/// Such spare pieces have at least this many cells, since they leave their thread's cache behind.
const CELLS_PER_PIECE: usize = 2500;

thread_local! {
    /// How many pieces of a loop that this thread starts are offered to other threads, with its own.
    static PIECES: Cell<usize> = const { Cell::new(1) };
}

/// Raises its flag when dropped, so that nobody waits for work that has panicked.
struct Finish<'a>(&'a AtomicBool);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

/// Does a job of another thread's, or else waits a moment. After many in a row, it lets others have the core.
fn help(idle: &mut u32) {
    let has_helped = with_pieces(1, rayon::yield_now) == Some(rayon::Yield::Executed);
    *idle = if has_helped { 0 } else { idle.saturating_add(1) };
    if *idle < 500 { std::hint::spin_loop() } else { std::thread::yield_now() }
}

fn with_pieces<R>(pieces: usize, work: impl FnOnce() -> R) -> R {
    let before = PIECES.replace(pieces);
    let result = work();
    PIECES.set(before);
    result
}

/// Does `work` with its loops shared among as many of the pool's threads as `cells` can keep busy.
pub(crate) fn shared<R: Send>(cells: usize, work: impl FnOnce() -> R + Send) -> R {
    let threads = match cells / CELLS_PER_THREAD {
        0 | 1 => 1,
        most => most.min(rayon::current_num_threads()),
    };
    if threads == 1 {
        return with_pieces(1, work);
    }
    let pieces = (cells / CELLS_PER_PIECE).clamp(threads, PIECES_PER_THREAD * threads);
    let done = AtomicBool::new(false);
    let lead = || {
        let _finish = Finish(&done);
        with_pieces(pieces, work)
    };
    let follow = || {
        let mut idle = 0;
        while !done.load(Ordering::Acquire) {
            help(&mut idle);
        }
    };
    rayon::join(lead, follow).0
}

/// Does two jobs, with half of the pieces each if there are several.
fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut first, mut second, mut a, mut b) = (Some(first), Some(second), None, None);
    join_jobs(&mut || a = first.take().map(|job| job()), &mut || {
        b = second.take().map(|job| job())
    });
    a.zip(b).expect("both jobs have been done")
}

/// The jobs' types are hidden here, or rayon's machinery would be compiled again for every loop.
#[inline(never)]
fn join_jobs(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    let pieces = PIECES.get();
    if pieces == 1 {
        first();
        return second();
    }
    let [begun, done] = [false; 2].map(AtomicBool::new);
    rayon::join(
        || {
            with_pieces(pieces.div_ceil(2), first);
            let mut idle = 0;
            while begun.load(Ordering::Acquire) && !done.load(Ordering::Acquire) {
                help(&mut idle);
            }
        },
        || {
            let _finish = Finish(&done);
            begun.store(true, Ordering::Release);
            with_pieces(pieces / 2, second);
        },
    );
}

/// How many items of this type are not worth cutting in two.
const fn grain<T>() -> usize {
    if size_of::<T>() > HEAVY_SIZE { HEAVY_GRAIN } else { GRAIN }
}

/// Calls `work` with pieces of `items`, and their indices.
pub(crate) fn for_each_piece<T: Send>(
    items: &mut [T],
    work: &(dyn Fn(Range<usize>, &mut [T]) + Sync),
) {
    let (indices, lists) = (0..items.len(), (items, &mut [(); 0][..]));
    in_pieces(indices, grain::<T>(), lists, &|index| [index, 0], &|indices, items, _| {
        work(indices, items)
    });
}

pub(crate) fn copy<T: Copy + Send + Sync>(from: &[T], to: &mut [T]) {
    for_each_piece(to, &|indices, to| to.copy_from_slice(&from[indices]));
}

/// Calls `work` with each item and its index.
#[inline(always)]
pub(crate) fn for_each<T: Send>(items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    for_each_piece(items, &|indices, items| {
        for (index, item) in indices.zip(items) {
            work(index, item);
        }
    });
}

/// Calls `work` with each item, its index, and the one of `others` at that index.
#[inline(always)]
pub(crate) fn for_each_pair<T: Send, U: Send>(
    items: &mut [T],
    others: &mut [U],
    work: impl Fn(usize, &mut T, &mut U) + Sync,
) {
    let (indices, lists) = (0..items.len(), (items, others));
    in_pieces(indices, grain::<T>(), lists, &|index| [index; 2], &|indices, items, others| {
        for (index, (item, other)) in indices.zip(items.iter_mut().zip(others)) {
            work(index, item, other);
        }
    });
}

/// Calls `work` with each item and its own row of `entries`, from `start(i)` to `start(i + 1)`.
#[inline(always)]
pub(crate) fn for_each_row<T: Send, U: Send>(
    items: &mut [T],
    entries: &mut [U],
    start: impl Fn(usize) -> usize + Sync,
    work: impl Fn(usize, &mut T, &mut [U]) + Sync,
) {
    let (indices, starts) = (0..items.len(), |index| [index, start(index)]);
    in_pieces(indices, grain::<T>(), (items, entries), &starts, &|indices, items, entries| {
        let origin = start(indices.start);
        for (index, item) in indices.zip(items) {
            work(index, item, &mut entries[start(index) - origin..start(index + 1) - origin]);
        }
    });
}

/// Calls `work` with the index of each batch of sites, and with two `lists` from its first site on. The
/// first list has an item for each site, and the second has `stride` of them.
#[inline(always)]
pub(crate) fn for_each_batch<T: Send, U: Send>(
    batches: &[Batch],
    lists: (&mut [T], &mut [U]),
    stride: usize,
    work: impl Fn(usize, &mut [T], &mut [U]) + Sync,
) {
    let site = |batch: usize| if batch == 0 { 0 } else { batches[batch].member(0) };
    let starts = |batch| [site(batch), site(batch) * stride];
    in_pieces(0..batches.len(), GRAIN / LANES, lists, &starts, &|indices, items, numbers| {
        let origin = site(indices.start);
        for batch in indices {
            let skipped = batches[batch].member(0) - origin;
            work(batch, &mut items[skipped..], &mut numbers[skipped * stride..]);
        }
    });
}

/// Calls `work` with each four `items` in a row, and with the batch of their indices.
#[inline(always)]
pub(crate) fn for_each_four<T: Send>(items: &mut [T], work: impl Fn(Batch, &mut [T]) + Sync) {
    for_each_piece(items, &|indices, items| {
        for (first, items) in indices.clone().step_by(LANES).zip(items.chunks_mut(LANES)) {
            work(Batch::in_a_row(first, indices.end), items);
        }
    });
}

/// Whether something `holds` for any batch of the first `count` indices.
#[inline(always)]
pub(crate) fn any_batch(count: usize, holds: impl Fn(Batch) -> bool + Sync) -> bool {
    let among = |indices: Range<usize>| {
        indices.clone().step_by(LANES).any(|first| holds(Batch::in_a_row(first, indices.end)))
    };
    reduce(0..count, &among, &|a, b| a || b)
}

/// Some indices of a loop, with their share of its two lists.
type Piece<'a, T, U> = dyn Fn(Range<usize>, &mut [T], &mut [U]) + Sync + 'a;

/// Halves `indices` down to the `grain`, and with them two lists in which each index `starts` somewhere.
pub(crate) fn in_pieces<T: Send, U: Send>(
    indices: Range<usize>,
    grain: usize,
    (first, second): (&mut [T], &mut [U]),
    starts: &(dyn Fn(usize) -> [usize; 2] + Sync),
    work: &Piece<T, U>,
) {
    if indices.len() <= grain {
        return work(indices, first, second);
    }
    let middle = indices.start + indices.len() / 2;
    let (origin, cut) = (starts(indices.start), starts(middle));
    let (first, later_first) = first.split_at_mut(cut[0] - origin[0]);
    let (second, later_second) = second.split_at_mut(cut[1] - origin[1]);
    join(
        || in_pieces(indices.start..middle, grain, (first, second), starts, work),
        || in_pieces(middle..indices.end, grain, (later_first, later_second), starts, work),
    );
}

/// Applies `part` to pieces of `range`, and joins the results in order.
pub(crate) fn reduce<R: Send>(
    range: Range<usize>,
    part: &(dyn Fn(Range<usize>) -> R + Sync),
    combine: &(dyn Fn(R, R) -> R + Sync),
) -> R {
    reduce_by(GRAIN, range, part, combine)
}

/// The same with pieces that are no longer than the `grain`.
pub(crate) fn reduce_by<R: Send>(
    grain: usize,
    range: Range<usize>,
    part: &(dyn Fn(Range<usize>) -> R + Sync),
    combine: &(dyn Fn(R, R) -> R + Sync),
) -> R {
    if range.len() <= grain {
        return part(range);
    }
    let middle = range.start + range.len() / 2;
    let (a, b) = join(
        || reduce_by(grain, range.start..middle, part, combine),
        || reduce_by(grain, middle..range.end, part, combine),
    );
    combine(a, b)
}

/// What is made of each piece of the first `count` indices, in order.
pub(crate) fn collect_pieces<R: Send>(
    count: usize,
    make: &(dyn Fn(Range<usize>) -> R + Sync),
) -> Vec<R> {
    reduce(0..count, &|piece| vec![make(piece)], &|mut first, second| {
        first.extend(second);
        first
    })
}

/// Calls `work` on pieces of `range` that are no longer than the `grain`.
pub(crate) fn for_each_range(
    range: Range<usize>,
    grain: usize,
    work: &(dyn Fn(Range<usize>) + Sync),
) {
    in_pieces::<(), ()>(range, grain, (&mut [], &mut []), &|_| [0; 2], &|range, _, _| work(range));
}

/// Calls `work` with each of some `jobs`, every one of which is worth handing over.
pub(crate) fn for_each_job<T: Send>(jobs: &mut [T], work: &(dyn Fn(&mut T) + Sync)) {
    in_pieces::<T, ()>(0..jobs.len(), 1, (jobs, &mut []), &|job| [job, 0], &|_, jobs, _| {
        jobs.iter_mut().for_each(work);
    });
}

/// Calls `work` with each of some `numbers`, every one of which is worth handing over.
pub(crate) fn each(numbers: Range<usize>, work: &(dyn Fn(usize) + Sync)) {
    for_each_range(numbers, 1, &|numbers| numbers.for_each(work));
}

/// The least and the greatest of some `numbers`.
pub(crate) fn range(numbers: &[f64]) -> [f64; 2] {
    let wider = |[low, high]: [f64; 2], [a, b]: [f64; 2]| [a.at_most(low), b.at_least(high)];
    let of_some = |indices: Range<usize>| {
        // Several at once, so that one comparison need not wait for the last.
        let (fours, rest) = numbers[indices].as_chunks::<LANES>();
        let (mut low, mut high) = (Lanes::splat(f64::INFINITY), Lanes::splat(f64::NEG_INFINITY));
        for &four in fours {
            (low, high) = (Lanes::new(four).at_most(low), Lanes::new(four).at_least(high));
        }
        let lanes = low.to_array().into_iter().zip(high.to_array()).map(Into::into);
        let all = lanes.chain(rest.iter().map(|&number| [number; 2]));
        all.fold([f64::INFINITY, f64::NEG_INFINITY], wider)
    };
    reduce(0..numbers.len(), &of_some, &wider)
}

/// The index and the size of the largest of `size(0..count)`; a NaN counts as infinite.
pub(crate) fn largest(count: usize, size: impl Fn(usize) -> f64 + Sync) -> (usize, f64) {
    let larger = |a: (usize, f64), b: (usize, f64)| if b.1 > a.1 { b } else { a };
    let entry = |index| (index, Some(size(index)).filter(|s| !s.is_nan()).unwrap_or(f64::INFINITY));
    reduce(0..count, &|range| range.map(entry).fold((0, f64::NEG_INFINITY), larger), &larger)
}
