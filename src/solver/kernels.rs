//! The solver's kernels, one at a time, for `benches/kernels.rs`. No part of the public interface.

use super::assembly::Depth;
use super::discretisation::Discretisation;
use super::time::{Newton, TimeStep};
use super::{Goal, Solver};
use crate::Case;

/// A run that has been stopped at the start of a step's first Newton iteration.
pub struct Kernels<'a> {
    solver: Solver,
    newton: Newton<2>,
    step: TimeStep,
    case: &'a Case,
}

impl<'a> Kernels<'a> {
    /// After this many `steps` of `case`; `None` if the run does not get that far.
    pub fn after(case: &'a Case, steps: usize) -> Option<Self> {
        let mut solver = Solver::new(case.problem()).ok()?;
        (0..steps).try_for_each(|_| solver.step(Goal::Towards(f64::INFINITY))).ok()?;
        let past = &solver.state.solution;
        let step = TimeStep::new(past, past.time() + past.next_step);
        solver.prepare(&step).ok()?;
        let Discretisation { domain, geometry, trial, .. } = &mut solver.discretisation;
        let mut newton = Newton::new(domain);
        newton.start(&step.context(domain, geometry, &solver.state.solution), trial);
        let mut kernels = Self { solver, newton, step, case };
        kernels.assemble();
        kernels.factorise();
        Some(kernels)
    }

    /// How many cells the mesh has.
    pub fn cells(&self) -> usize {
        self.case.problem().mesh.cells.len()
    }

    /// Moves the mesh through the step, and measures it. Says whether it is still sound.
    pub fn move_mesh(&mut self) -> bool {
        let discretisation = &mut self.solver.discretisation;
        discretisation.move_mesh(&self.solver.state.solution, &self.step);
        discretisation.geometry.unsound_cell().is_none()
    }

    /// The residual and its Jacobian.
    pub fn assemble(&mut self) {
        let Discretisation { domain, geometry, transport, trial, .. } =
            &mut self.solver.discretisation;
        let context = self.step.context(domain, geometry, &self.solver.state.solution);
        self.newton.equations.evaluate(&context, transport, trial, Depth::Upwinding);
        self.newton.gather(&context);
    }

    /// Makes the preconditioner.
    pub fn factorise(&mut self) {
        self.newton.linear.factorise();
    }

    /// Applies the preconditioner to the residual, and returns the result's first number.
    pub fn precondition(&mut self) -> f64 {
        self.newton.linear.estimate(&self.newton.equations.residual)[0][0]
    }
}
