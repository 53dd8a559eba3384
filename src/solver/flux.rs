//! The fluxes of energy and gas through one moving face, with their derivatives.
//!
//! With n the face's normal and u its speed along n, per unit area:
//!
//! gas = −(ρ_g/μ) n·K∇p − u ε ρ_g
//!
//! energy = −n·k∇T + gas · h_g + u (ε p − ρ_s h_s)

use super::linear::{Block, Pair, add_scaled};
use super::transport::FaceSolid;
use crate::material::{GasState, Material};
use crate::mesh::FaceShape;
use crate::mesh::plane::dot;

/// A contribution to the balances of energy [W] and gas [kg/s] that depends on one face's stencil.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub value: Pair,
    /// Its derivatives by a change of temperature and pressure at both sites alike, which are
    /// small, and would be lost to rounding if they were kept as a sum of the two sites' own.
    pub by_both: Block,
    pub by_second: Block,
    /// By their differences along the face.
    pub by_along: Block,
}

/// Temperature and pressure around a face.
#[derive(Clone, Copy)]
pub(super) struct Stencil {
    pub sites: [Pair; 2],
    /// At the second vertex, less at the first.
    pub along: Pair,
}

/// The fluxes through a face, and the parts of them that a boundary needs apart.
pub(super) struct Flux {
    pub term: Term,
    /// −n·k∇T [W], and its derivatives by the face's own temperature and by ΔT across and along it.
    pub conduction: [f64; 4],
    /// The derivative of the energy that is carried, rather than conducted, by the face's temperature.
    carrying: f64,
}

/// What the fluxes through one face depend on, apart from temperature and pressure.
#[derive(Clone, Copy)]
pub(super) struct Passage<'a> {
    pub material: &'a Material,
    pub shape: &'a FaceShape,
    pub solid: &'a FaceSolid,
    /// [m²]
    pub area: f64,
}

impl Passage<'_> {
    /// `weights` give the face's temperature as those of [`FaceShape::value`] do.
    #[inline(always)]
    pub fn flux(&self, stencil: Stencil, weights: [f64; 2]) -> Flux {
        let Self { material, shape, solid, area } = *self;
        let [first, second] = stencil.sites;
        let [rise, compression] = [0, 1].map(|i| [second[i] - first[i], stencil.along[i]]);
        // On a skewed face beside a steep front, the interpolation could otherwise go negative.
        let least = |i: usize| 0.5 * if first[i] < second[i] { first[i] } else { second[i] };
        let temperature = (first[0] + dot(weights, rise)).max(least(0));
        let pressure = (first[1] + dot(shape.value, compression)).max(least(1));
        let tensor = |a: f64, b: f64| {
            add_scaled(shape.gradient[0].map(|g| -area * a * g), -area * b, shape.gradient[1])
        };

        let heated = material.solid.at(temperature);
        let char_fraction = material.solid.char_mass_fraction(solid.progress);
        let (a, b) = (heated.conductivity(0, char_fraction), heated.conductivity(1, char_fraction));
        let by_rise = tensor(a[0], b[0]);
        let conduction =
            [dot(by_rise, rise), dot(tensor(a[1], b[1]), rise), by_rise[0], by_rise[1]];
        let [solid_energy, heat_capacity, _] = heated.energy(solid.carried);

        let mut value = [conduction[0] - solid.sweep * solid_energy, 0.0];
        let mut carrying = -solid.sweep * heat_capacity;
        // Derivatives by the face's temperature and pressure, by the mean pressure of the two
        // sites, and by the differences of pressure across and along the face.
        let [mut by_temperature, mut by_pressure, mut by_mean, mut by_across, mut by_along] =
            [[0.0; 2]; 5];
        if let Some(gas) = &material.gas {
            let GasState { density, enthalpy, mobility } = gas.at(temperature, pressure);
            let pores = solid.sweep * material.solid.porosity(solid.carried);
            let [along_first, along_second] = material.solid.permeability(solid.progress);
            let darcy = tensor(along_first, along_second);
            // The density is taken at the mean pressure: that makes the flux a difference of p²,
            // which is exact for steady isothermal flow, however large the drop.
            let per_pressure = 1.0 / pressure;
            let ratio = 0.5 * (first[1] + second[1]) * per_pressure;
            let drive = dot(darcy, compression);
            let flow = mobility[0] * ratio * drive - pores * density[0];
            let carrying_enthalpy = |flow: f64| [flow * enthalpy[0], flow];
            value = add_scaled(value, 1.0, [flow * enthalpy[0] + pores * pressure, flow]);
            by_temperature = carrying_enthalpy(mobility[1] * ratio * drive - pores * density[1]);
            by_pressure = carrying_enthalpy(
                (mobility[2] - mobility[0] * per_pressure) * ratio * drive - pores * density[2],
            );
            by_pressure[0] += flow * enthalpy[2] + pores;
            by_mean = carrying_enthalpy(mobility[0] * per_pressure * drive);
            [by_across, by_along] =
                darcy.map(|darcy| carrying_enthalpy(mobility[0] * ratio * darcy));
            carrying += flow * enthalpy[1];
        }
        by_temperature[0] += carrying + conduction[1];

        let by_differences = |i: usize, direct: Pair| {
            Block([
                add_scaled([by_rise[i], 0.0], weights[i], by_temperature),
                add_scaled(direct, shape.value[i], by_pressure),
            ])
        };
        let by_second = by_differences(0, add_scaled(by_across, 0.5, by_mean));
        let by_both = Block([by_temperature, add_scaled(by_pressure, 1.0, by_mean)]);
        let term = Term { value, by_both, by_second, by_along: by_differences(1, by_along) };
        Flux { term, conduction, carrying }
    }
}

impl Flux {
    /// Weights that lean upstream just enough to make no new extrema, if the centred ones would:
    /// heat carried to a site must not grow with that site's own temperature faster than conduction
    /// takes it away. On a mesh that resolves the flow they never do.
    #[inline]
    pub fn upwind_weights(&self, [across, along]: [f64; 2]) -> Option<[f64; 2]> {
        let downstream = if self.carrying > 0.0 { across } else { 1.0 - across };
        let (carried, conducted) = (downstream * self.carrying.abs(), -self.conduction[2]);
        (carried > conducted).then(|| {
            let cut = conducted / carried;
            [if self.carrying > 0.0 { across * cut } else { 1.0 - downstream * cut }, along * cut]
        })
    }
}
