//! The equilibrium of a gas alone, with no solid carbon, at a given temperature, pressure and
//! elemental composition. It is fast enough to be solved at every cell in every iteration.
//!
//! A kilogram of the gas holds n_s moles of species s:
//!
//! ```text
//! n_s = exp(Σ_e a_se λ_e + σ − g_s/RT),      σ = ln(N p°/p)
//! ```
//!
//! with a_se its atoms of element e, λ_e the potentials of H, O, N and C, and N all its moles, those
//! of argon included. The five unknowns λ and σ follow from the four elements' balances and from
//! the sum of the moles. Everything is in logarithms, since the n_s span hundreds of decades.

mod mixture;
mod newton;
mod species;
mod viscosity;

use std::array::from_fn;

use self::mixture::{Mixture, Potentials};
use self::newton::{Request, SolvedGas};
pub(crate) use self::species::TEMPERATURE_RANGE;
use self::species::{Elements, Thermodynamics};
pub(crate) use self::viscosity::Viscosities;
use super::composition::{ARGON, ATOMIC_WEIGHTS, CARBON};
use super::equilibrium::dot;
use super::thermo::{GAS_CONSTANT, STANDARD_PRESSURE};
use crate::lanes::fastest;

/// A mass fraction that is added to those of H, O, N and C, so that each has a potential. It also
/// rounds off the kinks that the enthalpy has where two elements are in the proportions of one
/// molecule, as in CO. It changes air's enthalpy by about 150 J/kg.
const FLOOR: f64 = 1e-6;
/// Argon's enthalpy is 5/2 R (T − this) [K].
const REFERENCE_TEMPERATURE: f64 = 298.15;
const ARGON_HEAT_CAPACITY: f64 = 2.5;

/// The mass fractions of H, O, N, Ar and C, in that order.
pub(crate) type MassFractions = [f64; 5];

/// A property of the gas, and its derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GasProperty {
    pub value: f64,
    /// [1/K]
    pub by_temperature: f64,
    /// [1/Pa]
    pub by_pressure: f64,
    /// By each of the [`MassFractions`], with the others held. Those of the enthalpy are the
    /// elements' partial specific enthalpies.
    pub by_element: [f64; 5],
}

/// A gas in equilibrium.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EquilibriumGas {
    /// [kg/mol]
    pub molar_mass: GasProperty,
    /// Counted from the elements at 298.15 K [J/kg].
    pub enthalpy: GasProperty,
}

/// A point's last equilibrium, from which its next is predicted. The default is none at all.
///
/// Any start leads to the same gas, to about 0.01 J/kg, though not to the last bit.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct WarmStart(Option<SolvedGas>);

impl EquilibriumGas {
    /// The gas at a temperature [K] and pressure [Pa]. `start` is replaced by this equilibrium.
    ///
    /// Below 150 K and above 6000 K the species hold, and the enthalpy goes on with its slope. A
    /// fraction below −5e-7 counts as that, and keeps its derivative. Every number is NaN if the
    /// pressure is not positive, or an argument is not finite.
    pub fn at(
        temperature: f64,
        pressure: f64,
        fractions: &MassFractions,
        start: &mut WarmStart,
    ) -> Self {
        if !(pressure > 0.0 && (temperature + pressure + fractions.iter().sum::<f64>()).is_finite())
        {
            return Self::UNKNOWN;
        }
        let held = temperature.clamp(TEMPERATURE_RANGE[0], TEMPERATURE_RANGE[1]);
        let moles = |e: usize, floor: f64| {
            (fractions[e].max(-0.5 * FLOOR) + floor) * ATOMIC_WEIGHTS[e].recip()
        };
        let request = Request {
            species: Thermodynamics::at(held),
            pressure: pressure * STANDARD_PRESSURE.recip(),
            atoms: [0, 1, 2, CARBON].map(|e| moles(e, FLOOR)),
            argon: moles(ARGON, 0.0),
        };
        let mut gas = fastest!(|_| Self::solve(&request, held, start));
        if held != temperature {
            gas.enthalpy.value += gas.enthalpy.by_temperature * (temperature - held);
            gas.molar_mass.by_temperature = 0.0;
        }
        gas
    }

    const UNKNOWN: Self = {
        const NAN: f64 = f64::NAN;
        let unknown =
            GasProperty { value: NAN, by_temperature: NAN, by_pressure: NAN, by_element: [NAN; 5] };
        Self { molar_mass: unknown, enthalpy: unknown }
    };

    /// At a `temperature` [K] that the species' data cover.
    #[inline(always)]
    fn solve(request: &Request, temperature: f64, start: &mut WarmStart) -> Self {
        let mut mixture = Mixture::default();
        let Some((mut solution, shortfall)) = request.solve(start.0.as_ref(), &mut mixture) else {
            return Self::UNKNOWN;
        };
        let (response, heat) = (solution.response, mixture.heat(&request.species));

        // At fixed σ a rise in β = 1/T moves the potentials by `drift`, and at fixed pressure it
        // also lowers σ by `reaction`, the heat that making one more mole of gas takes.
        let drift = response.inverse.times(heat.by_element);
        let unexplained = heat.total - dot(&response.growth, &heat.by_element);
        let reaction = unexplained * response.compliance;
        let partial: Elements = from_fn(|e| drift[e] + reaction * response.growth[e]);
        let by_beta = dot(&drift, &heat.by_element) - heat.spread - unexplained * reaction;
        solution.drift = Potentials { elements: partial, shift: -reaction };
        start.0 = Some(solution);

        // The mixture is an exact equilibrium for nearly the elements and the pressure asked for,
        // and its derivatives carry it the rest of the way.
        let property = |value: f64, by_beta: f64, by_log_pressure: f64, by_atoms, by_argon: f64| {
            let [hydrogen, oxygen, nitrogen, carbon]: Elements = by_atoms;
            let by_moles = [hydrogen, oxygen, nitrogen, by_argon, carbon];
            GasProperty {
                value: value
                    + dot(&by_atoms, &shortfall.atoms)
                    + by_log_pressure * shortfall.log_pressure,
                by_temperature: -by_beta * request.species.beta.powi(2),
                by_pressure: by_log_pressure * (request.pressure * STANDARD_PRESSURE).recip(),
                by_element: from_fn(|e| by_moles[e] * ATOMIC_WEIGHTS[e].recip()),
            }
        };
        let argon_enthalpy = ARGON_HEAT_CAPACITY * (temperature - REFERENCE_TEMPERATURE);
        let enthalpy = property(
            heat.total + request.argon * argon_enthalpy,
            by_beta - request.argon * ARGON_HEAT_CAPACITY * temperature * temperature,
            -reaction * response.moles,
            partial,
            argon_enthalpy + reaction,
        );
        let gain = response.moles * response.compliance;
        let moles = property(
            response.moles,
            -reaction * response.moles,
            response.moles * (1.0 - gain),
            response.growth.map(|growth| gain * growth),
            gain,
        );
        let molar_mass = moles.value.recip();
        EquilibriumGas {
            molar_mass: moles.chain(molar_mass, -molar_mass * molar_mass),
            enthalpy: enthalpy.chain(GAS_CONSTANT * enthalpy.value, GAS_CONSTANT),
        }
    }
}

impl GasProperty {
    /// A function of this property, given the function's value and derivative.
    #[inline(always)]
    fn chain(&self, value: f64, slope: f64) -> Self {
        Self {
            value,
            by_temperature: slope * self.by_temperature,
            by_pressure: slope * self.by_pressure,
            by_element: self.by_element.map(|own| slope * own),
        }
    }
}
