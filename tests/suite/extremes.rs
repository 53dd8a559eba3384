//! Awkward but legitimate cases. Each must finish, with its balances closed.

use wedge_sim::chemistry::{Composition, WallChemistry};

use crate::block::Layout;
use crate::simulation::{Simulation, assert_within, relative};

const ARC_JET: &str = r#"
body = { material = "tacot", shape = "slab", thickness = 0.05 }
time.end = 10

[boundaries.wall]
type = "ablating"
pressure = 2e4
film_coefficient = { time = [0, 0.1], values = [0, 0.3] }
edge_enthalpy = 10e6
"#;

#[track_caller]
fn arc_jet(settings: &[&str]) -> Simulation {
    Simulation::of_text(ARC_JET, settings)
}

/// Runs a wall at 100 Pa under 20 MW/m² of radiation.
fn assert_below_sublimation(film_coefficient: f64) -> Simulation {
    let wall = format!(
        "boundaries.wall={{ type = 'ablating', pressure = 100, absorbed_radiation = 20e6, \
         film_coefficient = {film_coefficient}, edge_enthalpy = 30e6 }}"
    );
    let run = arc_jet(&[&wall, "time.end=5"]);
    let chemistry =
        WallChemistry::new(Composition::air(), Some(Composition::tacot_pyrolysis_gas()));
    let (peak, limit) =
        (run.summary.peak_wall_temperature, chemistry.sublimation_temperature(100.0).unwrap());
    println!("B′c {:.1}, {peak:.0} K, sublimation at {limit:.0} K", run.end().wall.bprime_c);
    assert!((limit - 200.0..limit).contains(&peak));
    run
}

#[test]
fn a_wall_driven_past_a_bprime_c_of_5_stays_below_sublimation() {
    assert!(assert_below_sublimation(0.1).end().wall.bprime_c > 5.0);
}

#[test]
fn a_wall_under_radiation_alone_stays_below_sublimation() {
    assert!(assert_below_sublimation(0.0).end().wall.char_flux > 0.1);
}

#[test]
fn a_run_that_leaves_a_table_says_so_once() {
    let wall = "boundaries.wall={ type = 'temperature', pressure = 1e5, \
        temperature = { time = [0, 2, 4, 6], values = [300, 3500, 3000, 3600] } }";
    let run = arc_jet(&[wall]);
    let [warning] = &run.summary.warnings[..] else { panic!("{:?}", run.summary.warnings) };
    assert!(warning.contains("solid table of material `tacot`") && warning.contains("3333.3 K"));
    assert!(warning.contains("at t = 1.9") || warning.contains("at t = 2.0"), "{warning}");
}

#[test]
fn round_flat_and_sharp_noses_recede_about_as_far_as_a_slab() {
    let slab = arc_jet(&["time.end=5"]).summary.recession;
    let shapes = [
        "shape = 'sphere-cone', nose_radius = 0.02, half_angle = 15, length = 0.06",
        "shape = 'points', axisymmetric = true, points = [[0, 0], [0, 0.02], [0.04, 0.02]]",
        "shape = 'points', points = [[0, 0], [0.02, 0.008], [0.04, 0.01]]",
    ];
    // Oxygen limits the rate, so the shape matters only through the pyrolysis gas.
    let differences = shapes.map(|shape| {
        let run = arc_jet(&[&format!("body={{ material = 'tacot', {shape} }}"), "time.end=5"]);
        relative(run.summary.recession, slab)
    });
    assert_within("recession against the slab's", differences, 0.2);
}

#[test]
fn a_sample_recedes_faster_than_the_graphite_holder_beside_it() {
    let settings = [
        "materials.graphite.solid={ density = 1800, heat_capacity = 1800, conductivity = 40, emissivity = 0.85 }",
        "regions.upper.material=graphite",
        "time={ end = 12 }",
    ];
    let layout = Layout { degrees: 0.0, stride: 1 };
    let sample = layout.run(&settings).summary.recession;
    let holder = layout.run(&[&settings[..], &["output.history_point=[-0.001, 0.0075]"]].concat());
    println!("{sample:.2e} and {:.2e} m", holder.summary.recession);
    assert!(sample > 1.5e-3 && sample > 4.0 * holder.summary.recession);
}

/// The wall's thin cells end on the closed axis and base, which a tilted material meets askew.
#[test]
fn a_wedge_of_tilted_fibres_runs_as_readily_as_a_plain_one() {
    for case in ["case4", "wedge-gmsh"] {
        for (angle, ratio) in [(10, 0.9), (35, 0.1), (-35, 5.0), (70, 0.3)] {
            let mut settings = vec![format!("body.angle={angle}"), "time.end=0.1".into()];
            for state in ["virgin", "char"] {
                for property in ["cross_conductivity", "cross_permeability"] {
                    settings.push(format!("materials.tacot.{state}.{property}.scale={ratio}"));
                }
            }
            let settings: Vec<&str> = settings.iter().map(String::as_str).collect();
            let summary = &Simulation::shipped(case, &settings).summary;
            assert!(summary.rejected_steps < 10, "{case} {settings:?}: {}", summary.rejected_steps);
        }
    }
}

#[test]
fn a_sealed_wall_passes_no_gas() {
    let run = arc_jet(&["boundaries.wall.permeable=false"]);
    assert!(run.summary.recession > 1e-3);
    assert_within("B′g", run.frames().map(|frame| frame.wall.bprime_g), 1e-9);
}

#[test]
fn a_wall_ablates_into_a_vacuum() {
    let wall = arc_jet(&["boundaries.wall.pressure=1"]).end().wall;
    assert!(wall.recession > 1e-3 && wall.gas_flux > 0.0);
}

/// The pores fill or empty within milliseconds, so the run ends as if they had started level.
fn assert_forgets_initial_pressure(pascals: f64) {
    let errors = ["0.3", "{ time = [0, 0.1], values = [0, 0.3] }"].map(|load| {
        let heating = format!("boundaries.wall.film_coefficient={load}");
        let [level, apart] = [1e5, pascals].map(|start| {
            let start = format!("initial.pressure={start}");
            arc_jet(&["boundaries.wall.pressure=1e5", &heating, &start]).end().wall.temperature
        });
        relative(apart, level)
    });
    assert_within("temperature", errors, 0.01);
}

#[test]
fn a_wall_may_start_far_above_the_pressure_in_the_pores() {
    assert_forgets_initial_pressure(1e3);
}

#[test]
fn a_wall_may_start_far_below_the_pressure_in_the_pores() {
    assert_forgets_initial_pressure(1e6);
}

#[test]
fn a_temperature_that_jumps_at_the_start_acts_like_a_fast_ramp() {
    let depths = ["3000", "{ time = [0, 0.001], values = [300, 3000] }"].map(|load| {
        let wall = format!("{{ type = 'temperature', pressure = 1e5, temperature = {load} }}");
        arc_jet(&[&format!("boundaries.wall={wall}")]).summary.virgin_depth
    });
    assert_within("depth of the virgin front", [relative(depths[0], depths[1])], 0.002);
}

#[test]
fn a_closed_body_that_starts_hot_is_cooled_by_its_own_pyrolysis() {
    let closed = "boundaries.wall={ type = 'adiabatic' }";
    let run = arc_jet(&[closed, "initial.temperature=1200", "probes={ a = 0.001, b = 0.04 }"]);
    let probes = &run.end().probes;
    assert!(probes[0] < 1195.0, "{probes:?}");
    assert_within("from front to back", [relative(probes[0], probes[1])], 1e-5);
}

/// A cell at the back passes from virgin to all but virgin. If its slope jumped there, the steps would
/// follow that jump, in their thousands.
#[test]
fn a_char_front_in_the_last_cell_takes_about_as_many_steps_as_on_a_fine_mesh() {
    let steps = |mesh: &[&str]| {
        Simulation::shipped("case3", &[mesh, &["time.tolerance=2e-5"]].concat()).summary.steps
    };
    let (coarse, fine) = (steps(&["mesh.cells_along=2", "mesh.cells_across=2"]), steps(&[]));
    assert!(coarse < 2 * fine, "{coarse} and {fine}");
}

#[test]
fn four_cells_give_a_rough_answer() {
    let [coarse, usual] = [&["mesh.cells_across=4"][..], &[]].map(|mesh| arc_jet(mesh).summary);
    assert_eq!(coarse.cells, 4);
    assert_within("recession", [relative(coarse.recession, usual.recession)], 0.2);
}

#[test]
fn a_run_may_last_a_microsecond_or_eleven_days() {
    let short = arc_jet(&["boundaries.wall.film_coefficient=0.3", "time.end=1e-6"]);
    assert!(short.end().wall.temperature > 300.0);
    let long = arc_jet(&["boundaries.wall.chemistry={ until = 60 }", "time.end=1e6"]);
    assert_within("kelvin from the surroundings", [long.end().wall.temperature - 300.0], 0.1);
}

#[test]
fn gas_blown_through_a_heated_wall_cools_no_cell_below_its_own_temperature() {
    let back = "boundaries.back={ type = 'temperature', temperature = 300, pressure = 1e6 }";
    let run =
        arc_jet(&[back, "mesh.first_cell=1e-3", "probes={ a = 0.0005, b = 0.0015 }", "time.end=2"]);
    // An ideal gas keeps its temperature when it is throttled.
    assert_within("probes", run.end().probes.iter().map(|&probe| relative(probe, 300.0)), 0.02);
}

#[test]
fn a_layer_of_one_cell_can_be_refined() {
    let [refined, even] = [
        ["mesh.cells_across=1", "mesh.refine=200"],
        ["mesh.cells_across=200", "mesh.first_cell=1"],
    ]
    .map(|mesh| arc_jet(&mesh).summary.recession);
    assert_within("recession", [relative(refined, even)], 1e-6);
}

#[test]
fn a_load_may_drop_a_nanosecond_before_a_switch() {
    let [abrupt, quick] = [2.999_999_999, 2.9999].map(|time| {
        let film = format!(
            "boundaries.wall.film_coefficient={{ time = [0, {time}, 3], values = [0.3, 0.3, 0] }}"
        );
        arc_jet(&[&film, "boundaries.wall.chemistry={ until = 3 }"]).end().wall.temperature
    });
    assert_within("temperature", [relative(abrupt, quick)], 2e-3);
}
