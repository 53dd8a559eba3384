//! A whole run, and a run's folder.

use std::path::PathBuf;

use pyo3::prelude::*;
use wedge_sim::Run;

use crate::arrays::{self, Columns, PackedFields};
use crate::case::Case;
use crate::errors::{self, bad_input, failure};
use crate::workers::{self, Threads};

#[pyclass(frozen, module = "wedge_sim._native")]
pub struct RunOutput(wedge_sim::RunOutput);

#[pymethods]
impl RunOutput {
    /// Runs the case.
    #[new]
    fn new(
        py: Python<'_>,
        case: &Case,
        out: Option<PathBuf>,
        resume: bool,
        threads: Threads,
    ) -> PyResult<Self> {
        workers::run(py, threads, |cancel| {
            let run = Run::new(&case.loaded).resume(resume).cancel_on(cancel);
            out.into_iter().fold(run, Run::folder).collect().map(Self).map_err(errors::of_run)
        })
    }

    fn summary_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.summary).map_err(failure)
    }

    fn lock_warning(&self) -> Option<&str> {
        self.0.lock_warning.as_deref()
    }

    /// The history, the probes and the surface.
    fn tables<'py>(&self, py: Python<'py>) -> PyResult<Vec<Columns<'py>>> {
        [&self.0.history, &self.0.probes, &self.0.surface]
            .into_iter()
            .map(|table| arrays::columns(py, table))
            .collect()
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<PackedFields<'py>> {
        arrays::fields(py, &self.0.fields())
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        workers::run(py, None, |_| Ok(self.0.report()))
    }
}

#[pyclass(frozen, module = "wedge_sim._native")]
pub struct RunFolder(wedge_sim::RunFolder);

#[pymethods]
impl RunFolder {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        wedge_sim::RunFolder::open(path).map(Self).map_err(bad_input)
    }

    fn summary_json(&self) -> &str {
        self.0.summary_json()
    }

    /// The history, the probes and the surface.
    fn tables<'py>(&self, py: Python<'py>) -> PyResult<Vec<Columns<'py>>> {
        let tables = py.detach(|| [self.0.history(), self.0.probes(), self.0.surface()]);
        tables.into_iter().map(|table| arrays::columns(py, &table.map_err(bad_input)?)).collect()
    }

    fn frames(&self) -> PyResult<Vec<StoredFrame>> {
        Ok(self.0.frames().map_err(bad_input)?.into_iter().map(StoredFrame).collect())
    }

    fn report(&self) -> PyResult<String> {
        self.0.report().map_err(bad_input)
    }
}

#[pyclass(frozen, module = "wedge_sim._native")]
pub struct StoredFrame(wedge_sim::StoredFrame);

#[pymethods]
impl StoredFrame {
    fn read<'py>(&self, py: Python<'py>) -> PyResult<PackedFields<'py>> {
        arrays::fields(py, &workers::run(py, None, |_| self.0.read().map_err(bad_input))?)
    }
}
