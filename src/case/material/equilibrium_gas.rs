//! A gas that is given by its `composition` alone.

use crate::case::document::Node;
use crate::chemistry::Composition;
use crate::chemistry::gas::{EquilibriumGas, Viscosities, WarmStart};
use crate::material::{Gas, GasRow};

/// Whether a `[gas]` with a `composition` leaves its molar mass and its enthalpy to the equilibrium.
pub(super) fn is_meant(section: &Node) -> bool {
    ["table", "molar_mass", "enthalpy", "heat_capacity", "temperature", "pressure"]
        .iter()
        .all(|key| section.find(key).is_none())
}

/// The table of a gas in equilibrium, from 150 to 6000 K and from 0.1 Pa to 10 MPa.
///
/// `viscosity` gives that [Pa s] at a temperature and a pressure, or `None` to leave it to kinetic theory.
pub(super) fn tabulate(
    composition: Composition,
    viscosity: impl Fn(f64, f64) -> Option<f64>,
    is_held: bool,
) -> Gas {
    let temperatures: Vec<f64> =
        (150..4000).step_by(25).chain((4000..=6000).step_by(50)).map(f64::from).collect();
    let pressures: Vec<f64> =
        (-18..=6).map(|third| 101_325.0 * 10.0_f64.powf(f64::from(third) / 3.0)).collect();
    let pure: Vec<_> = temperatures.iter().copied().map(Viscosities::at).collect();
    let (fractions, mut rows) = (composition.mass_fractions(), Vec::new());
    for &pressure in &pressures {
        let mut start = WarmStart::default();
        rows.extend(temperatures.iter().zip(&pure).map(|(&temperature, pure)| {
            let gas = EquilibriumGas::at(temperature, pressure, &fractions, &mut start);
            GasRow {
                molar_mass: gas.molar_mass.value,
                enthalpy: gas.enthalpy.value,
                viscosity: viscosity(temperature, pressure)
                    .unwrap_or_else(|| pure.of_mixture(&fractions, &start)),
            }
        }));
    }
    Gas::new(&temperatures, &pressures, &rows, is_held)
}
