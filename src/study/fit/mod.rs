//! Finds the values of some keys at which cases best match their measurements.
//!
//! [`search`] minimises the [`residuals`] of the [`simulations`] over the [`keys`], and [`statistics`]
//! says how well they are then known.

mod findings;
mod fitted;
mod keys;
mod linear;
mod noise;
mod quadratic;
mod report;
mod residuals;
mod runner;
mod search;
mod simulations;
mod smoothing;
mod statistics;
mod subject;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

pub use fitted::{Fitted, FittedCase, FittedKey};
pub(crate) use keys::{case_names, scope};
pub(crate) use report::{comparison_table, value_table};
pub use search::FitStatus;

use crate::case::Overrides;
use crate::input::InputError;
use crate::output::{Folder, WriteError};
use fitted::{Comparison, Optimum};
use keys::{Key, Request};
use residuals::Layout;
use runner::{Job, Observer, Runner};
use search::{Model, Search};
use simulations::{Simulations, settings};
use smoothing::Smoothing;
use statistics::Statistics;
use subject::{Source, Subject};

/// The most iterations, unless the user says otherwise.
pub(crate) const ITERATIONS: usize = 60;

/// Why a fit has no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// A case, a key or a range cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Another process holds the folder, or a file could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// No values were found at which the cases run, for this reason.
    #[error("{0}")]
    Failed(String),
    /// It was cancelled. The same fit in the same folder goes on from there.
    #[error("the fit was interrupted")]
    Interrupted,
}

/// How far a fit has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FitProgress {
    /// The steps downhill so far.
    pub iteration: usize,
    /// The root mean square of the errors over their uncertainties, once it is known for this iteration.
    pub misfit: Option<f64>,
    /// Runs made so far, without those that were found in the folder.
    pub runs: usize,
    /// Runs in the batch that is under way.
    pub runs_due: usize,
    /// Those of them that have ended.
    pub runs_ended: usize,
}

/// A fit of some keys to the measurements of one case or several. It writes no files unless it is
/// given a folder.
///
/// It works in the [rayon](https://docs.rs/rayon) pool that it is called from, and its results do not
/// depend on the number of threads.
///
/// ```
/// use wedge_sim::{Fit, FitStatus, Overrides};
///
/// let rates = Overrides::new().set("parameters.rate_b", 4.48e9).set("parameters.theta_b", 20444);
/// let fitted = Fit::new()
///     .case("cases/tga/5.toml", &rates)
///     .case("cases/tga/80.toml", &rates)
///     .vary("parameters.rate_a", [1e2, 1e7])
///     .vary("parameters.theta_a", [5e3, 15e3])
///     .solve()?;
///
/// assert_eq!(fitted.status, FitStatus::Converged);
/// for key in &fitted.keys {
///     println!("{} = {} ± {}", key.name, key.value, key.standard_error);
/// }
/// # Ok::<(), wedge_sim::FitError>(())
/// ```
#[derive(Default)]
#[must_use = "a fit does nothing until `solve` is called"]
pub struct Fit<'a> {
    sources: Vec<Source>,
    requests: Vec<Request>,
    smoothing: Option<f64>,
    iterations: Option<usize>,
    folder: Option<PathBuf>,
    restart: bool,
    cancel: Option<&'a AtomicBool>,
    observer: Option<Observer<'a>>,
}

impl<'a> Fit<'a> {
    /// A fit with no cases and no keys yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a case whose measurements are to be fitted. It goes by its file's name without the extension.
    pub fn case(mut self, path: impl Into<PathBuf>, overrides: &Overrides) -> Self {
        self.sources.push(Source {
            path: path.into(),
            overrides: overrides.clone(),
            is_fitted: true,
        });
        self
    }

    /// Adds a case that takes no part in the fit, and is run with the values that it shares.
    pub fn predict(mut self, path: impl Into<PathBuf>, overrides: &Overrides) -> Self {
        self.sources.push(Source {
            path: path.into(),
            overrides: overrides.clone(),
            is_fitted: false,
        });
        self
    }

    /// Varies a dotted `key` within `bounds`, with one value for all cases. As `a,b:key` it is varied
    /// in the cases `a` and `b` only. A list stands for each of its items.
    pub fn vary(mut self, key: &str, bounds: [f64; 2]) -> Self {
        self.requests.push(Request { key: key.into(), bounds, is_own: false });
        self
    }

    /// As [`Fit::vary`], with a value of its own for each fitted case.
    pub fn vary_each(mut self, key: &str, bounds: [f64; 2]) -> Self {
        self.requests.push(Request { key: key.into(), bounds, is_own: true });
        self
    }

    /// Sets the weight of the penalty on the curvature of fitted tables, which is otherwise chosen
    /// from the data. 0 turns it off.
    pub fn smoothing(mut self, weight: f64) -> Self {
        self.smoothing = Some(weight);
        self
    }

    /// Ends the fit after at most so many iterations, and not 60.
    pub fn iterations(mut self, most: usize) -> Self {
        self.iterations = Some(most);
        self
    }

    /// Writes the fit's files into the folder at `path`, and makes no run again that is recorded there.
    pub fn folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.folder = Some(path.into());
        self
    }

    /// Whether to discard the runs that are recorded in the folder.
    pub fn restart(mut self, restart: bool) -> Self {
        self.restart = restart;
        self
    }

    /// Ends the fit with [`FitError::Interrupted`] soon after `flag` is raised.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Shows `observer` the progress whenever it changes, from any of the pool's threads.
    pub fn observe(mut self, observer: impl Fn(&FitProgress) + Sync + 'a) -> Self {
        self.observer = Some(Box::new(observer));
        self
    }

    /// Searches until the values are found, or cannot be improved: see [`Fitted::status`].
    ///
    /// # Errors
    /// If the input is bad, a file cannot be written, the cases fail at all values tried, or it is cancelled.
    pub fn solve(self) -> Result<Fitted, FitError> {
        let subjects = self.subjects()?;
        let mut warnings = Vec::new();
        let keys = keys::resolve(&self.requests, &subjects, &mut warnings)?;
        let tables = keys::tables(&keys, &subjects);
        self.check(&subjects, &keys, !tables.is_empty())?;

        warnings.extend(self.folder.as_deref().and_then(Folder::lock_warning));
        let folder = self.folder.as_deref().map(Folder::claim).transpose()?;
        if let Some(folder) = &folder {
            fitted::clear(folder, &subjects)?;
            if self.restart {
                folder.remove(runner::JOURNAL)?;
            }
        }
        let runner = Runner::new(folder.as_ref(), self.cancel, self.observer)?;
        let layout = Layout::new(&subjects);
        let (mut model, start) = Simulations::start(&keys, &layout, &runner, &mut warnings)?;
        let knots = Vec::from_iter(tables.iter().map(|table| table.knots.clone()));
        let smoothing = Smoothing::new(&knots, keys.len(), self.smoothing);
        let mut search =
            Search::new(start.clone(), smoothing, self.iterations.unwrap_or(ITERATIONS));
        let (status, linear) = search.run(&mut model)?;

        let statistics = Statistics::new(&linear, model.series(), &search.smoothing.curvature());
        let comparisons =
            compare(&subjects, &keys, &simulations::values(&keys, &search.point), &runner)?;
        let starts = simulations::values(&keys, &start);
        let solution = Optimum { keys: &keys, starts, status, search, linear, statistics };
        let fitted = Fitted::new(&solution, &comparisons, &tables, warnings);
        folder.map_or(Ok(()), |folder| fitted.save(&folder, &comparisons))?;
        Ok(fitted)
    }

    /// Those that are fitted come first.
    fn subjects(&self) -> Result<Vec<Subject>, InputError> {
        let mut sources = self.sources.clone();
        sources.sort_by_key(|source| !source.is_fitted);
        if !sources.iter().any(|source| source.is_fitted) || self.requests.is_empty() {
            return Err(InputError::new("a fit needs a case, and a key to vary"));
        }
        let names = case_names(sources.iter().map(|source| &*source.path));
        names.into_iter().zip(sources).map(|(name, source)| Subject::new(name, source)).collect()
    }

    /// Refuses what would otherwise show only after some runs, or not at all.
    fn check(
        &self,
        subjects: &[Subject],
        keys: &[Key],
        has_tables: bool,
    ) -> Result<(), InputError> {
        match self.smoothing {
            Some(weight) if !(0.0..1e100).contains(&weight) => {
                let message = format!("the weight of the smoothing cannot be {weight:?}");
                return Err(InputError::new(message).with_cure("give 0, or a positive number"));
            }
            Some(weight) if weight > 0.0 && !has_tables => {
                return Err(InputError::new("there is no table to smooth").with_cure(
                    "vary the values of one, as in `boundaries.wall.heat_flux.values=0:1e6`",
                ));
            }
            _ => {}
        }
        let starts = Vec::from_iter(keys.iter().map(|key| key.start));
        let middles = Vec::from_iter(keys.iter().map(|key| key.value(0.5)));
        subjects.iter().enumerate().try_for_each(|(index, subject)| {
            let load = |values| subject.with(&settings(keys, values, index)).map(drop);
            load(&starts).or_else(|error| load(&middles).map_err(|_| error)).map_err(|error| {
                if subjects.len() == 1 || error.cure().is_some() {
                    return error;
                }
                let name = &subject.name;
                error.with_cure(format!(
                    "that is in `{name}`; `CASE,CASE:KEY` varies a key in some cases only"
                ))
            })
        })
    }
}

/// Runs every case as it was given and with the fitted `values`, each on time steps of its own.
fn compare<'a>(
    subjects: &'a [Subject],
    keys: &[Key],
    values: &[f64],
    runner: &Runner,
) -> Result<Vec<Comparison<'a>>, FitError> {
    let jobs = subjects.iter().enumerate().flat_map(|(index, subject)| {
        [Vec::new(), settings(keys, values, index)].map(|settings| Job {
            subject,
            settings,
            steps: None,
        })
    });
    let jobs: Vec<Job> = jobs.collect();
    let trials = runner.run(&jobs)?;
    let comparison = |(index, subject): (usize, &'a Subject)| Comparison {
        subject,
        // A predicted case may refuse the values. Its run then says why.
        case: subject.with(&jobs[2 * index + 1].settings).ok(),
        before: trials[2 * index].record.clone(),
        after: trials[2 * index + 1].record.clone(),
    };
    Ok(subjects.iter().enumerate().map(comparison).collect())
}
