//! The chemistry of an ablating wall: gas in equilibrium with graphite, and the B′ tables that
//! follow from it.
//!
//! With C the film coefficient, B′g = ṁ_g/C is the gas that leaves through the wall (negative where
//! it flows in) and B′c = ṁ_c/C the char that the wall loses. [`WallChemistry::solve`] finds B′c and
//! the wall gas's enthalpy at one point. [`BprimeTable::lookup`] interpolates them, for a code that
//! needs millions.
//!
//! ```
//! use wedge_sim::chemistry::{Basis, BprimeTable, Composition, Regime, WallChemistry};
//!
//! let edge = Composition::parse("N2:0.79,O2:0.21", Basis::Mole)?;
//! let pyrolysis = Composition::parse("C:0.206,H:0.679,O:0.115", Basis::Mole)?;
//! let chemistry = WallChemistry::new(edge, Some(pyrolysis));
//! let table = BprimeTable::build(&chemistry, [1e3, 2e5])?;
//!
//! // Air is drawn into a wall at 1 atm and 2000 K.
//! let wall = table.lookup(101_325.0, -1.0, 2000.0);
//! assert_eq!(wall.regime, Regime::Aspiration);
//! assert!((wall.bprime_c - 0.2977).abs() < 1e-4);
//! # Ok::<(), wedge_sim::chemistry::ChemistryError>(())
//! ```

mod built;
mod cea;
mod composition;
mod equilibrium;
mod error;
mod figure;
mod format;
pub(crate) mod gas;
mod grid;
mod inert;
mod plane;
mod regime;
mod rows;
mod spline;
mod table;
mod tabulated;
#[cfg(test)]
mod tests;
mod thermo;
mod wall;

pub use composition::{Basis, Composition};
pub use error::ChemistryError;
pub(crate) use format::TableFormat;
pub(crate) use grid::{BprimeGrid, GridAxes};
pub use regime::{Bprime, Formulation, Regime};
pub(crate) use rows::BPRIME_COLUMNS;
pub use table::BprimeTable;
pub(crate) use table::TableRange;
pub use thermo::{SpeciesChoice, ThermoData};
pub use wall::WallChemistry;
