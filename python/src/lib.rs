//! `wedge_sim._native`: the library's public interface, in the plainest of Python's types.
//!
//! The Python files beside it turn those into NumPy arrays and documented classes. `_native.pyi` declares the types.

mod arrays;
mod case;
mod chemistry;
mod errors;
mod run;
mod simulation;
mod studies;
mod workers;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        case::{Case, shipped},
        chemistry::Chemistry,
        run::{RunFolder, RunOutput, StoredFrame},
        simulation::{SavedState, Simulation},
        studies::{SweepResults, fit, size, sweep},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The `wedge-sim` command, which takes over the process's signals.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| wedge_sim::cli::command(words))
    }
}
