//! Tests that span the module.

mod built_table;
mod direct_solve;
mod gas_alone;
mod table_files;

use proptest::prelude::ProptestConfig;

use super::table::WallGas;
use super::{Basis, Composition, WallChemistry};
use crate::input::damage;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, ..damage::config() }
}

/// TACOT's pyrolysis gas under an edge gas given by mole.
fn tacot_in(edge: &str) -> WallChemistry {
    let edge = Composition::parse(edge, Basis::Mole).unwrap();
    WallChemistry::new(edge, Some(Composition::tacot_pyrolysis_gas()))
}

/// Compares the derivatives at a temperature, pressure and pyrolysis fraction with central differences.
fn assert_derivatives_are_exact(table: &super::BprimeTable, point: [f64; 3]) {
    let at = |[temperature, pressure, fraction]: [f64; 3]| {
        let WallGas { char_fraction, enthalpy } = table.wall_gas(temperature, pressure, fraction);
        [char_fraction, enthalpy.map(|value| value / 1e7)]
    };
    for (slope, axis, step) in [(1, 0, 1e-3), (2, 2, 1e-6)] {
        let [below, above] = [-step, step].map(|shift| {
            let mut shifted = point;
            shifted[axis] += shift;
            at(shifted)
        });
        for k in 0..2 {
            let (change, predicted) = (above[k][0] - below[k][0], 2.0 * step * at(point)[k][slope]);
            assert!(
                (change - predicted).abs() < 1e-5 * change.abs() + 1e-12,
                "{point:?}, axis {axis}: {change} {predicted}"
            );
        }
    }
}
