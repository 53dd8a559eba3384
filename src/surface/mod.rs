//! One point of a boundary: the loads on it, and the mass and energy that cross it.

mod ablation;
mod balance;
mod blowing;
mod condition;
mod load;
mod names;
mod shape;
#[cfg(test)]
mod tests;
mod thinning;

pub use crate::chemistry::Formulation;
pub(crate) use ablation::SUBLIMATION_MARGIN;
pub(crate) use balance::{Balance, Exposure, PoreMix, Wall};
pub(crate) use condition::{Ablation, AspirationEnthalpy, Condition, Heating, Switch};
pub(crate) use load::{Coordinate, Formula, Load, Operand, Rate, Station};
pub use names::LoadName;
pub(crate) use shape::{Contour, EdgeFlow};
