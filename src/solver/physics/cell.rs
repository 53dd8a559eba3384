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
use crate::material::{GasState, Material};

/// The state in the middle of a cell.
pub struct CellState<S> {
    /// V [m³]
    pub volume: f64,
    /// [K]
    pub temperature: Dual<S>,
    /// [Pa]
    pub pressure: Dual<S>,
    pub charring: Charring<Dual<S>>,
    /// `None` in a solid without pores.
    pub gas: Option<GasState<S>>,
}

/// The energy [J] and the gas [kg] in a cell.
#[inline(always)]
pub fn content<S: Slopes>(material: &Material, cell: &CellState<S>) -> Balances<S> {
    let &CellState { volume, temperature, pressure, charring, gas } = cell;
    let solid_energy =
        material.solid.at(temperature, pressure).energy(charring.progress) + charring.excess_energy;
    let Some(gas) = gas else {
        return Balances { energy: solid_energy * volume, gas: Dual::ZERO };
    };
    let porosity = material.solid.porosity(charring.progress);
    let gas_mass = porosity * gas.density(temperature, pressure);
    let gas_energy = gas_mass * gas.enthalpy - porosity * pressure;
    Balances { energy: (solid_energy + gas_energy) * volume, gas: gas_mass * volume }
}

/// How fast an amount in a cell grows, beyond what the cell's reactions supply. It is `held` now,
/// after they `supplied` this much in the step, and was `last` and `earlier` before.
#[inline(always)]
pub fn accumulation<S: Slopes>(
    derivative: TimeDerivative,
    held: Dual<S>,
    supplied: Dual<S>,
    [last, earlier]: [f64; 2],
) -> Dual<S> {
    derivative.rate(held - last - supplied, last - earlier)
}
