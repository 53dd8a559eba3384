//! A gas from its composition alone.

use super::{shipped, written};
use crate::material::Gas;

const CASE: &str = r#"
body = { material = "felt", shape = "slab", thickness = 0.02 }
boundaries.wall = { type = "temperature", temperature = 1000, pressure = 1e4 }
time.end = 1

[materials.felt]
solid = { density = 200, porosity = 0.9, permeability = 1e-10, heat_capacity = 1500, conductivity = 0.5 }
gas.composition = "C:0.206,H:0.679,O:0.115"
"#;

fn gas(settings: &[&str]) -> Gas {
    let case = written(&[("case.toml", CASE)], settings);
    assert_eq!(case.warnings(), [""; 0]);
    case.problem.regions[0].material.gas.clone().unwrap()
}

/// The built-in TACOT holds the table of the TACOT 3.0 spreadsheet.
#[test]
fn tacot_s_composition_gives_its_published_table() {
    let published = shipped("workshop/1", &[]).problem.regions[0].material.gas.clone().unwrap();
    let computed = gas(&[]);
    for pressure in [1013.25, 10_132.5, 101_325.0] {
        for temperature in (200..4000).step_by(25).map(f64::from) {
            let [found, expected] =
                [&computed, &published].map(|gas| gas.row_at(temperature, pressure));
            let place = format!("{temperature} K, {pressure} Pa: {found:?} against {expected:?}");
            assert!((found.molar_mass / expected.molar_mass - 1.0).abs() < 0.015, "{place}");
            assert!((found.enthalpy - expected.enthalpy).abs() < 3e5, "{place}");
            assert!((found.viscosity / expected.viscosity - 1.0).abs() < 0.1, "{place}");
        }
    }
}

#[test]
fn air_and_argon_have_their_measured_viscosities_unless_another_is_given() {
    for (composition, at_300_kelvin) in [("air", 1.85e-5), ("Ar", 2.27e-5)] {
        let row =
            gas(&[&format!("materials.felt.gas.composition={composition}")]).row_at(300.0, 1e5);
        assert!((row.viscosity / at_300_kelvin - 1.0).abs() < 0.01, "{composition}: {row:?}");
    }
    assert_eq!(gas(&["materials.felt.gas.viscosity=5e-5"]).row_at(1234.0, 5e3).viscosity, 5e-5);
}
