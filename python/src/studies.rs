//! `sweep`, `size` and `fit`.

use std::path::PathBuf;

use pyo3::prelude::*;
use wedge_sim::{Fit, FitError, Sizing, SizingError, SizingTrial, Sweep, Verdict};

use crate::arrays::{self, Columns};
use crate::case::Case;
use crate::errors::{self, WriteError, bad_input, failure};
use crate::workers::{self, Threads};

/// What a key takes in a sweep.
#[derive(FromPyObject)]
pub enum Values {
    /// As after `--vary KEY=`.
    Described(String),
    Listed(Vec<String>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SweepRequest {
    vary: Vec<(String, Values)>,
    samples: Option<usize>,
    seed: u64,
    compare: bool,
    out: Option<PathBuf>,
    frames: bool,
    restart: bool,
}

#[pyclass(frozen, module = "wedge_sim._native")]
pub struct SweepResults(wedge_sim::SweepResults);

#[pymethods]
impl SweepResults {
    fn table<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        arrays::columns(py, &self.0.table())
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        workers::run(py, None, |_| Ok(self.0.report()))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }
}

#[pyfunction]
pub fn sweep(
    py: Python<'_>,
    case: &Case,
    request: SweepRequest,
    threads: Threads,
) -> PyResult<SweepResults> {
    let SweepRequest { vary, samples, seed, compare, out, frames, restart } = request;
    workers::run(py, threads, |cancel| {
        let mut sweep = Sweep::new(&case.path, &case.overrides).cancel_on(cancel);
        for (key, values) in &vary {
            sweep = match values {
                Values::Described(text) => sweep.vary(key, text),
                Values::Listed(values) => sweep.vary_over(key, values),
            };
        }
        sweep = samples.into_iter().fold(sweep, |sweep, samples| sweep.sample(samples, seed));
        sweep = out.into_iter().fold(sweep, Sweep::folder);
        let results = sweep.compare(compare).frames(frames).restart(restart).solve();
        results.map(SweepResults).map_err(errors::of_run)
    })
}

/// A [`SizingTrial`], as a dictionary.
#[derive(IntoPyObject)]
pub struct PackedTrial {
    value: f64,
    peak: f64,
    time: f64,
    outcome: String,
    warnings: Vec<String>,
}

impl From<SizingTrial> for PackedTrial {
    fn from(SizingTrial { value, peak, outcome, warnings, .. }: SizingTrial) -> Self {
        Self {
            value,
            peak: peak.temperature,
            time: peak.time,
            outcome: outcome.to_string(),
            warnings,
        }
    }
}

/// Gives the kind of the answer, its value, and the runs.
#[pyfunction]
pub fn size(
    py: Python<'_>,
    case: &Case,
    key: &str,
    between: Option<[f64; 2]>,
    at: &str,
    limit: f64,
    threads: Threads,
) -> PyResult<(&'static str, f64, Vec<PackedTrial>)> {
    let sizing = Sizing::new(&case.path, &case.overrides, key, at, limit);
    let sizing = between.into_iter().fold(sizing, Sizing::between);
    workers::run(py, threads, |cancel| {
        let mut trials = Vec::new();
        match sizing.solve(cancel, |trial| trials.push(trial.into())) {
            Ok(Verdict::Least(value)) => Ok(("least", value, trials)),
            Ok(Verdict::Greatest(value)) => Ok(("greatest", value, trials)),
            Ok(Verdict::Any([low, _])) => Ok(("any", low, trials)),
            Ok(Verdict::None([low, high])) => Err(failure(format!(
                "no value of {key} from {low} to {high} keeps {at} below {limit} K"
            ))),
            Err(SizingError::Input(error)) => Err(bad_input(error)),
            Err(error) => Err(failure(error)),
        }
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FitRequest {
    cases: Vec<Py<Case>>,
    predict: Vec<Py<Case>>,
    vary: Vec<(String, [f64; 2])>,
    vary_each: Vec<(String, [f64; 2])>,
    smoothing: Option<f64>,
    iterations: Option<usize>,
    out: Option<PathBuf>,
    restart: bool,
}

/// Gives the texts of `fit.json` and `report.html`.
#[pyfunction]
pub fn fit(py: Python<'_>, request: FitRequest, threads: Threads) -> PyResult<(String, String)> {
    let FitRequest { cases, predict, vary, vary_each, smoothing, iterations, out, restart } =
        &request;
    workers::run(py, threads, |cancel| {
        let mut fit = Fit::new().restart(*restart).cancel_on(cancel);
        fit =
            cases.iter().map(Py::get).fold(fit, |fit, case| fit.case(&case.path, &case.overrides));
        fit = predict
            .iter()
            .map(Py::get)
            .fold(fit, |fit, case| fit.predict(&case.path, &case.overrides));
        fit = vary.iter().fold(fit, |fit, (key, bounds)| fit.vary(key, *bounds));
        fit = vary_each.iter().fold(fit, |fit, (key, bounds)| fit.vary_each(key, *bounds));
        fit = smoothing.iter().copied().fold(fit, Fit::smoothing);
        fit = iterations.iter().copied().fold(fit, Fit::iterations);
        match out.iter().fold(fit, Fit::folder).solve() {
            Ok(fitted) => Ok((serde_json::to_string(&fitted).map_err(failure)?, fitted.report())),
            Err(FitError::Input(error)) => Err(bad_input(error)),
            Err(FitError::Write(error)) => Err(WriteError::new_err(error.to_string())),
            Err(error) => Err(failure(error)),
        }
    })
}
