//! What is kept of one run.

use serde::{Deserialize, Serialize};

use super::Value;
use crate::output::{Status, Summary};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub run: usize,
    pub inputs: Vec<Value>,
    pub status: Status,
    /// Why it is not done.
    pub reason: Option<String>,
    /// `None` if it never started.
    pub results: Option<Results>,
    pub warnings: Vec<String>,
}

/// Those of the run's [`Summary`], in its units, at the time reached.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Results {
    pub time: f64,
    /// `None` if no boundary is heated.
    pub wall: Option<Wall>,
    pub probe_peaks: Vec<f64>,
    /// Of mass and of energy.
    pub balance_errors: [Option<f64>; 2],
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Wall {
    pub recession: f64,
    pub max_recession: f64,
    pub char_depth: f64,
    pub peak_temperature: f64,
}

impl Row {
    pub(super) fn new(run: usize, inputs: Vec<Value>, summary: Summary) -> Self {
        let wall = summary.wall.map(|_| Wall {
            recession: summary.recession,
            max_recession: summary.max_recession,
            char_depth: summary.char_depth,
            peak_temperature: summary.peak_wall_temperature,
        });
        let probe_peaks = summary.probe_peaks.iter().map(|peak| peak.temperature).collect();
        let balance_errors = [summary.mass_balance_error, summary.energy_balance_error]
            .map(|error| error.is_finite().then_some(error));
        let results = Some(Results { time: summary.time, wall, probe_peaks, balance_errors });
        let Summary { status, reason, mut warnings, consumed_probes, .. } = summary;
        let passed = |name| format!("the wall passed the probe `{name}`");
        warnings.extend(consumed_probes.into_iter().map(passed));
        Self { run, inputs, status, reason, results, warnings }
    }

    pub(super) fn failed(run: usize, inputs: Vec<Value>, reason: String) -> Self {
        let (status, reason) = (Status::Failed, Some(reason));
        Self { run, inputs, status, reason, results: None, warnings: Vec::new() }
    }

    /// The results of a run that reached its end: only those compare with one another.
    pub(super) fn finished(&self) -> Option<&Results> {
        self.results.as_ref().filter(|_| self.status == Status::Done)
    }
}
