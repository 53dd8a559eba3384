//! A run that steps on request.

use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use wedge_sim::{LoadName, ResultTable, SimulationError};

use crate::arrays::{self, Columns, PackedFields, read_floats};
use crate::case::Case;
use crate::errors::{BurnThrough, bad_input, failure};
use crate::workers::{self, Threads};

#[pyclass(module = "wedge_sim._native")]
pub struct Simulation {
    inner: wedge_sim::Simulation,
    threads: Threads,
}

#[pyclass(frozen, module = "wedge_sim._native")]
pub struct SavedState(wedge_sim::SavedState);

fn exception(error: SimulationError) -> PyErr {
    match error {
        SimulationError::Input(error) => bad_input(error),
        SimulationError::BurnThrough(reason) => BurnThrough::new_err(reason),
        error => failure(error),
    }
}

fn load_name(key: &str) -> PyResult<LoadName> {
    LoadName::ALL.iter().copied().find(|load| load.key() == key).ok_or_else(|| {
        let keys: Vec<_> = LoadName::ALL.iter().map(|load| load.key()).collect();
        bad_input(format!("`{key}` is not a load\nhelp: the loads are {}", keys.join(", ")))
    })
}

impl Simulation {
    /// All that may use rayon goes through here.
    fn work<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut wedge_sim::Simulation, &AtomicBool) -> Result<T, SimulationError> + Send,
    ) -> PyResult<T> {
        workers::run(py, self.threads, |cancel| work(&mut self.inner, cancel).map_err(exception))
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python<'_>, case: &Case, threads: Threads) -> PyResult<Self> {
        let inner = workers::run(py, threads, |_| {
            wedge_sim::Simulation::new(&case.loaded).map_err(exception)
        })?;
        Ok(Self { inner, threads })
    }

    fn time(&self) -> f64 {
        self.inner.time()
    }

    fn is_finished(&self) -> bool {
        self.inner.is_finished()
    }

    fn boundaries(&self) -> Vec<String> {
        self.inner.boundaries().to_vec()
    }

    fn probes(&self) -> Vec<f64> {
        self.inner.readings().probes().iter().map(|probe| probe.unwrap_or(f64::NAN)).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.inner.readings().warnings().to_vec()
    }

    fn step(&mut self, py: Python<'_>) -> PyResult<()> {
        self.work(py, |simulation, _| simulation.step())
    }

    fn advance_to(&mut self, py: Python<'_>, time: f64) -> PyResult<()> {
        self.work(py, |simulation, cancel| {
            loop {
                simulation.step_towards(time)?;
                if simulation.has_reached(time) || cancel.load(Ordering::Relaxed) {
                    return Ok(());
                }
            }
        })
    }

    fn wall<'py>(&mut self, py: Python<'py>, boundary: &str) -> PyResult<Columns<'py>> {
        let points = self.work(py, |simulation, _| simulation.wall(boundary))?;
        arrays::columns(py, &ResultTable::of_wall(&points))
    }

    fn fields<'py>(&mut self, py: Python<'py>) -> PyResult<PackedFields<'py>> {
        arrays::fields(py, &self.work(py, |simulation, _| Ok(simulation.fields()))?)
    }

    /// Sets them all, or none. A load without values goes back to the case's.
    fn set_loads(
        &mut self,
        py: Python<'_>,
        boundary: &str,
        loads: Vec<(String, Option<PyBackedBytes>)>,
    ) -> PyResult<()> {
        let loads = loads
            .iter()
            .map(|(key, values)| Ok((load_name(key)?, values.as_deref().map(read_floats))));
        let loads: Vec<_> = loads.collect::<PyResult<_>>()?;
        self.work(py, |simulation, _| {
            let before = (loads.len() > 1).then(|| simulation.save());
            let outcome = loads.iter().try_for_each(|(load, values)| match values {
                Some(values) => simulation.set_load(boundary, *load, values),
                None => simulation.unset_load(boundary, *load),
            });
            if let (Err(_), Some(before)) = (&outcome, before) {
                simulation.restore(&before)?;
            }
            outcome
        })
    }

    fn save(&self) -> SavedState {
        SavedState(self.inner.save())
    }

    fn restore(&mut self, py: Python<'_>, saved: &SavedState) -> PyResult<()> {
        self.work(py, |simulation, _| simulation.restore(&saved.0))
    }
}
