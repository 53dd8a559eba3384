//! All that is built from a mesh. A run that gets another mesh builds it again.

use std::sync::Arc;

use super::assembly::{SideTrial, Transport, Trial};
use super::domain::Domain;
use super::following::{Following, ShapeCorrection};
use super::observe::SolutionView;
use super::problem::Problem;
use super::results::WallPoint;
use super::solution::Solution;
use super::time::{self, System, TimeStep, approach};
use crate::mesh::remesh::Wear;
use crate::mesh::{Geometry, Mesh, Motion, Ordering, Pace, Placement, Role, Roles, Sizing};
use crate::parallel;
use crate::surface::{LoadName, Station};

pub(super) struct Discretisation {
    pub domain: Domain,
    pub roles: Roles,
    /// For the next mesh.
    pub sizing: Sizing,
    /// Both `None` if no side recedes.
    pub motion: Option<Motion>,
    pub wear: Option<Wear>,
    following: Option<Following>,
    /// For each side, at the last exposure.
    pub corrections: Vec<ShapeCorrection>,
    /// Where the step that is being tried puts the mesh, and its measures there.
    pub placement: Placement,
    pub geometry: Geometry,
    /// Whether `geometry` is of another placement than the solution's, or holds swept volumes.
    geometry_has_moved: bool,
    pub transport: Transport,
    pub trial: Trial,
    pub system: Box<dyn System>,
    /// Within this distance of a cell, a probe is in it [m].
    pub round_off: f64,
}

impl Discretisation {
    /// Of a `mesh` that has the problem's regions and boundaries, with its nodes at rest. The error
    /// says why the mesh cannot be moved.
    pub fn new(
        problem: &Arc<Problem>,
        mesh: &Arc<Mesh>,
        ordering: &Ordering,
    ) -> Result<Self, String> {
        let (domain, geometry) = Domain::new(problem, mesh, ordering);
        let roles = problem.roles();
        let motion = Motion::new(mesh, &roles)?;
        Ok(Self {
            sizing: Sizing::of(&problem.mesh, &roles.heated),
            wear: motion.as_ref().map(|_| Wear::new(mesh, &roles)),
            following: Following::new(problem, mesh),
            corrections: vec![ShapeCorrection::NONE; mesh.sides.len()],
            roles,
            placement: Motion::rest(motion.as_ref(), mesh),
            motion,
            geometry,
            geometry_has_moved: false,
            transport: Transport::new(&domain),
            trial: Trial::new(&domain),
            system: parallel::shared(mesh.cells.len(), || time::system(&domain)),
            round_off: mesh.round_off(),
            domain,
        })
    }

    /// Moves the mesh as a checkpoint of format 1 expects. There, a wall that is set never to recede
    /// is still among the moving ones, even on a holder.
    pub fn move_as_format_1(&mut self) -> Result<(), String> {
        let (mesh, mut roles) = (&self.domain.mesh, self.roles.clone());
        for side in 0..mesh.sides.len() {
            let recedes =
                mesh.boundary_of(side).is_some_and(|b| roles.boundaries[b] == Role::Recedes);
            roles.ablators[mesh.region_of(side)] |= recedes;
        }
        self.motion = Motion::new(mesh, &roles)?;
        self.placement = Motion::rest(self.motion.as_ref(), mesh);
        Ok(())
    }

    /// Puts the mesh back where `solution` has it.
    pub fn return_to(&mut self, solution: &Solution) {
        let nodes = &solution.placement.nodes;
        self.placement.copy_from(&solution.placement);
        self.geometry.measure(&self.domain.mesh, &self.domain.grid, nodes, nodes);
        self.geometry_has_moved = false;
    }

    /// `solution`, which must be the one that the mesh was last placed for.
    pub fn view<'a>(&'a self, solution: &'a Solution) -> SolutionView<'a> {
        SolutionView {
            domain: &self.domain,
            geometry: &self.geometry,
            level: &solution.levels[0],
            nodes: &solution.placement.nodes,
        }
    }

    /// Moves the mesh through a step, at the speeds that the `past` points to, and measures it.
    /// Returns the greatest relative change of a piece of the outline.
    pub fn move_mesh(&mut self, past: &Solution, step: &TimeStep) -> f64 {
        let Some(motion) = &mut self.motion else { return 0.0 };
        let (domain, old) = (&self.domain, &past.placement);
        let pace = |side: usize| {
            let ablation = domain.condition(side).and_then(|condition| condition.ablation());
            let stopped = ablation.is_some_and(|wall| !wall.recedes_at(step.time));
            let point = &past.wall[side];
            Pace {
                speed: if stopped { 0.0 } else { point.recession_rate },
                smoothing: ripple_length(point),
            }
        };
        let lengths = (step.length, step.last_length);
        let strain = motion.advance(&domain.mesh, old, pace, lengths, &mut self.placement);
        if strain.is_some() || self.geometry_has_moved {
            self.geometry.measure(&domain.mesh, &domain.grid, &old.nodes, &self.placement.nodes);
        }
        self.geometry_has_moved = strain.is_some();
        strain.unwrap_or(0.0)
    }

    /// Where the middle of a boundary's side started, as a station of the problem's mesh, with its
    /// distance along its curve and how far it has receded [m].
    pub fn origin(&self, side: usize) -> Option<(Station, [f64; 2])> {
        let mesh = &self.domain.mesh;
        mesh.boundary_of(side)?;
        let origin = Motion::origin(self.motion.as_ref(), mesh, &self.placement, side);
        let (distance, recession) = origin.at(0.5);
        let place = self.domain.problem.mesh.curves[origin.curve].place(distance);
        Some((place.into(), [distance, recession]))
    }

    /// Gives each side of the trial its loads at `time` [s]: the caller's where it has set any, and
    /// otherwise the case's, corrected for the shape where they follow it.
    pub fn expose(&mut self, past: &Solution, time: f64) {
        let Self { domain: Domain { problem, mesh, .. }, motion, placement, corrections, .. } =
            self;
        let origin = |side| Motion::origin(motion.as_ref(), mesh, placement, side);
        if let Some(following) = &self.following {
            corrections.fill(ShapeCorrection::NONE);
            if (0..corrections.len()).any(|side| origin(side).recession() > 0.0) {
                following.correct(problem, (mesh, &placement.nodes), origin, time, corrections);
            }
        }
        let mut sides = std::mem::take(&mut self.trial.sides);
        parallel::for_each(&mut sides, |side, state| {
            let open = self.domain.condition(side).filter(|condition| !condition.is_closed());
            let Some(condition) = open else { return };
            let Some((station, [distance, recession])) = self.origin(side) else { return };
            let load = |name| {
                let set = past.set_loads.get(&name).and_then(|values| values[side]);
                set.unwrap_or_else(|| {
                    let given = condition.load(name).map_or(0.0, |load| load.at(&station, time));
                    let ShapeCorrection { pressure, heating, highest_pressure, .. } =
                        self.corrections[side];
                    match name {
                        LoadName::Pressure => (given * pressure).min(highest_pressure.max(given)),
                        LoadName::FilmCoefficient | LoadName::HeatFlux => given * heating,
                        LoadName::HeatTransferCoefficient if condition.ablation().is_none() => {
                            given * heating
                        }
                        _ => given,
                    }
                })
            };
            *state = SideTrial {
                distance,
                recession,
                arc_length: station.arc_length,
                exposure: condition.exposure(time, load),
                ..SideTrial::default()
            };
            state.balance.film_coefficient = state.exposure.film_coefficient;
            if condition.ablation().is_some() {
                state.balance.char_flux = past.wall[side].char_flux;
            }
        });
        self.trial.sides = sides;
    }

    /// Puts the values that the loads give into the predicted level.
    pub fn impose_loads(&mut self, past: &Solution) {
        let Trial { level, sides, .. } = &mut self.trial;
        for (side, SideTrial { exposure, .. }) in sides.iter().enumerate() {
            let open = self.domain.condition(side).filter(|condition| !condition.is_closed());
            let Some(condition) = open else { continue };
            let site = self.domain.grid.side_site(side);
            let ceiling =
                approach(past.levels[0].temperature[site], exposure.sublimation_temperature);
            level.temperature[site] = if condition.holds_temperature() {
                exposure.temperature
            } else {
                level.temperature[site].min(ceiling)
            };
            if condition.permeable {
                level.pressure[site] = exposure.pressure;
            }
        }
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
