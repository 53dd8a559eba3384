//! A fit's runs, and the journal that keeps them.
//!
//! The journal files each run under a hash of all that bears on it. A fit is deterministic, so one that
//! is started again asks for the same runs, finds them there, and arrives where it stopped. If a case
//! has changed, its runs are simply not found.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use super::subject::Subject;
use super::{FitError, FitProgress};
use crate::case::{Case, Sensor};
use crate::input::limits::MAX_JOURNAL_BYTES;
use crate::input::read_bytes;
use crate::mesh::plane::distance;
use crate::output::{Folder, Status, Trace};
use crate::run::{Run, Step};
use crate::study::journal::{self, Appender};
use crate::study::workers::in_parallel;

pub(super) const JOURNAL: &str = "fit.journal";
/// It goes into each hash, so that runs of another format are not found.
const FORMAT: u32 = 1;

/// A run to make.
pub(super) struct Job<'a> {
    pub subject: &'a Subject,
    pub settings: Vec<(&'a str, f64)>,
    /// A run whose time steps to take. Without one it chooses its own.
    pub steps: Option<&'a Trace>,
}

/// What is kept of a run.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Record {
    format: u32,
    hash: u64,
    pub trace: Trace,
    /// For each channel whose probe the wall has passed, the temperature of the wall nearest to it
    /// from then on. It goes on from the probe's curve without a jump, and so keeps the cost smooth [K].
    pub beyond: Vec<Vec<f64>>,
    /// Why it did not reach its end.
    pub failure: Option<String>,
    pub warnings: Vec<String>,
}

/// The result of a [`Job`].
#[derive(Clone)]
pub(super) struct Attempt {
    pub record: Arc<Record>,
    /// Those of its channels, which may be among the keys [s].
    pub time_offsets: Vec<f64>,
}

pub(super) type Observer<'a> = Box<dyn Fn(&FitProgress) + Sync + 'a>;

pub(super) struct Runner<'a> {
    cancel: Option<&'a AtomicBool>,
    observer: Option<Observer<'a>>,
    kept: Mutex<Kept>,
}

#[derive(Default)]
struct Kept {
    records: HashMap<u64, Arc<Record>>,
    journal: Option<Appender>,
    progress: FitProgress,
}

impl<'a> Runner<'a> {
    pub fn new(
        folder: Option<&Folder>,
        cancel: Option<&'a AtomicBool>,
        observer: Option<Observer<'a>>,
    ) -> Result<Self, FitError> {
        let mut kept = Kept::default();
        if let Some(folder) = folder {
            let path = folder.join(JOURNAL);
            let bytes = if path.exists() { read_bytes(&path, MAX_JOURNAL_BYTES)? } else { vec![] };
            let records = bytes.split(|&byte| byte == b'\n').filter_map(journal::parse::<Record>);
            kept.records = records.map(|record| (record.hash, Arc::new(record))).collect();
            // A line that a crash tore would spoil the one after it.
            let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
            if whole == 0 || whole < bytes.len() {
                folder.write(JOURNAL, &bytes[..whole])?;
            }
            kept.journal = Some(Appender::open(path)?);
        }
        Ok(Self { cancel, observer, kept: Mutex::new(kept) })
    }

    /// Changes the progress, and shows it.
    pub fn report(&self, change: impl FnOnce(&mut FitProgress)) {
        let progress = &mut self.kept().progress;
        change(progress);
        self.observer.iter().for_each(|observer| observer(progress));
    }

    /// Makes `jobs` on all threads of the present pool.
    pub fn run(&self, jobs: &[Job]) -> Result<Vec<Attempt>, FitError> {
        self.report(|progress| (progress.runs_due, progress.runs_ended) = (jobs.len(), 0));
        let slots: Vec<_> = jobs.iter().map(|job| (job, OnceLock::new())).collect();
        in_parallel(&slots, |(job, slot)| {
            let trial = self.trial(job)?;
            slot.get_or_init(|| trial);
            self.report(|progress| progress.runs_ended += 1);
            Ok::<_, FitError>(())
        })?;
        Ok(slots.into_iter().filter_map(|(_, slot)| slot.into_inner()).collect())
    }

    fn kept(&self) -> std::sync::MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn trial(&self, job: &Job) -> Result<Attempt, FitError> {
        if self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(FitError::Interrupted);
        }
        let case = match job.subject.with(&job.settings) {
            Ok(case) => case,
            Err(error) => {
                let record = Record { failure: Some(error.message().into()), ..Record::default() };
                return Ok(Attempt { record: Arc::new(record), time_offsets: Vec::new() });
            }
        };
        let time_offsets = case.measurements().iter().map(|channel| channel.time_offset).collect();
        let hash = hash(&case, job.steps);
        if let Some(record) = self.kept().records.get(&hash) {
            return Ok(Attempt { record: record.clone(), time_offsets });
        }
        let record = Arc::new(Record { format: FORMAT, hash, ..self.solve(&case, job.steps)? });
        let Kept { records, journal, progress } = &mut *self.kept();
        journal.iter_mut().try_for_each(|journal| journal.add(&*record))?;
        records.insert(hash, record.clone());
        progress.runs += 1;
        Ok(Attempt { record, time_offsets })
    }

    fn solve(&self, case: &Case, steps: Option<&Trace>) -> Result<Record, FitError> {
        let beyond = vec![Vec::new(); case.measurements().len()];
        let mut record = Record { beyond, ..Record::default() };
        let mut run = Run::new(case).observe(|step| record.add(case, step));
        if let Some(flag) = self.cancel {
            run = run.cancel_on(flag);
        }
        if let Some(earlier) = steps {
            run = run.replay(&earlier.times[1..]);
        }
        match run.solve() {
            Ok(summary) if summary.status == Status::Interrupted => Err(FitError::Interrupted),
            Ok(summary) => {
                Ok(Record { failure: summary.reason, warnings: summary.warnings, ..record })
            }
            Err(error) => Ok(Record { failure: Some(error.to_string()), ..record }),
        }
    }
}

impl Record {
    fn add(&mut self, case: &Case, step: &Step) {
        self.trace.add_step(case.measurements(), step.time(), step.readings());
        let curves = case.measurements().iter().zip(&self.trace.curves).zip(&mut self.beyond);
        for ((channel, curve), beyond) in curves {
            if let Sensor::Probe(probe) = channel.sensor
                && curve.len() < self.trace.times.len()
            {
                let place = case.problem().probes[probe].position;
                let wall = step.fields().wall.iter().map(|face| &face.point);
                let gaps = wall.map(|point| (distance(point.position, place), point.temperature));
                beyond.extend(gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| nearest.1));
            }
        }
    }
}

fn hash(case: &Case, steps: Option<&Trace>) -> u64 {
    let mut hasher = DefaultHasher::new();
    let fingerprint = serde_json::to_string(&case.fingerprint()).expect("its keys are text");
    (FORMAT, env!("CARGO_PKG_VERSION"), fingerprint).hash(&mut hasher);
    // The fingerprint sorts the probes by name, but a sensor goes by its probe's place in the case.
    case.problem().probes.iter().for_each(|probe| probe.name.hash(&mut hasher));
    case.measurements().iter().for_each(|channel| channel.sensor.hash(&mut hasher));
    steps.iter().flat_map(|steps| &steps.times).for_each(|time| time.to_bits().hash(&mut hasher));
    hasher.finish()
}
