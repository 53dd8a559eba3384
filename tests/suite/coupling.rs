//! The public `Simulation`: stepping on request, loads from outside, and saved states.

use wedge_sim::{Case, LoadName, Overrides, Run, Simulation, SimulationError};

use crate::simulation::{assert_within, relative};

fn case(name: &str, settings: &[(&str, &str)]) -> Case {
    let overrides = settings.iter().fold(Overrides::new(), |all, (key, value)| all.set(key, value));
    Case::load(format!("{}/cases/{name}.toml", env!("CARGO_MANIFEST_DIR")), &overrides).unwrap()
}

fn finish(mut simulation: Simulation) -> Simulation {
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    simulation
}

/// Workshop 2.2's slab for 5 s under constant loads.
fn slab(pressure: &str, film_coefficient: &str) -> Case {
    let settings = [
        ("time.end", "5"),
        ("initial.pressure", "101325"),
        ("boundaries.wall.pressure", pressure),
        ("boundaries.wall.film_coefficient", film_coefficient),
    ];
    case("workshop/2.2", &settings)
}

#[test]
fn stepping_to_the_end_gives_the_run_s_result_to_the_bit() {
    let case = case("case4", &[("time.end", "0.05")]);
    let simulation = finish(Simulation::new(&case).unwrap());
    let summary = Run::new(&case).solve().unwrap();
    assert_eq!(simulation.readings().wall(), summary.wall.as_ref());
    assert_eq!(simulation.readings().number(), summary.steps);
}

#[test]
fn loads_far_outside_the_case_s_own_give_the_result_of_a_case_that_has_them() {
    let tabulated = finish(Simulation::new(&slab("900", "0.2")).unwrap());
    let mut simulation = Simulation::new(&slab("101325", "0.01")).unwrap();
    simulation.set_load("wall", LoadName::Pressure, &[900.0]).unwrap();
    simulation.set_load("wall", LoadName::FilmCoefficient, &[0.2]).unwrap();
    let simulation = finish(simulation);
    assert_eq!(simulation.wall("wall").unwrap(), tabulated.wall("wall").unwrap());
    assert_eq!(simulation.readings().warnings(), tabulated.readings().warnings());
}

#[test]
fn a_profile_that_is_set_face_by_face_gives_the_result_of_its_table() {
    let wedge = |film: &str| {
        case("case2", &[("time.end", "0.2"), ("boundaries.wall.film_coefficient", film)])
    };
    let mut tabulated =
        Simulation::new(&wedge("{ arc_length = [0, 0.1], values = [1.2, 0.2] }")).unwrap();
    let mut coupled = Simulation::new(&wedge("0")).unwrap();
    while !coupled.is_finished() {
        let faces = coupled.wall("wall").unwrap();
        let film: Vec<f64> = faces.iter().map(|face| 1.2 - 10.0 * face.arc_length).collect();
        coupled.set_load("wall", LoadName::FilmCoefficient, &film).unwrap();
        let time = coupled.time() + 0.02;
        coupled.advance_to(time).unwrap();
        tabulated.advance_to(time).unwrap();
        assert_eq!(coupled.time(), time);
    }
    let faces = coupled.wall("wall").unwrap().into_iter().zip(tabulated.wall("wall").unwrap());
    assert_within("temperature", faces.map(|(a, b)| relative(a.temperature, b.temperature)), 1e-4);
}

#[test]
fn a_restored_state_goes_on_as_it_did_with_the_loads_that_it_had() {
    let case = case("case4", &[("mesh.refine", "0.5")]);
    let mut simulation = Simulation::new(&case).unwrap();
    simulation.set_load("wall", LoadName::EdgeEnthalpy, &[3e6]).unwrap();
    simulation.advance_to(0.03).unwrap();
    let saved = simulation.save();
    simulation.advance_to(0.1).unwrap();
    let first = simulation.fields();

    simulation.unset_load("wall", LoadName::EdgeEnthalpy).unwrap();
    simulation.advance_to(0.2).unwrap();
    for mut simulation in [simulation, Simulation::new(&case).unwrap()] {
        simulation.restore(&saved).unwrap();
        assert_eq!(simulation.time(), 0.03);
        simulation.advance_to(0.1).unwrap();
        assert!(simulation.fields() == first);
    }
}

#[test]
fn a_closed_boundary_has_faces_too() {
    let mut simulation = Simulation::new(&slab("101325", "0.3")).unwrap();
    simulation.advance_to(1.0).unwrap();
    let back = simulation.wall("back").unwrap();
    assert_eq!((back.len(), back[0].position[0], back[0].gas_flux), (1, 0.05, 0.0));
    assert!((back[0].temperature - 300.0).abs() < 0.1);
}

#[test]
fn a_request_that_makes_no_sense_is_named_and_changes_nothing() {
    let mut simulation = Simulation::new(&slab("101325", "0.3")).unwrap();
    let foreign = Simulation::new(&slab("101325", "0.4")).unwrap().save();
    simulation.advance_to(0.1).unwrap();
    let refusals = [
        (simulation.set_load("nose", LoadName::Pressure, &[1.0]), "no boundary `nose`"),
        (simulation.set_load("wall", LoadName::HeatFlux, &[1.0]), "has no `heat_flux`"),
        (simulation.set_load("wall", LoadName::Pressure, &[1.0, 2.0]), "has 2 values"),
        (simulation.set_load("wall", LoadName::Pressure, &[]), "has 0 values"),
        (simulation.set_load("wall", LoadName::Pressure, &[0.0]), "must be above 0"),
        (simulation.set_load("wall", LoadName::EdgeEnthalpy, &[f64::NAN]), "must be finite"),
        (simulation.advance_to(0.05), "cannot advance"),
        (simulation.advance_to(f64::NAN), "cannot advance"),
        (simulation.restore(&foreign), "`boundaries.wall.film_coefficient` was 0.4"),
    ];
    for (result, expected) in refusals {
        let is_named = matches!(&result, Err(SimulationError::Input(error)) if error.to_string().contains(expected));
        assert!(is_named, "{result:?}");
    }
    assert_eq!(simulation.time(), 0.1);
}

#[test]
fn burning_through_is_an_error_that_leaves_the_last_step_to_be_read() {
    let settings = [("body.thickness", "0.002"), ("probes", "{}")];
    let mut simulation = Simulation::new(&case("workshop/2.2", &settings)).unwrap();
    assert!(matches!(simulation.advance_to(60.0), Err(SimulationError::BurnThrough(_))));
    assert!(simulation.wall("wall").unwrap()[0].recession > 0.0019);
}
