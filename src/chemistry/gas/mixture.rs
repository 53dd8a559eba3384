//! The moles of each species at trial potentials, and the sums over them.

use std::array::from_fn;
use std::f64::consts::{LN_2, LOG2_E};

use super::species::{BySpecies, Elements, FORMULAS, SPECIES, Thermodynamics, for_each_atom};

/// The unknowns of an equilibrium, or a change in them.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Potentials {
    /// λ_e
    pub elements: Elements,
    /// σ
    pub shift: f64,
}

impl Potentials {
    /// Σ_e a_se λ_e + σ for each species.
    #[inline(always)]
    pub fn of_species(&self) -> BySpecies {
        let mut sums = [self.shift; SPECIES];
        for_each_atom(
            #[inline(always)]
            |s, e, count| sums[s] += count * self.elements[e],
        );
        sums
    }

    #[inline(always)]
    pub fn plus(&self, factor: f64, step: &Self) -> Self {
        Self {
            elements: from_fn(|e| self.elements[e] + factor * step.elements[e]),
            shift: self.shift + factor * step.shift,
        }
    }
}

/// A kilogram of gas, without its argon.
#[derive(Default)]
pub(super) struct Mixture {
    /// ln n_s
    pub logs: BySpecies,
    /// n_s [mol/kg]
    pub moles: BySpecies,
}

/// Sums over a [`Mixture`], with h_s a species' enthalpy over R.
pub(super) struct Heat {
    /// Σ n_s h_s
    pub total: f64,
    /// Σ a_se n_s h_s
    pub by_element: Elements,
    /// Σ n_s (h_s² − dh_s/dβ), the rate at which `total` falls with β at fixed potentials.
    pub spread: f64,
}

impl Mixture {
    #[inline(always)]
    pub fn set(&mut self, species: &Thermodynamics, potentials: &Potentials) {
        let sums = potentials.of_species();
        for (s, sum) in sums.iter().enumerate() {
            self.logs[s] = sum - species.gibbs(s);
            self.moles[s] = exponential(self.logs[s]);
        }
    }

    /// Σ n_s
    #[inline(always)]
    pub fn total(&self) -> f64 {
        sum(&self.moles)
    }

    /// Σ a_se n_s, and the upper triangle of its derivatives by the potentials, Σ a_se a_sj n_s.
    #[inline(always)]
    pub fn atoms(&self) -> (Elements, [Elements; 4]) {
        let (mut atoms, mut moments) = ([0.0; 4], [[0.0; 4]; 4]);
        for_each_atom(
            #[inline(always)]
            |s, e, count| {
                atoms[e] += count * self.moles[s];
                for (j, other) in FORMULAS[s].1.into_iter().enumerate() {
                    if j >= e && other > 0.0 {
                        moments[e][j] += (count * other) * self.moles[s];
                    }
                }
            },
        );
        (atoms, moments)
    }

    #[inline(always)]
    pub fn heat(&self, species: &Thermodynamics) -> Heat {
        let (mut heats, mut spreads) = ([0.0; SPECIES], [0.0; SPECIES]);
        for (s, moles) in self.moles.iter().enumerate() {
            let enthalpy = species.enthalpy(s);
            heats[s] = moles * enthalpy;
            spreads[s] = moles * (enthalpy * enthalpy - species.enthalpy_slope(s));
        }
        let mut by_element = [0.0; 4];
        for_each_atom(
            #[inline(always)]
            |s, e, count| by_element[e] += count * heats[s],
        );
        Heat { total: sum(&heats), by_element, spread: sum(&spreads) }
    }
}

/// Adds in four lanes, which vector instructions do at once.
#[inline(always)]
fn sum(values: &BySpecies) -> f64 {
    let mut lanes = [0.0; 4];
    for chunk in values.as_chunks::<4>().0 {
        lanes = from_fn(|lane| lanes[lane] + chunk[lane]);
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

/// eˣ to 1e-11, with x held within ±300 so that no sum overflows and no product is subnormal.
/// Unlike the standard library's it has no branch, and so is done for several species at once.
#[inline(always)]
pub(super) fn exponential(x: f64) -> f64 {
    /// Adding this rounds to a whole number k, and leaves the exponent of 2ᵏ in the lowest bits.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64 + 1023.0;
    let x = if x > -300.0 { x } else { -300.0 };
    let x = if x < 300.0 { x } else { 300.0 };
    let rounded = x * LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2;
    // Taylor's series of e^r to the ninth power, in pairs of terms.
    let pair = |factorial: f64, next: f64| factorial.recip() + r * next.recip();
    let (r2, r4) = (r * r, (r * r) * (r * r));
    let high = pair(24.0, 120.0) + r2 * pair(720.0, 5040.0) + r4 * pair(40_320.0, 362_880.0);
    (pair(1.0, 1.0) + r2 * pair(2.0, 6.0) + r4 * high) * f64::from_bits(rounded.to_bits() << 52)
}
