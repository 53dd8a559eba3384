//! One case at many values of its keys: on a grid, or sampled from distributions.
//!
//! A run depends on nothing but its number, so the rows are the same whatever the threads, the shards
//! or the interruptions. Each goes into the [`journal`] as it ends, and the other files are made from that.

mod builder;
mod design;
mod ended;
mod figures;
mod journal;
mod merge;
mod report;
mod response;
mod row;
mod shard;
mod statistics;
pub(crate) mod vary;

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

pub use builder::{Sweep, SweepResults};
pub(crate) use design::{Design, Distribution, Input, Range, Sampling, Value};
pub(crate) use ended::EndedRuns;
pub(crate) use merge::merge;
pub(crate) use report::overview;
pub(crate) use shard::Shard;

use super::compare::FORMULATIONS;
use super::journal::Appender;
use super::workers::in_parallel;
use crate::case::{Cache, Case, Overrides};
use crate::input::InputError;
use crate::output::{Folder, Status, Summary};
use crate::run::{Run, RunError};
use design::Points;
use journal::Plan;
use row::Row;

/// If the case is refused at this many points, the fault lies in it or in a key, and not in a value.
const TRIED_POINTS: usize = 32;

/// What a user asks for.
#[derive(Clone)]
pub(crate) struct Request {
    pub case: PathBuf,
    pub overrides: Overrides,
    pub design: Design,
    pub shard: Shard,
    /// Cases to show on the maps.
    pub marks: Vec<PathBuf>,
}

/// A named place on the maps.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Mark {
    name: String,
    position: [f64; 2],
}

/// Where a sweep's results go, and who follows it.
#[derive(Clone, Copy)]
pub(crate) struct Session<'a> {
    /// `None` to write no files.
    pub folder: Option<&'a Path>,
    /// Discards the folder's earlier sweep.
    pub restart: bool,
    /// Gives each run a folder.
    pub frames: bool,
    /// Drops the runs that are under way, and starts no more.
    pub cancel: &'a AtomicBool,
    /// Is shown the runs that have ended, at the start and after each.
    pub observer: &'a (dyn Fn(&EndedRuns) + Sync),
}

/// A sweep that has been checked, and is ready to run.
pub(crate) struct PreparedSweep {
    loader: Loader,
    points: Points,
    plan: Plan,
}

/// Reads the case with given values. Its files are read once, and its B′ tables are shared.
struct Loader {
    request: Request,
    cache: Cache,
}

impl PreparedSweep {
    pub fn new(request: Request) -> Result<Self, InputError> {
        request.design.check()?;
        let (points, marks) = (Points::new(&request.design), marks(&request)?);
        let loader = Loader { request, cache: Cache::default() };
        let (values, case) = loader.first_possible(&points)?;
        let Request { design, shard, .. } = &loader.request;
        if design.compare {
            super::compare::check_ablates(&case, &loader.request.case)?;
        }
        let mut fingerprints = vec![case.fingerprint()];
        for (index, input) in design.inputs.iter().enumerate() {
            for word in input.listed().iter().filter(|value| value.number().is_none()) {
                let mut values = values.clone();
                values[index] = word.clone();
                fingerprints.push(loader.load(&values, 0)?.fingerprint());
            }
        }
        let plan = Plan {
            format: journal::FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            title: case.title().to_owned(),
            design: design.clone(),
            shard: *shard,
            probes: case.problem().probes.iter().map(|probe| probe.name.clone()).collect(),
            marks,
            defaults: fingerprints.iter().map(|case| case.defaults.clone()).collect(),
            fingerprints,
        };
        Ok(Self { loader, points, plan })
    }

    /// Makes the runs that the folder lacks, on all threads of the present pool, and writes its files.
    pub fn run(&self, session: Session) -> Result<EndedRuns, RunError> {
        if let Some(begun) = self.as_begun(session)? {
            return begun.run(session);
        }
        let folder = session.folder.map(Folder::claim).transpose()?;
        let (journal, ended) = match &folder {
            Some(folder) => {
                let ended = self.open(folder, session)?;
                (Some(Appender::open(folder.join(journal::NAME))?), ended)
            }
            None => (None, EndedRuns { plan: self.plan.clone(), rows: BTreeMap::new() }),
        };
        let runs = self.plan.shard.runs(&self.plan.design);
        let lacks_frames =
            |run| run_folder(session, run).is_some_and(|path| !path.join("report.html").exists());
        let due: Vec<_> =
            runs.filter(|&run| !ended.rows.contains_key(&run) || lacks_frames(run)).collect();
        (session.observer)(&ended);

        let kept = Mutex::new((journal, ended));
        let outcome = in_parallel(&due, |&run| -> Result<(), RunError> {
            let Some(row) = self.row(run, session)? else { return Ok(()) };
            let (journal, ended) = &mut *kept.lock().unwrap_or_else(PoisonError::into_inner);
            journal.iter_mut().try_for_each(|journal| journal.add(&row))?;
            ended.rows.insert(run, row);
            (session.observer)(ended);
            Ok(())
        });
        let (_, ended) = kept.into_inner().unwrap_or_else(PoisonError::into_inner);
        // Saves what it can after a failure too, but reports the first.
        let saved = folder.iter().try_for_each(|folder| ended.save(folder));
        outcome.and(saved.map_err(RunError::from))?;
        Ok(ended)
    }

    /// This sweep with the mesh on which it was begun, in its folder or in a shard beside that, if that is
    /// not the mesh that it has.
    fn as_begun(&self, session: Session) -> Result<Option<Self>, InputError> {
        let (Some(folder), request) = (session.folder, &self.loader.request) else {
            return Ok(None);
        };
        let own = if session.restart { None } else { journal::read(folder)? };
        let is_own = own.is_some();
        let Some(EndedRuns { plan, .. }) =
            own.or_else(|| merge::other_shard(folder, request.shard))
        else {
            return Ok(None);
        };
        let (ours, theirs) = (&self.plan.fingerprints[0], plan.fingerprints.first());
        let Some(overrides) =
            theirs.and_then(|theirs| ours.with_mesh_of(theirs, &request.overrides))
        else {
            return Ok(None);
        };
        let begun = Self::new(Request { overrides, ..request.clone() })?;
        Ok((is_own || plan.differences(&begun.plan).is_empty()).then_some(begun))
    }

    /// Starts the folder's journal, with the rows that it already has.
    fn open(&self, folder: &Folder, session: Session) -> Result<EndedRuns, RunError> {
        if session.restart {
            let runs = folder.join(ended::RUNS);
            if runs.exists() {
                let message = format!("{} would be left from the earlier sweep", runs.display());
                let cure = "delete or move it, or choose another folder with --out";
                return Err(InputError::new(message).with_cure(cure).into());
            }
            ended::discard(folder)?;
        }
        let rows = ended::earlier_rows(folder.path(), &self.plan)?;
        let ended = EndedRuns { plan: self.plan.clone(), rows };
        journal::write(folder, &ended)?;
        Ok(ended)
    }

    /// `None` if the run was cancelled. Trouble with its folder is an error, for it is not the run's own.
    fn row(&self, run: usize, session: Session) -> Result<Option<Row>, RunError> {
        if session.cancel.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let values = self.points.at(run / self.plan.design.runs_per_point());
        let solved = panic::catch_unwind(AssertUnwindSafe(|| self.solve(run, &values, session)));
        Ok(match solved.unwrap_or_else(|_| Err(RunError::Start("a bug in wedge-sim".into()))) {
            Ok(summary) if summary.status == Status::Interrupted => None,
            Ok(summary) => Some(Row::new(run, values, summary)),
            Err(RunError::Start(reason)) => Some(Row::failed(run, values, reason)),
            Err(error) => return Err(error),
        })
    }

    fn solve(&self, run: usize, values: &[Value], session: Session) -> Result<Summary, RunError> {
        let refused = |error: InputError| RunError::Start(error.message().to_owned());
        let case = self.loader.load(values, run).map_err(refused)?;
        let solver = Run::new(&case).cancel_on(session.cancel);
        match run_folder(session, run) {
            Some(path) => solver.folder(path).solve(),
            None => solver.solve(),
        }
    }
}

impl Loader {
    fn load(&self, values: &[Value], run: usize) -> Result<Case, InputError> {
        let Request { case, overrides, design, .. } = &self.request;
        let mut overrides = overrides.clone();
        for (input, value) in design.inputs.iter().zip(values) {
            overrides = overrides.argument("--vary", format!("{}={value}", input.key));
        }
        if design.compare {
            overrides = overrides.formulation(FORMULATIONS[run % 2].0);
        }
        Case::load_cached(case, &overrides, &self.cache)
    }

    /// A point at which the case can be run, or else the first point's error.
    fn first_possible(&self, points: &Points) -> Result<(Vec<Value>, Case), InputError> {
        let attempt = |point: usize| {
            let values = points.at(point);
            self.load(&values, 0).map(|case| (values, case))
        };
        // Evenly from first to last, so that every input of a grid changes.
        let last = self.request.design.points() - 1;
        let steps = last.min(TRIED_POINTS - 1);
        let mut others = (1..=steps).map(|step| step * last / steps);
        attempt(0).or_else(|error| others.find_map(|point| attempt(point).ok()).ok_or(error))
    }
}

/// `None` unless each run is to have a folder.
fn run_folder(session: Session, run: usize) -> Option<PathBuf> {
    Some(session.folder.filter(|_| session.frames)?.join(ended::RUNS).join((run + 1).to_string()))
}

/// Where each of the request's marked cases lies on the maps.
fn marks(request: &Request) -> Result<Vec<Mark>, InputError> {
    let mark = |path: &PathBuf| {
        let Some(inputs) = figures::map_inputs(&request.design) else {
            return Err(InputError::new("this sweep has no map to mark")
                .with_cure("--mark needs a grid over two lists of numbers"));
        };
        let case = Case::load(path, &Overrides::new())?;
        let [x, y] = inputs.map(|input| {
            let key = &request.design.inputs[input].key;
            let message = format!("{} has no plain number `{key}` to mark", path.display());
            case.number(key).ok_or_else(|| InputError::new(message))
        });
        Ok(Mark { name: case.name().to_owned(), position: [x?, y?] })
    };
    request.marks.iter().map(mark).collect()
}
