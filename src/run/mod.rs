//! Runs a case: steps a simulation, and lets files and observers watch it.

mod collect;
mod driver;
mod simulation;
mod step;

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

pub use collect::RunOutput;
pub(crate) use driver::{Costs, Outcome};
pub use simulation::{SavedState, Simulation, SimulationError};
pub use step::Step;

use crate::case::Case;
use crate::input::InputError;
use crate::output::{Checkpoint, Folder, Results, RunFiles, Summary, WriteError};

/// Why a run gave no [`Summary`]. One that burns through, fails on the way or is cancelled does give one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The folder cannot be used or resumed from. None of its results has been touched.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Another run holds the folder, or a file could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The solver could not start, for this reason.
    #[error("{0}")]
    Start(String),
}

/// One run of a case. It writes no files unless it is given a folder.
///
/// It works in the [rayon](https://docs.rs/rayon) pool that it is called from, and its results are the same to the
/// bit for any number of threads.
///
/// ```
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use wedge_sim::{Case, Overrides, Run, Status};
///
/// let case = Case::load("cases/case4.toml", &Overrides::new())?;
/// let folder = tempfile::tempdir()?;
///
/// // Stop as soon as the leading edge passes 1000 K, and then go on from there.
/// let hot = AtomicBool::new(false);
/// let first = Run::new(&case)
///     .folder(folder.path())
///     .cancel_on(&hot)
///     .observe(|step| hot.store(step.wall().is_some_and(|wall| wall.temperature > 1000.0), Ordering::Relaxed))
///     .solve()?;
/// assert_eq!(first.status, Status::Interrupted);
///
/// let second = Run::new(&case).folder(folder.path()).resume(true).solve()?;
/// assert_eq!(second, Run::new(&case).solve()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "a run does nothing until `solve` is called"]
pub struct Run<'a> {
    case: &'a Case,
    folder: Option<PathBuf>,
    resume: bool,
    watchers: Watchers<'a>,
}

/// Those outside who follow a run.
#[derive(Default)]
struct Watchers<'a> {
    cancel: Option<&'a AtomicBool>,
    observers: Vec<Observer<'a>>,
    wants_record: bool,
    /// The times at which the steps must end, if the run is not to choose them [s].
    replay: Option<&'a [f64]>,
}

type Observer<'a> = Box<dyn FnMut(&Step) + 'a>;

impl<'a> Run<'a> {
    /// A run of `case` from time 0 to its end.
    pub fn new(case: &'a Case) -> Self {
        Self { case, folder: None, resume: false, watchers: Watchers::default() }
    }

    /// Writes the run's files into the folder at `path`, in place of those of any earlier run.
    pub fn folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.folder = Some(path.into());
        self
    }

    /// Whether to go on from the folder's checkpoint. A run that has left none starts from time 0.
    pub fn resume(mut self, resume: bool) -> Self {
        self.resume = resume;
        self
    }

    /// Ends the run, with a checkpoint, after the step during which `flag` is raised.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.watchers.cancel = Some(flag);
        self
    }

    /// Adds an observer, which is shown the state that the run starts from and the end of every step.
    pub fn observe(mut self, observer: impl FnMut(&Step) + 'a) -> Self {
        self.watchers.observers.push(Box::new(observer));
        self
    }

    /// Takes the steps that end at these ascending `times` [s] whatever their error, and then stops.
    /// Results then vary smoothly with the case's numbers. A step that cannot be solved is split.
    pub(crate) fn replay(mut self, times: &'a [f64]) -> Self {
        self.watchers.replay = Some(times);
        self
    }

    /// Runs until the end, or until something stops it: see [`Summary::status`].
    ///
    /// # Errors
    /// If the folder cannot be used, a file cannot be written, or the solver cannot start.
    pub fn solve(self) -> Result<Summary, RunError> {
        Ok(self.execute()?.summary)
    }

    /// As [`Run::solve`], keeping what a report needs.
    pub(crate) fn solve_recorded(mut self) -> Result<Results, RunError> {
        self.watchers.wants_record = true;
        Ok(self.execute()?.results.expect("a record was asked for"))
    }

    pub(crate) fn execute(self) -> Result<Outcome, RunError> {
        let Some(path) = &self.folder else {
            return driver::drive(self.case, None, None, self.watchers);
        };
        let folder = Folder::claim(path)?;
        let mut saved = if self.resume { checkpoint(&folder, self.case)? } else { None };
        let case = match &saved {
            Some(checkpoint) => continuation(self.case, checkpoint)?,
            None => Cow::Borrowed(self.case),
        };
        if let Cow::Owned(continued) = &case {
            // Format 1 takes its mesh from the case, which may now have another.
            saved = checkpoint(&folder, continued)?;
        }
        RunFiles::check_vacant(&folder, &case)?;
        driver::drive(&case, Some(&folder), saved, self.watchers)
    }
}

/// A run that was killed in its first moments has no checkpoint, and loses nothing by starting again.
fn checkpoint(folder: &Folder, case: &Case) -> Result<Option<Checkpoint<'static>>, InputError> {
    let checkpoint = Checkpoint::read(folder, case.problem())?;
    if checkpoint.is_none() && RunFiles::has_ended(folder) {
        let message =
            format!("cannot resume, for the checkpoint in {} is gone", folder.path().display());
        return Err(InputError::new(message).with_cure("start afresh without --resume"));
    }
    Ok(checkpoint)
}

/// `case` as the continuation of the checkpoint's run. A copy is kept only if it differs, for the mesh may be large.
fn continuation<'a>(case: &'a Case, checkpoint: &Checkpoint) -> Result<Cow<'a, Case>, InputError> {
    let mut continued = case.clone();
    continued.continue_from(&checkpoint.fingerprint)?;
    let is_same = continued.fingerprint() == case.fingerprint();
    Ok(if is_same { Cow::Borrowed(case) } else { Cow::Owned(continued) })
}
