//! Work on other threads, while the calling thread lets go of the GIL and listens for Ctrl-C.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{bad_input, failure};

/// How often Python's signal handlers are run.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);
/// As for `--threads`.
const MAX_THREADS: i64 = 1024;

/// A number of threads, or `None` for one for each core.
pub type Threads = Option<i64>;

/// Rayon's global pool is never used: a process that `multiprocessing` has forked would wait for ever for its threads.
struct Workers {
    pool: ThreadPool,
    threads: Threads,
    process: u32,
}

thread_local! {
    /// Those of this thread's last call, since a coupled run makes thousands of short ones.
    static IDLE: Cell<Option<Workers>> = const { Cell::new(None) };
}

impl Workers {
    fn take(threads: Threads) -> PyResult<Self> {
        if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
            return Err(bad_input(format!("`threads` must be from 1 to {MAX_THREADS}")));
        }
        let process = std::process::id();
        match IDLE.take() {
            // The parent's threads are not here to be told to stop.
            Some(workers) if workers.process != process => std::mem::forget(workers),
            Some(workers) if workers.threads == threads => return Ok(workers),
            _ => {}
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0) as usize).build();
        let pool = pool.map_err(|error| failure(format!("cannot start threads: {error}")))?;
        Ok(Self { pool, threads, process })
    }
}

/// Does `work`, which is to end soon once its flag is raised.
///
/// That happens when a signal handler raises an exception, as Python's own does for Ctrl-C. The exception is then the result.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: Threads,
    work: impl FnOnce(&AtomicBool) -> PyResult<T> + Send,
) -> PyResult<T> {
    let (workers, cancel) = (Workers::take(threads)?, &AtomicBool::new(false));
    let outcome = py.detach(|| {
        workers.pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope
                .spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(cancel))))));
            loop {
                match receiver.recv_timeout(SIGNAL_PERIOD) {
                    Ok(Ok(outcome)) => return outcome,
                    Err(RecvTimeoutError::Timeout) => {}
                    Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                        return Err(failure("a bug in wedge-sim, which standard error describes"));
                    }
                }
                if let Some(Err(exception)) = Python::try_attach(|py| py.check_signals()) {
                    cancel.store(true, Ordering::Relaxed);
                    return Err(exception);
                }
            }
        })
    });
    IDLE.set(Some(workers));
    outcome
}
