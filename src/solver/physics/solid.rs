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
use crate::dual::{Dual, Slope, Slopes};
use crate::lanes::Real;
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
pub struct FaceSolid<R = f64> {
    /// u A: the volume that the face overtakes, on the side to which its normal points [m³/s].
    pub sweep: R,
    /// The solid that it overtakes.
    pub swept: Charring<R>,
    /// τ on the face itself, for conductivity and permeability.
    pub progress: R,
}

/// A cell's solid after a step's reactions.
pub struct Reacted<S, R = f64> {
    pub charring: Charring<Dual<S, R>>,
    /// The mass that they turned to gas [kg/m³].
    pub released: Dual<S, R>,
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
    pub fn charring<R: Real>(&self, remaining: impl Fn(usize) -> R) -> Charring<R> {
        let mut sum = Charring { progress: R::NIL, excess_energy: R::NIL };
        for (reaction, kinetics) in self.kinetics.iter().enumerate() {
            let left = remaining(reaction);
            sum.progress = sum.progress - (left - 1.0) * kinetics.share;
            sum.excess_energy = sum.excess_energy + left * kinetics.excess_energy;
        }
        sum
    }

    /// Takes each reaction from `unreacted` to what remains of it at this temperature [K], which it has `kept`.
    #[inline(always)]
    pub fn react<R: Real, S: Slopes<R>>(
        &self,
        derivative: TimeDerivative,
        temperature: Dual<S, R>,
        unreacted: impl Fn(usize) -> R,
        mut kept: impl FnMut(usize, R),
    ) -> Reacted<S, R> {
        // The reactions depend on the temperature alone, so one slope by that serves for all others.
        let by_itself = Dual { value: temperature.value, slopes: Slope(R::from(1.0)) };
        let [mut progress, mut excess_energy, mut charred] = [Dual::ZERO; 3];
        for (reaction, kinetics) in self.kinetics.iter().enumerate() {
            let (start, share) = (unreacted(reaction), R::from(kinetics.share));
            let end = kinetics.advance(start, derivative.lead.recip().into(), by_itself);
            kept(reaction, end.value);
            progress = progress - (end - R::from(1.0)) * share;
            excess_energy = excess_energy + end * R::from(kinetics.excess_energy);
            charred = charred - (end - start) * share;
        }
        Reacted {
            charring: Charring {
                progress: through(temperature, progress),
                excess_energy: through(temperature, excess_energy),
            },
            released: through(temperature, charred * R::from(self.volatile_density)),
        }
    }
}

/// A `number` with one slope, by `temperature`, as one with all the slopes that this has.
#[inline(always)]
fn through<R: Real, S: Slopes<R>>(
    temperature: Dual<S, R>,
    number: Dual<Slope<R>, R>,
) -> Dual<S, R> {
    temperature.chain([number.value, number.slopes.0])
}

/// One reaction's x in one cell, as the last two steps left it.
#[derive(Clone, Copy, Default)]
pub struct PastSolid<R> {
    pub last: R,
    /// The part of d/dt (V x) that the last step accounts for [m³/s].
    pub gain: R,
}

impl<R: Real> PastSolid<R> {
    /// From the `last` x, the one before it, and the cell's volume at that earlier time [m³].
    #[inline(always)]
    pub fn new(derivative: TimeDerivative, last: R, earlier: R, earlier_volume: R) -> Self {
        Self { last, gain: earlier_volume * (last - earlier) * derivative.lag }
    }
}

/// x at the end of a step, if nothing reacted in it. At each of its four faces the cell `gains` some
/// volume [m³/s], in which x is `swept`.
///
/// The balance is written in differences from the last x, which dV/dt = Σ sweep allows, so that a
/// uniform solid stays exactly uniform.
#[inline(always)]
pub fn unreacted<R: Real>(
    derivative: TimeDerivative,
    volume: R,
    past: PastSolid<R>,
    gains: [R; 4],
    swept: [R; 4],
) -> R {
    let mut gained = past.gain;
    for (&gain, &swept) in gains.iter().zip(&swept) {
        gained = gained + gain * (swept - past.last);
    }
    past.last + gained / (volume * derivative.lead)
}
