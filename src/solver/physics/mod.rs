//! The balances of solid, gas and energy, at one cell, face, boundary or interface.
//!
//! Nothing here sees a mesh. For a volume V whose faces have the outward normal n, and move along it
//! at a speed u:
//!
//! ```text
//! solid    d/dt ∫ x_i dV                        = ∮ u x_i dA − ∫ r_i dV
//! gas      d/dt ∫ ε ρ_g dV                      = −∮ ṁ dA + ∫ Π dV
//! energy   d/dt ∫ (ρ_s h_s + ε (ρ_g h_g − p)) dV = −∮ (−n·k∇T + ṁ h_g − u (ρ_s h_s − ε p)) dA
//! ```
//!
//! | symbol | meaning | where |
//! |---|---|---|
//! | x_i | the share of reaction i that is still to happen | [`solid`] |
//! | r_i = a_i T^m_i x_i^n_i exp(−Θ_i/T) | its rate above its onset temperature, by Arrhenius's law; 0 below it | `material/pyrolysis.rs` |
//! | τ = Σ s_i (1 − x_i) | the progress of pyrolysis, 0 when virgin and 1 when charred; s_i is the reaction's share of the mass that is lost | [`solid`] |
//! | Π = (ρ_v − ρ_c) Σ s_i r_i | the mass that the reactions turn to gas, per volume and time | [`cell`] |
//! | ṁ = −(ρ_g/μ) n·K∇p − u ε ρ_g | the gas that crosses the moving face: Darcy's law, less what the face overtakes | [`face`] |
//! | ρ_g = p M/(R T) | the ideal gas | `material/gas.rs` |
//! | ε, K, k, ρ_s h_s | porosity, permeability, conductivity and the solid's enthalpy, from T and τ. A reaction with a heat of its own adds e_i x_i to the last | `material/mixture.rs` |
//!
//! The left-hand sides are in [`cell`], and the integrals over faces in [`face`]. A region's edge
//! holds nothing, so its equations are a [`boundary`] condition or an [`interface`]'s ties.
//! A transported gas adds a balance for each of its [`streams`].
//!
//! Each formula is written once, in dual numbers. The caller chooses which derivatives `S` they carry,
//! and whether their values `R` are those of one point or of several at once.

pub mod boundary;
pub mod cell;
pub mod face;
pub mod interface;
pub mod solid;
pub mod streams;

use crate::dual::Dual;
use crate::lanes::Real;

/// The places of a site's unknowns.
pub const TEMPERATURE: usize = 0;
pub const PRESSURE: usize = 1;
/// The places of the balances that determine them.
pub const ENERGY: usize = TEMPERATURE;
pub const GAS: usize = PRESSURE;

/// From here on, the unknowns are the mass fractions of a transported gas's streams.
pub const FIRST_FRACTION: usize = 2;

/// The place of a stream's fraction, and of its balance. The first stream has neither.
#[inline(always)]
pub fn place_of_stream(stream: usize) -> Option<usize> {
    Some(FIRST_FRACTION + stream.checked_sub(1)?)
}

/// One term of each of the two balances: amounts in J and kg, or flows in W and kg/s.
#[derive(Clone, Copy, Debug)]
pub struct Balances<S, R = f64> {
    pub energy: Dual<S, R>,
    pub gas: Dual<S, R>,
}

/// d/dt as the time scheme has it: `lead` · (the change in this step) − `lag` · (that in the last).
#[derive(Clone, Copy, Debug)]
pub struct TimeDerivative {
    /// [1/s]
    pub lead: f64,
    pub lag: f64,
}

impl TimeDerivative {
    /// The rate of a quantity that changes by `now` in this step, and changed by `before` in the last.
    #[inline(always)]
    pub fn rate<R: Real>(&self, now: R, before: R) -> R {
        now * self.lead - before * self.lag
    }

    /// The inverse of [`Self::rate`]: the change in this step.
    #[inline]
    pub fn change(&self, rate: f64, before: f64) -> f64 {
        (rate + self.lag * before) / self.lead
    }
}
