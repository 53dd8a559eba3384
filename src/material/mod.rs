//! What a material is at one point: its solid, the gas in its pores, and the reactions between them.

mod axis;
mod gas;
mod pyrolysis;
mod solid;
#[cfg(test)]
mod tests;

pub(crate) use gas::{Gas, GasRow, GasState};
pub(crate) use pyrolysis::{Kinetics, Reaction};
pub(crate) use solid::{Mixture, Solid, SolidRow};

/// A solid that may be porous, and may char.
///
/// Every property is a function of temperature and of the progress of pyrolysis,
/// τ = (ρ_v − ρ_s)/(ρ_v − ρ_c), which is 0 in the virgin solid and 1 in the char.
#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub name: String,
    pub solid: Mixture,
    /// Together they lose the difference between the virgin and the char density.
    pub reactions: Vec<Reaction>,
    /// `None` in a solid without pores, which cannot have reactions either.
    pub gas: Option<Gas>,
}

impl Material {
    /// The mass that full charring turns into gas [kg/m³].
    pub fn volatile_density(&self) -> f64 {
        self.reactions.iter().map(Reaction::volatile_density).sum()
    }
}
