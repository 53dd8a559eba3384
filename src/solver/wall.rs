//! What the heated wall is doing at the end of a step.

use super::Solver;
use super::body::{Body, Rule};
use super::results::{WallFace, WallPoint};
use crate::mesh::plane::{between, distance, distance_to_segment, dot, span};
use crate::mesh::{Beyond, Curve};

/// The wall point that the history follows.
#[derive(Clone, Copy)]
pub(super) struct Followed {
    pub curve: usize,
    /// Where it started along the curve [m].
    pub distance: f64,
}

impl Followed {
    pub fn new(body: &Body) -> Option<Self> {
        let (mesh, conditions) = (body.mesh, &body.problem.conditions);
        let heated = || {
            mesh.curves
                .iter()
                .enumerate()
                .filter(|(_, curve)| conditions[curve.boundary].is_heated())
        };
        let Some(target) = body.problem.history_point else {
            let rank =
                |curve: &Curve| (conditions[curve.boundary].ablation().is_none(), curve.boundary);
            let lead = |curve: &Curve| curve.place(curve.lead).position[0];
            let (curve, leading) = heated()
                .min_by(|a, b| rank(a.1).cmp(&rank(b.1)).then(lead(a.1).total_cmp(&lead(b.1))))?;
            return Some(Self { curve, distance: leading.lead });
        };
        let edges = heated().flat_map(|(index, curve)| {
            (0..curve.sides.len()).map(move |edge| (index, curve, edge))
        });
        let candidates = edges.map(|(index, curve, edge)| {
            let [from, to] =
                [edge, edge + 1].map(|node| curve.place(curve.distances[node]).position);
            let size = distance(from, to);
            let along = (dot(span(from, target), span(from, to)) / size).clamp(0.0, size);
            (
                distance_to_segment(target, from, to),
                Self { curve: index, distance: curve.distances[edge] + along },
            )
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, followed)| followed)
    }
}

impl Solver<'_> {
    /// A side's speed of recession at the solution just found [m/s].
    pub(super) fn recession_rate(&self, side: usize) -> f64 {
        let state = &self.equations.sides[side];
        state.exposure.recession_rate + state.balance.char_flux / self.wall_density(side)
    }

    fn wall_progress(&self, side: usize) -> f64 {
        self.equations.transport.faces[self.body.grid.inner_faces + side].progress
    }

    fn wall_density(&self, side: usize) -> f64 {
        self.body
            .medium(self.body.grid.side_site(side))
            .material
            .solid
            .density(self.wall_progress(side))
    }

    /// Where a side's middle started along its curve, and how far it has receded [m].
    fn origin(&self, side: usize) -> [f64; 2] {
        let moved = self.motion.as_ref().and_then(|motion| motion.origin(&self.state.shape, side));
        match (moved, self.body.rules[side]) {
            (Some(origin), _) => [origin.distance, origin.recession],
            (None, Rule::Boundary { distance, .. }) => [distance, 0.0],
            (None, Rule::Interface { .. }) => [0.0; 2],
        }
    }

    /// Takes the wall's state from the equations just solved, and the temperatures of all sides.
    pub(super) fn observe_sides(&mut self) {
        self.state.readings.boundary_temperatures.fill(0.0);
        self.state.readings.interface_temperatures.fill([0.0; 2]);
        for (side, edge) in self.body.mesh.sides.iter().enumerate() {
            let site = self.body.grid.side_site(side);
            let readings = &mut self.state.readings;
            let hottest = match edge.beyond {
                Beyond::Boundary(boundary) => &mut readings.boundary_temperatures[boundary],
                Beyond::Interface { interface, .. } => {
                    let second = self.body.mesh.interfaces[interface][1]
                        == self.body.grid.sites[site].region as usize;
                    &mut readings.interface_temperatures[interface][usize::from(second)]
                }
            };
            *hottest = hottest.max(self.state.levels[0].values[site][0]);

            let Rule::Boundary { condition, curve, .. } = self.body.rules[side] else { continue };
            if condition.is_heated() {
                let point = self.wall_point(side, curve);
                self.state.earlier_speeds[side] =
                    std::mem::replace(&mut self.state.wall[side], point).recession_rate;
                let statistics = &mut self.state.statistics;

                statistics.peak_wall_temperature =
                    statistics.peak_wall_temperature.max(point.temperature);
                statistics.max_recession = statistics.max_recession.max(point.recession);
            }
        }
        let (wall, peak) = (&self.state.wall, self.peak_film_coefficient);
        let above =
            |share: f64| wall.iter().filter(move |point| point.film_coefficient > share * peak);
        if above(0.1).next().is_some() {
            let layered = above(0.01);
            let widen = |range: Option<[f64; 2]>, point: &WallPoint| {
                let [low, high] = range.unwrap_or([point.bprime_g; 2]);
                Some([low.min(point.bprime_g), high.max(point.bprime_g)])
            };
            self.state.bprime_g_range =
                layered.fold(self.state.bprime_g_range, widen).filter(|_| self.time() > 0.0);
            self.state.statistics.bprime_g_range = self.state.bprime_g_range.unwrap_or_default();
        }
        self.state.readings.history = self.followed.map(|followed| self.follow(followed));
    }

    fn wall_point(&self, side: usize, curve: usize) -> WallPoint {
        let site = self.body.grid.side_site(side);
        let (state, material) = (&self.equations.sides[side], self.body.medium(site).material);
        let (balance, exposure) = (&state.balance, &state.exposure);
        let [temperature, pore_pressure] = self.state.levels[0].values[site];
        let gas_in_pores = material.gas.as_ref().map(|gas| {
            material.solid.porosity(self.wall_progress(side))
                * gas.at(temperature, pore_pressure).density[0]
        });
        let [distance, recession] = self.origin(side);
        let held = self.body.pinned[site][0];
        let conduction = if held { state.conduction } else { balance.conduction().value };
        WallPoint {
            position: self.geometry.sites[site].centre,
            arc_length: self.body.station(curve, distance).arc_length,
            temperature,
            pressure: if exposure.pressure > 0.0 || material.gas.is_none() {
                exposure.pressure
            } else {
                pore_pressure
            },
            bprime_g: balance.bprime_g,
            bprime_c: balance.bprime_c,
            bprime_fl: balance.bprime_g + balance.bprime_c,
            gas_velocity: gas_in_pores.map_or(0.0, |density| state.gas_flux / density),
            gas_flux: state.gas_flux,
            char_flux: balance.char_flux + exposure.recession_rate * self.wall_density(side),
            recession_rate: self.recession_rate(side),
            recession,
            film_coefficient: exposure.film_coefficient,
            blowing_correction: if exposure.film_coefficient > 0.0 {
                balance.film_coefficient / exposure.film_coefficient
            } else {
                1.0
            },
            convection: if held { conduction } else { balance.convection.value },
            advection: balance.advection.value,
            gas_enthalpy: balance.gas_enthalpy.value,
            char_enthalpy: balance.char_enthalpy.value,
            reradiation: balance.reradiation.value,
            absorbed_radiation: balance.absorbed_radiation,
            conduction,
            inflow_conversion: balance.inflow_conversion,
        }
    }

    /// The followed point, between the faces that started on either side of it. Beyond the middle
    /// of an end face it is that face.
    fn follow(&self, followed: Followed) -> WallPoint {
        let sides = &self.body.mesh.curves[followed.curve].sides;
        let after = sides.partition_point(|&side| self.origin(side)[0] < followed.distance);
        let [a, b] = [after.max(1) - 1, after.min(sides.len() - 1)].map(|edge| sides[edge]);
        let (from, to) = (self.origin(a)[0], self.origin(b)[0]);
        let share = if to > from { (followed.distance - from) / (to - from) } else { 0.0 };
        self.state.wall[a].towards(&self.state.wall[b], share)
    }

    /// The heated wall, each curve from the end that is nearer to its leading point.
    pub(crate) fn wall_faces(&self) -> Vec<WallFace> {
        let mesh = self.body.mesh;
        let mut faces = Vec::new();
        for curve in mesh
            .curves
            .iter()
            .filter(|curve| self.body.problem.conditions[curve.boundary].is_heated())
        {
            let start = faces.len();
            let face = |&side: &usize| WallFace {
                boundary: curve.boundary,
                nodes: mesh.sides[side].nodes,
                point: self.state.wall[side],
            };
            faces.extend(curve.sides.iter().map(face));
            if curve.lead > 0.5 * curve.distances[curve.sides.len()] {
                faces[start..].reverse();
                faces[start..].iter_mut().for_each(|face| face.nodes.reverse());
            }
        }
        faces
    }
}

impl WallPoint {
    /// The point `share` of the way from this one to `other`.
    fn towards(&self, other: &Self, share: f64) -> Self {
        macro_rules! blend {
            ($($field:ident)*) => {
                Self {
                    position: between(self.position, other.position, share),
                    $($field: self.$field + share * (other.$field - self.$field),)*
                }
            };
        }
        blend!(
            arc_length temperature pressure bprime_g bprime_c bprime_fl gas_velocity gas_flux
            char_flux recession_rate recession film_coefficient blowing_correction convection
            advection gas_enthalpy char_enthalpy reradiation absorbed_radiation conduction
            inflow_conversion
        )
    }
}
