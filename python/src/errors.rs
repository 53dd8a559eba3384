//! The library's errors, as the exceptions of `wedge_sim/_errors.py`.

use std::fmt::Display;

use pyo3::{PyErr, import_exception};

import_exception!(wedge_sim._errors, InputError);
import_exception!(wedge_sim._errors, RunError);
import_exception!(wedge_sim._errors, BurnThrough);
import_exception!(wedge_sim._errors, WriteError);

pub fn bad_input(error: impl Display) -> PyErr {
    InputError::new_err(error.to_string())
}

pub fn failure(error: impl Display) -> PyErr {
    RunError::new_err(error.to_string())
}

pub fn of_run(error: wedge_sim::RunError) -> PyErr {
    match error {
        wedge_sim::RunError::Input(error) => bad_input(error),
        wedge_sim::RunError::Write(error) => WriteError::new_err(error.to_string()),
        error => failure(error),
    }
}
