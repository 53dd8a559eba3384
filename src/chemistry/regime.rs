//! The three regimes of the extended B′ formulation (Padovan et al., arXiv:2310.07080), and
//! which of them each formulation has.

use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

/// How an ablating wall treats gas that flows into the material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Formulation {
    /// Inflow raises the film coefficient, and also brings the edge's oxygen and enthalpy to the wall.
    #[default]
    Extended,
    /// The wall takes B′g = 0 wherever gas flows in.
    Classical,
    /// Inflow acts through the film coefficient alone, as it does in an exact boundary layer.
    Film,
}

impl Formulation {
    /// Each formulation, after its name in cases, flags and results.
    pub(crate) const NAMED: [(&'static str, Self); 3] =
        [Self::Extended.named(), Self::Classical.named(), Self::Film.named()];

    /// Its name in cases, flags and results.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Extended => "extended",
            Self::Classical => "classical",
            Self::Film => "film",
        }
    }

    const fn named(self) -> (&'static str, Self) {
        (self.name(), self)
    }

    /// The regime of these fluxes, outflow positive. Only the extended formulation aspirates.
    pub(crate) fn regime(self, gas_flux: f64, char_flux: f64) -> Regime {
        match Regime::of(gas_flux, char_flux) {
            Regime::Aspiration if self != Self::Extended => Regime::WeakAspiration,
            regime => regime,
        }
    }
}

/// Which way gas crosses the wall, and which way the net flow goes.
///
/// In each regime the carbon balance reads ṁ_c = z × throughput, where the char fraction z is the
/// share of the wall gas's mass that came from char, and the throughput is the mass flux that
/// leaves the wall with the wall gas's composition. Both aspiration regimes take z at B′g = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regime {
    /// Gas leaves the material: ṁ_g > 0.
    Blowing,
    /// Gas enters the material, but less than the char gives off: −ṁ_c ≤ ṁ_g ≤ 0. The classical
    /// and the film formulation take this regime for any inflow.
    WeakAspiration,
    /// The wall draws gas from the boundary layer: ṁ_g < −ṁ_c.
    Aspiration,
}

impl Regime {
    /// The regime of these fluxes, outflow positive.
    pub(crate) fn of(gas_flux: f64, char_flux: f64) -> Self {
        if gas_flux > 0.0 {
            Self::Blowing
        } else if gas_flux + char_flux >= 0.0 {
            Self::WeakAspiration
        } else {
            Self::Aspiration
        }
    }

    /// The flux of wall gas that leaves the wall: by diffusion (`transfer`, the mass-transfer
    /// coefficient), with the net outflow, and into the material.
    pub(crate) fn throughput<S>(self, transfer: S, gas_flux: S, char_flux: S) -> S
    where
        S: Add<Output = S> + Sub<Output = S>,
    {
        match self {
            Self::Blowing => transfer + gas_flux + char_flux,
            Self::WeakAspiration => transfer + char_flux,
            Self::Aspiration => transfer - gas_flux,
        }
    }
}

/// The state of the wall at one pressure, B′g and temperature.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bprime {
    /// B′c: never negative, and infinite at and past sublimation.
    pub bprime_c: f64,
    /// The wall gas's enthalpy h_w \[J/kg\], counted from the elements at 298.15 K. Past
    /// sublimation it keeps its value there.
    pub wall_enthalpy: f64,
    /// The regime that gave B′c.
    pub regime: Regime,
}

impl Bprime {
    /// Solves B′c = z × throughput(1, B′g, B′c), with z at [`pyrolysis_fraction`] of this B′g.
    pub(super) fn new(
        formulation: Formulation,
        bprime_g: f64,
        char_fraction: f64,
        wall_enthalpy: f64,
    ) -> Self {
        // No carbon is deposited.
        let z = char_fraction.clamp(0.0, 1.0);
        let regime = formulation.regime(bprime_g, z / (1.0 - z));
        let bprime_c = z * regime.throughput(1.0, bprime_g, 0.0)
            / (1.0 - z * regime.throughput(0.0, 0.0, 1.0));
        Self { bprime_c, wall_enthalpy, regime }
    }
}

/// The pyrolysis gas's share of the mass that it and the edge gas bring to the wall.
pub(super) fn pyrolysis_fraction(bprime_g: f64) -> f64 {
    if bprime_g > 0.0 { (1.0 + bprime_g.recip()).recip() } else { 0.0 }
}
