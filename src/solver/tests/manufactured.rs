//! A made-up solution of the coupled equations, and the sources that it needs.
//!
//! The sources come from the differential equations, by finite differences of the exact fields.
//! They share the material's tables with the solver, and nothing of its discretisation.

use super::specimens::SIDE;
use crate::dual::plain;
use crate::material::Material;
use crate::mesh::{Point, Symmetry};
use crate::solver::discretisation::Discretisation;

/// Temperature and pressure, or energy and mass.
pub type Pair = [f64; 2];

/// Steps of the finite differences, in m and s.
const DX: f64 = 1e-4 * SIDE;
const DT: f64 = 1e-4;

/// Temperature and pressure that start uniform, and are even in y, as an axis needs.
#[derive(Clone, Copy)]
pub struct Manufactured;

impl Manufactured {
    pub fn values([x, y]: Point, time: f64) -> Pair {
        let (u, v) = (x / SIDE, y / SIDE);
        let growth = (2.0 * time).sin();
        [
            600.0 + 300.0 * growth * (1.0 + (2.0 * u + time).sin() * (2.0 * v).cos()),
            5e4 + 1e4 * growth * (3.0 * u - time).cos() * (1.5 * v).cos(),
        ]
    }

    /// τ of the one third-order reaction: x⁻² = 1 + 2 ∫ a exp(−Θ/T) dt, by Simpson's rule.
    fn progress(material: &Material, point: Point, time: f64) -> f64 {
        let reaction = material.reactions[0];
        let frequency = reaction.pre_exponential
            * (1.0 - reaction.char_density / reaction.virgin_density).powi(2);
        let rate = |i: u32| {
            (-reaction.activation_temperature / Self::values(point, time * f64::from(i) / 32.0)[0])
                .exp()
        };
        let sum: f64 = (0..16)
            .map(|pair| rate(2 * pair) + 4.0 * rate(2 * pair + 1) + rate(2 * pair + 2))
            .sum();
        1.0 - (1.0 + 2.0 * frequency * sum * time / 96.0).powf(-0.5)
    }

    /// Energy and mass per volume.
    fn stored(material: &Material, point: Point, time: f64) -> Pair {
        let ([temperature, pressure], progress) =
            (Self::values(point, time), Self::progress(material, point, time));
        let (solid, gas) = (
            &material.solid,
            material.gas.as_ref().unwrap().at(plain(temperature), plain(pressure)),
        );
        let density = gas.density(plain(temperature), plain(pressure)).value;
        let (virgin, char) =
            ((1.0 - progress) * solid.virgin.density, progress * solid.char.density);
        let solid_energy =
            virgin * solid.virgin.enthalpy(temperature) + char * solid.char.enthalpy(temperature);
        let porosity = solid.porosity(progress);
        [
            solid_energy + porosity * (density * gas.enthalpy.value - pressure),
            virgin + char + porosity * density,
        ]
    }

    /// The fluxes of energy and mass along one axis.
    fn flux(material: &Material, angle: f64, point: Point, time: f64, axis: usize) -> Pair {
        let ([temperature, pressure], progress) =
            (Self::values(point, time), Self::progress(material, point, time));
        let (solid, gas) = (
            &material.solid,
            material.gas.as_ref().unwrap().at(plain(temperature), plain(pressure)),
        );
        let density = gas.density(plain(temperature), plain(pressure)).value;
        let (mut conduction, mut flow) = (0.0, 0.0);
        for (direction, e) in
            [[angle.cos(), angle.sin()], [-angle.sin(), angle.cos()]].into_iter().enumerate()
        {
            let slope = derivative(DX, |step| {
                Self::values([point[0] + step * e[0], point[1] + step * e[1]], time)
            });
            let conductivity = solid.at(plain(temperature), plain(pressure)).conductivity(progress)
                [direction]
                .value;
            conduction -= conductivity * slope[0] * e[axis];
            flow -= density / gas.viscosity.value
                * solid.permeability(progress)[direction]
                * slope[1]
                * e[axis];
        }
        [conduction + flow * gas.enthalpy.value, flow]
    }

    /// What the balances of energy and mass lack, per volume.
    fn source(
        material: &Material,
        angle: f64,
        symmetry: Symmetry,
        [x, y]: Point,
        time: f64,
    ) -> Pair {
        let growth = derivative(DT, |step| Self::stored(material, [x, y], time + step));
        let along_x = derivative(DX, |step| Self::flux(material, angle, [x + step, y], time, 0));
        let radius = |y: f64| if symmetry == Symmetry::Axisymmetric { y } else { 1.0 };
        let along_y = derivative(DX, |step| {
            Self::flux(material, angle, [x, y + step], time, 1).map(|f| f * radius(y + step))
        });
        [0, 1].map(|i| growth[i] + along_x[i] + along_y[i] / radius(y))
    }
}

fn derivative(step: f64, function: impl Fn(f64) -> Pair) -> Pair {
    let (ahead, behind) = (function(step), function(-step));
    [0, 1].map(|i| (ahead[i] - behind[i]) / (2.0 * step))
}

impl Manufactured {
    /// Gives a step that ends at `time` its sources, and its values on held sides.
    pub fn impose(Discretisation { domain, geometry, trial, .. }: &mut Discretisation, time: f64) {
        let (region, symmetry) = (&domain.problem.regions[0], domain.mesh.symmetry);
        trial.sources.clear();
        for (site, shape) in geometry.sites.iter().enumerate() {
            if domain.given[site].temperature {
                [trial.level.temperature[site], trial.level.pressure[site]] =
                    Self::values(shape.centre, time);
            }
            let source =
                || Self::source(&region.material, region.angle, symmetry, shape.centre, time);
            let source = if shape.volume > 0.0 { source() } else { [0.0; 2] };
            trial.sources.extend(source.map(|source| source * shape.volume));
        }
    }
}
