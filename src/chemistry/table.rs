//! The B′ look-up, over a table built from the compositions or read from a file.

use std::path::Path;

use super::built::BuiltTable;
use super::inert::InertWall;
use super::regime::{Bprime, Formulation, pyrolysis_fraction};
use super::rows::Layout;
use super::tabulated::FileTable;
use super::{ChemistryError, Composition, WallChemistry};
use crate::input::{Column, InputError, Table};

/// The wall gas at one point. Each entry is a value and its derivatives by temperature and
/// pyrolysis fraction: the exact ones of the interpolant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WallGas {
    /// z = B′c/(1 + B′g + B′c), the share of the gas's mass that came from char. It is 1 at
    /// sublimation. In a built table it is negative where carbon would deposit: clip it at 0.
    pub char_fraction: [f64; 3],
    /// h_w [J/kg]
    pub enthalpy: [f64; 3],
}

/// What a table covers. Outside it the end value holds, with zero slope.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TableRange {
    /// [K]
    pub temperature: [f64; 2],
    /// [Pa]
    pub pressure: [f64; 2],
    /// Infinite for a built table.
    pub bprime_g_max: f64,
}

impl TableRange {
    /// The pressures of a file that states none.
    pub const ALL_PRESSURES: [f64; 2] = [0.0, f64::INFINITY];
}

/// B′c and the wall gas's enthalpy against pressure, B′g and temperature, in all three regimes.
#[derive(Debug)]
pub struct BprimeTable(Source);

#[derive(Debug)]
enum Source {
    Built(BuiltTable),
    File(FileTable),
    Inert(InertWall),
}

impl BprimeTable {
    /// The table of the chemistry from 200 K to sublimation, for every B′g, and from 1 mPa to 20 MPa.
    ///
    /// Each part of it is computed at the first look-up there, on whichever thread that is. No value
    /// depends on the order of the look-ups, on the number of threads, or on `pressure_range` \[Pa\].
    /// That range, whose two ends may be equal, only says where species or data of your own are
    /// checked at once. Beyond it the table reaches as far as those data do, and gives NaN wherever
    /// they allow no equilibrium.
    ///
    /// # Errors
    /// If the range is negative or reversed, or the species allow no equilibrium or no sublimation
    /// within it.
    pub fn build(
        chemistry: &WallChemistry,
        pressure_range: [f64; 2],
    ) -> Result<Self, ChemistryError> {
        BuiltTable::new(chemistry, pressure_range).map(|table| Self(Source::Built(table)))
    }

    /// Reads a table in CSV, CHyPS or PATO format. Its axes may be uneven and its rows in any order.
    /// Each pressure and B′g may have its own temperatures, and a table without pressures serves at
    /// all. The rows with B′g ≥ 0 are enough, and any others are not used.
    ///
    /// # Errors
    /// If the file cannot be read, its columns or units are unclear, or a row is missing or impossible.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::from_table(&Table::read(path.as_ref())?, [None; 5])
    }

    /// As [`BprimeTable::read`], with any `columns` of pressure, B′g, temperature, B′c and h_w that
    /// are not to be found by their names.
    pub(crate) fn from_table(
        table: &Table,
        columns: [Option<Column>; 5],
    ) -> Result<Self, InputError> {
        let layout = Layout::of(table, columns)?;
        FileTable::new(table, &layout).map(|table| Self(Source::File(table)))
    }

    /// The wall that loses no char, and whose gas is in equilibrium by itself.
    pub(crate) fn inert(edge: Composition, pyrolysis: Option<Composition>) -> Self {
        Self(Source::Inert(InertWall::new(edge, pyrolysis)))
    }

    /// B′c and h_w at a pressure \[Pa\], B′g and temperature \[K\], in the extended formulation.
    /// Outside the table the wall gas at its edge holds.
    pub fn lookup(&self, pressure: f64, bprime_g: f64, temperature: f64) -> Bprime {
        self.lookup_as(Formulation::Extended, pressure, bprime_g, temperature)
    }

    /// As [`BprimeTable::lookup`], in any formulation.
    pub fn lookup_as(
        &self,
        formulation: Formulation,
        pressure: f64,
        bprime_g: f64,
        temperature: f64,
    ) -> Bprime {
        let gas = self.wall_gas(temperature, pressure, pyrolysis_fraction(bprime_g));
        Bprime::new(formulation, bprime_g, gas.char_fraction[0], gas.enthalpy[0])
    }

    /// The wall gas at a temperature [K], pressure [Pa] and B′g/(1 + B′g), from 0 to 1.
    pub(crate) fn wall_gas(
        &self,
        temperature: f64,
        pressure: f64,
        pyrolysis_fraction: f64,
    ) -> WallGas {
        match &self.0 {
            Source::Built(table) => table.wall_gas(temperature, pressure, pyrolysis_fraction),
            Source::File(table) => table.wall_gas(temperature, pressure, pyrolysis_fraction),
            Source::Inert(wall) => wall.wall_gas(temperature, pressure, pyrolysis_fraction),
        }
    }

    /// The temperature [K] at which the char fraction reaches 1. `None` for a table from a file,
    /// and for an inert wall.
    pub(crate) fn sublimation_temperature(&self, pressure: f64) -> Option<f64> {
        match &self.0 {
            Source::Built(table) => Some(table.sublimation_temperature(pressure)),
            Source::File(_) | Source::Inert(_) => None,
        }
    }

    pub(crate) fn range(&self) -> TableRange {
        match &self.0 {
            Source::Built(table) => table.range(),
            Source::File(table) => table.range,
            Source::Inert(_) => InertWall::RANGE,
        }
    }

    /// What the table covers at one pressure [Pa]: a built table ends at sublimation.
    pub(crate) fn range_at(&self, pressure: f64) -> TableRange {
        let mut range = self.range();
        range.temperature[1] =
            self.sublimation_temperature(pressure).unwrap_or(range.temperature[1]);
        range
    }

    /// The table of TACOT 3.0 in air.
    #[cfg(test)]
    pub(crate) fn tacot_in_air(pressure_range: [f64; 2]) -> Self {
        let chemistry =
            WallChemistry::new(Composition::air(), Some(Composition::tacot_pyrolysis_gas()));
        Self::build(&chemistry, pressure_range).expect("TACOT's table builds")
    }
}
