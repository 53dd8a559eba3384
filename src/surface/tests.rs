//! The wall's balance in fluxes, against the formulas in B′.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;

use super::*;
use crate::chemistry::BprimeTable;

const PRESSURE: f64 = 101_325.0;
const EDGE_ENTHALPY: f64 = 2e6;
const GAS_ENTHALPY: f64 = 5e6;
const SOLID_ENTHALPY: f64 = 3e6;
static TABLE: LazyLock<Arc<BprimeTable>> =
    LazyLock::new(|| Arc::new(BprimeTable::tacot_in_air([PRESSURE; 2])));

fn balance(
    formulation: Formulation,
    film_coefficient: f64,
    temperature: f64,
    gas_flux: f64,
) -> Balance {
    let ablation = Ablation {
        table: TABLE.clone(),
        formulation,
        film_coefficient: Load::Constant(film_coefficient),
        edge_enthalpy: Load::Constant(EDGE_ENTHALPY),
        mass_transfer_ratio: Load::Constant(1.0),
        blowing_parameter: 0.5,
        aspiration_enthalpy: AspirationEnthalpy::Edge,
        pato_inflow: false,
        recession: Switch::default(),
        chemistry: Switch::default(),
    };
    let condition = Condition {
        pressure: Some(Load::Constant(PRESSURE)),
        ..Condition::new(Heating::Ablating(Box::new(ablation)))
    };
    let [temperature, gas_flux, gas_enthalpy, solid_enthalpy, emissivity] =
        [temperature, gas_flux, GAS_ENTHALPY, SOLID_ENTHALPY, 0.9].map(Number::constant);
    let wall = Wall { temperature, gas_flux, gas_enthalpy, solid_enthalpy, emissivity };
    condition.balance(&condition.exposure(&Station::default(), 1.0), &wall, 0.0)
}

#[test]
fn the_balance_has_a_limit_where_the_film_coefficient_vanishes() {
    for gas_flux in [-0.1, 0.0, 0.1] {
        let [none, little] =
            [0.0, 1e-10].map(|film| balance(Formulation::Extended, film, 1500.0, gas_flux));
        assert!((none.conduction().value - little.conduction().value).abs() < 0.1);
        assert!((none.char_flux - little.char_flux).abs() < 1e-9);
    }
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
