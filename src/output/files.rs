//! The files of one run: what is written when, so that the folder makes sense at every moment.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Write};
use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread::{self, ScopedJoinHandle};
use std::time::{Duration, Instant};

use super::checkpoint::{self, Checkpoint, Written};
use super::folder::{Folder, WriteError};
use super::frames::Frames;
use super::tables::Tables;
use super::view::View;
use super::{Results, Status, Summary, Tally, report};
use crate::case::{Case, Fingerprint};
use crate::input::InputError;
use crate::solver::{Fields, Readings, State};

const SUMMARY: &str = "summary.json";
const CASE: &str = "case.toml";

/// How far the tables and the `.pvd` files may lag behind the run.
const PUBLISHING_PERIOD: Duration = Duration::from_millis(500);
/// The least time between checkpoints, and so about the most work that `kill -9` loses on a small mesh.
const CHECKPOINT_PERIOD: Duration = Duration::from_secs(2);
/// The time between checkpoints is also at least this many times what the last one took.
const CHECKPOINT_SPACING: u32 = 200;

pub(crate) struct RunFiles<'a> {
    folder: &'a Folder,
    case: &'a Case,
    fingerprint: Fingerprint,
    tables: Tables,
    frames: Frames<'a>,
    next_publishing: Instant,
    next_checkpoint: Instant,
}

impl<'a> RunFiles<'a> {
    /// Refuses a folder in which the run's copy of its case would replace a file that no run wrote.
    pub fn check_vacant(folder: &Folder, case: &Case) -> Result<(), InputError> {
        if folder.join(SUMMARY).exists() || folder.join(checkpoint::NAME).exists() {
            return Ok(());
        }
        let differs = |(name, bytes): &(String, Arc<[u8]>)| {
            fs::read(folder.join(name)).is_ok_and(|found| *found != **bytes)
        };
        let Some((name, _)) = case_files(case).into_iter().find(differs) else { return Ok(()) };
        let error =
            InputError::new(format!("the run would overwrite {}", folder.join(&name).display()));
        Err(error.with_cure(
            "a run keeps a copy of its case in its folder; choose another folder with --out",
        ))
    }

    /// Whether the folder holds a run that came to an end, however it did.
    pub fn has_ended(folder: &Folder) -> bool {
        let status = || {
            let summary: serde_json::Value =
                serde_json::from_slice(&fs::read(folder.join(SUMMARY)).ok()?).ok()?;
            serde_json::from_value::<Status>(summary["status"].clone()).ok()
        };
        status().is_some_and(|status| !matches!(status, Status::Running | Status::Failed))
    }

    /// Takes the place of whatever run the folder held or, given what it had written, goes on from its checkpoint.
    pub fn open(
        folder: &'a Folder,
        case: &'a Case,
        earlier: Option<Written>,
    ) -> Result<Self, WriteError> {
        let problem = case.problem();
        write_summary(folder, &Summary::without_results(case, Status::Running, None))?;
        report::remove(folder)?;
        let (tables, frame_times) = match earlier {
            Some(Written { tables, frame_times }) => {
                (Tables::open(folder, problem, tables)?, frame_times)
            }
            None => {
                folder.remove(checkpoint::NAME)?;
                (Tables::create(folder, problem)?, Vec::new())
            }
        };
        let frames = Frames::open(folder, frame_times)?;
        case_files(case).into_iter().try_for_each(|(name, bytes)| folder.write(&name, bytes))?;
        let now = Instant::now();
        let (next_publishing, next_checkpoint) = (now + PUBLISHING_PERIOD, now + CHECKPOINT_PERIOD);
        Ok(Self {
            folder,
            case,
            fingerprint: case.fingerprint(),
            tables,
            frames,
            next_publishing,
            next_checkpoint,
        })
    }

    pub fn add_step(&mut self, time: f64, readings: &Readings) -> Result<(), WriteError> {
        self.tables.add_step(time, readings)
    }

    pub fn add_frame(&mut self, time: f64, fields: &Fields) -> Result<(), WriteError> {
        self.tables.add_wall(time, &fields.wall)?;
        let view = if self.case.output().mirror { View::Mirrored } else { View::AsSolved };
        self.frames.add(time, view(fields.clone()))
    }

    /// Writes what the clock calls for. All that belongs to the step that led to `state` must have been added.
    pub fn keep_up(&mut self, state: &State, tally: &Tally) -> Result<(), WriteError> {
        let now = Instant::now();
        if now >= self.next_checkpoint {
            self.checkpoint(state, tally, true)?;
        } else if now >= self.next_publishing {
            self.tables.flush()?;
            self.frames.publish()?;
            self.next_publishing = now + PUBLISHING_PERIOD;
        }
        Ok(())
    }

    /// With `sync`, the checkpoint and the tables will survive a loss of power; a short run cannot afford the wait.
    fn checkpoint(&mut self, state: &State, tally: &Tally, sync: bool) -> Result<(), WriteError> {
        let written =
            Written { tables: self.tables.flush()?, frame_times: self.frames.finish()?.to_vec() };
        let start = Instant::now();
        if sync {
            self.tables.sync()?;
        }
        let (fingerprint, tally, state) =
            (Cow::Borrowed(&self.fingerprint), Cow::Borrowed(tally), Cow::Borrowed(state));
        Checkpoint { fingerprint, written, tally, state }.write(self.folder, sync)?;
        self.next_checkpoint =
            Instant::now() + CHECKPOINT_PERIOD.max(CHECKPOINT_SPACING * start.elapsed());
        Ok(())
    }

    /// Completes the tables and the series.
    pub fn flush(&mut self) -> Result<(), WriteError> {
        self.tables.flush().and(self.frames.finish()).map(drop)
    }

    /// Writes the last checkpoint, and then what an unbroken run would not have at this step, which a
    /// resume drops: the report, and the frame of a run that has stopped `between_frames`.
    pub fn conclude(
        &mut self,
        (state, tally): (&State, &Tally),
        results: &Results,
        between_frames: bool,
    ) -> Result<(), WriteError> {
        let (folder, case, summary) = (self.folder, self.case, &results.summary);
        let page = thread::scope(|scope| {
            let draw = move || report::page(case, results);
            let drawing = thread::Builder::new().spawn_scoped(scope, draw);
            // An interrupt may be a batch queue's warning that the machine is about to go.
            self.checkpoint(state, tally, summary.status == Status::Interrupted)?;
            let page = drawing.map_or_else(|_| Ok(draw()), ScopedJoinHandle::join);
            Ok(page.unwrap_or_else(|panic| resume_unwind(panic)))
        })?;
        if summary.reason.is_some() && between_frames {
            self.add_frame(state.solution.time(), &results.fields)?;
            self.flush()?;
        }
        report::write(folder, case, summary, &page)
    }
}

/// The case as it ran and the files that it names, by their paths in the folder.
fn case_files(case: &Case) -> Vec<(String, Arc<[u8]>)> {
    let mut resolved = case.resolved();
    resolved.files.push((CASE.to_owned(), resolved.text.into_bytes().into()));
    resolved.files
}

pub(crate) fn write_summary(folder: &Folder, summary: &Summary) -> Result<(), WriteError> {
    folder.write(SUMMARY, json(summary))
}

/// Writes the summary of a run that could not write some other file, as far as that is possible.
///
/// A full disk has no room for a second copy, but a short summary fits in the block that the old one holds.
pub(crate) fn salvage_summary(folder: &Folder, summary: &Summary, brief: &Summary) {
    let overwrite = |text: String| -> io::Result<()> {
        let mut file = File::options().write(true).open(folder.join(SUMMARY))?;
        file.write_all(text.as_bytes())?;
        file.set_len(text.len() as u64)
    };
    if write_summary(folder, summary).is_err() {
        // The failure that ended the run is the one to report.
        let _ = overwrite(json(summary)).or_else(|_| overwrite(json(brief)));
    }
}

fn json(summary: &Summary) -> String {
    serde_json::to_string_pretty(summary).expect("a summary's keys are all text") + "\n"
}
