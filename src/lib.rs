//! Two-dimensional ablation of porous heat shields, with the extended B′ wall formulation.

mod input;
mod plot;
pub use input::InputError;
mod parallel;

pub mod chemistry;

mod material;
mod surface;
pub use surface::Formulation;

mod mesh;

mod solver;

mod case;
pub use case::{Case, Overrides};

mod output;

mod study;

#[doc(hidden)]
pub mod cli;
