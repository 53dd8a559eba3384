//! Ctrl-C, and a batch queue's SIGTERM.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::{Exit, Failure};

/// Signals closer together than this count as one: `timeout` sends one to the process and another to its group.
const ECHO: Duration = Duration::from_millis(300);

/// Raised by Ctrl-C, and not by SIGTERM.
static CTRL_C: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// A flag that either signal raises from now on, in place of ending the process. A later Ctrl-C ends it at once.
pub(super) fn watch() -> Result<Arc<AtomicBool>, Failure> {
    register().map_err(|error| {
        Failure::new(Exit::Failed, format!("cannot watch for interrupts: {error}"))
    })
}

/// Ends the process by Ctrl-C's signal, if that has come.
///
/// A shell takes a process that exits in any other way to have dealt with the signal, and goes on with its loop.
pub(super) fn pass_on() {
    if cfg!(unix) && CTRL_C.load(Ordering::Relaxed) {
        // If this fails, the exit code still tells.
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
}

fn register() -> io::Result<Arc<AtomicBool>> {
    let (raised, overdue) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
    // On Windows the signal would end the process with 3, which is the code of a burn-through.
    match cfg!(unix) {
        true => flag::register_conditional_default(SIGINT, Arc::clone(&overdue))?,
        false => flag::register_conditional_shutdown(
            SIGINT,
            Exit::Interrupted as i32,
            Arc::clone(&overdue),
        )?,
    };
    flag::register(SIGINT, Arc::clone(&CTRL_C))?;
    flag::register(SIGINT, Arc::clone(&raised))?;
    flag::register(SIGTERM, Arc::clone(&raised))?;
    // Once this is caught, a write past `ulimit -f` fails as on a full disk, and does not end the process.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;

    let watched = Arc::clone(&raised);
    thread::Builder::new().spawn(move || {
        while !watched.load(Ordering::Relaxed) {
            thread::sleep(ECHO);
        }
        thread::sleep(ECHO);
        overdue.store(true, Ordering::Relaxed);
    })?;
    Ok(raised)
}
