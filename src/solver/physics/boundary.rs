//! The two equations of a point on the body's outside.
//!
//! ```text
//! energy   the heat conducted into the body = what the surface's balance leaves,   or T is given
//! gas      nothing seeps through,                                                  or p is given
//! ```
//!
//! The surface's own balance is in `surface/balance.rs`. Each equation is written as what the
//! boundary lets out less what arrives from the cell. Added to the cell's balance it so replaces the
//! one by the other, which is what multigrid needs.

use super::Balances;
use super::face::{FaceState, Flows};
use crate::dual::{Dual, Slopes};
use crate::material::Material;
use crate::surface::{Balance, Condition, Exposure, GAS_FLUX, Number, TEMPERATURE, Wall};

/// A point of a region's edge, and what arrives there from the cell behind it.
pub struct SideState<'a, S> {
    pub material: &'a Material,
    /// [m²]
    pub area: f64,
    pub face: FaceState<S>,
    pub flows: Flows<S>,
}

/// The residuals, and the surface's balance if its temperature is free. `char_flux` is a recent one.
pub fn equations<S: Slopes>(
    side: &SideState<S>,
    condition: &Condition,
    exposure: &Exposure,
    char_flux: f64,
) -> (Balances<S>, Option<Balance>) {
    let (flows, is_open) = (&side.flows, condition.permeable && side.face.gas.is_some());
    // A closed boundary stops the flow through the solid. The gas in the pores that it overtakes
    // goes with the solid.
    let stopped = if is_open { Dual::ZERO } else { flows.seepage };
    if condition.holds_temperature() {
        return (Balances { energy: Dual::ZERO, gas: -stopped }, None);
    }
    let gas_flux = if is_open { flows.gas * (1.0 / side.area) } else { Dual::ZERO };
    let balance = (condition.is_heated())
        .then(|| condition.balance(exposure, &wall(side, gas_flux.value), char_flux));
    let heating = balance.map_or(Dual::ZERO, |balance| {
        let Number { value, slopes } = balance.conduction();
        (side.face.temperature.chain([value, slopes[TEMPERATURE]]))
            .varying_with(gas_flux, slopes[GAS_FLUX])
    });
    let arriving = flows.conduction + stopped * flows.gas_enthalpy;
    (Balances { energy: -(heating * side.area) - arriving, gas: -stopped }, balance)
}

/// The material's side of the surface's balance.
fn wall<S: Slopes>(side: &SideState<S>, gas_flux: f64) -> Wall {
    let (material, FaceState { temperature, pressure, solid, .. }) = (side.material, side.face);
    let (temperature, pressure) =
        (Number::variable(temperature.value, TEMPERATURE), Number::constant(pressure.value));
    let state = material.solid.at(temperature, pressure);
    let solid_energy = state.energy(solid.progress) + solid.swept.excess_energy;
    Wall {
        temperature,
        gas_flux: Number::variable(gas_flux, GAS_FLUX),
        gas_enthalpy: (material.gas.as_ref())
            .map_or(Number::ZERO, |gas| gas.at(temperature, pressure).enthalpy),
        solid_enthalpy: solid_energy * (1.0 / material.solid.density(solid.progress)),
        emissivity: state.emissivity(solid.progress),
    }
}
