//! A made-up solution of the coupled equations, and the sources that it needs.
//!
//! The sources come from the differential equations, by finite differences of the exact fields.
//! They share the material's tables and the gas's equilibrium with the solver, and nothing of its
//! discretisation.

use std::array::from_fn;
use std::cell::RefCell;

use super::specimens::SIDE;
use crate::chemistry::gas::WarmStart;
use crate::dual::{Dual, plain};
use crate::material::{Material, all_fractions};
use crate::mesh::plane::{direction, dot};
use crate::mesh::{Point, Symmetry};
use crate::solver::discretisation::Discretisation;
use crate::solver::{Contents, Problem, Solver};

/// T, p and the fractions of the char's carbon and the pyrolysis gas; or the balances of energy, of
/// mass and of those two streams. A fixed gas has only the first two.
pub type Four = [f64; 4];

/// Steps of the finite differences, in m and s.
const DX: f64 = 1e-4 * SIDE;
const DT: f64 = 1e-4;

thread_local! {
    /// The last equilibrium, which is near the next.
    static LAST: RefCell<WarmStart> = RefCell::default();
}

/// The exact fields, which start uniform and are even in y, as an axis needs.
pub fn exact([x, y]: Point, time: f64) -> Four {
    let (u, v) = (x / SIDE, y / SIDE);
    let growth = (2.0 * time).sin();
    [
        600.0 + 300.0 * growth * (1.0 + (2.0 * u + time).sin() * (2.0 * v).cos()),
        5e4 + 1e4 * growth * (3.0 * u - time).cos() * (1.5 * v).cos(),
        0.015 + 0.01 * growth * (2.5 * u + time).cos() * (2.0 * v).cos(),
        0.025 + 0.015 * growth * (2.0 * u - time).sin() * v.cos(),
    ]
}

/// The exact solution of one problem at one point and time.
struct State<'a> {
    problem: &'a Problem,
    material: &'a Material,
    point: Point,
    time: f64,
    values: Four,
    progress: f64,
    density: f64,
    viscosity: f64,
    /// With its derivatives by the two fractions.
    enthalpy: Dual<[f64; 2]>,
}

impl<'a> State<'a> {
    fn at(problem: &'a Problem, point: Point, time: f64) -> Self {
        let (material, values) = (&*problem.regions[0].material, exact(point, time));
        let [temperature, pressure] = [values[0], values[1]].map(Dual::constant);
        let mut gas = material.gas_at(temperature, pressure).unwrap();
        if let Some(pores) = &problem.pores {
            let fractions = [(2, [1.0, 0.0]), (3, [0.0, 1.0])]
                .map(|(place, slopes)| Dual { value: values[place], slopes });
            let fractions = all_fractions(fractions);
            let mixed = LAST.with_borrow_mut(|start| {
                pores.streams.gas(temperature, pressure, &fractions, start)
            });
            (gas.molar_mass, gas.enthalpy) = (mixed.molar_mass, mixed.enthalpy);
        }
        let density = values[1] * gas.molar_mass.value / (8.314_462_618 * values[0]);
        let (progress, viscosity) = (progress(material, point, time), gas.viscosity.value);
        Self {
            problem,
            material,
            point,
            time,
            values,
            progress,
            density,
            viscosity,
            enthalpy: gas.enthalpy,
        }
    }

    /// Per volume. The solid that is still to turn to gas counts as pyrolysis gas.
    fn stored(&self) -> Four {
        let ([temperature, pressure, carbon, pyrolysis], solid) =
            (self.values, &self.material.solid);
        let (virgin, char) =
            ((1.0 - self.progress) * solid.virgin.density, self.progress * solid.char.density);
        let solid_energy =
            virgin * solid.virgin.enthalpy(temperature) + char * solid.char.enthalpy(temperature);
        let porosity = solid.porosity(self.progress);
        let gas = porosity * self.density;
        [
            solid_energy + gas * self.enthalpy.value - porosity * pressure,
            virgin + char + gas,
            gas * carbon,
            gas * pyrolysis + virgin + char - solid.char.density,
        ]
    }

    /// The fluxes along a unit vector.
    fn flux(&self, along: Point) -> Four {
        let (solid, angle, [x, y]) =
            (&self.material.solid, self.problem.regions[0].angle, self.point);
        let slope =
            |e: Point| derivative(DX, |step| exact([x + step * e[0], y + step * e[1]], self.time));
        let conductivity =
            solid.at(plain(self.values[0]), plain(self.values[1])).conductivity(self.progress);
        let (mut conduction, mut flow) = (0.0, 0.0);
        for (i, e) in
            [[angle.cos(), angle.sin()], [-angle.sin(), angle.cos()]].into_iter().enumerate()
        {
            let mobility = self.density / self.viscosity * solid.permeability(self.progress)[i];
            conduction -= conductivity[i].value * slope(e)[0] * dot(e, along);
            flow -= mobility * slope(e)[1] * dot(e, along);
        }
        let diffusivity = self.problem.pores.as_ref().map_or(0.0, |pores| {
            solid.porosity(self.progress) / solid.tortuosity(self.progress) * self.viscosity
                / pores.streams.schmidt_number
        });
        let diffusion = [2, 3].map(|place| -diffusivity * slope(along)[place]);
        [
            conduction + flow * self.enthalpy.value + dot(self.enthalpy.slopes, diffusion),
            flow,
            flow * self.values[2] + diffusion[0],
            flow * self.values[3] + diffusion[1],
        ]
    }

    /// What the streams' conditions lack on a boundary with this outward `normal` and `speed` [m/s].
    /// Gas that flows in is all edge gas.
    fn boundary_source(&self, normal: Point, speed: f64) -> Four {
        let flux = self.flux(normal);
        let outflow = flux[1] - speed * self.material.solid.porosity(self.progress) * self.density;
        from_fn(|i| match i {
            0 | 1 => 0.0,
            _ => (flux[1] - outflow.min(0.0)) * self.values[i] - flux[i],
        })
    }
}

/// τ of the one third-order reaction: x⁻² = 1 + 2 ∫ a exp(−Θ/T) dt, by Simpson's rule.
fn progress(material: &Material, point: Point, time: f64) -> f64 {
    let reaction = material.reactions[0];
    let frequency =
        reaction.pre_exponential * (1.0 - reaction.char_density / reaction.virgin_density).powi(2);
    let rates: [f64; 33] = from_fn(|i| {
        (-reaction.activation_temperature / exact(point, time * i as f64 / 32.0)[0]).exp()
    });
    let sum: f64 =
        rates.windows(3).step_by(2).map(|three| three[0] + 4.0 * three[1] + three[2]).sum();
    1.0 - (1.0 + 2.0 * frequency * sum * time / 96.0).powf(-0.5)
}

/// What the balances lack, per volume.
fn source(problem: &Problem, [x, y]: Point, time: f64) -> Four {
    let growth = derivative(DT, |step| State::at(problem, [x, y], time + step).stored());
    let along_x = derivative(DX, |step| State::at(problem, [x + step, y], time).flux([1.0, 0.0]));
    let radius = |y: f64| if problem.mesh.symmetry == Symmetry::Axisymmetric { y } else { 1.0 };
    let along_y = derivative(DX, |step| {
        State::at(problem, [x, y + step], time).flux([0.0, 1.0]).map(|f| f * radius(y + step))
    });
    from_fn(|i| growth[i] + along_x[i] + along_y[i] / radius(y))
}

fn derivative(step: f64, function: impl Fn(f64) -> Four) -> Four {
    let (ahead, behind) = (function(step), function(-step));
    from_fn(|i| (ahead[i] - behind[i]) / (2.0 * step))
}

/// A solver at time 0, with the exact solution's gas in its pores.
pub fn start(problem: &Problem) -> Solver {
    let mut solver = Solver::new(problem).unwrap();
    let (Discretisation { domain, geometry, .. }, solution) =
        (&solver.discretisation, &mut solver.state.solution);
    for level in &mut solution.levels {
        level.fractions =
            exact([0.0; 2], 0.0)[2..][..domain.fractions].repeat(geometry.sites.len());
    }
    solution.contents.fill(Contents::of(domain, geometry, &solution.levels[0]));
    solver
}

/// Gives a step that ends at `time` its sources, and its values on held sides.
pub fn impose(discretisation: &mut Discretisation, time: f64) {
    let Discretisation { domain, geometry, transport, trial, placement, .. } = discretisation;
    trial.sources.clear();
    for (site, shape) in geometry.sites.iter().enumerate() {
        let source = match domain.grid.side_of(&domain.grid.sites[site]) {
            None => source(&domain.problem, shape.centre, time).map(|source| source * shape.volume),
            Some(side) if domain.given[site].temperature => {
                [trial.level.temperature[site], trial.level.pressure[site], _, _] =
                    exact(shape.centre, time);
                let face = domain.grid.inner_faces + side;
                let [from, to] =
                    domain.mesh.sides[side].nodes.map(|node| placement.nodes[node as usize]);
                let ([x, y], area) = (direction(from, to), geometry.faces[face].area);
                let state = State::at(&domain.problem, shape.centre, time);
                state.boundary_source([y, -x], transport.faces[face].sweep / area).map(|s| s * area)
            }
            Some(_) => [0.0; 4],
        };
        trial.sources.extend(&source[..2 + domain.fractions]);
    }
}
