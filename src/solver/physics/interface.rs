//! The equations of two points that face each other across an interface, one in each region.
//!
//! With Q the energy and ṁ A the gas that arrive from each point's own cell, and R the contact's
//! thermal resistance:
//!
//! ```text
//! energy   Q₁ + Q₂ = 0,       T₁ − T₂ = R (q₁ − q₂)/2,   where q is the flux that is conducted
//! gas      ṁ₁ + ṁ₂ = 0,       p₁ = p₂;       or ṁ = 0, if only one region has pores
//! ```
//!
//! Each point takes half of the sum, and the difference with its own sign.

use super::Balances;
use super::boundary::SideState;
use crate::dual::{Dual, Slopes};

/// How two regions are joined.
#[derive(Clone, Copy, Debug)]
pub struct Joint {
    /// R [m²K/W]
    pub resistance: f64,
    /// The weight of the difference in temperature [W/m²K]. Any positive value gives the same
    /// solution; one like the cells' own conductance suits the factorisation.
    pub heat_tie: f64,
    /// `None` unless both regions have pores.
    pub pores: Option<GasTies>,
}

/// The same weights for the gas.
#[derive(Clone, Copy, Debug)]
pub struct GasTies {
    /// [s/m]
    pub pressure: f64,
    /// Of a transported gas's fractions [kg/m²s].
    pub fraction: f64,
}

/// What one point adds to its own residuals, and to those of the point that it faces.
pub fn equations<S: Slopes>(side: &SideState<S>, joint: &Joint) -> [Balances<S>; 2] {
    let SideState { area, face, flows, .. } = side;
    // The solid stays in its region, and with it the gas that a moving face overtakes.
    let arriving = flows.conduction + flows.seepage * flows.gas_enthalpy;
    let in_contact = face.temperature * *area - flows.conduction * (0.5 * joint.resistance);
    let energy = halves(arriving, in_contact * joint.heat_tie);
    let gas = match joint.pores {
        Some(ties) => halves(flows.seepage, face.pressure * (area * ties.pressure)),
        None => [-flows.seepage, Dual::ZERO],
    };
    [0, 1].map(|point| Balances { energy: energy[point], gas: gas[point] })
}

/// One point's parts of the two equations in which the flows that are `arriving` add up to 0, and
/// the `tied` values are equal.
pub fn halves<S: Slopes>(arriving: Dual<S>, tied: Dual<S>) -> [Dual<S>; 2] {
    [arriving * -0.5 + tied, arriving * -0.5 - tied]
}
