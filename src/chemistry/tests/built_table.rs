//! The table that a run builds, against direct solves and its own promises.

use std::sync::LazyLock;

use proptest::prelude::*;

use super::{assert_derivatives_are_exact, seeded, tacot_in};
use crate::chemistry::{BprimeTable, Composition, SpeciesChoice, ThermoData, WallChemistry};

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
        let temperature = 200.0 + height * (table.sublimation_temperature(pressure).unwrap()[0] - 200.0);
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
        let [limit, slope] = table.sublimation_temperature(pressure).unwrap();
        let exact = |pressure| chemistry.sublimation_temperature(pressure).unwrap();
        prop_assert!((limit - exact(pressure)).abs() < 0.05);
        prop_assert!((slope * 2e-4 * pressure / (exact(1.0001 * pressure) - exact(0.9999 * pressure)) - 1.0).abs() < 2e-3);
        let at = |temperature| table.wall_gas(temperature, pressure, fraction).char_fraction;
        prop_assert_eq!([at(limit)[0], at(limit + 1.0)[0]], [1.0; 2]);
        for below in [1e-6, 0.1, 3.0, 30.0] {
            prop_assert!(at(limit - below)[0] < 1.0 && at(limit - below)[1] > 0.0);
        }
        prop_assert!(at(limit - 1e-6)[0] > 1.0 - 1e-6);
    }
}

#[test]
fn no_value_depends_on_the_pressure_range_or_the_thread_count() {
    for (threads, pressure) in [(1, 101_325.0), (3, 101.325), (2, 4321.0)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let narrow = pool.install(|| BprimeTable::tacot_in_air([pressure; 2]));
        let [low, high] = narrow.range().pressure;
        assert!(low < pressure && pressure < high);
        for (temperature, fraction) in [(300.0, 0.0), (850.0, 0.3), (2900.0, 1.0)] {
            let wide = WALLS[0].1.wall_gas(temperature, pressure, fraction);
            assert_eq!(narrow.wall_gas(temperature, pressure, fraction), wide);
        }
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
