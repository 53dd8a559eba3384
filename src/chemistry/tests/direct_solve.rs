//! The equilibrium and the three regimes, against published tables and conservation laws.

use proptest::prelude::*;
use proptest::sample::select;

use super::{seeded, tacot_in};
use crate::chemistry::composition::{ATOMIC_WEIGHTS, Atoms, CARBON, mass};
use crate::chemistry::{
    Basis, ChemistryError, Composition, Formulation, Regime, SpeciesChoice, ThermoData,
    WallChemistry,
};

/// p [Pa], B′g, T [K], B′c and h_w [J/kg] from TACOT 3.0's table, computed with TARGET (Bianchi).
const TARGET_ROWS: &[[f64; 5]] = &[
    [101.325, 0.0, 250.0, 0.0874262, -2680990.0],
    [101.325, 0.5, 250.0, 0.0, -5108210.0],
    [101.325, 0.1, 700.0, 0.0925152, -1794210.0],
    [101.325, 3.0, 700.0, 0.0, -3265720.0],
    [101.325, 0.02, 1500.0, 0.170571, 22174.5],
    [101.325, 1.0, 1500.0, 0.0, 431073.0],
    [101.325, 0.25, 2600.0, 0.149022, 6200860.0],
    [101.325, 10.0, 2600.0, 0.0, 24048700.0],
    [101.325, 0.0, 3000.0, 1.17273, 14909300.0],
    [101.325, 1.5, 3000.0, 6.03253, 27969400.0],
    [1013.25, 0.0, 800.0, 0.145972, -1229550.0],
    [1013.25, 0.5, 800.0, 0.00493811, -1639530.0],
    [1013.25, 0.1, 2000.0, 0.155902, 873809.0],
    [1013.25, 3.0, 2000.0, 0.0, 2548280.0],
    [1013.25, 0.02, 2900.0, 0.202228, 3050060.0],
    [1013.25, 1.0, 2900.0, 0.150329, 13748300.0],
    [1013.25, 0.25, 3200.0, 1.33372, 18229800.0],
    [10132.5, 0.0, 600.0, 0.0878204, -2317520.0],
    [10132.5, 0.5, 600.0, 0.0, -4079860.0],
    [10132.5, 0.1, 900.0, 0.125913, -1088950.0],
    [10132.5, 3.0, 900.0, 0.0, -1937770.0],
    [10132.5, 0.02, 2500.0, 0.175965, 1502100.0],
    [10132.5, 1.0, 2500.0, 0.0141582, 3974090.0],
    [10132.5, 0.25, 3450.0, 1.18546, 17135800.0],
    [101325.0, 0.0, 300.0, 0.0874262, -2632260.0],
    [101325.0, 0.5, 300.0, 0.0, -4978630.0],
    [101325.0, 0.1, 1000.0, 0.124054, -985547.0],
    [101325.0, 3.0, 1000.0, 0.0, -1942460.0],
    [101325.0, 0.02, 3000.0, 0.18457, 2363550.0],
    [101325.0, 1.0, 3000.0, 0.154421, 6605030.0],
    [101325.0, 0.25, 3500.0, 0.37031, 8589800.0],
    [101325.0, 10.0, 3500.0, 2.86718, 19775300.0],
    [101325.0, 0.0, 3800.0, 1.00921, 14337200.0],
    [101325.0, 1.5, 3800.0, 5.03384, 24865600.0],
];

/// p [Pa], B′g, T [K] and B′c from the table generator of Padovan et al. (Modified_Bprime, on Mutation++).
const ASPIRATION_ROWS: &[[f64; 4]] = &[
    [101.325, -10.0, 500.0, 0.88552],
    [101.325, -1.0, 500.0, 0.16100],
    [101.325, -0.5, 500.0, 0.12075],
    [1013.25, -10.0, 1250.0, 1.63710],
    [1013.25, -1.0, 1250.0, 0.29765],
    [1013.25, -0.5, 1250.0, 0.22324],
    [101325.0, -10.0, 2000.0, 1.63713],
    [101325.0, -1.0, 2000.0, 0.29766],
    [101325.0, -0.5, 2000.0, 0.22325],
];

#[test]
fn blowing_matches_tacot_s_published_table() {
    let chemistry = tacot_in("air");
    for &[pressure, bprime_g, temperature, bprime_c, enthalpy] in TARGET_ROWS {
        let wall = chemistry.solve(pressure, bprime_g, temperature).unwrap();
        assert!((wall.bprime_c - bprime_c).abs() < 1e-4, "{wall:?} against {bprime_c}");
        assert!((wall.wall_enthalpy - enthalpy).abs() < 1e3, "{wall:?} against {enthalpy}");
    }
}

#[test]
fn aspiration_matches_the_authors_table() {
    let chemistry = tacot_in("air");
    for &[pressure, bprime_g, temperature, bprime_c] in ASPIRATION_ROWS {
        let wall = chemistry.solve(pressure, bprime_g, temperature).unwrap();
        assert_eq!(wall.regime, Regime::Aspiration);
        assert!((wall.bprime_c - bprime_c).abs() < 2e-4, "{wall:?} against {bprime_c}");
    }
}

#[test]
fn on_the_oxidation_plateau_each_free_oxygen_atom_takes_one_of_carbon() {
    // Kilograms of carbon taken per kilogram of edge gas.
    for (edge, expected) in
        [("CO2", 12.0107 / 44.0095), ("O2", 12.0107 / 15.9994), ("N2", 0.0), ("Ar", 0.0)]
    {
        let wall = tacot_in(edge).solve(1e3, 0.0, 1500.0).unwrap();
        assert!((wall.bprime_c - expected).abs() < 1e-5, "{edge}: {wall:?}");
    }
}

#[test]
fn bprime_c_becomes_infinite_at_sublimation() {
    let chemistry = tacot_in("air");
    // The last temperatures that TARGET's table resolves lie within its step of 25 K below these.
    for (pressure, last_resolved) in [(101.325, 3075.0), (101_325.0, 3950.0)] {
        let limit = chemistry.sublimation_temperature(pressure).unwrap();
        assert!((last_resolved..last_resolved + 26.0).contains(&limit), "{limit}");
        for bprime_g in [-5.0, 0.0, 5.0] {
            let [below, past] = [limit - 1e-6, limit + 500.0]
                .map(|t| chemistry.solve(pressure, bprime_g, t).unwrap());
            assert!(
                below.bprime_c > 1e6 && below.bprime_c.is_finite() && past.bprime_c.is_infinite()
            );
            assert!((below.wall_enthalpy / past.wall_enthalpy - 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn the_pyrolysis_gas_alone_has_the_enthalpy_of_tacot_s_gas_table() {
    for (temperature, enthalpy) in
        [(300.0, -7090100.0), (1000.0, -2170100.0), (2000.0, 4991300.0), (3000.0, 11499000.0)]
    {
        let found = tacot_in("air").pyrolysis_enthalpy(101_325.0, temperature).unwrap();
        assert!((found / enthalpy - 1.0).abs() < 2e-3, "{found} at {temperature} K");
    }
}

#[test]
fn species_that_cannot_hold_the_gas_are_refused() {
    let with = |names: &[&str]| {
        let choice = SpeciesChoice::Named(names.iter().map(|&name| name.into()).collect());
        WallChemistry::with_species(Composition::air(), None, &ThermoData::built_in(), &choice)
    };
    assert!(with(&["CO", "C3"]).unwrap_err().to_string().contains("the element N"));
    // NO holds as much oxygen as nitrogen, and air has less.
    let error = with(&["NO", "C3"]).unwrap().solve(1e4, 0.0, 1000.0).unwrap_err();
    assert!(matches!(error, ChemistryError::NoEquilibrium { .. }));
}

/// Mixtures of up to three molecules, some of them as traces.
fn any_gas() -> impl Strategy<Value = Composition> {
    let molecule = select(&["N2", "O2", "CO2", "CO", "Ar", "H2", "H2O", "CH4", "NH3", "HCN"][..]);
    prop::collection::btree_map(molecule, 0.0..3.0_f64, 1..4).prop_map(|gas| {
        let amount = |rarity: &f64| 10.0_f64.powf(-rarity * rarity);
        let sum: f64 = gas.values().map(amount).sum();
        Composition::new(
            gas.iter().map(|(&name, rarity)| (name, amount(rarity) / sum)),
            Basis::Mole,
        )
        .unwrap()
    })
}

/// A pressure from 1 Pa to 100 atm, and a temperature from 200 K to just short of sublimation.
fn state(chemistry: &WallChemistry, [decades, height]: [f64; 2]) -> (f64, f64) {
    let pressure = 10.0_f64.powf(7.006 * decades);
    (pressure, 200.0 + height * (chemistry.sublimation_temperature(pressure).unwrap() - 200.01))
}

fn mass_fractions(moles: Atoms) -> Atoms {
    std::array::from_fn(|e| moles[e] * ATOMIC_WEIGHTS[e] / mass(&moles))
}

proptest! {
    #![proptest_config(seeded(4000))]

    /// The surface balance of each element, summed from the species' mole fractions:
    /// (y_e − y_w) + B′g y_in + B′c y_char = B′fl y_f, where each flow carries what lies upstream.
    #[test]
    fn every_point_converges_and_each_element_balances_in_all_three_regimes(
        edge in any_gas(),
        pyrolysis in any_gas(),
        choice in select(vec![SpeciesChoice::Standard, SpeciesChoice::All]),
        place in [0.0..1.0, 0.0..1.0],
        bprime_g in prop_oneof![-100.0..100.0, -1.0..1.0, -0.1..0.1],
    ) {
        let data = ThermoData::built_in();
        let chemistry = WallChemistry::with_species(edge, Some(pyrolysis), &data, &choice).unwrap();
        let (pressure, temperature) = state(&chemistry, place);
        let mut point = chemistry.at(pressure, temperature).unwrap();
        let wall = point.solve(Formulation::Extended, bprime_g).unwrap();
        prop_assert!((point.mole_fractions().sum::<f64>() - 1.0).abs() < 1e-10);

        let mut atoms = Atoms::default();
        for (name, fraction) in chemistry.species().zip(point.mole_fractions()) {
            let species = data.gases.iter().find(|species| species.name == name).unwrap();
            atoms = std::array::from_fn(|e| atoms[e] + fraction * species.atoms[e]);
        }
        let [y_w, y_e, y_g] = [atoms, edge.moles, pyrolysis.moles].map(mass_fractions);
        let flow = bprime_g + wall.bprime_c;
        let (y_in, y_f) = (if bprime_g > 0.0 { y_g } else { y_w }, if flow >= 0.0 { y_w } else { y_e });
        let surplus: Atoms = std::array::from_fn(|e| {
            let char = if e == CARBON { wall.bprime_c } else { 0.0 };
            (y_e[e] - y_w[e] + bprime_g * y_in[e] + char - flow * y_f[e]) / (1.0 + bprime_g.abs() + wall.bprime_c)
        });
        if wall.bprime_c > 0.0 {
            prop_assert!(surplus.iter().all(|surplus| surplus.abs() < 1e-9), "{:?}: {surplus:?}", wall.regime);
        } else {
            // Only carbon that would have been deposited may be left over.
            prop_assert!(surplus[CARBON] > -1e-9);
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn bprime_c_is_continuous_across_both_regime_boundaries(
        edge in select(&["air", "CO2:0.96,N2:0.02,Ar:0.02", "O2:0.1,N2:0.9"][..]),
        place in [0.0..1.0, 0.2..0.99],
    ) {
        let chemistry = tacot_in(edge);
        let (pressure, temperature) = state(&chemistry, place);
        let at = |bprime_g| chemistry.solve(pressure, bprime_g, temperature).unwrap();
        let unblown = at(0.0).bprime_c;
        for (boundary, regimes) in [
            (0.0, [Regime::WeakAspiration, Regime::Blowing]),
            (-unblown, [Regime::Aspiration, Regime::WeakAspiration]),
        ] {
            let sides = [at(boundary - 1e-10), at(boundary + 1e-10)];
            prop_assert_eq!(sides.map(|side| side.regime), regimes);
            prop_assert!(sides.iter().all(|side| (side.bprime_c - unblown).abs() < 1e-6 * (1.0 + unblown)));
        }
    }
}
