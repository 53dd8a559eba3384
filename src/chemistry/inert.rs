//! The gas at a wall that takes no part in its reactions, such as a ceramic's.

use std::array::from_fn;

use super::Composition;
use super::gas::{EquilibriumGas, MassFractions, TEMPERATURE_RANGE, WarmStart};
use super::table::{TableRange, WallGas};
use super::wall::PRESSURE_LIMITS;

/// The edge gas and whatever blows out of the wall, in equilibrium at the wall's temperature. So
/// the wall is fully catalytic. No table is needed, since the equilibrium takes a microsecond.
#[derive(Debug)]
pub(super) struct InertWall {
    edge: MassFractions,
    pyrolysis: MassFractions,
}

impl InertWall {
    pub const RANGE: TableRange = TableRange {
        temperature: TEMPERATURE_RANGE,
        pressure: PRESSURE_LIMITS,
        bprime_g_max: f64::INFINITY,
    };

    pub fn new(edge: Composition, pyrolysis: Option<Composition>) -> Self {
        Self { edge: edge.mass_fractions(), pyrolysis: pyrolysis.unwrap_or(edge).mass_fractions() }
    }

    pub fn wall_gas(&self, temperature: f64, pressure: f64, pyrolysis_fraction: f64) -> WallGas {
        let change: MassFractions = from_fn(|e| self.pyrolysis[e] - self.edge[e]);
        let fractions = from_fn(|e| self.edge[e] + pyrolysis_fraction * change[e]);
        let pressure = pressure.clamp(PRESSURE_LIMITS[0], PRESSURE_LIMITS[1]);
        let EquilibriumGas { enthalpy, .. } =
            EquilibriumGas::at(temperature, pressure, &fractions, &mut WarmStart::default());
        let by_fraction = enthalpy.by_element.iter().zip(change).map(|(a, b)| a * b).sum();
        WallGas {
            char_fraction: [0.0; 3],
            enthalpy: [enthalpy.value, enthalpy.by_temperature, by_fraction],
        }
    }
}
