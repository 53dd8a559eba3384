//! One step in time: move the mesh, predict, solve, judge the error, and accept or try again.

use super::Solver;
use super::discretisation::Discretisation;
use super::remesh::MOST_COARSENING;
use super::results::{Phase, Stop};
use super::state::State;
use super::time::{Judgement, Strategy, TimeStep, allow_for_fronts, judge, step_end};
use crate::mesh::{Beyond, Breach};
use crate::parallel;

/// The first step, and the first after a switch, as a share of the time to the next stop.
pub(super) const FIRST_STEP: f64 = 1e-3;
/// BDF2 is stable while each step is less than 1 + √2 times the last; landing may add a tenth.
const MOST_GROWTH: f64 = 2.0;
/// No piece of the outline should change by more than this share in one step.
const MOST_STRAIN: f64 = 0.3;
/// The wall has burnt through when this share of what lay before it is left; or when ten times as
/// much is, if the mesh cannot go on.
const BURN_THROUGH: f64 = 0.01;
/// A step shorter than this share of the time that has passed, or of a millisecond, gets nowhere.
const SHORTEST_STEP: f64 = 1e-12;
/// A run whose rejected steps outnumber its good ones by this many is getting nowhere either.
const MOST_REJECTIONS: u64 = 500;
/// Nor is one that after so many steps still fails at steps below this share of its whole length.
const CRAWL: (u64, f64) = (50_000, 1e-7);

/// The first step on a new mesh, as a share of the one that was due, and the next as a multiple of it.
const SETTLING_STEP: f64 = 0.05;
const AFTER_SETTLING: f64 = 3.0;
/// A step that still fails at this share of its first length is tried on a new mesh, so many times.
const RESCUE: (f64, u32) = (1e-4, 4 + MOST_COARSENING);

/// A step that is rejected at this share of the time that has passed counts as having failed outright.
const TINY_STEP: f64 = 1e-5;
/// What is left of a failure's weight after each step.
const FORGETTING: f64 = 0.98;

/// What sets the length of a step.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// The error that it makes. It ends no later than this time [s], which may be infinite.
    Towards(f64),
    /// It ends at this time [s] whatever its error, unless only a shorter one can be solved.
    At(f64),
}

/// Why an attempt at a step failed, and at which site.
#[derive(Debug)]
pub(super) struct Rejection {
    site: usize,
    cause: Cause,
    /// The share of the step's length to try next.
    shorten: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    Tangled,
    Diverged,
    Inaccurate,
}

impl Solver {
    /// Takes one step, trying shorter ones as needed.
    pub fn step(&mut self, goal: Goal) -> Result<(), Stop> {
        self.effort.start();
        parallel::shared(self.state.solution.mesh.cells.len(), || self.step_until_accepted(goal))
    }

    fn step_until_accepted(&mut self, goal: Goal) -> Result<(), Stop> {
        if let Some(breach) = self.breach(BURN_THROUGH) {
            return Err(self.burn_through(breach));
        }
        let mut remeshed = self.remesh_if_due();
        let mut rescues = if self.discretisation.wear.is_some() { RESCUE.1 } else { 0 };
        loop {
            let is_new_mesh = remeshed.map_err(|_| self.consumed())?;
            self.effort.lap(Phase::Motion);
            let least = if rescues > 0 { RESCUE.0 } else { 0.0 };
            let Err(rejection) = self.step_on_this_mesh(goal, is_new_mesh, least) else {
                return Ok(());
            };
            let is_through =
                rejection.cause == Cause::Tangled && self.breach(10.0 * BURN_THROUGH).is_some();
            if rescues == 0 || is_through {
                return Err(self.give_up(&rejection));
            }
            // Where the mesh is not at fault, one new one is enough to tell.
            rescues = if rejection.cause == Cause::Tangled { rescues - 1 } else { 0 };
            remeshed = self.remesh_for_cause();
        }
    }

    /// Tries ever shorter steps, down to the `least` share of the first that fails outright.
    ///
    /// On a new mesh the solution first settles to that mesh's own errors. Such a change is no error
    /// in time, so that step is short and is not judged, and the next does not extrapolate from it.
    fn step_on_this_mesh(
        &mut self,
        goal: Goal,
        is_new_mesh: bool,
        least: f64,
    ) -> Result<(), Rejection> {
        let time = self.time();
        let (stop, mut length) = match goal {
            Goal::Towards(limit) => {
                let share = if is_new_mesh { SETTLING_STEP } else { 1.0 };
                (self.schedule.next_stop(time, limit), share * self.state.solution.next_step)
            }
            Goal::At(end) => (end, end - time),
        };
        let is_judged = matches!(goal, Goal::Towards(_)) && !is_new_mesh;
        let least = least * length.min(stop - time);
        let crawls = self.statistics().steps > CRAWL.0
            && length < (CRAWL.1 * self.problem.end_time).min(0.1 * (stop - time));
        let (mut most_growth, mut strategy) = (MOST_GROWTH, Strategy::Quick);
        loop {
            let step = TimeStep::new(&self.state.solution, step_end(time, length, stop));
            let outcome = self.attempt(&step, strategy, is_judged);
            match outcome {
                Ok(growth) => {
                    let growth = if is_new_mesh { AFTER_SETTLING } else { growth.min(most_growth) };
                    self.state.solution.next_step = step.length * growth;
                    self.accept(&step);
                    if is_new_mesh {
                        self.state.solution.usable = 1;
                    }
                    return Ok(());
                }
                Err(rejection) => {
                    let statistics = &mut self.state.totals.statistics;
                    statistics.rejected_steps += 1;
                    (length, most_growth) = (step.length * rejection.shorten, 1.0);
                    if rejection.cause == Cause::Diverged {
                        strategy = Strategy::Thorough;
                    }
                    if rejection.cause == Cause::Diverged || step.length < TINY_STEP * time {
                        self.state.solution.recent_failures += 1.0;
                    }
                    let stuck =
                        crawls || statistics.rejected_steps > statistics.steps + MOST_REJECTIONS;
                    let fails = rejection.cause != Cause::Inaccurate && length < least;
                    if stuck || fails || length < SHORTEST_STEP * time.max(1e-3) {
                        return Err(rejection);
                    }
                }
            }
        }
    }

    /// Solves a step into the trial, and says how many times as long the next may be.
    fn attempt(
        &mut self,
        step: &TimeStep,
        strategy: Strategy,
        is_judged: bool,
    ) -> Result<f64, Rejection> {
        let strain = self.prepare(step)?;
        self.solve(step, strategy)?;
        if !is_judged {
            return Ok(1.0);
        }
        let Discretisation { domain, geometry, transport, trial, .. } = &self.discretisation;
        let context = step.context(domain, geometry, &self.state.solution);
        match judge(&context, transport, step, trial, self.schedule.is_corner(self.time())) {
            Judgement::Accurate { growth } => Ok(growth.min(MOST_STRAIN / strain)),
            Judgement::Inaccurate { shorten, site } => {
                Err(Rejection { site, cause: Cause::Inaccurate, shorten })
            }
        }
    }

    /// All of a step that comes before Newton's method. Returns the outline's strain.
    pub(super) fn prepare(&mut self, step: &TimeStep) -> Result<f64, Rejection> {
        let (discretisation, past) = (&mut self.discretisation, &self.state.solution);
        let strain = discretisation.move_mesh(past, step);
        self.effort.lap(Phase::Motion);
        let unsound = discretisation.geometry.unsound_cell();
        if unsound.is_some() || strain > 2.0 * MOST_STRAIN || strain.is_nan() {
            let shorten =
                if strain.is_nan() { 0.1 } else { (MOST_STRAIN / strain).clamp(0.1, 0.5) };
            return Err(Rejection { site: unsound.unwrap_or(0), cause: Cause::Tangled, shorten });
        }
        step.predict(past, &mut discretisation.trial.level);
        discretisation.expose(past, step.time);
        discretisation.impose_loads(past);
        let Discretisation { domain, geometry, transport, trial, .. } = discretisation;
        allow_for_fronts(domain, trial);
        transport.carry(&step.context(domain, geometry, past), &trial.level);
        self.effort.lap(Phase::Transport);
        Ok(strain)
    }

    pub(super) fn solve(&mut self, step: &TimeStep, strategy: Strategy) -> Result<(), Rejection> {
        let Discretisation { domain, geometry, transport, trial, system, .. } =
            &mut self.discretisation;
        let State { solution, totals } = &mut self.state;
        let context = step.context(domain, geometry, solution);
        let effort = &mut self.effort;
        let solved = system.solve(&context, transport, &totals.ledger, strategy, trial, effort);
        totals.statistics.newton_iterations += std::mem::take(&mut effort.newton_iterations);
        totals.statistics.linear_iterations += std::mem::take(&mut effort.linear_iterations);
        let shorten = if strategy == Strategy::Thorough { 0.25 } else { 0.5 };
        solved.map_err(|site| Rejection { site, cause: Cause::Diverged, shorten })
    }

    /// Makes the trial the latest level.
    pub(super) fn accept(&mut self, step: &TimeStep) {
        let Discretisation { trial, geometry, placement, .. } = &mut self.discretisation;
        let solution = &mut self.state.solution;
        std::mem::swap(&mut solution.levels[2], &mut trial.level);
        solution.levels.rotate_right(1);
        std::mem::swap(&mut solution.contents[1], &mut trial.contents);
        solution.contents.swap(0, 1);
        solution.equilibria.clone_from(&trial.equilibria);
        parallel::for_each(&mut solution.swept, |face, swept| *swept = geometry.faces[face].swept);
        solution.placement.copy_from(placement);
        solution.recent_failures *= FORGETTING;
        solution.usable = (solution.usable + 1).min(3);
        if self.schedule.is_switch(step.time) {
            solution.usable = 1;
            solution.next_step = FIRST_STEP * step.length.max(1e-4 * step.time);
        }
        self.state.totals.statistics.steps += 1;
        self.record_balances(step);
        self.observe();
        self.effort.lap(Phase::Readings);
    }

    /// Where the wall has left only about `share` of what lay before it, if it has anywhere.
    fn breach(&self, share: f64) -> Option<Breach> {
        let solution = &self.state.solution;
        self.discretisation.motion.as_ref()?.breach(
            &self.problem.mesh,
            &solution.mesh,
            &solution.placement,
            share,
        )
    }

    fn consumed(&self) -> Stop {
        let place = self.readings().history.map_or([0.0; 2], |point| point.position);
        Stop::BurnThrough {
            time: self.time(),
            place,
            reason: "the wall has consumed the whole ablator".into(),
        }
    }

    fn burn_through(&self, breach: Breach) -> Stop {
        let mesh = &self.state.solution.mesh;
        let name = match breach.beyond {
            Beyond::Boundary(boundary) => format!("boundary `{}`", mesh.boundary_names[boundary]),
            Beyond::Interface { interface, .. } => {
                let [a, b] = mesh.interfaces[interface].map(|region| &mesh.region_names[region]);
                format!("the interface between `{a}` and `{b}`")
            }
        };
        let reason = if breach.consumed {
            format!("{name} has consumed the whole body")
        } else {
            format!("the wall has reached {name}")
        };
        Stop::BurnThrough { time: self.time(), place: breach.place, reason }
    }

    /// Returns to the last good step, and says why there is no next one.
    fn give_up(&mut self, &Rejection { site, cause, .. }: &Rejection) -> Stop {
        self.discretisation.return_to(&self.state.solution);
        if let Some(breach) = self.breach(10.0 * BURN_THROUGH).filter(|_| cause == Cause::Tangled) {
            return self.burn_through(breach);
        }
        let level = &self.state.solution.levels[0];
        let there = format!(
            "it is at {:.1} K and {:.4e} Pa there; check the loads and the material for this time and place",
            level.temperature[site], level.pressure[site]
        );
        let reason = match cause {
            Cause::Tangled => {
                "no mesh can follow the wall any further; look at the last frame, and at the loads \
                 near this place"
                    .into()
            }
            Cause::Diverged => {
                format!("the balances have no solution, however short the step; {there}")
            }
            Cause::Inaccurate => format!("no step is short enough for `time.tolerance`; {there}"),
        };
        let place = self.discretisation.geometry.sites[site].centre;
        Stop::Failed { time: self.time(), place, reason }
    }
}
