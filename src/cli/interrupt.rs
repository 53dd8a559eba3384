//! Ctrl-C, and a batch queue's SIGTERM.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::{Exit, Failure};

/// A flag that either signal raises from now on, in place of ending the process.
///
/// A second Ctrl-C ends the process at once. A second SIGTERM does not, since `timeout` and batch queues send one
/// to the process and another to its group.
pub(super) fn watch() -> Result<Arc<AtomicBool>, Failure> {
    let raised = Arc::new(AtomicBool::new(false));
    let pressed_before = Arc::new(AtomicBool::new(false));
    // Handlers run in the order of registration, so the first sees only what an earlier signal left.
    flag::register_conditional_shutdown(
        SIGINT,
        Exit::Interrupted as i32,
        Arc::clone(&pressed_before),
    )
    .and_then(|_| flag::register(SIGINT, pressed_before))
    .and_then(|_| flag::register(SIGINT, Arc::clone(&raised)))
    .and_then(|_| flag::register(SIGTERM, Arc::clone(&raised)))
    .map_err(|error| Failure::new(Exit::Failed, format!("cannot watch for interrupts: {error}")))?;
    Ok(raised)
}
