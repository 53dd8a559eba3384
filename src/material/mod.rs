//! What a material is at one point: its solid, the gas in its pores, and the reactions between them.

mod axis;
mod gas;
mod mixture;
mod pyrolysis;
mod solid;
mod streams;
#[cfg(test)]
mod tests;

pub(crate) use gas::{Gas, GasRow, GasState};
pub(crate) use mixture::Mixture;
pub(crate) use pyrolysis::{Kinetics, Reaction};
pub(crate) use solid::{Solid, SolidRow, SolidTable};
pub(crate) use streams::{
    CHAR_CARBON, MOST_STREAMS, MixedGas, Stream, StreamFractions, StreamKind, Streams,
    all_fractions, equivalent_mix,
};

use crate::dual::{Dual, Slopes};
use crate::lanes::Real;

/// A solid that may be porous, and may char.
///
/// Every property is a function of temperature and of the progress of pyrolysis,
/// τ = (ρ_v − ρ_s)/(ρ_v − ρ_c), which is 0 in the virgin solid and 1 in the char.
#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub name: String,
    pub solid: Mixture,
    /// Together they lose the difference between the virgin and the char density.
    pub reactions: Vec<Reaction>,
    /// `None` in a solid without pores, which cannot have reactions either.
    pub gas: Option<Gas>,
}

/// Enthalpies of formation are those at this temperature [K].
const STANDARD_TEMPERATURE: f64 = 298.15;

impl Material {
    /// Its own gas at a temperature [K] and a pressure [Pa], if it has pores.
    #[inline(always)]
    pub fn gas_at<R: Real, S: Slopes<R>>(
        &self,
        temperature: Dual<S, R>,
        pressure: Dual<S, R>,
    ) -> Option<GasState<S, R>> {
        Some(self.gas.as_ref()?.at(temperature, pressure))
    }

    /// The reactions, as the solver steps them.
    pub fn kinetics(&self) -> Vec<Kinetics> {
        let [virgin, char] = [&self.solid.virgin, &self.solid.char]
            .map(|state| state.density * state.enthalpy(STANDARD_TEMPERATURE));
        Kinetics::of(&self.reactions, (virgin - char) / self.volatile_density())
    }

    /// The mass that full charring turns into gas [kg/m³].
    pub fn volatile_density(&self) -> f64 {
        self.reactions.iter().map(Reaction::volatile_density).sum()
    }

    /// The least and the greatest ratio of a conductivity or a permeability along the second direction to
    /// that along the first, in any state.
    pub fn anisotropy(&self) -> [f64; 2] {
        let mut range = [f64::INFINITY, 0.0];
        for solid in [&self.solid.virgin, &self.solid.char] {
            let rows = solid.tables.iter().flat_map(|table| &table.rows);
            let of_gas = self.gas.is_some().then_some(solid.permeability);
            for [first, second] in rows.map(|row| row.conductivity).chain(of_gas) {
                range = [range[0].min(second / first), range[1].max(second / first)];
            }
        }
        range
    }
}
