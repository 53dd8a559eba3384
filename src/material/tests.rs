//! Identities that every material obeys, checked on TACOT.

use proptest::prelude::*;

use super::*;
use crate::case::{Case, Overrides};
use crate::dual::{Dual, plain};
use crate::lanes::{LANES, Lanes, Real};

/// A temperature [K], to differentiate by.
fn varying(value: f64) -> Dual<f64> {
    Dual { value, slopes: 1.0 }
}

/// ρ_s h_s of TACOT, and its slope.
fn energy(temperature: f64, progress: f64) -> Dual<f64> {
    tacot().solid.at(varying(temperature), Dual::constant(1e5)).energy(progress)
}

fn tacot() -> &'static Material {
    static CASE: std::sync::LazyLock<Case> = std::sync::LazyLock::new(|| {
        Case::load("cases/workshop/1.toml", &Overrides::new()).unwrap()
    });
    &CASE.problem().regions[0].material
}

#[test]
fn enthalpies_are_those_that_tacot_publishes() {
    // TACOT 3.0's own column of h, which the material's file does not hold.
    for (temperature, virgin, char) in [
        (255.556, -896_682.5, -32_164.9),
        (1111.111, 405_947.2, 1_175_435.7),
        (3333.333, 4_813_135.7, 5_792_545.7),
    ] {
        assert!((energy(temperature, 0.0).value / 280.0 - virgin).abs() < 100.0);
        assert!((energy(temperature, 1.0).value / 220.0 - char).abs() < 100.0);
    }
}

#[test]
fn outside_a_table_the_end_values_hold_and_enthalpy_goes_on() {
    let gas = tacot().gas.as_ref().unwrap();
    let Dual { value: energy, slopes: heat_capacity } = energy(4333.333, 1.0) * (1.0 / 220.0);
    assert!(
        (heat_capacity - 2152.015).abs() < 0.01
            && (energy - 5_792_545.7 - 2_152_015.0).abs() < 100.0
    );
    let [before, end, beyond] = [3950.0, 3975.0, 4975.0]
        .map(|temperature| gas.at(plain(temperature), plain(1e7)).enthalpy.value);
    assert!((before - 3.5496e7).abs() < 1e3, "the row at 1 atm holds above it");
    assert!((beyond - end - 40.0 * (end - before)).abs() < 1.0);
}

#[test]
fn a_solid_is_linear_in_the_logarithm_of_pressure_between_its_tables() {
    let table = |pressure: f64, conductivity: f64| SolidTable {
        pressure,
        rows: vec![SolidRow {
            conductivity: [conductivity; 2],
            ..tacot().solid.virgin.tables[0].rows[0]
        }],
    };
    let solid = |tables: Vec<SolidTable>| Solid { tables, ..tacot().solid.virgin.clone() };
    let (virgin, char) =
        (vec![table(1e2, 1.0), table(1e4, 3.0)], vec![table(1e3, 5.0), table(1e5, 9.0)]);
    let mixture = Mixture::new(solid(virgin), solid(char));
    for (pressure, virgin, char) in
        [(1.0, 1.0, 5.0), (1e3, 2.0, 5.0), (1e4, 3.0, 7.0), (1e7, 3.0, 9.0)]
    {
        let state = mixture.at(plain(500.0), plain(pressure));
        let [found_virgin, found_char] =
            [0.0, 1.0].map(|progress| state.conductivity(progress)[0].value);
        assert!(
            (found_virgin - virgin).abs() + (found_char - char).abs() < 1e-12,
            "at {pressure} Pa"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn heat_capacity_is_the_slope_of_enthalpy(temperature in 100.0..4000.0, progress in 0.0..1.0) {
        let energy = |temperature: f64| energy(temperature, progress);
        let slope = (energy(temperature + 0.01).value - energy(temperature - 0.01).value) / 0.02;
        prop_assert!((slope / energy(temperature).slopes - 1.0).abs() < 1e-5);
    }

    #[test]
    fn each_lane_has_what_its_point_has_alone(temperatures in prop::array::uniform4(250.0..3500.0), powers in prop::array::uniform4(-3.0..7.0), order in prop_oneof![Just(3.0), Just(1.5)]) {
        let (material, pressures) = (tacot(), powers.map(|power| 10f64.powf(power)));
        let kinetics = Kinetics::of(&[Reaction { order, ..material.reactions[1] }], 0.0)[0];
        fn all<R: Real>(material: &Material, kinetics: Kinetics, temperature: R, pressure: R) -> [R; 4] {
            let (temperature, pressure) = (plain(temperature), plain(pressure));
            let (solid, gas) = (material.solid.at(temperature, pressure), material.gas_at(temperature, pressure).unwrap());
            let left = kinetics.advance(R::from(0.7), pressure.value, temperature);
            [solid.energy(left.value), solid.conductivity(left.value)[0], gas.enthalpy, left].map(|number| number.value)
        }
        let together = all(material, kinetics, Lanes::new(temperatures), Lanes::new(pressures));
        for lane in 0..LANES {
            for (together, alone) in together.iter().zip(all(material, kinetics, temperatures[lane], pressures[lane])) {
                prop_assert!((together.lane(lane) - alone).abs() <= 1e-9 * alone.abs());
            }
        }
    }

    #[test]
    fn an_implicit_step_solves_the_rate_law(order in prop_oneof![Just(1.0), Just(3.0), 0.3..5.0], power in -6.0..8.0, temperature_exponent in prop_oneof![Just(0.0), -1.0..1.0], start in 0.01..1.0) {
        let reaction = Reaction { order, temperature_exponent, ..tacot().reactions[1] };
        let (kinetics, step, temperature) = (Kinetics::of(&[reaction], 0.0)[0], 10f64.powf(power), 900_f64);
        let Dual { value: left, slopes: slope } = kinetics.advance(start, step, varying(temperature));
        let fraction = left * reaction.volatile_density() / reaction.virgin_density;
        let rate = reaction.pre_exponential * reaction.virgin_density * fraction.powf(order)
            * temperature.powf(temperature_exponent) * (-reaction.activation_temperature / temperature).exp();
        prop_assert!((start - left - step * rate / reaction.volatile_density()).abs() < 1e-11);
        let [ahead, behind] = [0.01, -0.01].map(|change| kinetics.advance(start, step, plain(temperature + change)).value);
        prop_assert!(((ahead - behind) / 0.02 - slope).abs() <= 1e-5 * slope.abs() + 1e-11);
    }
}
