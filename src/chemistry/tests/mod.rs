//! Tests that span the module, and the seeded inputs that they share.

mod built_table;
mod direct_solve;
mod table_files;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{Basis, Composition, WallChemistry, WallGas};

pub(super) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// `text` with a few bytes replaced, and sometimes cut short.
pub(super) fn mutations(text: String) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![select(b"0123456789-+.,eD \n".to_vec()), any::<u8>()];
    let edits = prop::collection::vec((any::<Index>(), byte), 0..4);
    (edits, prop::option::weighted(0.2, any::<Index>())).prop_map(move |(edits, end)| {
        let mut bytes = text.clone().into_bytes();
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(end.map_or(text.len(), |end| end.index(text.len())));
        bytes
    })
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
    for (axis, step) in [1e-3, 1e-6 * point[1], 1e-6].into_iter().enumerate() {
        let [below, above] = [-step, step].map(|shift| {
            let mut shifted = point;
            shifted[axis] += shift;
            at(shifted)
        });
        for k in 0..2 {
            let (change, predicted) =
                (above[k][0] - below[k][0], 2.0 * step * at(point)[k][axis + 1]);
            assert!(
                (change - predicted).abs() < 1e-5 * change.abs() + 1e-12,
                "{point:?}, axis {axis}: {change} {predicted}"
            );
        }
    }
}
