//! The Ablation Workshop's cases, against a few of the values that PATO 3.1 publishes for them:
//! FIAT's for case 1, Amaryllis's for cases 2.1 and 2.2, and PATO's own for case 3.
//! `examples/compare_workshop.rs` compares with the whole files.

use crate::simulation::{Simulation, assert_within, relative};

const FINE: &[&str] = &["mesh.refine=2", "time.tolerance=1e-4"];

/// A time [s], the wall's temperature, and those of some probes by their places in the case [K].
type Row<'a> = (f64, f64, &'a [(usize, f64)]);

fn workshop(case: &str, settings: &[&str]) -> &'static Simulation {
    Simulation::shipped(&format!("workshop/{case}"), settings)
}

#[track_caller]
fn assert_temperatures(run: &Simulation, rows: &[Row], [wall, probes]: [f64; 2]) {
    let walls = rows.iter().map(|&(time, wall, _)| relative(run.at(time).wall.temperature, wall));
    assert_within("wall", walls, wall);
    let inside = rows.iter().flat_map(|&(time, _, probes)| {
        probes.iter().map(move |&(probe, value)| relative(run.at(time).probes[probe], value))
    });
    assert_within("probes", inside, probes);
}

/// The depths at the end [m]. The char front lies where τ is nearly flat, so it is less certain.
#[track_caller]
fn assert_fronts(run: &Simulation, char_depth: f64, virgin_depth: f64) {
    assert_within("char front", [relative(run.summary.char_depth, char_depth)], 0.03);
    assert_within("virgin front", [relative(run.summary.virgin_depth, virgin_depth)], 0.01);
}

#[test]
fn case_1_matches_fiat() {
    let rows: &[Row] = &[
        (10.0, 1644.0, &[(0, 1386.43), (2, 819.87), (3, 441.99)]),
        (30.0, 1644.0, &[(1, 1342.36), (3, 742.17), (4, 387.11)]),
        (60.0, 1644.0, &[(2, 1227.8), (4, 551.89), (5, 298.39)]),
    ];
    let run = workshop("1", &[]);
    assert_temperatures(run, rows, [0.01, 0.02]);
    assert_fronts(run, 0.00265, 0.015);
}

#[test]
fn case_2_1_matches_amaryllis() {
    let rows: &[Row] = &[
        (10.0, 1534.7, &[(0, 1291.0), (2, 773.66)]),
        (30.0, 1587.4, &[(1, 1293.8), (4, 501.85)]),
        (60.0, 1608.2, &[(3, 897.08), (6, 364.39)]),
        (120.0, 614.1, &[(5, 620.7), (7, 310.32)]),
    ];
    let run = workshop("2.1", &[]);
    assert_temperatures(run, rows, [0.01, 0.02]);
    assert_fronts(run, 0.0024828, 0.020864);
    assert_eq!(run.summary.recession, 0.0);
}

#[test]
fn case_2_2_matches_amaryllis() {
    let rows: &[Row] = &[
        (10.0, 1512.3, &[(1, 1462.7), (3, 447.44)]),
        (30.0, 1556.2, &[(3, 1052.3), (5, 413.78)]),
        (60.0, 1569.5, &[(4, 1545.5), (5, 849.73)]),
        (120.0, 518.18, &[(6, 506.95), (7, 318.8)]),
    ];
    let run = workshop("2.2", &[]);
    assert_temperatures(run, rows, [0.01, 0.02]);
    assert_fronts(run, 0.011938, 0.024019);
    assert_within("recession", [relative(run.summary.recession, 0.011938)], 0.01);
    assert_eq!(run.summary.consumed_probes, ["1mm", "2mm", "4mm", "8mm"]);
}

#[test]
fn case_3_matches_pato() {
    let rows: &[Row] = &[
        (10.0, 2473.68, &[(0, 1585.67), (1, 880.2), (2, 464.133)]),
        (20.0, 2501.37, &[(3, 631.805), (7, 461.027), (8, 567.023)]),
        (40.0, 2520.32, &[(5, 671.74), (6, 778.279), (9, 595.974)]),
        (60.0, 964.902, &[(1, 1230.84), (4, 542.8)]),
        (120.0, 712.12, &[(3, 885.133), (9, 660.044)]),
    ];
    assert_temperatures(workshop("3", &[]), rows, [0.02, 0.05]);
}

/// Compares the defaults with twice the cells each way and a tenth of the tolerance, from 5 s on.
fn assert_converged(case: &str) {
    let (usual, fine) = (workshop(case, &[]), workshop(case, FINE));
    let pairs = || usual.frames().zip(fine.frames()).filter(|(frame, _)| frame.time > 5.0);
    let walls = pairs().map(|(a, b)| relative(a.wall.temperature, b.wall.temperature));
    assert_within("wall", walls, 0.003);
    let probes = pairs().flat_map(|(a, b)| a.probes.iter().zip(&b.probes));
    let unconsumed = probes.map(|(&a, &b)| relative(a, b)).filter(|error| !error.is_nan());
    assert_within("probes", unconsumed, 0.02);
    assert_within("recession", [relative(usual.summary.recession, fine.summary.recession)], 0.01);
}

#[test]
fn case_2_3_is_converged() {
    assert_converged("2.3");
}

#[test]
fn case_3_is_converged() {
    assert_converged("3");
}

#[test]
fn the_wall_of_case_2_3_warms_and_cools_smoothly() {
    let run = workshop("2.3", &[]);
    // The wall nears its limit ever more slowly, so while it warms each step should lie above the
    // chord of its neighbours, and while it cools, below.
    for (name, span, sign) in [("heating", 1.0..=60.0, 1.0), ("cooling", 60.1..=120.0, -1.0)] {
        let steps = run.steps.iter().filter(|step| span.contains(&step.time));
        let points: Vec<_> = steps.map(|step| (step.time, step.wall.temperature)).collect();
        let dents = points.windows(3).map(|three| {
            let share = (three[1].0 - three[0].0) / (three[2].0 - three[0].0);
            let chord = three[0].1 + share * (three[2].1 - three[0].1);
            (sign * (chord - three[1].1)).max(0.0)
        });
        assert_within(&format!("deepest dent in {name}, in K"), dents, 0.1);
    }
}
