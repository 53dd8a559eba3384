//! The equilibrium of a gas without solid carbon, against Cantera and against differences.

use std::array::from_fn;

use proptest::prelude::*;

use super::seeded;
use crate::chemistry::gas::{EquilibriumGas, MassFractions, WarmStart};
use crate::chemistry::{Basis, Composition};

fn fractions(gas: &str) -> MassFractions {
    Composition::parse(gas, Basis::Mole).unwrap().mass_fractions()
}

fn from_cold(temperature: f64, pressure: f64, fractions: &MassFractions) -> EquilibriumGas {
    EquilibriumGas::at(temperature, pressure, fractions, &mut WarmStart::default())
}

/// Any mix of seven gases and carbon, in which each is often absent or a trace.
fn mixes() -> impl Strategy<Value = MassFractions> {
    let gases = ["air", "N2", "CO2", "Ar", "C:0.206,H:0.679,O:0.115", "CO", "H2O"].map(fractions);
    let share = prop_oneof![4 => Just(0.0), 2 => 0.0..1.0, 1 => (-20.0..0.0).prop_map(f64::exp)];
    proptest::array::uniform8(share).prop_map(move |mut shares| {
        shares[0] += 1e-30;
        let total: f64 = shares.iter().sum();
        let streams = || gases.iter().chain([&[0.0, 0.0, 0.0, 0.0, 1.0]]).zip(shares);
        from_fn(|e| streams().map(|(gas, share)| gas[e] * share / total).sum())
    })
}

/// A temperature from 150 to 6000 K, a pressure from 1 Pa to 100 MPa, and a mix.
fn states() -> impl Strategy<Value = (f64, f64, MassFractions)> {
    (0.0..1.0, 0.0..1.0, mixes())
        .prop_map(|(t, p, mix)| (150.0 * 40.0_f64.powf(t), 1e8_f64.powf(p), mix))
}

/// The gas by mole, T [K], p [Pa], M [kg/mol] and h [J/kg], from Cantera 3.2 with the same 28
/// species and argon, and NASA CEA's data.
const CANTERA_ROWS: &[(&str, f64, f64, f64, f64)] = &[
    ("N:0.79,O:0.21", 300.0, 100000.0, 2.88503e-2, 1.87107e3),
    ("N:0.79,O:0.21", 2500.0, 1000.0, 2.80030e-2, 3.20722e6),
    ("N:0.79,O:0.21", 5800.0, 100000.0, 2.24746e-2, 1.34180e7),
    ("CO2:0.96,N2:0.02,Ar:0.02", 200.0, 600.0, 4.36083e-2, -8.74015e6),
    ("CO2:0.96,N2:0.02,Ar:0.02", 3000.0, 10000.0, 3.00478e-2, 3.52786e5),
    ("C:0.206,H:0.679,O:0.115", 300.0, 100000.0, 2.19957e-2, -7.09013e6),
    ("C:0.206,H:0.679,O:0.115", 900.0, 10000.0, 1.38066e-2, -2.38261e6),
    ("C:0.206,H:0.679,O:0.115", 1300.0, 100000.0, 1.31829e-2, -5.94880e5),
    ("C:0.206,H:0.679,O:0.115", 2000.0, 100000000.0, 1.38167e-2, 1.41438e6),
    ("C:0.206,H:0.679,O:0.115", 3500.0, 100000.0, 8.78350e-3, 2.14647e7),
    ("C:0.206,H:0.679,O:0.115", 6000.0, 1.0, 4.99866e-3, 8.88915e7),
    ("C:0.15,H:0.2,O:0.2,N:0.44,Ar:0.01", 160.0, 100000.0, 3.09618e-2, -3.79899e6),
    ("C:0.15,H:0.2,O:0.2,N:0.44,Ar:0.01", 800.0, 50000.0, 2.70899e-2, -2.44192e6),
    ("C:0.15,H:0.2,O:0.2,N:0.44,Ar:0.01", 2700.0, 50000.0, 2.40887e-2, 1.30385e6),
    ("CO:0.35,N2:0.65", 1900.0, 50000.0, 2.80123e-2, 5.01951e5),
    ("C:0.9,Ar:0.1", 3800.0, 100000.0, 3.86887e-2, 2.11569e7),
];

#[test]
fn molar_mass_and_enthalpy_are_cantera_s() {
    for &(gas, temperature, pressure, molar_mass, enthalpy) in CANTERA_ROWS {
        let found = from_cold(temperature, pressure, &fractions(gas));
        let place = format!("{gas} at {temperature} K: {found:?}");
        assert!((found.molar_mass.value / molar_mass - 1.0).abs() < 1e-4, "{place}");
        assert!((found.enthalpy.value - enthalpy).abs() < 300.0 + 5e-5 * enthalpy.abs(), "{place}");
    }
}

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn every_start_leads_to_the_same_gas(
        (temperature, pressure, mix) in states(),
        other in states(),
        nearness in -12.0..0.0_f64,
    ) {
        let cold = from_cold(temperature, pressure, &mix);
        prop_assert!(cold.enthalpy.by_temperature > 0.0 && cold.molar_mass.value > 1e-3);
        let share = nearness.exp();
        let near = (
            temperature + share * (other.0 - temperature),
            pressure * (other.1 / pressure).powf(share),
            from_fn(|e| mix[e] + share * (other.2[e] - mix[e])),
        );
        for before in [other, (temperature, other.1, other.2), near] {
            let mut start = WarmStart::default();
            EquilibriumGas::at(before.0, before.1, &before.2, &mut start);
            let warm = EquilibriumGas::at(temperature, pressure, &mix, &mut start);
            prop_assert!((warm.enthalpy.value - cold.enthalpy.value).abs() < 0.1);
            prop_assert!((warm.molar_mass.value / cold.molar_mass.value - 1.0).abs() < 1e-8);
        }
    }
}

/// M and h, each with its derivative, after a `shift` of the temperature (axis 0), the pressure (1)
/// or a mass fraction (2 to 6).
fn shifted(mut point: [f64; 7], axis: usize, shift: f64) -> [[f64; 2]; 2] {
    point[axis] += shift;
    let ([temperature, pressure, mix @ ..], mut start) = (point, WarmStart::default());
    // The second solve is converged to round-off.
    let [_, gas] = [(); 2].map(|()| EquilibriumGas::at(temperature, pressure, &mix, &mut start));
    [gas.molar_mass, gas.enthalpy].map(|property| match axis {
        0 => [property.value, property.by_temperature],
        1 => [property.value, property.by_pressure],
        _ => [property.value, property.by_element[axis - 2]],
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// A step may cross kinks, so the difference is held between the least and the greatest
    /// derivative along it. Elsewhere those are all but equal.
    #[test]
    fn the_derivatives_match_differences((temperature, pressure, mix) in states()) {
        let point = [temperature, pressure, mix[0], mix[1], mix[2], mix[3], mix[4]];
        for axis in 0..7 {
            let step = 2e-5 * point[axis] + 1e-7;
            let along: [_; 9] = from_fn(|i| shifted(point, axis, (i as f64 - 4.0) * step));
            for (k, noise) in [1e-10 * along[0][0][0], 3e-3].into_iter().enumerate() {
                let change = along[8][k][0] - along[0][k][0];
                let predicted = along.map(|gas| 8.0 * step * gas[k][1]);
                let slack = 1e-5 * change.abs() + noise;
                let is_between = predicted.iter().any(|&other| other <= change + slack)
                    && predicted.iter().any(|&other| other >= change - slack);
                prop_assert!(is_between, "axis {axis}, property {k}: {change} against {predicted:?}");
            }
        }
    }
}

#[test]
fn beyond_its_range_the_enthalpy_keeps_its_slope_and_nonsense_gives_nan() {
    let air = fractions("air");
    let [end, beyond] = [150.0, 50.0].map(|temperature| from_cold(temperature, 1e5, &air).enthalpy);
    assert!((end.value - beyond.value - 100.0 * end.by_temperature).abs() < 1e-6);
    assert!(from_cold(1e4, 1e5, &[-0.01, 0.5, 0.52, -0.01, 0.0]).enthalpy.value.is_finite());
    for (temperature, pressure) in [(f64::NAN, 1e5), (300.0, 0.0), (300.0, f64::INFINITY)] {
        assert!(from_cold(temperature, pressure, &air).enthalpy.value.is_nan());
    }
}

#[test]
fn a_solve_allocates_nothing() {
    let (air, mut start) = (fractions("air"), WarmStart::default());
    // The first call makes the table of the species.
    from_cold(300.0, 1e5, &air);
    let counted = allocation_counter::measure(|| {
        for temperature in [300.0, 301.0, 4000.0] {
            assert!(EquilibriumGas::at(temperature, 1e4, &air, &mut start).enthalpy.value > 0.0);
        }
    });
    assert_eq!(counted.count_total, 0);
}
