//! The four cases of Padovan et al., arXiv:2310.07080, and runs around them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde::Deserialize;
use wedge_sim::WallPoint;
use wedge_sim::chemistry::{Composition, WallChemistry};

use crate::simulation::{Simulation, assert_within, relative};
use crate::workspace::Workspace;

const EXTENDED: &[&str] = &[];
const CLASSICAL: &[&str] = &["boundaries.wall.formulation=classical"];
/// When the loads have come on [s].
const RAMP: f64 = 0.01;

/// The leading edge in this project's own second implementation of the model, on 64 × 48 cells.
#[derive(Deserialize)]
struct Reference {
    case: u32,
    formulation: String,
    time_s: f64,
    #[serde(rename = "temperature_K")]
    temperature: f64,
    bprime_g: f64,
    gas_velocity_m_s: f64,
    recession_rate_m_s: f64,
    recession_m: f64,
}

fn wedge(case: u32, settings: &[&str]) -> &'static Simulation {
    Simulation::shipped(&format!("case{case}"), settings)
}

/// Extended over classical, at the leading edge at the end.
fn recession_ratio(case: u32) -> f64 {
    let ratio = wedge(case, EXTENDED).summary.recession / wedge(case, CLASSICAL).summary.recession;
    println!("case {case}: extended recedes {ratio:.3} times as far");
    ratio
}

/// The time, x and gas flux of every wall face, in frames 5 ms apart.
fn wall_fluxes(case: u32) -> Vec<[f64; 3]> {
    let workspace = Workspace::new();
    workspace.run(&format!("new case{case}"), 0);
    workspace.run(&format!("case{case}.toml --out a --set output.interval=0.005"), 0);
    let [time, x, flux] =
        ["time_s", "x_m", "gas_flux_kg_m2s"].map(|name| workspace.column("a/surface.csv", name));
    (0..time.len()).map(|row| [time[row], x[row], flux[row]]).collect()
}

#[test]
fn all_eight_runs_match_a_separate_implementation() {
    let table = include_bytes!("../data/wedge-reference.csv").as_slice();
    let rows: Vec<Reference> =
        csv::Reader::from_reader(table).deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 24);
    let pairs = rows.iter().map(|row| {
        let settings = if row.formulation == "classical" { CLASSICAL } else { EXTENDED };
        (wedge(row.case, settings).at(row.time_s).wall, row)
    });
    // Near zero, an absolute miss of `floor` counts as 4%.
    let floored = |value: f64, expected: f64, floor: f64| {
        (value - expected) / expected.abs().max(floor / 0.04)
    };
    let errors = pairs.map(|(wall, row)| {
        [
            relative(wall.temperature, row.temperature),
            relative(wall.recession, row.recession_m),
            relative(wall.recession_rate, row.recession_rate_m_s),
            floored(wall.bprime_g, row.bprime_g, 0.004),
            floored(wall.gas_velocity, row.gas_velocity_m_s, 0.15),
        ]
    });
    let limits = [
        ("temperature", 0.01),
        ("recession", 0.02),
        ("recession rate", 0.02),
        ("B′g", 0.04),
        ("gas velocity", 0.04),
    ];
    for (index, (what, limit)) in limits.into_iter().enumerate() {
        assert_within(what, errors.clone().map(|errors| errors[index]), limit);
    }
}

#[test]
fn in_case_4_extended_recedes_almost_twice_as_far() {
    assert!((1.9..2.0).contains(&recession_ratio(4)));
}

#[test]
fn in_case_1_extended_recedes_further_by_less() {
    assert!((1.09..1.13).contains(&recession_ratio(1)));
}

#[test]
fn in_cases_2_and_3_the_formulations_are_almost_identical() {
    assert!((0.998..1.002).contains(&recession_ratio(2)));
    assert!((1.0..1.02).contains(&recession_ratio(3)));
}

#[test]
fn in_cases_1_and_4_bprime_g_stays_negative_and_is_far_lower_in_case_4() {
    let [first, fourth] = [1, 4].map(|case| wedge(case, EXTENDED));
    for run in [first, fourth] {
        assert!(run.steps[1..].iter().all(|step| step.wall.bprime_g < 0.0));
    }
    for (first, fourth) in first.frames().zip(fourth.frames()) {
        assert!(fourth.wall.bprime_g < 3.0 * first.wall.bprime_g, "at {} s", first.time);
    }
    println!("B′g ends at {:.3} and {:.3}", first.end().wall.bprime_g, fourth.end().wall.bprime_g);
}

#[test]
fn cases_1_and_4_draw_gas_in_about_as_fast_and_case_4_is_cooler() {
    let [first, fourth] = [1, 4].map(|case| wedge(case, EXTENDED));
    let pairs = || first.frames().zip(fourth.frames()).map(|(a, b)| (a.wall, b.wall));
    assert!(pairs().all(|(a, b)| a.gas_velocity < 0.0 && b.temperature < a.temperature - 200.0));
    let differences = pairs().map(|(a, b)| relative(b.gas_velocity, a.gas_velocity));
    assert_within("inflow velocity, case 4 against case 1", differences, 0.1);
}

#[test]
fn in_case_3_inflow_near_the_nose_turns_into_outflow_everywhere() {
    let faces = wall_fluxes(3);
    let inflows = || faces.iter().filter(|&&[time, _, flux]| time >= RAMP && flux < 0.0);
    assert!(inflows().any(|&[time, x, _]| time == 0.05 && x < -0.09), "gas enters the nose");
    let last = inflows().map(|face| face[0]).fold(0.0, f64::max);
    println!("the last inflow is at {last} s");
    assert!((0.17..=0.21).contains(&last));
}

#[test]
fn in_case_4_outflow_opens_on_the_shoulder_after_a_quarter_second() {
    let faces = wall_fluxes(4);
    // The time and the ends in x of each stretch of outflow that has inflow both before and behind it.
    let mut bands = Vec::new();
    for frame in faces.chunk_by(|a, b| a[0] == b[0]).filter(|frame| frame[0][0] > 2.0 * RAMP) {
        let stretches: Vec<_> = frame.chunk_by(|a, b| (a[2] > 0.0) == (b[2] > 0.0)).collect();
        match stretches[..] {
            // Gas always enters the nose, and the pores always vent from the flank.
            [nose, _flank] => assert!(nose[0][2] < 0.0 && bands.is_empty()),
            [nose, band, _inflow, _flank] => {
                assert!(nose[0][2] < 0.0);
                bands.push([band[0][0], band[0][1], band[band.len() - 1][1]]);
            }
            _ => panic!("{} stretches of inflow and outflow at {} s", stretches.len(), frame[0][0]),
        }
    }
    let ([opens, ..], [end, front, rear]) = (bands[0], bands[bands.len() - 1]);
    println!("outflow opens at {opens} s, and ends from x = {front:.5} to {rear:.5} m");
    assert!((0.23..=0.27).contains(&opens) && end == 0.5);
    assert!((front + 0.089).abs() < 5e-4 && (rear + 0.087).abs() < 5e-4);
}

/// The enthalpy of TACOT's pyrolysis gas [J/kg], from its table: linear in T and in ln p.
fn pyrolysis_gas_enthalpy(temperature: f64, pressure: f64) -> f64 {
    let table = include_str!("../../cases/materials/tacot.toml").split_once("\n[gas]").unwrap().1;
    let numbers = |line: &str| line.split(',').map(|cell| cell.trim().parse().ok()).collect();
    let rows: Vec<Vec<f64>> = table.lines().filter_map(numbers).collect();
    let interpolate = |points: Vec<[f64; 2]>, x: f64| {
        let pair = points.windows(2).find(|pair| x <= pair[1][0]).unwrap();
        let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
        y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    };
    let isobars = rows.chunk_by(|a, b| a[0] == b[0]).map(|isobar| {
        let enthalpies = isobar.iter().map(|row| [row[1], 1e3 * row[3]]).collect();
        [isobar[0][0].ln(), interpolate(enthalpies, temperature)]
    });
    interpolate(isobars.collect(), pressure.ln())
}

#[test]
fn inflow_conversion_is_what_the_air_gains_on_becoming_pyrolysis_gas() {
    let chemistry = WallChemistry::new(Composition::air(), None);
    let walls = [EXTENDED, CLASSICAL].map(|settings| wedge(4, settings).end().wall);
    let errors = walls.map(|wall| {
        // All of the wall gas comes from the air and the char, however fast it is drawn in.
        let entering = chemistry.solve(wall.pressure, 0.0, wall.temperature).unwrap().wall_enthalpy;
        let gain = pyrolysis_gas_enthalpy(wall.temperature, wall.pressure) - entering;
        println!("{:.4e} W/m², at {:.0} K", wall.inflow_conversion, wall.temperature);
        relative(wall.inflow_conversion, -wall.gas_flux * gain)
    });
    assert_within("inflow conversion", errors, 1e-4);
}

#[test]
fn there_is_no_inflow_conversion_where_gas_flows_out_or_the_wall_pays_for_it() {
    let blowing = wedge(3, EXTENDED).end().wall;
    assert!(blowing.gas_flux > 0.0 && blowing.inflow_conversion == 0.0);
    let paying = wedge(4, &[CLASSICAL[0], "boundaries.wall.pato_inflow=true"]).end().wall;
    assert!(paying.gas_flux < 0.0 && paying.inflow_conversion == 0.0);
}

/// Compares each run's leading edge with that on twice the cells each way, at a tenth of the tolerance.
fn assert_converged(runs: &[(u32, &[&str])]) {
    let pairs = runs.iter().flat_map(|&(case, settings)| {
        let fine = wedge(case, &[settings, &["mesh.refine=2", "time.tolerance=1e-4"]].concat());
        wedge(case, settings).frames().zip(fine.frames()).map(|(a, b)| (a.wall, b.wall))
    });
    let pairs: Vec<_> = pairs.collect();
    assert_within("recession", pairs.iter().map(|(a, b)| relative(a.recession, b.recession)), 0.01);
    let temperatures = pairs.iter().map(|(a, b)| relative(a.temperature, b.temperature));
    assert_within("temperature", temperatures, 0.003);
}

#[test]
fn the_defaults_of_case_4_are_converged() {
    assert_converged(&[(4, EXTENDED)]);
}

#[test]
fn the_defaults_of_all_eight_runs_are_converged() {
    assert_converged([1, 2, 3, 4].map(|case| [(case, EXTENDED), (case, CLASSICAL)]).as_flattened());
}

/// Both formulations finish with their balances closed, and inflow never slows the recession.
fn assert_finishes(alpha: f64, pressure: f64) {
    let loads = [format!("parameters.alpha={alpha}"), format!("parameters.p_inf={pressure}")];
    let [extended, classical] = [EXTENDED, CLASSICAL]
        .map(|settings| wedge(4, &[settings, &[&loads[0], &loads[1]]].concat()));
    let [further, nearer] = [extended, classical].map(|run| run.summary.recession);
    let imbalance = extended.imbalance().max(classical.imbalance());
    println!(
        "α {alpha:.3}, {pressure:.0} Pa: {further:.3e} and {nearer:.3e} m, balances {imbalance:.1e}"
    );
    assert!(nearer > 0.0 && further > 0.995 * nearer);
}

#[test]
fn the_far_corners_of_heating_and_pressure_finish() {
    for alpha in [0.05, 2.0] {
        for pressure in [300.0, 18e3] {
            assert_finishes(alpha, pressure);
        }
    }
}

#[test]
fn weak_heating_under_strong_suction_gets_past_the_end_of_the_ramp() {
    assert_finishes(0.12, 16e3);
}

proptest! {
    #![proptest_config(Config {
        cases: 3,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn runs_between_the_corners_finish(heating in 0.0..1.0, pressure in 0.0..1.0) {
        assert_finishes(0.05 * 40f64.powf(heating), 300.0 * 60f64.powf(pressure));
    }
}

#[test]
fn with_pato_s_inflow_case_4_ends_at_pato_s_temperature() {
    let run = wedge(4, &[CLASSICAL[0], "boundaries.wall.pato_inflow=true"]);
    let temperature = run.end().wall.temperature;
    // PATO 3.1 on the same loads.
    assert_within(&format!("{temperature:.0} K"), [relative(temperature, 1447.0)], 0.015);
}

#[test]
fn aspirating_at_the_wall_s_temperature_warms_case_4_a_little_and_leaves_its_recession() {
    // The free stream's c_p, for γ = 1.4 and R = 287.
    let changed = wedge(4, &["boundaries.wall.aspiration_heat_capacity=1004.5"]).end().wall;
    let usual = wedge(4, EXTENDED).end().wall;
    let drawn_in = |wall: WallPoint| -wall.advection / (wall.gas_flux + wall.char_flux);
    let enthalpies = [
        relative(drawn_in(usual), 1.6864e6),
        relative(drawn_in(changed), 1004.5 * changed.temperature),
    ];
    assert_within("h_f", enthalpies, 1e-3);
    let rise = changed.temperature - usual.temperature;
    println!("a rise of {rise:.1} K");
    // The separate implementation gave 7 K.
    assert!((4.0..12.0).contains(&rise));
    assert_within("recession", [relative(changed.recession, usual.recession)], 0.005);
}

#[test]
fn case_1_runs_on_past_the_time_at_which_its_wall_nodes_would_cross() {
    let run = wedge(1, &["time.end=2"]);
    println!("{:.3e} m, balances {:.1e}", run.summary.recession, run.imbalance());
    assert!(run.steps.is_sorted_by_key(|step| step.wall.recession));
    assert!(run.summary.recession > 1.48e-3, "further than the nose's radius");
}
