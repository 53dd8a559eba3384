//! The balance of the reacting solid, which is at rest while the faces move through it.
//!
//! ```text
//! d/dt (V x_i) = Σ sweep · x_i − V r_i
//! ```
//!
//! The sweep of a face is the volume that it overtakes in a second, and r_i the reaction's rate.
//! A step takes the two terms in turn: [`unreacted`] is what the faces leave in the cell, and
//! [`Medium::react`] applies the rate law to it, implicitly.

use std::sync::Arc;

use super::TimeDerivative;
use crate::dual::{Dual, Slopes};
use crate::material::{Kinetics, Material};

/// A material, with its reactions as a step needs them.
pub struct Medium {
    pub material: Arc<Material>,
    pub kinetics: Vec<Kinetics>,
    /// ρ_v − ρ_c [kg/m³]
    pub volatile_density: f64,
    /// The stream of a transported gas that its reactions give off.
    pub stream: Option<usize>,
}

/// How far the solid at a point has charred.
#[derive(Clone, Copy, Debug, Default)]
pub struct Charring<R = f64> {
    /// τ = Σ s_i (1 − x_i)
    pub progress: R,
    /// Σ e_i x_i, from reactions that have a heat of their own. It adds to ρ_s h_s [J/m³].
    pub excess_energy: R,
}

/// The solid at one face, for one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct FaceSolid {
    /// u A: the volume that the face overtakes, on the side to which its normal points [m³/s].
    pub sweep: f64,
    /// The solid that it overtakes.
    pub swept: Charring,
    /// τ on the face itself, for conductivity and permeability.
    pub progress: f64,
}

/// A cell's solid after a step's reactions.
pub struct Reacted<S> {
    pub charring: Charring<Dual<S>>,
    /// The mass that they turned to gas [kg/m³].
    pub released: Dual<S>,
}

impl Medium {
    pub fn new(material: &Arc<Material>, stream: Option<usize>) -> Self {
        Self {
            stream,
            kinetics: material.kinetics(),
            volatile_density: material.volatile_density(),
            material: Arc::clone(material),
        }
    }

    /// From what remains of each reaction.
    #[inline(always)]
    pub fn charring(&self, remaining: impl Fn(usize) -> f64) -> Charring {
        let mut sum = Charring::default();
        for (reaction, kinetics) in self.kinetics.iter().enumerate() {
            let left = remaining(reaction);
            sum.progress += kinetics.share * (1.0 - left);
            sum.excess_energy += kinetics.excess_energy * left;
        }
        sum
    }

    /// Takes each reaction from `unreacted` to what is `remaining` of it at this temperature [K].
    #[inline(always)]
    pub fn react<S: Slopes>(
        &self,
        derivative: TimeDerivative,
        temperature: Dual<S>,
        unreacted: &[f64],
        remaining: &mut [f64],
    ) -> Reacted<S> {
        let [mut progress, mut excess_energy, mut charred] = [Dual::ZERO; 3];
        for ((kinetics, &start), left) in self.kinetics.iter().zip(unreacted).zip(remaining) {
            let end = kinetics.advance(start, 1.0 / derivative.lead, temperature);
            *left = end.value;
            progress = progress - (end - 1.0) * kinetics.share;
            excess_energy = excess_energy + end * kinetics.excess_energy;
            charred = charred - (end - start) * kinetics.share;
        }
        Reacted {
            charring: Charring { progress, excess_energy },
            released: charred * self.volatile_density,
        }
    }
}

/// One reaction's x in one cell, as the last two steps left it.
#[derive(Clone, Copy)]
pub struct PastSolid {
    pub last: f64,
    pub earlier: f64,
    /// The cell's volume at the earlier of the two [m³].
    pub earlier_volume: f64,
}

/// x at the end of a step, if nothing reacted in it. Each of the `sweeps` is the volume that the
/// cell gains at one face [m³/s], and x in that volume.
///
/// The balance is written in differences from the last x, which dV/dt = Σ sweep allows, so that a
/// uniform solid stays exactly uniform.
#[inline(always)]
pub fn unreacted(
    derivative: TimeDerivative,
    volume: f64,
    past: PastSolid,
    sweeps: [(f64, f64); 4],
) -> f64 {
    let gain = sweeps.iter().fold(0.0, |sum, (sweep, swept)| sum + sweep * (swept - past.last));
    let before = past.earlier_volume * (past.last - past.earlier);
    past.last + (gain + derivative.lag * before) / (derivative.lead * volume)
}
