//! The wall's balance in fluxes, against the formulas in B′.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;

use super::*;
use crate::chemistry::{BprimeTable, Composition};

const PRESSURE: f64 = 101_325.0;
const EDGE_ENTHALPY: f64 = 2e6;
const GAS_ENTHALPY: f64 = 5e6;
const SOLID_ENTHALPY: f64 = 3e6;
static TABLE: LazyLock<Arc<BprimeTable>> =
    LazyLock::new(|| Arc::new(BprimeTable::tacot_in_air([PRESSURE; 2])));

fn wall(formulation: Formulation, film_coefficient: f64) -> Ablation {
    let [film_coefficient, edge_enthalpy] = [film_coefficient, EDGE_ENTHALPY].map(Load::Constant);
    Ablation { formulation, ..Ablation::new(TABLE.clone(), film_coefficient, edge_enthalpy) }
}

fn balance(
    formulation: Formulation,
    film_coefficient: f64,
    temperature: f64,
    gas_flux: f64,
) -> Balance {
    balance_of(wall(formulation, film_coefficient), temperature, gas_flux)
}

fn balance_of(ablation: Ablation, temperature: f64, gas_flux: f64) -> Balance {
    let condition = Condition {
        pressure: Some(Load::Constant(PRESSURE)),
        ..Condition::new(Heating::Ablating(Box::new(ablation)))
    };
    let [temperature, gas_flux, gas_enthalpy, solid_enthalpy, emissivity] =
        [temperature, gas_flux, GAS_ENTHALPY, SOLID_ENTHALPY, 0.9].map(crate::dual::plain);
    let wall = Wall { temperature, gas_flux, gas_enthalpy, mix: None, solid_enthalpy, emissivity };
    condition.balance(
        &condition.exposure(1.0, |name| {
            condition.load(name).map_or(0.0, |load| load.at(&Station::default(), 1.0))
        }),
        &wall,
        0.0,
    )
}

#[test]
fn the_balance_has_a_limit_where_the_film_coefficient_vanishes() {
    for formulation in [Formulation::Extended, Formulation::Film] {
        for gas_flux in [-0.1, 0.0, 0.1] {
            let [none, little] =
                [0.0, 1e-10].map(|film| balance(formulation, film, 1500.0, gas_flux));
            assert!((none.conduction().value - little.conduction().value).abs() < 0.1);
            assert!((none.char_flux - little.char_flux).abs() < 1e-9);
        }
    }
}

/// The inflow −ṁ_f/C₀, and what reaches a planar and an axisymmetric stagnation point over what
/// reaches it without suction: the Falkner–Skan layer at constant properties and Pr = Sc = 0.7.
const EXACT_LAYER: [[f64; 3]; 8] = [
    [0.0, 1.0, 1.0],
    [0.1, 1.065, 1.067],
    [0.25, 1.167, 1.171],
    [0.5, 1.343, 1.352],
    [1.0, 1.72, 1.735],
    [2.0, 2.544, 2.567],
    [4.0, 4.352, 4.377],
    [8.0, 8.198, 8.217],
];

#[test]
fn a_film_wall_gets_the_heat_and_oxygen_of_the_exact_layer_within_a_tenth() {
    // Without blowing correction the wall at rest has C = C₀, and suction must not depend on that.
    let at = |gas_flux| {
        let wall = Ablation { blowing_parameter: 0.0, ..wall(Formulation::Film, 0.4) };
        balance_of(wall, 1800.0, gas_flux)
    };
    let still = at(0.0);
    for [drawn_in, planar, axisymmetric] in EXACT_LAYER {
        let found = (0..40).fold(still, |last, _| at(-0.4 * drawn_in - last.char_flux));
        let heat = found.convection.value / still.convection.value;
        for gain in [heat, found.char_flux / still.char_flux] {
            let misses = [planar, axisymmetric].map(|exact| (gain / exact - 1.0).abs());
            assert!(misses[0].max(misses[1]) < 0.1, "{gain} at {drawn_in}");
        }
    }
}

#[test]
fn without_a_boundary_layer_a_film_wall_burns_just_the_air_that_it_draws_in() {
    for blowing_parameter in [0.0, 0.4, 2.0] {
        let wall = Ablation { blowing_parameter, ..wall(Formulation::Film, 0.0) };
        let found = balance_of(wall, 1800.0, -0.3);
        let air = 0.3 - found.char_flux;
        // The oxygen of air, all burnt to CO.
        assert!((found.char_flux / air - 0.1749).abs() < 1e-3);
        assert!((found.film_coefficient - air).abs() < 1e-9);
    }
}

#[test]
fn an_inert_wall_has_the_enthalpy_of_its_own_gas() {
    let table = BprimeTable::inert(Composition::air(), Some(Composition::tacot_pyrolysis_gas()));
    let wall = Ablation { table: Arc::new(table), ..wall(Formulation::Extended, 0.4) };
    let [still, blown] = [0.0, 8.0].map(|gas_flux| balance_of(wall.clone(), 1500.0, gas_flux));
    assert_eq!([still.char_flux, blown.char_flux], [0.0; 2]);
    // JANAF: from 298 to 1500 K, N₂ gains 38.405 and O₂ 40.599 kJ/mol. 0.13% of NO adds 0.12.
    let air = (0.79 * 38.405 + 0.21 * 40.599 + 0.12) / 28.85e-6;
    assert!((still.convection.value / 0.4 - (EDGE_ENTHALPY - air)).abs() < 1e3);
    // Blown off, the wall's gas is the pyrolysis gas, which TACOT's table gives 1.33 MJ/kg.
    assert!((-blown.advection.value / 8.0 - 1.33e6).abs() < 3e5);
}

#[test]
fn a_classical_wall_ignores_inflow() {
    let [still, inflow] =
        [0.0, -0.3].map(|gas_flux| balance(Formulation::Classical, 0.4, 1800.0, gas_flux));
    assert_eq!((inflow.bprime_g, inflow.conduction().value), (0.0, still.conduction().value));
    // The oxygen of air, all burnt to CO.
    assert!((inflow.bprime_c - 0.1749).abs() < 1e-3);
}

#[test]
fn loads_are_linear_between_rows_and_hold_beyond_them() {
    let profile =
        Load::Profile { along: Coordinate::Y, positions: vec![0.0, 2.0], values: vec![10.0, 30.0] };
    let ramp = Load::Timeline { times: vec![1.0, 3.0], loads: vec![Load::Constant(0.0), profile] };
    let load = Load::Product(vec![Load::Constant(-2.0), ramp]);
    let at = |y: f64, time: f64| load.at(&Station { y, ..Station::default() }, time);
    assert_eq!([at(1.0, 0.0), at(1.0, 2.0), at(5.0, 9.0)], [0.0, -20.0, -60.0]);
    assert_eq!(load.bounds(), [-60.0, 0.0]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(2), ..ProptestConfig::default() })]

    #[test]
    fn a_film_wall_is_the_extended_one_until_the_net_flow_turns_inwards(unblown in 0.05..2.0, temperature in 300.0..3900.0, blowing in -0.3..0.5) {
        let gas_flux: f64 = blowing * unblown;
        let [film, extended] = [Formulation::Film, Formulation::Extended].map(|wall| balance(wall, unblown, temperature, gas_flux));
        if gas_flux + extended.char_flux >= 0.0 {
            prop_assert!((film.char_flux - extended.char_flux).abs() <= 1e-10 * extended.char_flux);
            prop_assert!((film.conduction().value - extended.conduction().value).abs() < 1e-2);
        } else {
            prop_assert!(film.char_flux < extended.char_flux);
            let state = TABLE.lookup_as(Formulation::Film, PRESSURE, film.bprime_g, temperature);
            prop_assert!((film.bprime_c - state.bprime_c).abs() < 1e-8);
        }
    }

    #[test]
    fn fluxes_obey_the_formulas_in_bprime(unblown in 0.05..2.0, temperature in 300.0..3900.0, blowing in -3.0..3.0) {
        let gas_flux: f64 = blowing * unblown;
        let found = balance(Formulation::Extended, unblown, temperature, gas_flux);
        let (film, net) = (found.film_coefficient, found.bprime_g + found.bprime_c);
        let state = TABLE.lookup(PRESSURE, gas_flux / film, temperature);
        prop_assert!((found.bprime_c - state.bprime_c).abs() <= 1e-8 * (1.0 + state.bprime_c));
        let held = net.max(-0.9);
        prop_assert!((film / unblown - held.ln_1p() / held).abs() < 1e-8);

        let outer = if net < 0.0 { EDGE_ENTHALPY } else { state.wall_enthalpy };
        let inner = if gas_flux > 0.0 { GAS_ENTHALPY } else { state.wall_enthalpy };
        let heat = EDGE_ENTHALPY - state.wall_enthalpy - net * outer + found.bprime_g * inner + state.bprime_c * SOLID_ENTHALPY;
        prop_assert!((found.conduction().value - film * heat).abs() < 1.0);
    }
}
