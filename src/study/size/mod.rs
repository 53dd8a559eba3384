//! The least value of a key, such as a thickness, that keeps one place below a temperature.

mod search;

use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use search::Scope;
pub use search::Verdict;

use super::sweep::Value;
use crate::case::{Cache, Case, Overrides};
use crate::input::InputError;
use crate::output::{Peak, Status, Summary, Tally};
use crate::run::{Run, RunError};

/// A smaller rise in temperature is lost in the solver's error [K].
const LEAST_RISE: f64 = 1e-3;

/// A search for the value of one key at which a place just stays below a temperature, to 0.1%.
///
/// ```
/// use std::sync::atomic::AtomicBool;
/// use wedge_sim::{Overrides, Sizing, Verdict};
///
/// let sizing = Sizing::new("cases/stack.toml", &Overrides::new(), "parameters.thickness", "bond_line", 523.0);
/// let verdict = sizing.between([0.01, 0.1]).solve(&AtomicBool::new(false), |trial| println!("{trial:?}"))?;
/// assert!(matches!(verdict, Verdict::Least(0.027..0.029)));
/// # Ok::<(), wedge_sim::SizingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sizing {
    pub(crate) case: PathBuf,
    pub(crate) overrides: Overrides,
    pub(crate) key: String,
    /// `None` to start from the case's own value.
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) place: String,
    /// [K]
    pub(crate) limit: f64,
}

/// One run of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SizingTrial {
    /// That of the key.
    pub value: f64,
    /// At the place, as far as the run went.
    pub peak: Peak,
    /// Whether the value will do.
    pub outcome: TrialOutcome,
    /// Those of the run, and any reason to doubt it as an answer.
    pub warnings: Vec<String>,
}

/// How a [`SizingTrial`] went. It displays as a few words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrialOutcome {
    /// The value will do.
    BelowLimit,
    /// The place passed the limit.
    TooHot,
    /// The wall went through the ablator, or passed the probe.
    BurnThrough,
    /// The solver stopped, but the limit had already been passed.
    TooHotAndFailed,
}

impl fmt::Display for TrialOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::BelowLimit => "below the limit",
            Self::TooHot => "too hot",
            Self::BurnThrough => "burnt through",
            Self::TooHotAndFailed => "too hot, and then the run failed",
        })
    }
}

/// Why a search has no verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SizingError {
    /// The case, the key, the range, the place or the limit is at fault.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A run failed before the place had passed the limit.
    #[error("with {setting}, {reason}")]
    Failed {
        /// `KEY=VALUE`
        setting: String,
        /// When, where and why.
        reason: String,
    },
    /// The search was cancelled.
    #[error("interrupted")]
    Interrupted,
}

impl Sizing {
    /// Seeks the value of `key` in the case at `path` that keeps `place` below `limit` \[K\].
    ///
    /// The place is a probe, a boundary or one side of an interface, named as in a run's summary.
    pub fn new(
        path: impl Into<PathBuf>,
        overrides: &Overrides,
        key: &str,
        place: &str,
        limit: f64,
    ) -> Self {
        let (case, overrides) = (path.into(), overrides.clone());
        Self { case, overrides, key: key.into(), range: None, place: place.into(), limit }
    }

    /// Searches this range, in place of doubling or halving the case's own value.
    #[must_use]
    pub fn between(self, range: [f64; 2]) -> Self {
        Self { range: Some(range), ..self }
    }

    /// Searches until `cancel` is raised, and shows each run to `observer` as it ends.
    ///
    /// # Errors
    /// See [`SizingError`].
    pub fn solve(
        &self,
        cancel: &AtomicBool,
        mut observer: impl FnMut(SizingTrial),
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
    pub(crate) fn setting(&self, value: f64) -> String {
        format!("{}={}", self.key, Value::Number(value))
    }

    /// Checks all that can be checked before the first run.
    fn scope(&self, cache: &Cache) -> Result<Scope, InputError> {
        if !self.limit.is_finite() {
            return Err(InputError::new("the limit is not a finite number of kelvin"));
        }
        if let Some(range @ [low, high]) = self.range {
            if !(-1e300 < low && low < high && high < 1e300) {
                return Err(InputError::new(format!(
                    "{low} to {high} is no range of two rising numbers"
                )));
            }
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
    ) -> Result<SizingTrial, SizingError> {
        let failed = |reason: String| SizingError::Failed { setting: self.setting(value), reason };
        let summary = solved.map_err(|error| failed(error.to_string()))?;
        let peaks = [&summary.probe_peaks, &summary.interface_peaks, &summary.boundary_peaks];
        let peak = peaks.into_iter().flatten().find(|peak| peak.name == self.place);
        let peak = peak.expect("the place was checked with the case").clone();
        let is_too_hot = peak.temperature > self.limit;
        let outcome = match summary.status {
            Status::Interrupted => return Err(SizingError::Interrupted),
            _ if summary.consumed_probes.contains(&self.place) => TrialOutcome::BurnThrough,
            Status::BurnThrough => TrialOutcome::BurnThrough,
            Status::Done if is_too_hot => TrialOutcome::TooHot,
            Status::Done => TrialOutcome::BelowLimit,
            _ if is_too_hot => TrialOutcome::TooHotAndFailed,
            _ => return Err(failed(summary.reason.unwrap_or_default())),
        };
        let warnings = [self.doubts(case, &peak, &summary), summary.warnings].concat();
        Ok(SizingTrial { value, peak, outcome, warnings })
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
    fn excess(&self, trial: &SizingTrial, start: f64) -> f64 {
        let rise = trial.peak.temperature - start;
        match trial.outcome {
            TrialOutcome::BelowLimit if rise < LEAST_RISE => f64::NEG_INFINITY,
            TrialOutcome::BelowLimit | TrialOutcome::TooHot => (rise / (self.limit - start)).ln(),
            TrialOutcome::BurnThrough | TrialOutcome::TooHotAndFailed => f64::INFINITY,
        }
    }
}
