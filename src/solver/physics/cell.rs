//! What one cell holds, and how fast that grows.
//!
//! ```text
//! gas      d/dt (V ε ρ_g) − V Π                     + Σ what leaves through its faces = 0
//! energy   d/dt (V (ρ_s h_s + ε (ρ_g h_g − p)))     + Σ what leaves through its faces = 0
//! ```
//!
//! Enthalpies include formation, so the heat of pyrolysis needs no term of its own. Where a reaction is
//! given its own heat, that is part of the enthalpy of its solid.

use super::solid::Charring;
use super::{Balances, TimeDerivative};
use crate::dual::{Dual, Slopes};
use crate::lanes::Real;
use crate::material::{GasState, Material};

/// The state in the middle of a cell.
pub struct CellState<S, R = f64> {
    /// V [m³]
    pub volume: R,
    /// [K]
    pub temperature: Dual<S, R>,
    /// [Pa]
    pub pressure: Dual<S, R>,
    pub charring: Charring<Dual<S, R>>,
    /// `None` in a solid without pores.
    pub gas: Option<GasState<S, R>>,
}

/// The energy [J] and the gas [kg] in a cell.
#[inline(always)]
pub fn content<R: Real, S: Slopes<R>>(
    material: &Material,
    cell: &CellState<S, R>,
) -> Balances<S, R> {
    let &CellState { volume, temperature, pressure, charring, gas } = cell;
    let solid_energy = material.solid.at(temperature, pressure).changing_energy(charring.progress)
        + charring.excess_energy;
    let Some(gas) = gas else {
        return Balances { energy: solid_energy * volume, gas: Dual::ZERO };
    };
    let porosity = material.solid.changing_porosity(charring.progress);
    let gas_mass = porosity * gas.density(temperature, pressure);
    let gas_energy = gas_mass * gas.enthalpy - porosity * pressure;
    Balances { energy: (solid_energy + gas_energy) * volume, gas: gas_mass * volume }
}

/// How fast an amount in a cell grows, beyond what the cell's reactions supply. It is `held` now,
/// after they `supplied` this much in the step, and was `last` and `earlier` before.
#[inline(always)]
pub fn accumulation<R: Real, S: Slopes<R>>(
    derivative: TimeDerivative,
    held: Dual<S, R>,
    supplied: Dual<S, R>,
    [last, earlier]: [R; 2],
) -> Dual<S, R> {
    let change = held - last - supplied;
    change.chain([derivative.rate(change.value, last - earlier), derivative.lead.into()])
}
