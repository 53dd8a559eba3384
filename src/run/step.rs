//! What an observer sees of a run.

use std::cell::OnceCell;

use crate::solver::{Fields, Solver, WallPoint};

/// A run at its start, or at the end of a step.
pub struct Step<'a> {
    solver: &'a Solver,
    fields: OnceCell<Fields>,
}

impl<'a> Step<'a> {
    pub(super) fn new(solver: &'a Solver) -> Self {
        Self { solver, fields: OnceCell::new() }
    }

    /// The time reached, in s.
    pub fn time(&self) -> f64 {
        self.solver.time()
    }

    /// The steps taken since time 0.
    pub fn number(&self) -> u64 {
        self.solver.statistics().steps
    }

    /// Whether a frame falls on this time: a multiple of `output.interval`, or the end.
    pub fn is_frame(&self) -> bool {
        self.solver.is_at_frame()
    }

    /// The wall point that `history.csv` follows; `None` if no boundary is heated.
    pub fn wall(&self) -> Option<&WallPoint> {
        self.solver.readings().history.as_ref()
    }

    /// The temperature of each probe in K, in the case's order; `None` once the wall has passed it.
    pub fn probes(&self) -> &[Option<f64>] {
        &self.solver.readings().probes
    }

    /// The mass of the body's solid, in kg. A planar body is one metre long.
    pub fn mass(&self) -> f64 {
        self.solver.readings().mass
    }

    /// The run's warnings so far, without those of the case. The list only grows.
    pub fn warnings(&self) -> &[String] {
        self.solver.warnings()
    }

    pub(crate) fn readings(&self) -> &crate::solver::Readings {
        self.solver.readings()
    }

    /// Made when first asked for, and then shared by all who watch this step.
    pub(crate) fn fields(&self) -> &Fields {
        self.fields.get_or_init(|| self.solver.fields())
    }
}
