//! The balance of each stream of a transported gas, and the energy that diffuses with it.
//!
//! ```text
//! stream   d/dt ∫ ε ρ_g f dV = −∮ (ṁ f + j) dA + ∫ Π dV,      j = −(ε/η) (μ/Sc) n·∇f
//! energy   gains Σ (∂h_g/∂f) j through each face
//! ```
//!
//! Π counts only for the stream that is the material's own pyrolysis gas. The first stream needs no
//! balance: it is what the others leave of the gas. See `material/streams.rs` for M and h_g.

use super::face::Flows;
use super::interface::halves;
use crate::dual::{Dual, Slopes};
use crate::lanes::Real;
use crate::material::Material;

/// (ε/η) μ/Sc at a progress τ, with η the tortuosity [kg/m s].
#[inline(always)]
pub fn diffusivity<R: Real, S: Slopes<R>>(
    material: &Material,
    progress: R,
    viscosity: Dual<S, R>,
    schmidt_number: f64,
) -> Dual<S, R> {
    let solid = &material.solid;
    viscosity * (solid.porosity(progress) / (solid.tortuosity(progress) * schmidt_number))
}

/// One stream on a face.
#[derive(Clone, Copy)]
pub struct StreamFlow<S, R = f64> {
    /// f
    pub fraction: Dual<S, R>,
    /// j A [kg/s]
    pub diffusion: Dual<S, R>,
}

impl<R: Real, S: Slopes<R>> StreamFlow<S, R> {
    /// `gradient` is A n·∇f.
    #[inline(always)]
    pub fn new(fraction: Dual<S, R>, gradient: Dual<S, R>, diffusivity: Dual<S, R>) -> Self {
        Self { fraction, diffusion: -(diffusivity * gradient) }
    }

    /// (ṁ f + j) A [kg/s]
    #[inline(always)]
    pub fn total(&self, flows: &Flows<S, R>) -> Dual<S, R> {
        flows.gas * self.fraction + self.diffusion
    }
}

impl<S: Slopes> StreamFlow<S> {
    /// The residual on the body's outside. Gas that flows in has the fraction `entering`, and that is
    /// all that crosses: ṁ f + j = ṁ `entering`. Otherwise nothing diffuses across: j = 0.
    pub fn at_boundary(&self, flows: &Flows<S>, entering: Option<Dual<S>>) -> Dual<S> {
        match entering {
            Some(entering) => flows.gas * entering - self.total(flows),
            None => -self.diffusion,
        }
    }

    /// The parts of its own residual and its twin's, between two porous regions: what leaves one
    /// enters the other, and f is the same in both. `tie` weighs that difference [kg/s].
    pub fn at_interface(&self, flows: &Flows<S>, tie: f64) -> [Dual<S>; 2] {
        halves(flows.seepage * self.fraction + self.diffusion, self.fraction * tie)
    }
}
