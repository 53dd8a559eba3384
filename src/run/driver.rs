//! The loop over steps, and the order of things at its start and end.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{RunError, Simulation, Watchers};
use crate::case::Case;
use crate::output::{
    Checkpoint, Folder, Results, RunFiles, Status, Summary, Tally, Trace, WriteError,
    salvage_summary, write_summary,
};
use crate::solver::{Goal, Stop, Timings};

pub(crate) struct Outcome {
    pub summary: Summary,
    /// Kept if there is a folder, or if a record was asked for.
    pub results: Option<Results>,
    pub costs: Costs,
}

/// Where a run's time went.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Costs {
    pub solver: Timings,
    /// Tables, frames, checkpoints and the record, as far as the run waited for them.
    pub files: Duration,
    /// With the last checkpoint.
    pub report: Duration,
}

struct Driver<'a, 'w> {
    case: &'a Case,
    simulation: Simulation,
    tally: Tally,
    trace: Trace,
    files: Option<RunFiles<'a>>,
    watchers: Watchers<'w>,
    costs: Costs,
}

/// Runs `case` from `checkpoint`, or else from time 0. Whatever ends the run, the folder's summary says so.
pub(super) fn drive(
    case: &Case,
    folder: Option<&Folder>,
    checkpoint: Option<Checkpoint>,
    watchers: Watchers,
) -> Result<Outcome, RunError> {
    let failed = |error: &RunError, driver: Option<&Driver>| {
        let Some(folder) = folder else { return };
        let brief = Summary::without_results(case, Status::Failed, Some(error.to_string()));
        let full = driver.map(|driver| driver.summary(Status::Failed, brief.reason.clone()));
        salvage_summary(folder, full.as_ref().unwrap_or(&brief), &brief);
    };
    let is_resumed = checkpoint.is_some();
    let mut driver =
        Driver::new(case, folder, checkpoint, watchers).inspect_err(|error| failed(error, None))?;
    let outcome = driver.run(is_resumed).and_then(|outcome| {
        // Last, so that a script that waits for the status finds every other file whole.
        folder.map_or(Ok(()), |folder| write_summary(folder, &outcome.summary))?;
        Ok(outcome)
    });
    outcome.map_err(RunError::from).inspect_err(|error| {
        // Saves what still fits. The first failure is the one to report.
        let _ = driver.files.as_mut().map(RunFiles::flush);
        failed(error, Some(&driver));
    })
}

impl<'a, 'w> Driver<'a, 'w> {
    fn new(
        case: &'a Case,
        folder: Option<&'a Folder>,
        checkpoint: Option<Checkpoint>,
        mut watchers: Watchers<'w>,
    ) -> Result<Self, RunError> {
        let (problem, is_resumed) = (case.problem(), checkpoint.is_some());
        let (written, mut tally, state) = match checkpoint {
            Some(saved) => {
                (Some(saved.written), saved.tally.into_owned(), Some(saved.state.into_owned()))
            }
            None => (None, Tally::new(problem), None),
        };
        let start = Instant::now();
        let files = folder.map(|folder| RunFiles::open(folder, case, written)).transpose()?;
        let costs = Costs { files: start.elapsed(), ..Costs::default() };
        watchers.wants_record |= files.is_some();
        if watchers.wants_record {
            tally.record.prepare(problem.end_time);
        }
        let simulation = Simulation::from_state(case, state)
            .map_err(|error| RunError::Start(error.to_string()))?;
        let trace = match folder.filter(|_| is_resumed) {
            Some(folder) => Trace::recover(folder, case.measurements(), simulation.solver.time())?,
            None => Trace::default(),
        };
        Ok(Self { case, simulation, tally, trace, files, watchers, costs })
    }

    /// What the next step aims for; `None` at the end.
    fn goal(&self) -> Option<Goal> {
        let Some(times) = self.watchers.replay else {
            return (!self.simulation.is_finished()).then_some(Goal::Towards(f64::INFINITY));
        };
        let next = times.partition_point(|&time| self.simulation.has_reached(time));
        times.get(next).map(|&time| Goal::At(time))
    }

    fn run(&mut self, is_resumed: bool) -> Result<Outcome, WriteError> {
        if is_resumed {
            self.watchers
                .observers
                .iter_mut()
                .for_each(|observer| observer(&self.simulation.readings()));
        } else {
            self.take_step()?;
        }
        let (status, stop) = loop {
            let Some(goal) = self.goal() else { break (Status::Done, None) };
            if self.watchers.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                break (Status::Interrupted, None);
            }
            match self.simulation.solver.step(goal) {
                Ok(()) => self.take_step()?,
                Err(stop @ Stop::BurnThrough { .. }) => break (Status::BurnThrough, Some(stop)),
                Err(stop @ Stop::Failed { .. }) => break (Status::Failed, Some(stop)),
            }
        };
        let summary = self.summary(status, stop.map(|stop| stop.to_string()));
        let results =
            self.watchers.wants_record.then(|| self.conclude(summary.clone())).transpose()?;
        Ok(Outcome {
            summary,
            results,
            costs: Costs { solver: self.simulation.solver.timings(), ..self.costs },
        })
    }

    /// Gives the solver's new state to all who watch.
    fn take_step(&mut self) -> Result<(), WriteError> {
        let start = Instant::now();
        let step = self.simulation.readings();
        let (time, readings) = (step.time(), self.simulation.solver.readings());
        self.tally.raise_peaks(&self.simulation.solver);
        self.trace.add_step(self.case.measurements(), time, readings);
        if self.watchers.wants_record {
            let record = &mut self.tally.record;
            record.add_step(step.number(), time, readings);
            if record.wants_wall(time, self.case.problem().end_time) {
                record.add_wall(time, &self.simulation.solver.wall_faces());
            }
            if step.is_frame() {
                self.tally.add_frame(time, step.fields());
            }
        }
        if let Some(files) = &mut self.files {
            files.add_step(time, readings)?;
            if step.is_frame() {
                files.add_frame(time, step.fields())?;
            }
            files.keep_up(self.simulation.solver.state(), &self.tally)?;
        }
        self.costs.files += start.elapsed();
        self.watchers.observers.iter_mut().for_each(|observer| observer(&step));
        Ok(())
    }

    fn summary(&self, status: Status, reason: Option<String>) -> Summary {
        let errors = self.trace.errors(self.case.measurements());
        Summary { errors, ..self.tally.summary(self.case, &self.simulation.solver, status, reason) }
    }

    fn conclude(&mut self, summary: Summary) -> Result<Results, WriteError> {
        let start = Instant::now();
        let (time, fields) = (self.simulation.solver.time(), self.simulation.solver.fields());
        let mut record = self.tally.record.clone();
        record.close(time, self.simulation.solver.readings(), &fields.wall);
        let hottest = self.tally.hottest.as_ref().filter(|hottest| hottest.time < time);
        let peak = hottest.map(|hottest| (hottest.time, hottest.fields.clone()));
        let results = Results { summary, record, fields, peak, trace: self.trace.clone() };
        if let Some(files) = &mut self.files {
            let solver = &self.simulation.solver;
            files.conclude((solver.state(), &self.tally), &results, !solver.is_at_frame())?;
        }
        self.costs.report = start.elapsed();
        Ok(results)
    }
}
