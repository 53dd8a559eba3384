//! The solver's kernels, one at a time, for `benches/kernels.rs`. No part of the public interface.

use super::Solver;
use super::equations::Depth;
use super::state::Step;
use super::transport::Scene;
use crate::Case;

/// A run that has been stopped at the start of a step's first Newton iteration.
pub struct Kernels<'a> {
    solver: Solver<'a>,
    step: Step,
}

impl<'a> Kernels<'a> {
    /// After this many `steps` of `case`; `None` if the run does not get that far.
    pub fn after(case: &'a Case, steps: usize) -> Option<Self> {
        let mut solver = Solver::new(case.problem()).ok()?;
        (0..steps).try_for_each(|_| solver.step()).ok()?;
        let step = Step::new(&solver.state, solver.time() + solver.state.next_step);
        solver.prepare(&step).ok()?;
        let mut kernels = Self { solver, step };
        kernels.assemble();
        kernels.factorise();
        Some(kernels)
    }

    /// How many cells the mesh has.
    pub fn cells(&self) -> usize {
        self.solver.body.mesh.cells.len()
    }

    /// Moves the mesh through the step, and measures it. Says whether it is still sound.
    pub fn move_mesh(&mut self) -> bool {
        self.solver.move_mesh(&self.step).is_ok()
    }

    /// The residual and its Jacobian.
    pub fn assemble(&mut self) {
        let Solver { body, geometry, state, equations, newton, trial, .. } = &mut self.solver;
        equations.evaluate(
            Scene { body, geometry, state, step: &self.step },
            trial,
            Depth::Upwinding,
        );
        newton.jacobian.gather(body, geometry, equations, &mut newton.linear.matrix);
    }

    /// Makes the preconditioner.
    pub fn factorise(&mut self) {
        self.solver.newton.linear.factorise();
    }

    /// Applies the preconditioner to the residual, and returns the result's first number.
    pub fn precondition(&mut self) -> f64 {
        self.solver.newton.linear.estimate(&self.solver.equations.residual)[0][0]
    }
}
