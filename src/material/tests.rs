//! Identities that every material obeys, checked on TACOT.

use proptest::prelude::*;

use super::*;
use crate::case::{Case, Overrides};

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
        let solid = tacot().solid.at(temperature);
        assert!((solid.energy(0.0)[0] / 280.0 - virgin).abs() < 100.0);
        assert!((solid.energy(1.0)[0] / 220.0 - char).abs() < 100.0);
    }
}

#[test]
fn outside_a_table_the_end_values_hold_and_enthalpy_goes_on() {
    let (solid, gas) = (&tacot().solid, tacot().gas.as_ref().unwrap());
    let [energy, heat_capacity, _] = solid.at(4333.333).energy(1.0).map(|value| value / 220.0);
    assert!(
        (heat_capacity - 2152.015).abs() < 0.01
            && (energy - 5_792_545.7 - 2_152_015.0).abs() < 100.0
    );
    let [before, end, beyond] =
        [3950.0, 3975.0, 4975.0].map(|temperature| gas.at(temperature, 1e7).enthalpy[0]);
    assert!((before - 3.5496e7).abs() < 1e3, "the row at 1 atm holds above it");
    assert!((beyond - end - 40.0 * (end - before)).abs() < 1.0);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn heat_capacity_is_the_slope_of_enthalpy(temperature in 100.0..4000.0, progress in 0.0..1.0) {
        let energy = |temperature: f64| tacot().solid.at(temperature).energy(progress);
        let slope = (energy(temperature + 0.01)[0] - energy(temperature - 0.01)[0]) / 0.02;
        prop_assert!((slope / energy(temperature)[1] - 1.0).abs() < 1e-5);
    }

    #[test]
    fn an_implicit_step_solves_the_rate_law(order in prop_oneof![Just(1.0), Just(3.0), 0.3..5.0], power in -6.0..8.0, start in 0.01..1.0) {
        let reaction = Reaction { order, ..tacot().reactions[1] };
        let (kinetics, step, temperature) = (Kinetics::of(&[reaction])[0], 10f64.powf(power), 900.0);
        let [left, slope] = kinetics.advance(start, step, temperature);
        let fraction = left * reaction.volatile_density() / reaction.virgin_density;
        let rate = reaction.pre_exponential * reaction.virgin_density * fraction.powf(order)
            * (-reaction.activation_temperature / temperature).exp();
        prop_assert!((start - left - step * rate / reaction.volatile_density()).abs() < 1e-11);
        let [ahead, behind] = [0.01, -0.01].map(|change| kinetics.advance(start, step, temperature + change)[0]);
        prop_assert!(((ahead - behind) / 0.02 - slope).abs() <= 1e-5 * slope.abs() + 1e-11);
    }
}
