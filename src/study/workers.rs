//! Many runs on the threads of one pool.

use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Each thread takes the next of `items` until none is left or one gives an error, and then helps
/// with the others' loops. A parallel iterator would let a thread that waits inside one run start
/// another, without bound on the memory.
pub(super) fn in_parallel<T: Sync, E: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let (next, start) = (AtomicUsize::new(0), Barrier::new(rayon::current_num_threads()));
    let outcomes = rayon::broadcast(|_| {
        start.wait();
        while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed)) {
            work(item).inspect_err(|_| next.store(items.len(), Ordering::Relaxed))?;
        }
        Ok(())
    });
    outcomes.into_iter().collect()
}
