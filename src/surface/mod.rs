//! One point of a boundary: the loads on it, and the mass and energy that cross it.

mod condition;
mod load;

pub use condition::Formulation;
pub(crate) use condition::{Ablation, AspirationEnthalpy, Condition, Heating, Switch};
pub(crate) use load::{Coordinate, Load, Station};
