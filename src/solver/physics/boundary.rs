//! The equations of a point on the body's outside.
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
use crate::surface::{Balance, Condition, Exposure, PoreMix, Wall};

/// A point of a region's edge, and what arrives there from the cell behind it.
pub struct SideState<'a, S> {
    pub material: &'a Material,
    /// [m²]
    pub area: f64,
    pub face: FaceState<S>,
    pub flows: Flows<S>,
}

impl<S: Slopes> SideState<'_, S> {
    /// Whether gas passes a boundary that has this condition.
    fn is_open(&self, condition: &Condition) -> bool {
        condition.permeable && self.face.gas.is_some()
    }

    /// The surface's balance, if it is heated and its temperature is free. `mix` is that of a
    /// transported gas, and `char_flux` a recent one.
    pub fn surface_balance(
        &self,
        condition: &Condition,
        exposure: &Exposure,
        mix: Option<PoreMix<S>>,
        char_flux: f64,
    ) -> Option<Balance<S>> {
        if !condition.is_heated() || condition.holds_temperature() {
            return None;
        }
        let FaceState { temperature, pressure, solid, .. } = self.face;
        let state = self.material.solid.at(temperature, pressure);
        let solid_energy = state.energy(solid.progress) + solid.swept.excess_energy;
        let outflow = if self.is_open(condition) { self.flows.gas } else { Dual::ZERO };
        let wall = Wall {
            temperature,
            gas_flux: outflow * (1.0 / self.area),
            gas_enthalpy: self.flows.gas_enthalpy,
            mix,
            solid_enthalpy: solid_energy * (1.0 / self.material.solid.density(solid.progress)),
            emissivity: state.emissivity(solid.progress),
        };
        Some(condition.balance(exposure, &wall, char_flux))
    }

    /// The residuals, where the surface's balance leaves this `heating` to be conducted in [W/m²].
    /// A given T or p has a residual of 0: it is put into the prediction, and Newton's method leaves it there.
    pub fn at_boundary(&self, condition: &Condition, heating: Dual<S>) -> Balances<S> {
        // A closed boundary stops the flow through the solid. The gas in the pores that it overtakes
        // goes with the solid.
        let stopped = if self.is_open(condition) { Dual::ZERO } else { self.flows.seepage };
        let arriving = self.flows.conduction + stopped * self.flows.gas_enthalpy;
        let energy = if condition.holds_temperature() {
            Dual::ZERO
        } else {
            -(heating * self.area) - arriving
        };
        Balances { energy, gas: -stopped }
    }
}
