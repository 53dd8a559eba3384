//! The discrete balances, and their solution in time.

mod problem;
mod results;

pub(crate) use problem::{Contact, DEFAULT_TOLERANCE, Probe, Problem, Region};
pub use results::WallPoint;
pub(crate) use results::{Fields, Readings, Statistics, Stop, Timings, WallFace};

/// All that a run needs to go on, bit for bit, from the end of a step.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct State {}

/// A run in progress. It works in the rayon pool that it is called from.
pub(crate) struct Solver<'a> {
    problem: &'a Problem,
}

impl<'a> Solver<'a> {
    /// The problem at time 0, which is frame 0.
    pub fn new(_problem: &'a Problem) -> Result<Self, Stop> {
        todo!()
    }
    /// Goes on from `state`, which came from the same problem but for its end time.
    pub fn resume(_problem: &'a Problem, _state: State) -> Result<Self, Stop> {
        todo!()
    }
    /// Takes one step, retrying as needed.
    pub fn step(&mut self) -> Result<(), Stop> {
        todo!()
    }
    /// [s]
    pub fn time(&self) -> f64 {
        todo!()
    }
    pub fn is_finished(&self) -> bool {
        self.time() >= self.problem.end_time
    }
    /// Whether the time is a multiple of the frame interval, or the end.
    pub fn is_at_frame(&self) -> bool {
        todo!()
    }
    pub fn state(&self) -> &State {
        todo!()
    }
    pub fn readings(&self) -> &Readings {
        todo!()
    }
    pub fn statistics(&self) -> Statistics {
        todo!()
    }
    /// Each is given once, and the list only grows.
    pub fn warnings(&self) -> &[String] {
        todo!()
    }
    pub fn timings(&self) -> Timings {
        todo!()
    }
    pub fn fields(&self) -> Fields {
        todo!()
    }
}
