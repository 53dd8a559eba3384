//! The discrete balances, and their solution in time.
//!
//! [`physics`] has the equations, and [`stepping`] the outline of one step. Start with those.

mod arc;
mod assembly;
mod discretisation;
mod domain;
mod following;
#[cfg(feature = "kernels")]
pub mod kernels;
mod linear;
mod observe;
mod physics;
mod problem;
mod reading;
mod remesh;
mod results;
mod solution;
mod state;
mod stepping;
#[cfg(test)]
mod tests;
mod time;

pub(crate) use observe::{Account, Ledger};
pub(crate) use problem::{
    Contact, DEFAULT_TOLERANCE, Outside, Pores, Probe, Problem, Region, Remeshing,
};
pub use results::WallPoint;
pub(crate) use results::{
    COMPOSITION, Fields, Phase, ProbeState, Readings, Statistics, Stop, Timings, WallFace,
    by_column,
};
pub(crate) use solution::{Contents, Level, Solution};
pub(crate) use state::{State, Totals};
pub(crate) use stepping::Goal;

use std::sync::Arc;

use crate::surface::LoadName;
use discretisation::Discretisation;
use observe::{DepthLine, HistoryPoint};
use results::Effort;
use time::{SAME, Schedule};

/// A run in progress. It works in the rayon pool that it is called from.
pub(crate) struct Solver {
    problem: Arc<Problem>,
    schedule: Schedule,
    history_point: Option<HistoryPoint>,
    depth_line: Option<DepthLine>,
    /// The most that the case gives any wall [kg/m²s].
    peak_film_coefficient: f64,
    discretisation: Discretisation,
    state: State,
    effort: Effort,
}

impl Solver {
    /// The problem at time 0, which is frame 0.
    pub fn new(problem: &Problem) -> Result<Self, Stop> {
        let (effort, problem) = (Effort::new(), Arc::new(problem.clone()));
        let mesh = remesh::first_mesh(&problem);
        let ordering = Arc::new(problem.ordering(&mesh));
        let discretisation = Discretisation::new(&problem, &mesh, &ordering)
            .map_err(|reason| cannot_start(&problem, 0.0, reason))?;
        let Discretisation { domain, geometry, placement, .. } = &discretisation;
        let solution = Solution::initial(domain, geometry, ordering, placement.clone());
        let state = State { solution, totals: Totals::default() };
        let mut solver = Self::assemble(problem, discretisation, state, effort);
        solver.start();
        solver.effort.lap(Phase::Setup);
        Ok(solver)
    }

    /// Goes on from `state`, which came from the same problem but for its end time.
    pub fn resume(problem: &Problem, state: State) -> Result<Self, Stop> {
        let (effort, problem) = (Effort::new(), Arc::new(problem.clone()));
        let discretisation = discretise(&problem, &state.solution)?;
        let mut solver = Self::assemble(problem, discretisation, state, effort);
        // Format 1 of the checkpoint has no mass.
        solver.weigh();
        solver.effort.lap(Phase::Setup);
        Ok(solver)
    }

    /// Goes back, or on, to another `state` of this problem.
    pub fn restore(&mut self, state: &State) -> Result<(), Stop> {
        if Arc::ptr_eq(&state.solution.mesh, &self.state.solution.mesh) {
            self.discretisation.return_to(&state.solution);
        } else {
            self.discretisation = discretise(&self.problem, &state.solution)?;
        }
        self.state.clone_from(state);
        Ok(())
    }

    fn assemble(
        problem: Arc<Problem>,
        discretisation: Discretisation,
        state: State,
        effort: Effort,
    ) -> Self {
        let history_point = HistoryPoint::new(&problem);
        let reacts = discretisation.domain.reactions > 0;
        let walls = problem.conditions.iter().filter_map(|condition| condition.ablation());
        Self {
            schedule: Schedule::new(&problem),
            history_point,
            depth_line: history_point
                .filter(|_| reacts)
                .map(|point| DepthLine::new(&problem, point)),
            peak_film_coefficient: walls
                .fold(0.0, |peak, wall| wall.film_coefficient.bounds()[1].max(peak)),
            problem,
            discretisation,
            state,
            effort,
        }
    }

    /// Opens the ledger, and takes the readings of time 0, before any heat has flowed.
    fn start(&mut self) {
        let (view, solution) = (self.view(), &self.state.solution);
        let content = observe::content(view, &solution.contents[0]);
        self.state.totals.ledger = Ledger::new(
            &content[..self.discretisation.trial.outflows.len()],
            observe::sensible_heat(view),
        );
        self.weigh();
        let (discretisation, solution) = (&mut self.discretisation, &mut self.state.solution);
        solution.next_step = stepping::FIRST_STEP * self.schedule.next_stop(0.0, f64::INFINITY);
        discretisation.transport.rest(&discretisation.domain, &solution.levels[0]);
        discretisation.expose(solution, 0.0);
        self.observe();
    }

    /// From the next step on, one load of a `boundary` has this `value` on each of its
    /// [faces](Self::faces). Where that is `None`, it has the case's.
    pub fn set_load(
        &mut self,
        boundary: usize,
        name: LoadName,
        value: impl Fn(usize) -> Option<f64>,
    ) {
        let Solution { mesh, set_loads, .. } = &mut self.state.solution;
        let all = set_loads.entry(name).or_insert_with(|| vec![None; mesh.sides.len()]);
        let curves = mesh.curves.iter().filter(|curve| curve.boundary == boundary);
        for (face, &side) in curves.flat_map(|curve| curve.sides_from_lead()).enumerate() {
            all[side] = value(face);
        }
    }

    pub fn face_count(&self, boundary: usize) -> usize {
        self.state.solution.mesh.boundary_edges(boundary).count()
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// [s]
    pub fn time(&self) -> f64 {
        self.state.solution.time()
    }

    /// Whether the run has got to `time` [s], or within rounding of it.
    pub fn has_reached(&self, time: f64) -> bool {
        self.time() * (1.0 + SAME) >= time
    }

    pub fn is_finished(&self) -> bool {
        self.has_reached(self.problem.end_time)
    }

    /// Whether the time is a multiple of the frame interval, or the end.
    pub fn is_at_frame(&self) -> bool {
        self.schedule.is_frame(self.time())
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn readings(&self) -> &Readings {
        &self.state.totals.readings
    }

    pub fn statistics(&self) -> Statistics {
        self.state.totals.statistics
    }

    /// Each is given once, and the list only grows.
    pub fn warnings(&self) -> &[String] {
        &self.state.totals.warnings.messages
    }

    pub fn timings(&self) -> Timings {
        self.effort.timings
    }
}

/// The discretisation of a `solution`'s own mesh, with its nodes where the solution has them.
fn discretise(problem: &Arc<Problem>, solution: &Solution) -> Result<Discretisation, Stop> {
    let failure = |reason: String| cannot_start(problem, solution.time(), reason);
    let foreign = || {
        let reason =
            "the saved state belongs to another mesh or material; run the case from the start";
        failure(reason.into())
    };
    let (mesh, first) = (&solution.mesh, &problem.mesh);
    if (&mesh.region_names, &mesh.boundary_names) != (&first.region_names, &first.boundary_names) {
        return Err(foreign());
    }
    let mut discretisation =
        Discretisation::new(problem, mesh, &solution.ordering).map_err(failure)?;
    if !solution.placement.fits(&discretisation.placement) {
        discretisation.move_as_format_1().map_err(failure)?;
    }
    if !solution.fits(&discretisation.domain) || !solution.placement.fits(&discretisation.placement)
    {
        return Err(foreign());
    }
    discretisation.return_to(solution);
    Ok(discretisation)
}

fn cannot_start(problem: &Problem, time: f64, reason: String) -> Stop {
    Stop::Failed { time, place: problem.mesh.nodes[0], reason }
}
