//! What the body's boundaries are doing at the end of a step.

use super::view::SolutionView;
use crate::mesh::plane::{distance, distance_to_segment, dot, span};
use crate::mesh::{Beyond, Curve, Mesh};
use crate::solver::assembly::{Transport, Trial};
use crate::solver::domain::Domain;
use crate::solver::problem::Problem;
use crate::solver::results::{Readings, WallFace, WallPoint};

/// With C/C₀ below this, where B′fl is about 90, the boundary layer counts as blown off.
pub const BLOWN_OFF: f64 = 0.05;

/// The wall point that the history follows.
#[derive(Clone, Copy)]
pub struct HistoryPoint {
    /// Among those of the problem's mesh.
    pub curve: usize,
    /// Where it started along the curve [m].
    pub distance: f64,
}

impl HistoryPoint {
    /// `None` if no boundary is heated.
    pub fn new(problem: &Problem) -> Option<Self> {
        let condition = |curve: &Curve| &problem.conditions[curve.boundary];
        let curves = problem.mesh.curves.iter().enumerate();
        let heated = curves.filter(|(_, curve)| condition(curve).is_heated());
        let Some(target) = problem.history_point else {
            let ablating =
                heated.clone().filter(|(_, curve)| condition(curve).ablation().is_some());
            let round_off = problem.mesh.round_off();
            return Self::leading(ablating, round_off).or_else(|| Self::leading(heated, round_off));
        };
        let edges = heated.flat_map(|(index, curve)| {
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
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
    }

    /// The point of least x, and then of least |y|. Where two curves meet there, it is on the one
    /// that faces more nearly forwards.
    fn leading<'a>(
        curves: impl Iterator<Item = (usize, &'a Curve)> + Clone,
        round_off: f64,
    ) -> Option<Self> {
        let leads = curves.map(|(index, curve)| (index, curve.lead, curve.place(curve.lead)));
        let least_x = leads.clone().map(|(.., lead)| lead.position[0]).reduce(f64::min)?;
        let foremost = leads.filter(|(.., lead)| lead.position[0] <= least_x + round_off);
        let (curve, distance, _) = foremost.min_by(|(.., a), (.., b)| {
            (a.position[1].abs().total_cmp(&b.position[1].abs())).then(a.angle.total_cmp(&b.angle))
        })?;
        Some(Self { curve, distance })
    }

    /// Its state, between the faces that started on either side of it. Beyond the middle of an end
    /// face it is that face.
    pub fn read(&self, domain: &Domain, trial: &Trial, wall: &[WallPoint]) -> Option<WallPoint> {
        let (mesh, sides) = (&domain.mesh, trial.sides.iter().zip(wall).enumerate());
        // A holder that the wall has uncovered has the loads of the wall's end, but is not that point.
        let holders = &domain.problem.remeshing.holders;
        let is_holder = |side| holders.contains(&mesh.region_of(side));
        let (first, curve) = (&domain.problem.mesh, &domain.problem.mesh.curves[self.curve]);
        let start = curve.sides[curve.between_middles(self.distance).0[0]];
        let starts_on_holder = holders.contains(&first.region_of(start));
        let on_curve = sides.filter_map(|(index, (side, point))| {
            let is_on =
                mesh.boundary_of(index).is_some() && mesh.origins[index].curve == self.curve;
            (is_on && is_holder(index) == starts_on_holder)
                .then_some((side.distance - self.distance, point))
        });
        let before =
            on_curve.clone().filter(|face| face.0 < 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let after = on_curve.filter(|face| face.0 >= 0.0).min_by(|a, b| a.0.total_cmp(&b.0));
        match (before, after) {
            (Some((from, a)), Some((to, b))) => Some(a.towards(b, -from / (to - from))),
            (only, None) | (None, only) => only.map(|(_, &point)| point),
        }
    }
}

/// τ on a side.
fn wall_progress(domain: &Domain, transport: &Transport, side: usize) -> f64 {
    transport.faces[domain.grid.inner_faces + side].progress
}

/// A side's speed of recession at the solution in `trial` [m/s].
pub fn recession_rate(domain: &Domain, transport: &Transport, trial: &Trial, side: usize) -> f64 {
    let (state, solid) = (&trial.sides[side], &domain.material(domain.grid.side_site(side)).solid);
    state.exposure.recession_rate
        + state.balance.char_flux / solid.density(wall_progress(domain, transport, side))
}

/// One side of a boundary, from the step that was just solved.
pub fn wall_point(
    view: SolutionView,
    transport: &Transport,
    trial: &Trial,
    side: usize,
) -> WallPoint {
    let (domain, state) = (view.domain, &trial.sides[side]);
    let (site, progress) = (domain.grid.side_site(side), wall_progress(domain, transport, side));
    let (material, balance, exposure) = (domain.material(site), &state.balance, &state.exposure);
    let (temperature, pore_pressure) = (view.level.temperature[site], view.level.pressure[site]);
    let gas_in_pores = material.solid.porosity(progress) * state.gas_density;
    let held = domain.given[site].temperature;
    let conduction = if held { state.conduction } else { balance.conduction().value };
    WallPoint {
        position: view.geometry.sites[site].centre,
        arc_length: state.arc_length,
        temperature,
        pressure: if exposure.pressure > 0.0 || material.gas.is_none() {
            exposure.pressure
        } else {
            pore_pressure
        },
        bprime_g: balance.bprime_g,
        bprime_c: balance.bprime_c,
        bprime_fl: balance.bprime_g + balance.bprime_c,
        gas_velocity: if gas_in_pores > 0.0 { state.gas_flux / gas_in_pores } else { 0.0 },
        gas_flux: state.gas_flux,
        char_flux: balance.char_flux + exposure.recession_rate * material.solid.density(progress),
        recession_rate: recession_rate(domain, transport, trial, side),
        recession: state.recession,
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

/// The highest temperature on each boundary, and on each side of each interface.
pub fn read_side_temperatures(view: SolutionView, readings: &mut Readings) {
    let (mesh, grid) = (&view.domain.mesh, &view.domain.grid);
    readings.boundary_temperatures.clear();
    readings.boundary_temperatures.resize(mesh.boundary_names.len(), 0.0);
    readings.interface_temperatures.clear();
    readings.interface_temperatures.resize(mesh.interfaces.len(), [0.0; 2]);
    for (side, edge) in mesh.sides.iter().enumerate() {
        let site = grid.side_site(side);
        let hottest = match edge.beyond {
            Beyond::Boundary(boundary) => &mut readings.boundary_temperatures[boundary],
            Beyond::Interface { interface, .. } => {
                let second = mesh.interfaces[interface][1] == grid.sites[site].region as usize;
                &mut readings.interface_temperatures[interface][usize::from(second)]
            }
        };
        *hottest = hottest.max(view.level.temperature[site]);
    }
}

/// `range`, widened to hold the wall's B′g wherever that ratio has a meaning: at times with a tenth
/// of the `peak` film coefficient, on faces with a hundredth of it whose layer is not blown off.
pub fn bprime_g_range(range: Option<[f64; 2]>, wall: &[WallPoint], peak: f64) -> Option<[f64; 2]> {
    let above = |share: f64| wall.iter().filter(move |point| point.film_coefficient > share * peak);
    if above(0.1).next().is_none() {
        return range;
    }
    above(0.01).filter(|point| point.blowing_correction > BLOWN_OFF).fold(range, |range, point| {
        let [low, high] = range.unwrap_or([point.bprime_g; 2]);
        Some([low.min(point.bprime_g), high.max(point.bprime_g)])
    })
}

/// The faces of the boundaries that are `wanted`, each curve from the end that is nearer to its
/// leading point. `point` gives a side's state.
pub fn wall_faces(
    mesh: &Mesh,
    wanted: impl Fn(usize) -> bool,
    point: impl Fn(usize) -> WallPoint,
) -> Vec<WallFace> {
    let mut faces = Vec::new();
    for curve in mesh.curves.iter().filter(|curve| wanted(curve.boundary)) {
        let (start, boundary) = (faces.len(), curve.boundary);
        let face = |&side: &usize| WallFace {
            boundary,
            nodes: mesh.sides[side].nodes,
            point: point(side),
        };
        faces.extend(curve.sides_from_lead().map(face));
        if curve.leads_with_its_end() {
            faces[start..].iter_mut().for_each(|face| face.nodes.reverse());
        }
    }
    faces
}
