//! The properties that a material's sections may give, and the names of their columns.

use crate::case::document::measure::{self, Measure};

#[derive(Clone, Copy)]
pub(super) struct Property {
    /// Its key, and then the other names that its column may have, the likeliest first.
    pub names: &'static [&'static str],
    /// Names that mean it only beside a unit that fits, since they stand for other things too.
    pub symbols: &'static [&'static str],
    pub measure: Measure,
}

impl Property {
    const fn new(names: &'static [&'static str], measure: Measure) -> Self {
        Self { names, symbols: &[], measure }
    }

    pub fn key(&self) -> &'static str {
        self.names[0]
    }
}

pub(super) const TEMPERATURE: Property =
    Property::new(&["temperature", "T", "temp"], measure::TEMPERATURE.from(0.0));
pub(super) const PRESSURE: Property =
    Property::new(&["pressure", "p", "pres", "press"], measure::PRESSURE);

pub(super) const HEAT_CAPACITY: Property = Property {
    names: &["heat_capacity", "specific_heat", "cp", "specific_heat_capacity"],
    symbols: &["c"],
    measure: measure::HEAT_CAPACITY,
};
pub(super) const CONDUCTIVITY: Property = Property {
    names: &["conductivity", "thermal_conductivity", "k"],
    symbols: &["lambda", "λ", "kappa", "κ"],
    measure: measure::CONDUCTIVITY,
};
pub(super) const CROSS_CONDUCTIVITY: Property =
    Property::new(&["cross_conductivity", "k_cross"], measure::CONDUCTIVITY);
pub(super) const EMISSIVITY: Property =
    Property::new(&["emissivity", "emittance", "eps"], measure::FRACTION);
pub(super) const ENTHALPY: Property =
    Property::new(&["enthalpy", "h"], measure::FORMATION_ENTHALPY);

pub(super) const GAS_ENTHALPY: Property =
    Property::new(&["enthalpy", "h", "h_g", "h_gas", "gas_enthalpy"], measure::FORMATION_ENTHALPY);
pub(super) const MOLAR_MASS: Property = Property::new(
    &["molar_mass", "molecular_weight", "M", "MW", "M_g", "molar_weight", "mol_wt"],
    measure::MOLAR_MASS,
);
/// PATO heads the dynamic viscosity `nu`, which is elsewhere the kinematic one.
pub(super) const VISCOSITY: Property = Property {
    names: &["viscosity", "mu", "dynamic_viscosity", "mu_g", "μ", "µ"],
    symbols: &["nu", "visc", "eta", "η"],
    measure: measure::VISCOSITY,
};
