//! The discrete balances, and their solution in time.
//!
//! [`stepping`] is the outline of one step, and the place to start reading.

mod accuracy;
mod body;
mod equations;
mod flux;
mod jacobian;
#[cfg(feature = "kernels")]
pub mod kernels;
mod ledger;
mod linear;
mod newton;
mod problem;
mod relaxation;
mod results;
mod sampling;
mod schedule;
mod sides;
mod state;
mod stepping;
mod storage;
#[cfg(test)]
mod tests;
mod transport;
mod wall;
mod warnings;

pub(crate) use problem::{Contact, DEFAULT_TOLERANCE, Probe, Problem, Region};
pub use results::WallPoint;
pub(crate) use results::{Fields, Readings, Statistics, Stop, Timings, WallFace};
pub(crate) use state::State;

use std::time::Instant;

use crate::mesh::{Geometry, Motion, Shape};
use body::{Body, Rule};
use equations::Equations;
use ledger::Ledger;
use newton::Newton;
use sampling::Plumb;
use schedule::Schedule;
use state::Level;
use wall::Followed;

/// A run in progress. It works in the rayon pool that it is called from.
pub(crate) struct Solver<'a> {
    body: Body<'a>,
    /// The copy of the mesh that all [`Fields`] share.
    shared_mesh: std::sync::OnceLock<std::sync::Arc<crate::mesh::Mesh>>,
    schedule: Schedule,
    motion: Option<Motion>,
    followed: Option<Followed>,
    plumb: Option<Plumb>,
    /// Within this distance of a cell, a probe is in it [m].
    round_off: f64,
    /// The most that any wall is given [kg/m²s].
    peak_film_coefficient: f64,
    state: State,
    /// The step being tried: its solution, its mesh, and that mesh's measures.
    trial: Level,
    shape: Shape,
    geometry: Geometry,
    /// Whether `geometry` holds swept volumes, so that it must be measured again even at rest.
    geometry_has_moved: bool,
    equations: Equations,
    newton: Newton,
    timings: Timings,
    #[cfg(test)]
    manufactured: Option<tests::Manufactured>,
}

impl<'a> Solver<'a> {
    /// The problem at time 0, which is frame 0.
    pub fn new(problem: &'a Problem) -> Result<Self, Stop> {
        let start = Instant::now();
        let (body, geometry) = Body::new(problem);
        let motion = Motion::new(body.mesh, &body.roles()).map_err(|reason| Stop::Failed {
            time: 0.0,
            place: body.mesh.nodes[0],
            reason,
        })?;
        let (schedule, followed) = (Schedule::new(problem), Followed::new(&body));
        let shape = Motion::rest(motion.as_ref(), body.mesh);
        let state = State::initial(
            &body,
            &geometry,
            shape.clone(),
            stepping::FIRST_STEP * schedule.next_stop(0.0),
        );
        let mut solver = Self {
            plumb: followed
                .filter(|_| body.reactions > 0)
                .map(|followed| Plumb::new(&body, followed)),
            round_off: body.mesh.round_off(),
            peak_film_coefficient: (problem
                .conditions
                .iter()
                .filter_map(|condition| condition.ablation()))
            .fold(0.0, |peak, wall| wall.film_coefficient.bounds()[1].max(peak)),
            trial: state.levels[0].clone(),
            newton: Newton::new(&body),
            equations: Equations::new(&body),
            shared_mesh: Default::default(),
            geometry_has_moved: false,
            timings: Timings::default(),
            #[cfg(test)]
            manufactured: None,
            body,
            schedule,
            motion,
            followed,
            state,
            shape,
            geometry,
        };
        solver.open_books();
        solver.timings.setup = start.elapsed();
        Ok(solver)
    }

    /// Goes on from `state`, which came from the same problem but for its end time.
    pub fn resume(problem: &'a Problem, state: State) -> Result<Self, Stop> {
        let mut solver = Self::new(problem)?;
        if !state.fits(&solver.state) {
            let reason =
                "the saved state belongs to another mesh or material; run the case from the start"
                    .into();
            return Err(Stop::Failed {
                time: state.levels[0].time,
                place: problem.mesh.nodes[0],
                reason,
            });
        }
        solver.geometry.measure(
            &problem.mesh,
            &solver.body.grid,
            &state.shape.nodes,
            &state.shape.nodes,
        );
        solver.state = state;
        Ok(solver)
    }

    /// Starts the balances, and takes the readings of time 0, before any heat has flowed.
    fn open_books(&mut self) {
        let level = &self.state.levels[0];
        let heat = self.state.contents[0].iter().enumerate().map(|(site, content)| {
            let temperature = level.values[site][0];
            content.volume
                * self.body.medium(site).material.solid.at(temperature).energy(0.0)[1]
                * temperature
        });
        let content = self.content();
        self.state.ledger = Ledger::new(content, [heat.sum(), content[1]]);
        for (rule, side) in self.body.rules.iter().zip(&mut self.equations.sides) {
            if let Rule::Boundary { condition, curve, distance } = *rule {
                side.exposure = condition.exposure(&self.body.station(curve, distance), 0.0);
                side.balance.film_coefficient = side.exposure.film_coefficient;
            }
        }
        self.observe();
    }

    fn observe(&mut self) {
        self.observe_sides();
        self.observe_probes();
        self.observe_fronts();
        self.observe_tables();
    }

    /// [s]
    pub fn time(&self) -> f64 {
        self.state.levels[0].time
    }

    pub fn is_finished(&self) -> bool {
        self.time() >= self.body.problem.end_time
    }

    /// Whether the time is a multiple of the frame interval, or the end.
    pub fn is_at_frame(&self) -> bool {
        self.schedule.is_frame(self.time())
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn readings(&self) -> &Readings {
        &self.state.readings
    }

    pub fn statistics(&self) -> Statistics {
        self.state.statistics
    }

    /// Each is given once, and the list only grows.
    pub fn warnings(&self) -> &[String] {
        &self.state.warnings.messages
    }

    pub fn timings(&self) -> Timings {
        self.timings
    }
}
