//! The table that a run builds, against direct solves and its own promises.

use std::sync::LazyLock;

use proptest::prelude::*;
use rayon::prelude::*;

use super::{assert_derivatives_are_exact, seeded, tacot_in};
use crate::chemistry::plane::Plane;
use crate::chemistry::{Basis, BprimeTable, Composition, SpeciesChoice, ThermoData, WallChemistry};

static WALLS: LazyLock<[(WallChemistry, BprimeTable); 3]> = LazyLock::new(|| {
    ["air", "CO2:0.96,N2:0.02,Ar:0.02", "N2"].map(tacot_in).map(|chemistry| {
        let table = BprimeTable::build(&chemistry, [1.0, 1.1e7]).unwrap();
        (chemistry, table)
    })
});

proptest! {
    #![proptest_config(seeded(30_000))]

    #[test]
    fn a_look_up_is_within_half_a_percent_of_a_direct_solve(
        gas in 0..3_usize,
        decades in 0.0..7.0_f64,
        height in 0.0..1.0,
        bprime_g in prop_oneof![-10.0..10.0, 0.0..1.0, 0.0..0.01],
    ) {
        let ((chemistry, table), pressure) = (&WALLS[gas], 10.0_f64.powf(decades));
        let temperature = 200.0 + height * (table.sublimation_temperature(pressure).unwrap() - 200.0);
        let exact = chemistry.solve(pressure, bprime_g, temperature).unwrap();
        let found = table.lookup(pressure, bprime_g, temperature);
        if exact.bprime_c < 10.0 {
            let allowed = (5e-3 * exact.bprime_c).max(5e-4);
            prop_assert!((found.bprime_c - exact.bprime_c).abs() < allowed, "{found:?} against {exact:?}");
            let allowed = (5e-3 * exact.wall_enthalpy.abs()).max(1e4);
            prop_assert!((found.wall_enthalpy - exact.wall_enthalpy).abs() < allowed, "{found:?} against {exact:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn the_derivatives_are_exact_inside_the_table_and_beyond_it(
        temperature in 100.0..5000.0,
        decades in -2.0..8.0_f64,
        fraction in -0.1..1.1,
    ) {
        assert_derivatives_are_exact(&WALLS[0].1, [temperature, 10.0_f64.powf(decades), fraction]);
    }

    #[test]
    fn the_char_fraction_rises_to_one_at_sublimation(decades in 0.0..7.0_f64, fraction in 0.0..=1.0) {
        let ((chemistry, table), pressure) = (&WALLS[0], 10.0_f64.powf(decades));
        let limit = table.sublimation_temperature(pressure).unwrap();
        prop_assert!((limit - chemistry.sublimation_temperature(pressure).unwrap()).abs() < 0.05);
        let at = |temperature| table.wall_gas(temperature, pressure, fraction).char_fraction;
        prop_assert_eq!([at(limit)[0], at(limit + 1.0)[0]], [1.0; 2]);
        for below in [1e-6, 0.1, 3.0, 30.0] {
            prop_assert!(at(limit - below)[0] < 1.0 && at(limit - below)[1] > 0.0);
        }
        prop_assert!(at(limit - 1e-6)[0] > 1.0 - 1e-6);
    }
}

#[test]
fn no_value_depends_on_the_range_given_the_order_of_asking_or_the_threads() {
    let point = |i: u32| {
        let share = |step: f64| (f64::from(i) * step).fract();
        (200.0 + 4000.0 * share(0.618), 10.0_f64.powf(2.0 + 3.0 * share(0.414)), share(0.732))
    };
    let ask = |table: &BprimeTable, i| table.wall_gas(point(i).0, point(i).1, point(i).2);
    let [forwards, backwards, shared] =
        [[1.0, 1e7], [101_325.0; 2], [0.0; 2]].map(BprimeTable::tacot_in_air);
    let expected: Vec<_> = (0..200).map(|i| ask(&forwards, i)).collect();
    assert!((0..200).rev().all(|i| ask(&backwards, i) == expected[i as usize]));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let found: Vec<_> =
        pool.install(|| (0..200).into_par_iter().map(|i| ask(&shared, i)).collect());
    assert_eq!(found, expected);
}

/// The built-in species are not checked when a table is made, on the strength of this.
#[test]
fn the_built_in_species_have_an_equilibrium_at_every_node() {
    let gas = |text| Composition::parse(text, Basis::Mole).unwrap();
    for (edge, pyrolysis) in [("air", "CH4"), ("Ar", "CO"), ("H2", "H2O"), ("CO2", "C:0.9,N:0.1")] {
        for species in [SpeciesChoice::Standard, SpeciesChoice::All] {
            let data = ThermoData::built_in();
            let chemistry =
                WallChemistry::with_species(gas(edge), Some(gas(pyrolysis)), &data, &species)
                    .unwrap();
            for pressure in [2e-4, 1.0, 1e4, 5e7] {
                Plane::new(&chemistry, pressure).unwrap().solve_all(&chemistry).unwrap();
            }
        }
    }
}

#[test]
fn a_table_of_chosen_species_reaches_beyond_the_range_given() {
    let choice = SpeciesChoice::Named(["CO", "CO2", "N2", "C3"].map(String::from).to_vec());
    let chemistry =
        WallChemistry::with_species(Composition::air(), None, &ThermoData::built_in(), &choice)
            .unwrap();
    let table = BprimeTable::build(&chemistry, [1e5; 2]).unwrap();
    for (pressure, temperature) in [(3.0, 2400.0), (5e6, 4400.0)] {
        let exact = chemistry.solve(pressure, 0.0, temperature).unwrap().bprime_c;
        assert!((table.lookup(pressure, 0.0, temperature).bprime_c / exact - 1.0).abs() < 5e-3);
    }
}

#[test]
fn a_table_needs_a_range_and_carbon_vapour() {
    for range in [[2.0, 1.0], [-1.0, 1.0], [f64::NAN, 1.0]] {
        assert!(BprimeTable::build(&WALLS[0].0, range).is_err());
    }
    let choice = SpeciesChoice::Named(vec!["CO".into(), "N2".into()]);
    let chemistry =
        WallChemistry::with_species(Composition::air(), None, &ThermoData::built_in(), &choice)
            .unwrap();
    assert!(
        BprimeTable::build(&chemistry, [1e3; 2]).unwrap_err().to_string().contains("C, C2 and C3")
    );
}
