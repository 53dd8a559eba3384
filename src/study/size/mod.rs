//! The least value of a key, such as a thickness, that keeps one place below a temperature.

mod search;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

pub(crate) use search::{Scope, Verdict};

use super::sweep::Value;
use crate::case::{Cache, Case, Overrides};
use crate::input::InputError;
use crate::output::{Peak, Status, Summary, Tally};
use crate::run::{Run, RunError};

/// A smaller rise in temperature is lost in the solver's error [K].
const LEAST_RISE: f64 = 1e-3;

/// What a user asks for.
pub(crate) struct Sizing {
    pub case: PathBuf,
    pub overrides: Overrides,
    pub key: String,
    /// `None` to start from the case's own value.
    pub range: Option<[f64; 2]>,
    /// A probe, one side of an interface or a boundary, named as in a run's summary.
    pub place: String,
    /// [K]
    pub limit: f64,
}

/// One run of the search.
pub(crate) struct Trial {
    pub value: f64,
    /// At the place, as far as the run went.
    pub peak: Peak,
    pub outcome: Outcome,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    BelowLimit,
    TooHot,
    /// The wall went through the ablator, or passed the probe.
    BurnThrough,
    /// The solver stopped, but the limit had already been passed.
    TooHotAndFailed,
}

/// Why a search has no verdict.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SizingError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("with {setting}, {reason}")]
    Failed { setting: String, reason: String },
    #[error("interrupted")]
    Interrupted,
}

impl Sizing {
    /// Searches, and shows each run to `observer` as it ends.
    pub fn solve(
        &self,
        cancel: &AtomicBool,
        mut observer: impl FnMut(Trial),
    ) -> Result<Verdict, SizingError> {
        let cache = Cache::default();
        let scope = self.scope(&cache)?;
        search::search(scope, |value| {
            let case = self.load(value, &cache)?;
            let trial = self.judge(value, &case, Run::new(&case).cancel_on(cancel).solve())?;
            let excess = self.excess(&trial, case.problem().initial_temperature);
            observer(trial);
            Ok(excess)
        })
    }

    /// `KEY=VALUE`.
    pub fn setting(&self, value: f64) -> String {
        format!("{}={}", self.key, Value::Number(value))
    }

    /// Checks all that can be checked before the first run.
    fn scope(&self, cache: &Cache) -> Result<Scope, InputError> {
        if let Some(range) = self.range {
            range.iter().try_for_each(|&end| self.load(end, cache).map(drop))?;
            return Ok(Scope::Between(range));
        }
        let case = Case::load_cached(&self.case, &self.overrides, cache)?;
        if let Some(start) = case.number(&self.key).filter(|&start| start > 0.0) {
            return Ok(Scope::Around(start));
        }
        // If the key is misspelt, this says so.
        self.load(1.0, cache)?;
        let message = format!("the case has no positive number at `{}` to start from", self.key);
        Err(InputError::new(message).with_cure("give a range, as in `--vary KEY=0.01:0.1`"))
    }

    fn load(&self, value: f64, cache: &Cache) -> Result<Case, InputError> {
        let overrides = self.overrides.clone().argument("--vary", self.setting(value));
        let case = Case::load_cached(&self.case, &overrides, cache)?;
        let (tally, place) = (Tally::new(case.problem()), &self.place);
        if tally.places().all(|name| name != place) {
            let message = format!("the case has no probe, interface or boundary `{place}`");
            let error = InputError::new(message).in_argument("--at", place, 0..place.len());
            return Err(error.suggest(place, tally.places()));
        }
        let (start, limit) = (case.problem().initial_temperature, self.limit);
        if start >= limit {
            let message = format!("the body starts at {start} K, and the limit is {limit} K");
            return Err(InputError::new(message).with_cure("give --limit in kelvin"));
        }
        Ok(case)
    }

    fn judge(
        &self,
        value: f64,
        case: &Case,
        solved: Result<Summary, RunError>,
    ) -> Result<Trial, SizingError> {
        let failed = |reason: String| SizingError::Failed { setting: self.setting(value), reason };
        let summary = solved.map_err(|error| failed(error.to_string()))?;
        let peaks = [&summary.probe_peaks, &summary.interface_peaks, &summary.boundary_peaks];
        let peak = peaks.into_iter().flatten().find(|peak| peak.name == self.place);
        let peak = peak.expect("the place was checked with the case").clone();
        let is_too_hot = peak.temperature > self.limit;
        let outcome = match summary.status {
            Status::Interrupted => return Err(SizingError::Interrupted),
            _ if summary.consumed_probes.contains(&self.place) => Outcome::BurnThrough,
            Status::BurnThrough => Outcome::BurnThrough,
            Status::Done if is_too_hot => Outcome::TooHot,
            Status::Done => Outcome::BelowLimit,
            _ if is_too_hot => Outcome::TooHotAndFailed,
            _ => return Err(failed(summary.reason.unwrap_or_default())),
        };
        let warnings = [self.doubts(case, &peak, &summary), summary.warnings].concat();
        Ok(Trial { value, peak, outcome, warnings })
    }

    /// Why this run, were it the answer, might not mean what the user takes it to.
    fn doubts(&self, case: &Case, peak: &Peak, summary: &Summary) -> Vec<String> {
        let (problem, place) = (case.problem(), &self.place);
        let mut doubts = Vec::new();
        let has_warmed = peak.temperature > problem.initial_temperature + LEAST_RISE;
        if peak.time >= summary.time && has_warmed {
            doubts.push(format!(
                "`{place}` is still warming when the run ends; a later `time.end` would take in \
                 the rest of the soak-back"
            ));
        }
        if self.key.starts_with("body.") && problem.probes.iter().any(|probe| probe.name == *place)
        {
            doubts.push(format!(
                "the probe `{place}` stays where it is as `{}` changes; name an interface or a \
                 boundary, or vary a parameter that places the probe too",
                self.key
            ));
        }
        doubts
    }

    /// ln((peak − start)/(limit − start)), which is nearly straight against the logarithm of a thickness.
    fn excess(&self, trial: &Trial, start: f64) -> f64 {
        let rise = trial.peak.temperature - start;
        match trial.outcome {
            Outcome::BelowLimit if rise < LEAST_RISE => f64::NEG_INFINITY,
            Outcome::BelowLimit | Outcome::TooHot => (rise / (self.limit - start)).ln(),
            Outcome::BurnThrough | Outcome::TooHotAndFailed => f64::INFINITY,
        }
    }
}
