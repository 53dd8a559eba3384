//! A sweep as the library's users ask for it.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use super::design::{Design, Input, Range, Sampling, Value};
use super::{EndedRuns, PreparedSweep, Request, Session, Shard, report, vary};
use crate::case::Overrides;
use crate::input::InputError;
use crate::output::{Folder, ResultTable};
use crate::run::RunError;

/// One case at many values of its keys, as `wedge-sim sweep` runs it. It writes no files unless it is given a folder.
///
/// ```
/// use wedge_sim::{Overrides, Sweep};
///
/// let sweep = Sweep::new("cases/case4.toml", &Overrides::new().set("time.end", 0.05));
/// let table = sweep.vary_over("parameters.alpha", [0.25, 1.0]).solve()?.table();
/// assert!(matches!(table.numbers("recession_m"), Some([gentle, fierce]) if gentle < fierce));
/// # Ok::<(), wedge_sim::RunError>(())
/// ```
#[must_use = "a sweep does nothing until `solve` is called"]
pub struct Sweep<'a> {
    case: PathBuf,
    overrides: Overrides,
    inputs: Vec<Result<Input, InputError>>,
    sampling: Option<Sampling>,
    compare: bool,
    folder: Option<PathBuf>,
    restart: bool,
    frames: bool,
    cancel: Option<&'a AtomicBool>,
}

impl<'a> Sweep<'a> {
    /// A sweep of the case at `path`, which as yet varies nothing.
    pub fn new(path: impl Into<PathBuf>, overrides: &Overrides) -> Self {
        Self {
            case: path.into(),
            overrides: overrides.clone(),
            inputs: Vec::new(),
            sampling: None,
            compare: false,
            folder: None,
            restart: false,
            frames: false,
            cancel: None,
        }
    }

    /// Varies `key` as `--vary` does: `values` is such as `0.1:0.1:1` or `normal:1:0.05`.
    pub fn vary(mut self, key: &str, values: &str) -> Self {
        let refusal = |fault| InputError::new(format!("`{key}` cannot take `{values}`: {fault}"));
        self.inputs.push(vary::input(&format!("{key}={values}")).map_err(refusal));
        self
    }

    /// Gives `key` each of `values` in turn, written as for [`Overrides::set`].
    pub fn vary_over(mut self, key: &str, values: impl IntoIterator<Item: Display>) -> Self {
        let words: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
        let number = |word: &String| word.parse().ok().filter(|number: &f64| number.is_finite());
        let numbers: Option<_> = words.iter().map(|word| number(word).map(Value::Number)).collect();
        let values = numbers.unwrap_or_else(|| words.into_iter().map(Value::Word).collect());
        self.inputs.push(Ok(Input { key: key.into(), range: Range::Listed(values) }));
        self
    }

    /// Draws so many points from the keys' distributions, as a Latin hypercube that depends only on `seed`.
    pub fn sample(self, samples: usize, seed: u64) -> Self {
        Self { sampling: Some(Sampling { samples, seed }), ..self }
    }

    /// Whether to run each point with the extended and with the classical wall.
    pub fn compare(self, compare: bool) -> Self {
        Self { compare, ..self }
    }

    /// Writes the sweep's files into the folder at `path`. Runs that it already holds are not made again.
    pub fn folder(self, path: impl Into<PathBuf>) -> Self {
        Self { folder: Some(path.into()), ..self }
    }

    /// Whether to discard the sweep that the folder holds.
    pub fn restart(self, restart: bool) -> Self {
        Self { restart, ..self }
    }

    /// Whether to give each run a folder of its own, inside the sweep's.
    pub fn frames(self, frames: bool) -> Self {
        Self { frames, ..self }
    }

    /// Once `flag` is raised, drops the runs that are under way and starts no more.
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Makes the runs, on all threads of the present rayon pool. One that fails is a row like the others.
    ///
    /// # Errors
    /// If the case, a key or its values are at fault, or the folder cannot be used.
    pub fn solve(self) -> Result<SweepResults, RunError> {
        let Self { case, overrides, sampling, compare, restart, frames, .. } = self;
        if frames && self.folder.is_none() {
            return Err(InputError::new("frames need a folder to be written into").into());
        }
        let inputs = self.inputs.into_iter().collect::<Result<_, _>>()?;
        let design = Design { inputs, sampling, compare };
        let request = Request { case, overrides, design, shard: Shard::WHOLE, marks: Vec::new() };
        let sweep = PreparedSweep::new(request)?;
        let (folder, never) = (self.folder.as_deref(), AtomicBool::new(false));
        let (cancel, lock_warning) =
            (self.cancel.unwrap_or(&never), folder.and_then(Folder::lock_warning));
        let ended = sweep.run(Session { folder, restart, frames, cancel, observer: &|_| {} })?;
        Ok(SweepResults { ended, lock_warning })
    }
}

/// The runs of a [`Sweep`] that have ended.
pub struct SweepResults {
    ended: EndedRuns,
    lock_warning: Option<String>,
}

impl SweepResults {
    /// `sweep.csv`: a row for each run.
    pub fn table(&self) -> ResultTable {
        let mut csv = Vec::new();
        self.ended.write_table(&mut csv).expect("memory takes any text");
        ResultTable::from_own_csv(&csv)
    }

    /// The text of `report.html`.
    pub fn report(&self) -> String {
        report::page(&self.ended).html()
    }

    /// The first few reasons for a run's early end, and the first few warnings. The table has them all.
    pub fn warnings(&self) -> Vec<String> {
        self.lock_warning.iter().cloned().chain(self.ended.remarks()).collect()
    }
}
