//! One step in time: move the mesh, predict, solve, judge the error, and accept or try again.

use super::Solver;
use super::body::Rule;
use super::ledger::Traffic;
use super::linear::{Pair, add_scaled};
use super::newton::{approach, within_reach};
use super::results::{Stop, WallPoint, timed};
use super::state::{State, Step};
use super::transport::Scene;

use crate::mesh::{Beyond, Breach, Pace};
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
/// A run whose failed steps outnumber its good ones by this many is getting nowhere either.
const MOST_SETBACKS: u64 = 500;
/// Nor is one that after so many steps still fails at steps below this share of its whole length.
const CRAWL: (u64, f64) = (50_000, 1e-7);

/// Why an attempt at a step failed, and at which site.
pub(super) struct Setback {
    pub site: usize,
    pub cause: Cause,
    /// The share of the step's length to try next.
    pub shorten: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    Tangled,
    Diverged,
    Inaccurate,
}

/// A step that has been solved.
pub(super) struct Attempt {
    step: Step,
    traffic: Traffic,
    /// Of the mesh's outline.
    strain: f64,
}

impl Solver<'_> {
    /// Takes one step, trying shorter ones as needed.
    pub fn step(&mut self) -> Result<(), Stop> {
        parallel::shared(self.body.mesh.cells.len(), || self.step_until_accepted())
    }

    fn step_until_accepted(&mut self) -> Result<(), Stop> {
        if let Some(breach) =
            self.motion.as_ref().and_then(|motion| motion.breach(&self.state.shape, BURN_THROUGH))
        {
            return Err(self.burn_through(breach));
        }
        let (time, mut length) = (self.time(), self.state.next_step);
        let limit = (CRAWL.1 * self.body.problem.end_time)
            .min(0.1 * (self.schedule.next_stop(time) - time));
        let crawls = self.state.statistics.steps > CRAWL.0 && length < limit;
        let (mut growth, mut patient) = (MOST_GROWTH, false);
        loop {
            let end = self.schedule.step_end(time, length);
            let judged = self
                .attempt(end, patient)
                .and_then(|attempt| Ok((self.judge(&attempt.step)?, attempt)));
            match judged {
                Ok((allowed, attempt)) => {
                    self.state.next_step =
                        attempt.step.length * allowed.min(growth).min(MOST_STRAIN / attempt.strain);
                    self.accept(&attempt);
                    return Ok(());
                }
                Err(setback) => {
                    let statistics = &mut self.state.statistics;
                    statistics.rejected_steps += 1;
                    (length, growth) = ((end - time) * setback.shorten, 1.0);
                    patient |= setback.cause == Cause::Diverged;
                    let stuck =
                        crawls || statistics.rejected_steps > statistics.steps + MOST_SETBACKS;
                    if stuck || length < SHORTEST_STEP * time.max(1e-3) {
                        return Err(self.give_up(&setback));
                    }
                }
            }
        }
    }

    /// Solves a step that ends at `time` into the trial level.
    pub(super) fn attempt(&mut self, time: f64, patient: bool) -> Result<Attempt, Setback> {
        let step = Step::new(&self.state, time);
        let strain = self.prepare(&step)?;
        let scene =
            Scene { body: &self.body, geometry: &self.geometry, state: &self.state, step: &step };
        let mut statistics = self.state.statistics;
        let solved = self.newton.solve(
            scene,
            &mut self.equations,
            &mut self.trial,
            patient,
            (&mut statistics, &mut self.timings),
        );
        self.state.statistics = statistics;
        let traffic = solved.map_err(|failure| Setback {
            site: failure.site,
            cause: Cause::Diverged,
            shorten: if patient { 0.25 } else { 0.5 },
        })?;
        Ok(Attempt { step, traffic, strain })
    }

    /// All of a step that comes before Newton's method. Returns the outline's strain.
    pub(super) fn prepare(&mut self, step: &Step) -> Result<f64, Setback> {
        let [mut motion, mut transport] = [self.timings.motion, self.timings.transport];
        let strain = timed(&mut motion, || self.move_mesh(step));
        if strain.is_ok() {
            timed(&mut transport, || {
                self.predict(step);
                let scene =
                    Scene { body: &self.body, geometry: &self.geometry, state: &self.state, step };
                self.equations.transport.carry(scene, &self.trial.values);
            });
        }
        [self.timings.motion, self.timings.transport] = [motion, transport];
        strain
    }

    pub(super) fn move_mesh(&mut self, step: &Step) -> Result<f64, Setback> {
        let Some(motion) = &mut self.motion else { return Ok(0.0) };
        let (body, old) = (&self.body, &self.state.shape);
        let pace = |side: usize| {
            let ablation = body.condition(side).and_then(|condition| condition.ablation());
            let stopped = ablation.is_some_and(|wall| !wall.recedes_at(step.time));
            let point = &self.state.wall[side];
            Pace {
                speed: if stopped { 0.0 } else { point.recession_rate },
                smoothing: ripple_length(point),
            }
        };
        let strain =
            motion.advance(body.mesh, old, pace, (step.length, step.last_length), &mut self.shape);
        if strain.is_some() || self.geometry_has_moved {
            self.geometry.measure(body.mesh, &body.grid, &old.nodes, &self.shape.nodes);
        }
        self.geometry_has_moved = strain.is_some();
        let Some(strain) = strain else { return Ok(0.0) };
        match self.geometry.unsound_cell() {
            None if strain <= 2.0 * MOST_STRAIN => Ok(strain),
            cell => {
                let shorten = (MOST_STRAIN / strain).clamp(0.1, 0.5);
                let shorten = if shorten.is_nan() { 0.1 } else { shorten };
                Err(Setback { site: cell.unwrap_or(0), cause: Cause::Tangled, shorten })
            }
        }
    }

    /// Starts the trial level from the extrapolated past, and from the loads at the step's end.
    fn predict(&mut self, step: &Step) {
        let (body, levels) = (&self.body, &self.state.levels);
        self.trial.time = step.time;
        parallel::for_each(&mut self.trial.values, |site, values| {
            let (last, predicted) =
                (levels[0].values[site], self.state.predicted_values(step, site));
            *values =
                [within_reach(last[0], predicted[0], 0), within_reach(last[1], predicted[1], 1)];
        });
        for (side, state) in self.equations.sides.iter_mut().enumerate() {
            state.upwinding = None;
            let Rule::Boundary { condition, curve, distance } = body.rules[side] else { continue };
            if condition.is_closed() {
                continue;
            }
            let origin = self.motion.as_ref().and_then(|motion| motion.origin(&self.shape, side));
            let station = body.station(curve, origin.map_or(distance, |origin| origin.distance));
            state.exposure = condition.exposure(&station, step.time);
            if condition.ablation().is_some() {
                state.balance.char_flux = self.state.wall[side].char_flux;
            }
            let site = body.grid.side_site(side);
            let values = &mut self.trial.values[site];
            let ceiling =
                approach(levels[0].values[site][0], state.exposure.sublimation_temperature);
            values[0] = if body.pinned[site][0] {
                state.exposure.temperature
            } else {
                values[0].min(ceiling)
            };
            if condition.permeable {
                values[1] = state.exposure.pressure;
            }
        }
        #[cfg(test)]
        self.manufacture(step.time);
    }

    pub(super) fn accept(&mut self, attempt: &Attempt) {
        let mut readings = self.timings.readings;
        timed(&mut readings, || {
            let (state, storage) = (&mut self.state, &self.equations.storage);
            state.contents.swap(0, 1);
            parallel::for_each(&mut state.contents[0], |site, content| {
                *content = storage[site].content
            });
            parallel::for_each(&mut state.swept, |face, swept| {
                *swept = self.geometry.faces[face].swept
            });
            std::mem::swap(&mut state.levels[2], &mut self.trial);
            state.levels.rotate_right(1);
            state.shape.copy_from(&self.shape);
            state.usable = (state.usable + 1).min(3);
            let time = attempt.step.time;
            if self.schedule.is_switch(time) {
                (state.usable, state.next_step) =
                    (1, FIRST_STEP * attempt.step.length.max(1e-4 * time));
            }
            let content = self.content();
            let State { ledger, statistics, .. } = &mut self.state;
            ledger.record(&attempt.step, attempt.traffic, content);
            [statistics.energy_balance_error, statistics.mass_balance_error] = ledger.errors();
            statistics.steps += 1;
            self.observe();
        });
        self.timings.readings = readings;
    }

    /// The body's energy [J] and mass [kg].
    pub(super) fn content(&self) -> Pair {
        let (body, level) = (&self.body, &self.state.levels[0]);
        let of_site = |site: usize| {
            let (content, medium) = (self.state.contents[0][site], body.medium(site));
            let density = medium
                .material
                .solid
                .density(medium.progress(body.of_site(&level.remaining, site)));
            [content.energy, content.gas + content.volume * density]
        };
        let add = |a: Pair, b: Pair| add_scaled(a, 1.0, b);
        parallel::reduce(
            0..body.grid.sites.len(),
            &|sites| sites.map(of_site).fold([0.0; 2], add),
            &add,
        )
    }

    fn burn_through(&self, breach: Breach) -> Stop {
        let mesh = self.body.mesh;
        let name = match breach.beyond {
            Beyond::Boundary(boundary) => format!("boundary `{}`", mesh.boundary_names[boundary]),
            Beyond::Interface { interface, .. } => {
                let [a, b] = mesh.interfaces[interface].map(|region| &mesh.region_names[region]);
                format!("the interface between `{a}` and `{b}`")
            }
        };
        let reason = if breach.consumed {
            format!("the wall has consumed the material along {name}")
        } else {
            format!("the wall has reached {name}")
        };
        Stop::BurnThrough { time: self.time(), place: breach.place, reason }
    }

    /// Returns to the last good step, and says why there is no next one.
    fn give_up(&mut self, setback: &Setback) -> Stop {
        let nodes = &self.state.shape.nodes;
        self.geometry.measure(self.body.mesh, &self.body.grid, nodes, nodes);
        let tangled = self.motion.as_ref().filter(|_| setback.cause == Cause::Tangled);
        if let Some(breach) =
            tangled.and_then(|motion| motion.breach(&self.state.shape, 10.0 * BURN_THROUGH))
        {
            return self.burn_through(breach);
        }
        let [temperature, pressure] = self.state.levels[0].values[setback.site];
        let there = format!(
            "it is at {temperature:.1} K and {pressure:.4e} Pa there; check the loads and the material for this time and place"
        );
        let reason = match setback.cause {
            Cause::Tangled => {
                "the mesh cannot follow the wall any further without inverting a cell; look at the \
                 last frame: a load that falls steeply along the wall carves a lip or a notch"
                    .into()
            }
            Cause::Diverged => {
                format!("the balances have no solution, however short the step; {there}")
            }
            Cause::Inaccurate => format!("no step is short enough for `time.tolerance`; {there}"),
        };
        Stop::Failed { time: self.time(), place: self.geometry.sites[setback.site].centre, reason }
    }
}

/// The length below which ripples in the speed of recession are not followed [m].
///
/// More gas flows into a dimple, and in the extended formulation that deepens it. A ripple of
/// wavenumber k so grows by exp(k α s), where s is the recession and α the share of the wall's
/// oxygen that inflow brings. Nothing in the model stops the shortest ones, so without this a finer
/// mesh would give a rougher wall.
fn ripple_length(point: &WallPoint) -> f64 {
    let inflow = (-point.bprime_g).max(0.0);
    point.recession * inflow / (1.0 + inflow)
}
