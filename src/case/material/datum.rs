//! Whether a gas's enthalpy counts from where the wall's chemistry does. The wall's energy balance
//! takes their difference, so an offset would act as a source of heat.

use crate::case::document::{Place, Reader, rounded};
use crate::chemistry::{Composition, WallChemistry};
use crate::material::Gas;

/// Where the two are compared [K]: hot enough that any source has equilibrium.
const TEMPERATURE: f64 = 1500.0;
/// Sets of species differ by less, and a datum of 0 K or a missing heat of formation by more [J/kg].
const TOLERANCE: f64 = 3e5;

pub(super) struct Datum {
    pub composition: Composition,
    /// Those that its properties are given at, ascending [Pa]. None, if they follow from the composition.
    pub pressures: Vec<f64>,
    /// Of the section's key.
    pub place: Place,
}

impl Datum {
    /// Warns unless the `gas` has the enthalpy of its composition in equilibrium at the run's
    /// `pressure` [Pa], or at one of the table's beside it: the table is exact only at its own.
    pub fn check(&self, reader: &mut Reader<'_>, gas: &Gas, pressure: f64) {
        if self.pressures.is_empty() {
            return;
        }
        let [low, high] = gas.temperature_range();
        let temperature = TEMPERATURE.clamp(low, high);
        let chemistry = WallChemistry::new(Composition::air(), Some(self.composition));
        let misfit = |pressure: f64| {
            let expected = chemistry.pyrolysis_enthalpy(pressure, temperature)?;
            let given = gas.row_at(temperature, pressure).enthalpy;
            ((given - expected).abs() > TOLERANCE).then_some([given, expected])
        };
        let below = self.pressures.iter().rfind(|&&own| own <= pressure);
        let above = self.pressures.iter().find(|&&own| own >= pressure);
        let is_off = || below.into_iter().chain(above).all(|&own| misfit(own).is_some());
        if let Some([given, expected]) = misfit(pressure).filter(|_| is_off()) {
            let [at, pressure, given, expected] =
                [temperature, pressure, given, expected].map(rounded);
            let doubt = self.place.error(format!(
                "the gas's enthalpy at {at} K and {pressure} Pa is {given} J/kg, but on the \
                 chemistry's datum its composition has {expected}"
            ));
            let cure = "enthalpies are in J/kg and include formation, from the elements at 298 K";
            reader.warn(&doubt.with_cure(cure));
        }
    }
}
